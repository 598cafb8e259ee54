"""Rough time and memory of a run, known before it starts."""

import math
from typing import Any, NamedTuple

from optrlsvi.agents.base import Agent, runs_compiled
from optrlsvi.engine.forms import form_of, kernel_of, uses_kernel
from optrlsvi.engine.leaps.outlook import expected_leaps
from optrlsvi.problems.problem import Problem
from optrlsvi.simd.vector import LANES

SET_UP_SECONDS = 0.015
PYTHON_SLOWDOWN = 400
PACE_SECONDS = 3e-4  # to find the lengths of leaps, for each stage and each factor of e in episodes
BURST_SECONDS = 0.05
LONGEST_BURST = 8192  # episodes; keeps the schedules in the cache


def compiled_episode_seconds(mdp: Any, agent: Agent | None = None) -> float:
    """Estimate the seconds for one episode of sixteen seeds: OPT-RLSVI's, times the agent's `effort`."""
    effort = agent.effort(mdp.states) if agent else 1
    return kernel_of(mdp).nanoseconds(mdp, agent) * 1e-9 * effort


def burst_length(mdp: Problem, agent: Agent) -> int:
    """The episodes of one compiled call, which is short enough to be interrupted."""
    return int(min(max(BURST_SECONDS / compiled_episode_seconds(mdp, agent), 1), LONGEST_BURST))


def _compiles(problem: Problem, agent: Agent) -> bool:
    return form_of(problem).kernel is not None and runs_compiled(agent)


def run_seconds(problem: Problem, agent: Agent, episodes: int, seeds: int, lanes: int = LANES) -> float:
    """CPU time for up to sixteen seeds on a processor with so many lanes, compiling aside."""
    if drawing := episodes * form_of(problem).drawing_seconds(problem):
        return seeds * (drawing + _playing_seconds(problem, agent, episodes, 1, lanes))
    return _playing_seconds(problem, agent, episodes, seeds, lanes)


class Run(NamedTuple):
    """A run that is yet to be made."""

    problem: Problem
    agent: Agent
    episodes: int
    leap: float = 0.0

    def seconds(self, seeds: int, lanes: int = LANES) -> float:
        """CPU time for these seeds, as `run_seconds` has it. Leaps are supposed to keep growing."""
        problem, agent, episodes, leap = self
        if not leap:
            return run_seconds(problem, agent, episodes, seeds, lanes)
        # A leap of one seed takes about as long as an episode of sixteen, which run in lanes.
        leaps = expected_leaps(problem.d, episodes, leap) * compiled_episode_seconds(problem, agent)
        pace = PACE_SECONDS * problem.horizon * math.log(episodes)
        return seeds * (
            SET_UP_SECONDS + pace + leaps * (1 if getattr(agent, "compiled", True) else PYTHON_SLOWDOWN)
        )


def _playing_seconds(problem: Problem, agent: Agent, episodes: int, seeds: int, lanes: int) -> float:
    if agent.tabular and not _compiles(problem, agent):
        return (
            seeds * episodes * problem.horizon * (1e-4 + problem.d * 1e-5 * agent.effort(problem.states or 1))
        )
    if not _compiles(problem, agent):
        rows = form_of(problem).python_rows(problem, episodes)
        return seeds * episodes * problem.horizon * (1e-4 + rows * (1e-8 + problem.d * 4e-10))
    sixteen = episodes * compiled_episode_seconds(problem, agent)
    if not getattr(agent, "compiled", True):
        return seeds * sixteen * PYTHON_SLOWDOWN
    return SET_UP_SECONDS + sixteen * (0.2 if seeds == 1 else math.ceil(seeds / lanes) / 2)


def run_bytes(problem: Problem, agent: Agent, episodes: int) -> int:
    """Estimate the memory that a run takes.

    In Python it is the paper's O(d²H + dAHK), with room for arrays that grow by doubling.
    """
    if uses_kernel(problem, agent):
        return kernel_of(problem).bytes(problem, agent)
    if agent.tabular:
        return 8 * problem.d * (problem.d + 8 * problem.horizon)
    remembered = 2 * (problem.actions + 1) * problem.remembered_states(episodes)
    return 8 * problem.horizon * problem.d * (2 * problem.d + remembered)


def trace_bytes(mdp: Any, episodes: int) -> int:
    """The memory that a trace of these episodes takes."""
    own = form_of(mdp).traced_numbers(mdp)
    return 8 * episodes * mdp.horizon * (3 + mdp.d + mdp.states * (2 * mdp.actions + 1) + own)


def result_bytes(seeds: int, checkpoints: int) -> int:
    """The memory that these seeds' results take."""
    return seeds * (3000 + 8 * 24 * checkpoints)
