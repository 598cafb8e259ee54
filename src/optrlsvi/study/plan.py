"""A study, checked from end to end and packed into jobs before any of them starts."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from optrlsvi.engine import cost
from optrlsvi.engine.run import seeds_at_once
from optrlsvi.files import digest, digest_files
from optrlsvi.limits import require_memory, set_memory_limit_gb
from optrlsvi.mdps import MDP
from optrlsvi.study import coherence
from optrlsvi.study.cases import Case, agent_spec, at, expand
from optrlsvi.study.catalogue import Point, agent_sources, build_mdp, shared_sources
from optrlsvi.study.kinds import KINDS
from optrlsvi.study.layout import Layout
from optrlsvi.study.mdp_files import fingerprint
from optrlsvi.study.schema import Config, validate
from optrlsvi.study.yaml_file import read_yaml

BATCH_SECONDS = 90  # long enough to dwarf a job's imports, short enough to keep all cores busy
SEEDS_TOGETHER = 16


@dataclass
class Batch:
    """The cases of one job, with estimates of its time and memory."""

    cases: list[Case] = field(default_factory=list)
    seconds: float = 0.0
    bytes: int = 0

    @property
    def sources(self) -> list[Path]:
        types = sorted({case["agent"]["type"] for case in self.cases})
        return list(dict.fromkeys(shared_sources() + [path for one in types for path in agent_sources(one)]))

    @property
    def code(self) -> str:
        return digest_files(self.sources)


class Job(NamedTuple):
    case: Case
    seconds: float
    bytes: int


@dataclass
class ExperimentPlan:
    points: dict[str, Point]  # by fingerprint, so that a changed file or family shows
    batches: dict[str, Batch]

    @property
    def runs(self) -> int:
        return sum(len(range(*case["seeds"])) for batch in self.batches.values() for case in batch.cases)


@dataclass
class Study:
    config: Config
    experiments: dict[str, ExperimentPlan]

    @property
    def layout(self) -> Layout:
        return Layout(Path("results") / self.config.name)


def _jobs(kind: str, cases: list[Case], points: dict[str, Point]) -> Iterator[Job]:
    """Build each MDP and agent once, which is the surest check of their arguments, and size the work."""
    point, built = None, set()
    for case in cases:
        with at(case["place"]):
            if case["point"] != point:
                point, mdp = case["point"], build_mdp(case["point"])
                points[fingerprint(point, mdp)] = point
                episode_seconds = cost.compiled_episode_seconds(mdp) if isinstance(mdp, MDP) else math.nan
        plan, episodes = case["agent"], case["episodes"]
        with at(f"agents.{plan['name']}"):
            for candidate in range(1 if plan["name"] in built else len(plan["candidates"])):
                agent = agent_spec(plan, candidate).build(mdp, episodes)
            built.add(plan["name"])
        compiled = seeds_at_once(mdp, agent) > 1
        size = cost.run_bytes(mdp, episodes, compiled)
        with at(case["place"]):
            require_memory(size, f"{plan['name']} on {mdp}")
            if KINDS[kind].counters and not compiled:
                raise ValueError(f"kind {kind} needs built-in agents on finite MDPs: use kind compare")
        step = SEEDS_TOGETHER if compiled else 1
        seconds = episodes * episode_seconds if compiled else cost.interpreted_seconds(mdp, episodes)
        first, end = case["seeds"]
        for start in range(first, end, step):
            yield Job(case | {"seeds": [start, min(start + step, end)]}, seconds, size)


def _pack(jobs: Iterator[Job]) -> dict[str, Batch]:
    batches = [Batch()]
    for job in jobs:
        if batches[-1].cases and batches[-1].seconds + job.seconds > BATCH_SECONDS:
            batches.append(Batch())
        batch = batches[-1]
        batch.cases.append(job.case)
        batch.seconds, batch.bytes = batch.seconds + job.seconds, max(batch.bytes, job.bytes)
    return {digest(batch.cases)[:10]: batch for batch in batches}


def plan_study(content: dict[str, Any], folders: Sequence[Path] = ()) -> Study:
    """Files that the config names are sought in `folders`, then in the working directory."""
    config, search = validate(content), [*folders, Path.cwd()]
    if config.memory_limit_gb:
        set_memory_limit_gb(config.memory_limit_gb)
    cases, plans = {}, {}
    for name in config.experiments:
        with at(f"experiments.{name}"):
            coherence.check_links(config, name)
        cases[name] = list(expand(config, name, search))
    for name, experiment in config.experiments.items():
        with at(f"experiments.{name}"):
            coherence.check_kind(experiment.kind, cases[name])
            if experiment.kind == "tuning":
                coherence.check_budget(cases[name], experiment.per)
            tuner = experiment.tuned_by
            coherence.check_tuned(
                cases[name], cases.get(tuner or "", []), config.experiments[tuner].per if tuner else []
            )
    for name, experiment in config.experiments.items():
        points: dict[str, Point] = {}
        plans[name] = ExperimentPlan(points, _pack(_jobs(experiment.kind, cases[name], points)))
    return Study(config, plans)


def load_study(paths: Sequence[str | Path], overrides: dict[str, Any] | None = None) -> Study:
    """Each config replaces top-level keys of those before it. A study with no name takes its file's."""
    content: dict[str, Any] = {"name": Path(paths[-1]).stem}
    for path in paths:
        with at(str(path)):
            content |= read_yaml(Path(path))
    with at(str(paths[-1])):
        return plan_study(content | (overrides or {}), [Path(path).parent for path in reversed(paths)])
