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
    """An agent holds the settings of a learning algorithm, and one agent can serve many runs.

    To write one, subclass `LinearAgent` or `CompiledAgent`, or subclass this and define `learner`. A subclass
    may set the attributes below.

    Attributes:
        dithering: The chance of a uniformly random action in place of the best, as in ε-greedy.
        explores: False marks a control, whose regret is expected to grow faster than √T.
        rate: The `Rate` of regret that the agent claims on low-rank MDPs, or None.
        tunable: The names of the settings to tune. None means every one whose default is a number above 0.
        tabular: Whether the agent sees one-hot features, whatever features the problem has.
        knows_rewards: Whether the agent is shown the true mean rewards, as `rows.rewards`.
    """

    dithering: float = 0.0
    explores: ClassVar[bool] = True
    rate: ClassVar[Rate | None] = None
    tunable: ClassVar[tuple[str, ...] | None] = None
    tabular: ClassVar[bool] = False
    knows_rewards: ClassVar[bool] = False

    def effort(self, states: int) -> float:
        """Return the agent's rough time for an episode on so many `states`, as a multiple of OPT-RLSVI's.

        Only estimates of cost read this.
        """
        return 1.0

    def dithering_in(self, episodes: np.ndarray) -> np.ndarray:
        """Return the chance of a random action in each of `episodes`, a vector of episode numbers."""
        return np.full(len(episodes), float(self.dithering))

    def warm_up_cutoff(self) -> Schedule | None:
        """Return the cut-off α_U of an agent that has a default value, as OPT-RLSVI does, or else None.

        A step with √(φᵀΣ⁻¹φ) above α_U/2 counts towards the counter `warm_up_steps`.
        """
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
    def learner(self, d: int, actions: int, horizon: int, rng: np.random.Generator) -> Learner:
        """Make the state of one run, which the engine then drives from Python.

        Args:
            d: The number of features.
            actions: The number of actions A.
            horizon: The number of stages H in an episode.
            rng: The run's generator, which must be the learner's only source of randomness.

        Returns:
            A new `Learner`, which has seen no data.
        """


class CompiledAgent(Agent):
    """A compiled agent keeps a run's state in a NamedTuple, whose methods numba compiles.

    A subclass defines `start`, which returns that state. The engine calls the state's methods below, where a
    row is a state-action pair. docs/agents.md has the rules.

    begin(k)             Optional. Episode k = 1, 2, ... is about to be planned.
    fit(t, values)       Learn stage t from the next stage's values. Stages come last first.
    fill_q(t, rows, q)   Write each row's Q. It draws nothing, and may be called again with other rows.
    fill_policy(t, rows, q, weights)
                         Optional, after fill_q. Write each row's weight, in proportion to which it is played.
    observe(t, step)     One step was taken.

    Attributes:
        compiled: False runs the same source as plain Python, where breakpoints and `print` work.
        leaps: True promises that the state depends on the past only through counted steps, whatever their
            order and however many plans came between. Runs may then be given `leap`.
    """

    compiled: ClassVar[bool] = True
    leaps: ClassVar[bool] = False

    @abstractmethod
    def start(self, task: Task) -> Any:
        """Return the state of a run before episode 1, built from the sizes and blocks that `task` offers."""

    def learner(self, d: int, actions: int, horizon: int, rng: np.random.Generator) -> Learner:
        return (TabularLearner if self.tabular else OpenLearner)(self, self.start, d, actions, horizon, rng)


class LinearAgent(Agent):
    """A linear agent does least-squares value iteration in NumPy, and is the simplest kind to write.

    The regression is done for it. A subclass defines `q_function`, which says how a stage's fit becomes a Q
    function.

    Attributes:
        ridge: The regression's regulariser λ, above 0.
    """

    ridge: float = 1.0

    @abstractmethod
    def q_function(self, fit: StageFit, rng: np.random.Generator) -> QFunction:
        """Turn one stage's regression into its Q function. This is called for each stage of each episode.

        Args:
            fit: The stage's regression in this episode.
            rng: The run's generator. Draw any noise here, and not in the function that is returned.

        Returns:
            A function from features of shape (n, d) to values of shape (n,).
        """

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
