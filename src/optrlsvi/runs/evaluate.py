"""The one call through which every command and every job gets its runs."""

import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

import numpy as np

from optrlsvi.catalogue import plugins
from optrlsvi.catalogue.agents import AgentSpec, code_digest
from optrlsvi.catalogue.points import as_pairs
from optrlsvi.catalogue.problems import Subject, essential_point, users_code
from optrlsvi.catalogue.references import short_name
from optrlsvi.checks import AgentError
from optrlsvi.checks.limits import require_memory
from optrlsvi.engine import cost
from optrlsvi.engine.diagnosis import is_the_problems
from optrlsvi.engine.leaps.outlook import StalledError
from optrlsvi.engine.progress import Progress, progress_bar
from optrlsvi.engine.result import Result, log_spaced
from optrlsvi.engine.run import run_many, seeds_at_once
from optrlsvi.files import digest
from optrlsvi.runs import store
from optrlsvi.runs.reuse import UsersCode

SECONDS_A_FILE = 0.5  # short runs share a file, as writing one costs more than they do
MOST_SEEDS_A_FILE = 256
# What an agent may raise at some settings and not at others.
_FAILURES = ValueError, ArithmeticError, AssertionError, LookupError, RuntimeError


class Runs(NamedTuple):
    """Some seeds' totals, and where in the store they are."""

    key: str  # their folder in the store
    files: list[str]  # those in it that hold them
    episodes: np.ndarray  # (checkpoints,)
    regret: np.ndarray  # (seeds, checkpoints)
    reward: np.ndarray  # (seeds, checkpoints), rescaled to [0, 1] a step
    stream: str  # what their randomness derives from
    new_runs: int  # the seeds that the store did not have
    new_seconds: float  # the CPU time that those took


class ProblemError(ValueError):
    """An error from the problem's own code during play. No agent is to blame for it."""


def stream_name(subject: Subject, agent: AgentSpec) -> str:
    """What a study's randomness derives from. Names, paths and the rest of the grid play no part."""
    problem = essential_point(subject.point) | {"horizon": float(subject.problem.horizon)}
    return digest([problem, agent.essential_settings(), short_name(agent.type), agent.theory])


@contextmanager
def _running(subject: Subject, spec: AgentSpec) -> Iterator[None]:
    """A failure is the agent's unless it passed through the problem's code, or is the simulator's."""
    kind: type[ValueError] | None = None
    try:
        with plugins.blamed(*users_code(subject.point), spec.type):
            try:
                yield
            except StalledError as error:
                # The best of a tuning's candidates may be the first to stall, so it must not lose by that.
                where = f"at {as_pairs(spec.settings)}, " if spec.settings else ""
                raise ValueError(f"{where}{error}") from None
            except Exception as error:
                if is_the_problems(error):
                    kind = ProblemError
                elif isinstance(error, _FAILURES):
                    kind = AgentError
                raise
    except (ValueError, ArithmeticError) as error:
        raise (kind(str(error)) if kind else error) from None


def evaluate(
    subject: Subject,
    spec: AgentSpec,
    episodes: int,
    seeds: Sequence[int],
    runs: Path,
    *,
    stream: str | None = None,
    checkpoints: np.ndarray | None = None,
    progress: Progress = False,
    leap: float = 0.0,
) -> Runs:
    """Run the seeds that the store in the folder `runs` lacks, keep them there, and return all the seeds.

    `stream` is that of `run_many`. By default each problem and each agent's settings have their own.
    """
    problem = subject.problem
    checkpoints = log_spaced(episodes) if checkpoints is None else checkpoints
    require_memory(
        cost.result_bytes(len(seeds), len(checkpoints)), f"keeping the results of {len(seeds):,} seeds"
    )
    slack = problem.certificate.optimism_slack(problem.horizon) if problem.certificate else 0
    with plugins.blamed(spec.type):  # which keeps an edit from replacing the user's file between these lines
        agent = spec.build(problem, episodes)
        settings = stream_name(subject, spec)
        stream = settings if stream is None else stream
        users = UsersCode(subject, spec, agent, checkpoints)
        code = code_digest(spec.type)
        key = digest([subject.content, settings, stream, checkpoints.tolist(), leap, code, *users.digests])

    def play(some: Sequence[int], bar: Progress = False) -> list[Result]:
        with _running(subject, spec):
            return run_many(
                problem,
                agent,
                episodes,
                some,
                stream=stream,
                checkpoints=checkpoints,
                progress=bar,
                optimism_slack=slack,
                leap=leap,
            )

    files = users.reusable(runs / key, seeds, lambda seed: play([seed])[0])
    missing = [seed for seed in seeds if seed not in files]
    width = seeds_at_once(problem, agent, leap)
    spent = 0.0
    batches = max(1, int(SECONDS_A_FILE / cost.Run(problem, agent, episodes, leap).seconds(width)))
    size = min(width * batches, MOST_SEEDS_A_FILE)
    with progress_bar(episodes * len(missing), progress, bool(leap)) as bar:
        for group in (missing[start : start + size] for start in range(0, len(missing), size)):
            began = time.process_time()
            results = play(group, bar)
            seconds = time.process_time() - began
            files |= dict.fromkeys(
                group, store.save_runs(runs / key, group, results, seconds, users.inputs())
            )
            spent += seconds
    names = sorted(set(files.values()))
    found = store.load_runs(runs / key, seeds, ["regret", "reward"], names)
    return Runs(key, names, checkpoints, found["regret"], found["reward"], stream, len(missing), spent)
