"""Run a batch of cases into the store, and write a receipt that says where each one's runs are."""

import itertools
from collections import Counter
from pathlib import Path
from typing import Any

from optrlsvi.catalogue import plugins
from optrlsvi.catalogue.agents import EXPLORATION_SCALES, AgentSpec
from optrlsvi.catalogue.problems import build_problem, users_code
from optrlsvi.catalogue.references import at, short_name
from optrlsvi.engine.run import run_many, uses_kernel
from optrlsvi.evaluation import store, tuner
from optrlsvi.evaluation.evaluate import evaluate
from optrlsvi.evaluation.grids import Settings
from optrlsvi.files import write_json
from optrlsvi.study.case import Case
from optrlsvi.study.choices import contests, settings_for
from optrlsvi.study.facts import agent_facts, schedules
from optrlsvi.study.mdp_files import MdpIndex
from optrlsvi.study.schema import Experiment

FORMAT_VERSION = 2


def agent_spec(case: Case, settings: Settings) -> AgentSpec:
    """The case's agent with these settings, at the case's multiple of its exploration scale."""
    spec = AgentSpec(case["type"], case["theory"], settings)
    if case["multiple"] == 1:
        return spec
    value = spec.all_settings().get(case["scale"] or "")
    if not isinstance(value, int | float):
        raise ValueError(
            f"multiples needs a number to multiply: give it one of {', '.join(EXPLORATION_SCALES)}"
        )
    return spec.changed({str(case["scale"]): value * case["multiple"]})


class Job:
    """One batch of an experiment. `seconds` is the CPU time that it spends on runs which were not stored."""

    def __init__(self, experiment: Experiment, index: Path, tuned: dict[str, Any], runs: Path) -> None:
        self._experiment, self._problems, self._tuned, self._runs = experiment, MdpIndex(index), tuned, runs
        self._entries: list[dict[str, Any]] = []
        self.seconds = 0.0

    def _run(
        self, case: Case, candidate: int, settings: Settings, sizes: list[list[int]] | None = None
    ) -> float:
        """Add the case to the receipt, and return its mean loss. `sizes` are those that it was tuned on."""
        subject, spec, episodes = (
            self._problems.load(case["point"]),
            agent_spec(case, settings),
            case["episodes"],
        )
        problem, seeds = subject.problem, range(*case["seeds"])
        with at(f"{case['agent']} on {case['mdp']}"):
            runs = evaluate(
                subject,
                spec,
                episodes,
                seeds,
                self._runs,
                checkpoints_per_decade=case["checkpoints_per_decade"],
            )
        agent, self.seconds = spec.build(problem, episodes), self.seconds + runs.new_seconds
        # A formula carries its constant from one size to another, and a plain number does not.
        elsewhere = sizes is not None and not spec.theory and [problem.d, problem.horizon] not in sizes
        found = {
            "key": runs.key,
            "files": {
                path.name: path.stat().st_size for path in store.run_files(self._runs / runs.key, seeds)
            },
            "candidate": candidate,
            "settings": spec.settings,
            "defaults": spec.untuned(()),
            "agent_type": short_name(spec.type),
            "facts": self._problems.facts(case["point"])
            | agent_facts(problem, spec, agent, runs.episodes)
            | {"tuned_elsewhere": elsewhere},
            "schedules": schedules(problem, agent, runs.episodes),
        }
        self._entries.append({**case, **found, "options": case["options"][:1]})
        return float(tuner.losses(runs.regret, runs.reward, episodes * problem.horizon).mean())

    def _search(self, contest: list[Case]) -> None:
        fixed, numbers = contest[0]["options"][0], itertools.count()
        spec, experiment = agent_spec(contest[0], fixed), self._experiment

        def loss(settings: Settings) -> float:
            number = next(numbers)
            return tuner.objective(
                (case["mdp"], case["point"].get("gap"), self._run(case, number, fixed | settings))
                for case in contest
            )

        tuner.search(spec.tunable(), experiment.search or 1, spec.accepts, loss, experiment.max_cost)

    def run(self, cases: list[Case], receipt: Path) -> None:
        searching = [case for case in cases if case["searched"] and self._experiment.search]
        for contest in contests(searching, self._experiment.per).values():
            self._search(contest)
        for case in cases:
            if not (case["searched"] and self._experiment.search):
                self._run(case, *settings_for(case, self._tuned))
        write_json(receipt, {"format_version": FORMAT_VERSION, "cases": self._entries})


def warm_cache(batches: list[list[Case]]) -> None:
    """Compile the agents that most batches run, for the kind of problem that each meets first."""
    firsts = [{case["type"]: case for case in reversed(cases)} for cases in batches]
    for agent_type, count in Counter(agent_type for first in firsts for agent_type in first).most_common(4):
        if count > 1:
            case = next(first[agent_type] for first in firsts if agent_type in first)
            problem = build_problem(case["point"])
            agent = agent_spec(case, case["options"][0]).build(problem, case["episodes"])
            if uses_kernel(problem, agent):
                with (
                    at(f"agents.{case['agent']}"),
                    plugins.blamed(users_code(case["point"])),
                    plugins.blamed(agent_type),
                ):
                    run_many(problem, agent, 1, range(min(len(range(*case["seeds"])), 2)))
