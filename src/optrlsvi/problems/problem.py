"""What the rest of the project may ask of anything that agents play in."""

from collections.abc import Callable, Hashable
from typing import Any, Literal, NamedTuple, Protocol, runtime_checkable

import numpy as np
from numpy.typing import ArrayLike

from optrlsvi.problems.certificate import Certificate
from optrlsvi.problems.noise import RewardNoise
from optrlsvi.problems.rescaling import RewardMap

# Regret needs a model. Without one, agents are judged by the reward that they collect.
Measure = Literal["regret", "reward"]


class Place(NamedTuple):
    """A state as the agent sees it."""

    features: np.ndarray | None  # (A, d); None once the episode has ended
    name: Hashable = None  # the state's number, if states are finite
    model_state: int = 0  # in a first state, the state of the world's `model` that stands for it
    # The actions that may be played, or None for all. The rows of the others repeat an allowed one's.
    allowed: np.ndarray | None = None
    timed_out: bool = False  # a time limit ended the episode, and not the step that was taken


class World(Protocol):
    """One run's copy of a problem, which Python steps through."""

    model: Any  # the finite MDP on which this episode's regret is computed, or None
    is_model: bool  # the world is that MDP itself, and not only close to it
    known_rewards: Callable[[int, np.ndarray], np.ndarray] | None  # from a stage and features (n, d)
    idle_reward: float = 0.0  # what each step pays once the episode has ended

    def reset(self, episode: int) -> Place: ...

    def step(self, stage: int, place: Place, action: int) -> tuple[float, Place]: ...

    def end(self, observed_return: float) -> None:
        """The episode is over. Only a world with an adversary cares what it paid."""
        return None

    def close(self) -> None:
        """Give back whatever the run held. Most worlds hold nothing."""
        return None


@runtime_checkable
class Problem(Protocol):
    """A finite MDP, a whole cube, a linear bandit, the smooth MDP, or an environment with features."""

    form: str  # how the engine meets it, as one of `engine.forms.FORMS`
    measure: Measure
    units: RewardMap  # leads from the rewards in [0, 1] that agents see back to the problem's own
    lowest_reward: float  # the least mean of a step's reward: 0, or −1 in a bandit where it may be negative
    reward_noise: RewardNoise
    notes: tuple[str, ...]
    d: int
    horizon: int
    actions: int

    @property
    def states(self) -> int | None:
        """The number of states, or None if they cannot be listed."""

    @property
    def one_hot(self) -> bool:
        """Whether each state-action pair has a feature of its own."""

    @property
    def certificate(self) -> Certificate | None:
        """How far the problem is from low rank, or None without a model."""

    @property
    def optimal_value(self) -> float:
        """V*₁ in rescaled rewards, or NaN without a model."""

    def uniform_regret(self, episodes: np.ndarray) -> np.ndarray:
        """The expected regret of uniformly random play after each number of episodes."""

    def remembered_states(self, episodes: int) -> int:
        """The most states that a learner in Python must keep for one stage."""

    def contents(self) -> dict[str, Any]:
        """Arrays and numbers that are equal for equal problems."""

    def world(self, rng: np.random.Generator) -> World:
        """A fresh copy that draws from `rng`."""


def uniform_regret(mdp: Problem, episodes: ArrayLike) -> np.ndarray:
    """The expected regret of uniformly random play after each number of episodes, or NaN without a model."""
    return mdp.uniform_regret(np.asarray(episodes))
