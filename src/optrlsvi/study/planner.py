"""A study, checked from end to end and packed into jobs before any of them starts."""

import math
import os
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from optrlsvi.analysis.registry import kinds
from optrlsvi.catalogue import plugins, problems
from optrlsvi.catalogue.references import at
from optrlsvi.checks.limits import require_memory, set_memory_limit_gb
from optrlsvi.problems.families.riverswim import riverswim
from optrlsvi.runs.case import Case
from optrlsvi.study import coherence
from optrlsvi.study.agent_plans import AgentPlan, plan_agent, plan_agents
from optrlsvi.study.batches import Batch, batches_of
from optrlsvi.study.config_files import read_config
from optrlsvi.study.expansion import count_cases, expand
from optrlsvi.study.figure_style import check_colours
from optrlsvi.study.grid_defaults import with_grid_defaults
from optrlsvi.study.schema import Config, Experiment, validate
from optrlsvi.tuning.choices import RACE_COST
from optrlsvi.tuning.effort import AMPLE_SECONDS, LEAST_CONFIRM

CASE_BYTES = 4000  # while a study is planned
RUN_BYTES = 1500  # for its row of finals.csv
ROW_BYTES = 48  # of the table of runs, for the columns that a fit holds


@dataclass(frozen=True)
class Study:
    """A config, with its grids written out, and each experiment's batches by name."""

    config: Config
    batches: dict[str, dict[str, Batch]]
    notes: list[str]  # on how a user's MDPs were read

    def cases(self, *names: str) -> list[Case]:
        """The cases of the experiments with these names, or else of all."""
        return [
            case
            for name in names or self.batches
            for batch in self.batches[name].values()
            for case in batch.cases
        ]

    def runs(self, *names: str) -> int:
        """How many runs those cases ask for, before any that a tuning adds."""
        return sum(case.seeds for case in self.cases(*names))

    def tunes(self, name: str) -> bool:
        """Whether the experiment is a tuning."""
        return kinds()[self.config.experiments[name].kind].tunes

    def final_round_seconds(self, name: str) -> float:
        """An estimate for a tuning's race, from what one of its candidates costs."""
        experiment = self.config.experiments[name]
        candidates = experiment.tries or len({case.candidate for case in self.cases(name)})
        each = sum(batch.seconds for batch in self.batches[name].values()) / candidates
        races = 2 if self.config.is_shared(name) else 1  # the winners also meet every other group
        confirming = each * ((experiment.confirm or LEAST_CONFIRM) - 1)
        if not experiment.confirm:
            contests = {(case.agent, case.group) for case in self.cases(name)}
            confirming = max(confirming, len(contests) * AMPLE_SECONDS / 2)
        return races * RACE_COST * confirming if self.tunes(name) else 0.0

    def users_code(self) -> dict[str, str]:
        """The SHA-256 of each user's file that decides a run, by its name from their common folder."""
        references = {
            name for case in self.cases() for name in (case.agent_source, *problems.users_code(case.source))
        }
        files = {
            file: state
            for reference in filter(plugins.is_plugin, references)
            for file, state in plugins.reads_of(reference).code.items()
        }
        common = Path(os.path.commonpath([file.parent for file in files])) if files else Path()
        return {str(file.relative_to(common)): str(files[file]) for file in sorted(files)}


def _require_room_for_table(name: str, experiment: Experiment, runs: list[tuple[int, int]]) -> None:
    """Refuse a table that would not fit in memory. `runs` are pairs of a count of runs and their episodes."""
    total = sum(count for count, _ in runs)
    counts = {
        episodes: len(experiment.listed_checkpoints(episodes))
        or min(episodes, 1 + math.ceil(experiment.checkpoints_per_decade * math.log10(episodes)))
        for episodes in {episodes for _, episodes in runs}
    }
    rows = sum(count * counts[episodes] for count, episodes in runs)
    with at(f"experiments.{name}"):
        require_memory(total * RUN_BYTES + rows * ROW_BYTES, f"a table of {rows:,} rows for {total:,} runs")


def _require_room(config: Config, agents: dict[str, dict[str, AgentPlan]]) -> None:
    """Count the cases and the rows of their tables before making any."""
    cases = 0
    for name, experiment in config.experiments.items():
        runs = []
        for position, grid in enumerate(experiment.mdps):
            with at(f"experiments.{name}.mdps[{position}]"):
                count = count_cases(experiment, grid, agents[name])
                episodes, seeds = config.effort(experiment, grid)
            cases += count
            runs.append((count * seeds, episodes))
        with at(f"experiments.{name}"):
            require_memory(cases * CASE_BYTES, f"planning {cases:,} cases")
        _require_room_for_table(name, experiment, runs)


def _check_unused(config: Config, cases: dict[str, list[Case]], folders: list[Path]) -> None:
    """An agent that no experiment runs is still built, with every value that it lists."""
    used = {name for own in cases.values() for case in own for name in case.lineage}
    for name in [name for name in config.agents if name not in used]:
        with at(f"agents.{name}"):
            plan = plan_agent(config, name, {}, Experiment.model_construct(mdps=[], crossed=True), folders)
            for settings in plan.candidates[:1000]:
                plan.spec.changed(settings).build(riverswim(2, 2), config.episodes)


def plan_study(content: dict[str, Any], folders: Sequence[Path] = ()) -> Study:
    """Files that the config names are sought in `folders`, then in the working directory."""
    search = [*folders, Path.cwd()]
    config = with_grid_defaults(validate(content), search)
    if config.memory_limit_gb:
        set_memory_limit_gb(config.memory_limit_gb)
    for name in config.experiments:
        with at(f"experiments.{name}"):
            coherence.check_keys(config, name)
    coherence.check_figure_names(config, "overview")
    coherence.check_redrawn(config)
    coherence.check_notebooks(config)
    check_colours(config)
    agents = {name: plan_agents(config, name, search) for name in config.experiments}
    _require_room(config, agents)
    cases = {name: list(expand(config, name, agents[name], search)) for name in config.experiments}
    for name, experiment in config.experiments.items():
        with at(f"experiments.{name}"):
            coherence.check_kind(experiment.kind, cases[name])
            coherence.check_sweep(experiment, cases[name])
            coherence.check_checkpoints(experiment, cases[name])
            coherence.check_reported(experiment, cases[name])
            if kinds()[experiment.kind].tunes:
                coherence.check_budget(experiment, agents[name], cases[name])
                continue
            tuner = experiment.tuned_by or ""
            tuned = {(case.agent, case.group): agents[tuner][case.agent] for case in cases.get(tuner, [])}
            coherence.check_tuned(cases[name], agents[name], tuned)
    _check_unused(config, cases, search)
    notes: list[str] = []
    batches = {
        name: batches_of(experiment, cases[name], notes) for name, experiment in config.experiments.items()
    }
    study = Study(config, batches, list(dict.fromkeys(notes)))
    for name, experiment in config.experiments.items():  # again, as a tuned agent's seeds are known only now
        runs = [(case.seeds, case.episodes) for case in study.cases(name)]
        _require_room_for_table(name, experiment, runs)
    return study


def plan_configs(
    paths: Sequence[str | Path], overrides: dict[str, Any] | None = None, folders: Sequence[Path] = ()
) -> Study:
    """Plan the study that these files describe.

    Each config replaces top-level keys of those before it. A study with no name takes its file's.
    """
    content: dict[str, Any] = {"name": Path(paths[-1]).stem}
    for path in paths:
        content |= read_config(Path(path))
    own = [one.parent for path in map(Path, reversed(paths)) for one in (path, path.resolve())]
    with at(str(paths[-1])):
        return plan_study(content | (overrides or {}), [*own, *folders])
