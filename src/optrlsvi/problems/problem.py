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
    """A world is the simulator of a problem for one run, which Python steps through."""

    model: Any  # the finite MDP on which this episode's regret is computed, or None
    is_model: bool  # the world is that MDP itself, and not only close to it
    known_rewards: Callable[[int, np.ndarray], np.ndarray] | None  # from a stage and features (n, d)
    idle_reward: float = 0.0  # what each step pays once the episode has ended
    uniform_regret: float | None = None  # in the episodes so far, if that differs between runs

    def reset(self, episode: int) -> Place: ...

    def step(self, stage: int, place: Place, action: int) -> tuple[float, Place]: ...

    def end(self, observed_return: float) -> None:
        """The episode is over. Only a world with an adversary cares what it paid."""
        return None

    def close(self) -> None:
        """Release whatever the run held, such as an environment. Most worlds hold nothing."""
        return None


@runtime_checkable
class Problem(Protocol):
    """A problem is anything that agents can play in, and this protocol is what all problems offer.

    `MDP`, `CubeMDP`, `Bandit`, `SmoothMDP` and `Environment` follow it.

    Attributes:
        form: How the engine plays it: "listed", "cube", "bandit" or "open", the keys of `engine.forms.FORMS`.
        measure: What agents are judged by: "regret", or "reward" where no model is known.
        units: The map between the problem's own rewards and those in [0, 1] that agents see.
            `units.original(total, steps)` converts a total back.
        lowest_reward: A lower bound on a step's mean reward: 0, or −1 in a bandit where it may be negative.
        reward_noise: The noise on the rewards that agents observe: a Gaussian's standard deviation,
            "bernoulli", or None for none.
        notes: Remarks for the user, such as how rewards were rescaled.
        d: The number of features.
        horizon: The number of stages H in an episode.
        actions: The number of actions A.
    """

    form: str
    measure: Measure
    units: RewardMap
    lowest_reward: float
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
        """How far the problem is from low rank, or None if that is not known."""

    @property
    def optimal_value(self) -> float:
        """The optimal expected return V*₁ of an episode in rescaled rewards, or NaN if it is not known."""

    def uniform_regret(self, episodes: np.ndarray) -> np.ndarray:
        """Return uniformly random play's expected total regret after each count in `episodes`."""

    def remembered_states(self, episodes: int) -> int:
        """Return the most states that a learner in Python keeps for one stage, over so many `episodes`."""

    def contents(self) -> dict[str, Any]:
        """Return arrays and numbers, by name, that are equal for equal problems."""

    def world(self, rng: np.random.Generator) -> World:
        """Return a new simulator for one run, which draws from `rng`."""


def uniform_regret(mdp: Problem, episodes: ArrayLike) -> np.ndarray:
    """Compute the expected regret of uniformly random play, as a baseline for agents that learn.

    For a `Bandit` it is that in the rounds of seed 0, and for a `LinearBandit` with fresh arms an estimate.
    Each run on those has its own in `Result.counters`. Against an `Adversary`, returns are rounded if they
    can take more than 4,096 values.

    Args:
        mdp: Any problem.
        episodes: A whole number of episodes, or an array of them.

    Returns:
        The total regret after each count, in the shape of `episodes`. It is NaN where no model is known.
    """
    return mdp.uniform_regret(np.asarray(episodes))


def coverage_of(problem: Problem) -> str:
    """Say whether Theorem 1 covers the problem, and if not, why."""
    if problem.certificate:
        return problem.certificate.coverage(problem.horizon)
    return "no model is known" if problem.measure == "reward" else "not covered: it has no certificate"
