"""The one call through which every command and every job gets its runs."""

import time
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from optrlsvi.catalogue import plugins
from optrlsvi.catalogue.agents import AgentSpec, run_sources
from optrlsvi.catalogue.problems import Subject, essential_point, users_code
from optrlsvi.catalogue.references import short_name
from optrlsvi.engine import cost
from optrlsvi.engine.result import CHECKPOINTS_PER_DECADE, log_spaced
from optrlsvi.engine.run import progress_bar, run_many, seeds_at_once
from optrlsvi.evaluation import store
from optrlsvi.files import digest, digest_files
from optrlsvi.limits import require_memory

SECONDS_A_FILE = 0.5  # short runs share a file, as writing one costs more than they do
MOST_SEEDS_A_FILE = 256


class Runs(NamedTuple):
    key: str  # their folder in the store
    episodes: np.ndarray  # (checkpoints,)
    regret: np.ndarray  # (seeds, checkpoints)
    reward: np.ndarray  # (seeds, checkpoints), rescaled to [0, 1] a step
    new_seconds: float  # the CPU time spent on seeds that the store did not have


def code_digest(agent_type: str) -> str:
    return digest_files(run_sources(agent_type))


def stream_name(subject: Subject, agent: AgentSpec) -> str:
    """What a study's randomness derives from. Names, paths and the rest of the grid play no part."""
    problem = essential_point(subject.point) | {"horizon": float(subject.problem.horizon)}
    return digest([problem, agent.essential_settings(), short_name(agent.type), agent.theory])


def evaluate(
    subject: Subject,
    spec: AgentSpec,
    episodes: int,
    seeds: Sequence[int],
    runs: Path,
    *,
    stream: str | None = None,
    checkpoints_per_decade: int = CHECKPOINTS_PER_DECADE,
    progress: bool | str = False,
) -> Runs:
    """Run the seeds that the store in the folder `runs` lacks, keep them there, and return all the seeds.

    `stream` is that of `run_many`. By default each problem and each agent's settings have their own.
    """
    problem, checkpoints = subject.problem, log_spaced(episodes, checkpoints_per_decade)
    require_memory(
        cost.result_bytes(len(seeds), len(checkpoints)), f"keeping the results of {len(seeds):,} seeds"
    )
    agent, settings = spec.build(problem, episodes), stream_name(subject, spec)
    stream = settings if stream is None else stream
    key = digest([subject.content, settings, stream, checkpoints.tolist(), code_digest(spec.type)])
    slack = (
        4 * problem.horizon**2 * problem.certificate.epsilon if problem.certificate else 0
    )  # the optimism lemma's
    missing, width, spent = store.missing_seeds(runs / key, seeds), seeds_at_once(problem, agent), 0.0
    batches = max(1, int(SECONDS_A_FILE / cost.run_seconds(problem, agent, episodes, width)))
    size = min(width * batches, MOST_SEEDS_A_FILE)
    with progress_bar(episodes * len(missing), progress) as bar:
        for group in (missing[start : start + size] for start in range(0, len(missing), size)):
            began = time.process_time()
            with plugins.blamed(users_code(subject.point)), plugins.blamed(spec.type):
                results = run_many(
                    problem,
                    agent,
                    episodes,
                    group,
                    stream=stream,
                    checkpoints=checkpoints,
                    progress=bar,
                    optimism_slack=slack,
                )
            seconds = time.process_time() - began
            store.save_runs(runs / key, group, results, seconds)
            spent += seconds
    found = store.load_runs(runs / key, seeds, ["regret", "reward"])
    return Runs(key, checkpoints, found["regret"], found["reward"], spent)
