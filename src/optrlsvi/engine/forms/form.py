"""All that the project must know of a form of problem, beside the `Problem` protocol."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, Literal, NamedTuple

import numpy as np

from optrlsvi.agents.base import Agent
from optrlsvi.blocks.samplers import Random
from optrlsvi.blocks.task import Task
from optrlsvi.engine.arms import ArmTables
from optrlsvi.engine.kernel.world import Noise
from optrlsvi.engine.result import Result
from optrlsvi.simd.vector import Array

# What a run may ask for: a tabular agent, known rewards, a stochastic policy, or a trace.
Need = Literal["tabular", "knows_rewards", "policy", "trace"]


class SeedGroup(NamedTuple):
    """How some seeds run together, and the random streams that the engine draws from for them."""

    width: int
    compiled: bool
    traced: bool
    leaping: bool
    own: Sequence[np.random.SeedSequence]  # the agent's, one a seed
    choices: Array
    steps: Array
    noise: Noise

    @property
    def counts(self) -> Random:
        """The source of a leap's counts."""
        return Random(self.steps, np.zeros(0))


class Setup(NamedTuple):
    """All that the episode loop needs."""

    task: Task
    world: Any
    fresh_arms: ArmTables | None = None  # to be refilled before each burst
    state: Any = None  # the agent's
    crowd: Any = None  # what plays a leap's episodes, if the run leaps
    # The most that an episode could now teach an agent, given whether that learns row by row. See pace.py.
    gain: Callable[[bool], float] | None = None


class Kernel(NamedTuple):
    """How the compiled episode loop plays a form. Each function takes the problem first."""

    lay_out: Callable[[Any, Agent, SeedGroup], Setup]
    nanoseconds: Callable[[Any, Agent | None], float]  # an episode of 16 seeds of OPT-RLSVI, on an AVX2 core
    bytes: Callable[[Any, Agent | None], int]  # the state of an agent like ours, and the loop's tables
    stand_in: Callable[[Any], Any]  # a small problem that compiles to the same machine code
    # If `lay_out` merges actions that are alike, this one shows them all.
    lay_out_every_row: Callable[[Any, Agent, SeedGroup], Setup] | None = None
    # It searches for the best action in place of listing all, so agents in NumPy go through it too.
    searches: bool = False


class Form(NamedTuple):
    """A form of problem. Each function takes the problem first."""

    kernel: Kernel | None  # None if only Python can step through it
    refusals: Mapping[Need, str] = {}  # why a need cannot be met, where {name} is the agent's class
    # Why this problem's episodes cannot be drawn by counts, and the mend. It is empty if they can.
    against_leaps: Callable[[Any], str] = lambda problem: "its states cannot be listed: use a finite MDP"
    is_stored: bool = False  # a study keeps its arrays in an MDP file
    runs_python: bool = False  # its maker's Python takes part in play, so no digest says all about it
    # The rows that an agent in NumPy looks at in one step, in a run of so many episodes.
    python_rows: Callable[[Any, int], int] = lambda problem, episodes: (
        problem.remembered_states(episodes) * problem.actions
    )
    # What Python takes to draw an episode for one seed, if each run meets episodes of its own.
    drawing_seconds: Callable[[Any], float] = lambda problem: 0.0
    traced_numbers: Callable[[Any], int] = lambda problem: 0  # that it adds to each step of a trace
    # It refuses a problem whose first so many episodes do not repeat, before play and after it.
    require_repeating: Callable[[Any, int], None] = lambda problem, episodes: None
    # It gets the seeds and their results after play, and returns the results, completed.
    finish: Callable[[Any, Sequence[np.random.SeedSequence], list[Result]], list[Result]] = (
        lambda problem, seeds, results: results
    )

    def is_fresh(self, problem: Any) -> bool:
        """Whether each run meets episodes of its own. It then runs alone, and counts uniform regret."""
        return self.drawing_seconds(problem) > 0

    def require(self, need: Need, agent: Agent) -> None:
        """Refuse the agent, or its trace, if this form cannot meet the need."""
        if need in self.refusals:
            raise ValueError(self.refusals[need].format(name=type(agent).__name__))


NO_TRACE = "trace needs finitely many states and listed actions: use a finite MDP"
