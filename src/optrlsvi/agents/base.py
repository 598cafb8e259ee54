"""What an agent is: settings, from which each run gets a state of its own."""

from abc import ABC, abstractmethod
from typing import Any, ClassVar

import numpy as np

from optrlsvi.agents.learners import Learner, OpenLearner
from optrlsvi.agents.least_squares import LeastSquaresLearner, QFunction, StageFit
from optrlsvi.agents.tabular_learner import TabularLearner
from optrlsvi.blocks.task import Schedule, Task
from optrlsvi.theory.rates import Rate


class Agent(ABC):
    """The settings of a learner. One agent can serve many runs."""

    dithering: float = 0.0  # the chance of a uniformly random action in place of the best
    explores: ClassVar[bool] = True  # False marks a control, which is expected to fail √T
    rate: ClassVar[Rate | None] = None  # the regret that it claims on low-rank MDPs
    # The settings to tune. None means every one whose default is a number above 0.
    tunable: ClassVar[tuple[str, ...] | None] = None
    tabular: ClassVar[bool] = False  # it sees one-hot features, whatever features the problem has
    knows_rewards: ClassVar[bool] = False  # it is shown `rows.rewards`

    def effort(self, states: int) -> float:
        """Roughly its time for an episode, in units of OPT-RLSVI's. Only estimates of cost read this."""
        return 1.0

    def dithering_in(self, episodes: np.ndarray) -> np.ndarray:
        """The chance of a random action in each of these episodes."""
        return np.full(len(episodes), float(self.dithering))

    def warm_up_cutoff(self) -> Schedule | None:
        """The α_U of an agent with a default value, by which its steps of warm-up are counted."""
        return None

    def recorded_scales(self, episodes: np.ndarray) -> dict[str, np.ndarray]:
        """Return the scales that bounds are written in, at each of the `episodes`, for a table of runs.

        The table has room for `sigma`, `beta` and `alpha_lower`. Most agents record none.
        """
        return {}

    def meets_its_theorem(self, problem: Any, episodes: np.ndarray, delta: float) -> bool:
        """Return whether a proof at confidence `delta` covers a run on `problem`, at these `episodes`."""
        return False

    @abstractmethod
    def learner(self, d: int, actions: int, horizon: int, rng: np.random.Generator) -> Learner: ...


class CompiledAgent(Agent):
    """An agent whose state is a NamedTuple with the methods below. docs/agents.md has the rules.

    begin(k)             Optional. Episode k = 1, 2, ... is about to be planned.
    fit(t, values)       Learn stage t from the next stage's values. Stages come last first.
    fill_q(t, rows, q)   Write each row's Q. It draws nothing, and may be called again with other rows.
    fill_policy(t, rows, q, weights)
                         Optional, after fill_q. Write each row's weight, in proportion to which it is played.
    observe(t, step)     One step was taken.
    """

    compiled: ClassVar[bool] = True  # False runs the same source as plain Python

    @abstractmethod
    def start(self, task: Task) -> Any:
        """The state before episode 1."""

    def learner(self, d: int, actions: int, horizon: int, rng: np.random.Generator) -> Learner:
        return (TabularLearner if self.tabular else OpenLearner)(self, self.start, d, actions, horizon, rng)


class LinearAgent(Agent):
    """Least-squares value iteration in NumPy. A subclass says how a stage's fit becomes a Q function."""

    ridge: float = 1.0

    @abstractmethod
    def q_function(self, fit: StageFit, rng: np.random.Generator) -> QFunction:
        """Draw any noise here, and return a function from features (n, d) to values (n,)."""

    def learner(self, d: int, actions: int, horizon: int, rng: np.random.Generator) -> Learner:
        return LeastSquaresLearner(self, d, actions, horizon, rng)


class OverridableAgent(CompiledAgent, LinearAgent):
    """A compiled agent whose rule is also a `q_function`. A subclass that replaces that runs in NumPy."""

    def __init_subclass__(cls) -> None:
        if not is_ours(cls.q_function) and cls.learner is CompiledAgent.learner:
            cls.learner = LinearAgent.learner  # type: ignore[method-assign,assignment]


def is_ours(code: Any) -> bool:
    """Whether a class or a method belongs to a built-in agent."""
    return str(getattr(code, "__module__", "")).startswith("optrlsvi.")


def runs_compiled(agent: Agent) -> bool:
    """Whether the episode loop can drive the agent's state. A subclass's own `learner` prevents it."""
    return isinstance(agent, CompiledAgent) and type(agent).learner is CompiledAgent.learner
