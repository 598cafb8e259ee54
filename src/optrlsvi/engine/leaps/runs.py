"""Which runs may leap, and how their seeds are played."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from optrlsvi.agents.base import Agent, is_ours, runs_compiled
from optrlsvi.engine.compiled import PYTHON_VARIABLE, as_python, prepare
from optrlsvi.engine.diagnosis import explain
from optrlsvi.engine.forms import form_of
from optrlsvi.engine.leaps.outlook import MOST_LEAPS, expected_leaps
from optrlsvi.engine.leaps.promise import require_promise
from optrlsvi.engine.leaps.simulation import Leaping
from optrlsvi.engine.result import Result
from optrlsvi.engine.trial import require_trial
from optrlsvi.problems.problem import Problem
from optrlsvi.simd.cache import CompileError


def require_leaps(problem: Problem, agent: Agent, episodes: int, leap: float) -> None:
    """Refuse a problem or an agent for which leaps would be wrong, in a line that says why."""
    name = type(agent).__name__
    if reason := form_of(problem).against_leaps(problem):
        raise ValueError(f"{problem} cannot be played by leaps, as {reason}, or leave out leap")
    if not runs_compiled(agent):
        raise ValueError(
            f"{name} cannot leap, as it runs in NumPy, which takes steps one at a time: write it as a "
            "CompiledAgent with `leaps = True`, or leave out leap"
        )
    if not getattr(agent, "leaps", False):
        reason = (
            "keeps more of the past than counts of steps:"
            if is_ours(type(agent))
            else "does not promise that it keeps only counts of steps: write `leaps = True` in its class, or"
        )
        raise ValueError(f"{name} cannot leap, as it {reason} leave out leap")
    if (leaps := expected_leaps(problem.d, episodes, leap)) > MOST_LEAPS:
        raise ValueError(f"leap = {leap:g} would take {leaps:.0e} leaps or more: raise it, to 0.03 or so")


def _compile(run: Leaping) -> None:
    try:
        run.compile(allocates=False)
    except CompileError:
        try:
            run.compile(allocates=True)
        except CompileError as error:
            raise ValueError(
                f"{explain(run.agent, error, PYTHON_VARIABLE)}. In a leap, begin's k is a float"
            ) from None


def play_by_leaps(
    problem: Problem,
    agent: Agent,
    seeds: Sequence[np.random.SeedSequence],
    checkpoints: np.ndarray,
    leap: float,
    optimism_slack: float,
    show: Callable[[float, int], object],
) -> list[Result]:
    """The seeds' runs, one at a time. `show` is told how many are done, in fractions, and the episode."""
    is_compiled = not as_python(agent)
    by_row = False
    if not is_ours(getattr(agent, "start", None)):
        if is_compiled:
            require_trial(prepare(problem, agent, seeds[:1]))
        by_row = require_promise(problem, agent)
    start = partial(Leaping, problem, agent, leap, optimism_slack, is_compiled, by_row)
    first = start(seeds[0])
    if is_compiled:
        _compile(first)
    results: list[Result] = []
    for seed in seeds:
        run = start(seed) if results else first
        run.advance = first.advance  # finding it anew takes longer than a short run
        results.append(run.run_by_leaps(checkpoints, lambda share, k: show(len(results) + share, k)))
    return results
