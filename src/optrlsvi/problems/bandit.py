"""The linear bandit: the case H = 1, where each round may offer new arms."""

import inspect
from collections.abc import Callable
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from optrlsvi.problems import arrays
from optrlsvi.problems.certificate import Certificate
from optrlsvi.problems.noise import BERNOULLI, RewardNoise, checked_noise
from optrlsvi.problems.problem import Measure, Place, World
from optrlsvi.problems.process import Process, Stored
from optrlsvi.problems.rescaling import RewardMap
from optrlsvi.problems.seeds import child_of

PROBED_ROUNDS = 8
SURVEYED_ROUNDS = 4096
_ESTIMATED = f"V* and L_φ are estimated from {SURVEYED_ROUNDS:,} rounds of fresh arms."


class _Survey(NamedTuple):
    """What the rounds are like. With fresh arms it is an estimate, from `SURVEYED_ROUNDS` of them."""

    best: float  # the mean over rounds of the best arm's mean reward
    average: float  # and of all arms'
    longest: float  # the largest ‖x‖


def _require_one_argument(arms: Callable[..., Any]) -> None:
    try:
        inspect.signature(arms).bind(None)
    except ValueError:
        return  # some built-in functions state no signature
    except TypeError:
        raise ValueError(
            "arms must be a function of one argument: the NumPy generator to draw from"
        ) from None


def _order_of(theta: Any, arms: Any) -> Any:
    """Where a series and a data frame have the same labels, they are matched by those, as in pandas."""
    labels = list(theta.keys()) if hasattr(theta, "keys") else []
    columns = list(getattr(arms, "columns", ()))
    are_the_same = labels and len(set(labels)) == len(labels) and set(labels) == set(columns)
    return list(map(labels.index, columns)) if are_the_same else slice(None)


class LinearBandit:
    """A linear bandit offers A arms in each round, and arm x pays xᵀθ on average.

    A round is an episode with H = 1. Every mean must lie in [−1, 1]. Rewards are neither shifted nor
    rescaled, and regret is charged against each round's own best arm. The bandit follows the `Problem`
    protocol.

    Args:
        theta: The hidden parameter θ, of shape (d,). A pandas series is matched to the columns of a data
            frame of arms if both have the same labels.
        arms: An array of shape (A, d) for fixed arms. For fresh arms, a function from a NumPy generator to
            such an array, which is called for each round and may draw only from that generator.
        reward_noise: The noise on the rewards that agents observe: a Gaussian's standard deviation,
            "bernoulli", or None for none. "bernoulli" needs means of at least 0.
    """

    form = "bandit"
    measure: Measure = "regret"
    units = RewardMap()
    horizon = 1
    states = 1
    one_hot = False

    def __init__(
        self,
        theta: ArrayLike,
        arms: ArrayLike | Callable[[np.random.Generator], ArrayLike],
        reward_noise: RewardNoise = None,
    ) -> None:
        given = arrays.as_numbers("theta", theta)
        if given.size != max(given.shape, default=1):
            raise ValueError(f"theta has shape {given.shape}: give one vector of d numbers")
        self.d = given.size
        self.reward_noise = checked_noise(reward_noise)
        self.is_fresh = callable(arms)
        if callable(arms):
            _require_one_argument(arms)
        offered = arms(np.random.default_rng(0)) if callable(arms) else arms
        first = arrays.as_numbers("arms", offered)
        self.theta = arrays.finite_copy("theta", given.ravel()[_order_of(theta, offered)])
        self.theta.flags.writeable = False
        if first.ndim != 2 or first.shape[1] != self.d:
            raise ValueError(
                f"arms has shape {first.shape}, but theta gives d = {self.d}: give it the axes (A, d)"
            )
        self.actions = len(first)
        self.arms: Any = arms
        if not self.is_fresh:
            self.arms = arrays.finite_copy("arms", first)
            self.arms.flags.writeable = False
        self._probe, means = self.draw(np.random.default_rng(0), PROBED_ROUNDS if self.is_fresh else 1)
        self.lowest_reward = -1.0 if self.is_fresh or means.min() < -arrays.EXACT else 0.0
        self.notes: tuple[str, ...] = (_ESTIMATED,) if self.is_fresh else ()
        self.require_the_same_again()

    def __repr__(self) -> str:
        return f"LinearBandit(A={self.actions} {'fresh' if self.is_fresh else 'fixed'} arms, d={self.d})"

    def draw(self, rng: np.random.Generator, rounds: int) -> tuple[np.ndarray, np.ndarray]:
        """Draw the arms of some rounds.

        Args:
            rng: The generator from which fresh arms are drawn.
            rounds: The number of rounds.

        Returns:
            The arms, of shape (rounds, A, d), and their mean rewards, of shape (rounds, A).
        """
        offered = np.empty((rounds, self.actions, self.d))
        return offered, self.draw_into(offered, rng)

    def draw_into(self, offered: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        """Draw the arms of some rounds into an existing array.

        Args:
            offered: The array to fill, of shape (rounds, A, d).
            rng: The generator from which fresh arms are drawn.

        Returns:
            The arms' mean rewards, of shape (rounds, A).
        """
        for place in offered:
            arms = self.arms(rng) if self.is_fresh else self.arms
            if type(arms) is not np.ndarray or arms.dtype != np.float64:
                arms = arrays.as_numbers("arms", arms)
            if arms.shape != place.shape:
                raise ValueError(f"arms must always return the shape {place.shape}, not {arms.shape}")
            place[...] = arms  # copied at once, as the function may refill one array
        with np.errstate(all="ignore"):
            means = offered @ self.theta
        least = 0.0 if self.reward_noise == BERNOULLI else -1.0
        if not least - arrays.ROUNDING <= means.min() <= means.max() <= 1 + arrays.ROUNDING:
            for arms in offered:
                arrays.finite_copy("arms", arms)  # it names the entry
            if np.abs(means).max() <= 1 + arrays.ROUNDING:
                raise ValueError(
                    f"reward_noise cannot be bernoulli, as an arm's mean is {means.min():.4g}: give a number"
                )
            raise ValueError(
                f"arms and theta give a mean reward of {means.flat[np.abs(means).argmax()]:.4g}, outside "
                "[−1, 1]: divide theta and reward_noise by one number, which divides regret by it too"
            )
        return means

    def require_the_same_again(self) -> None:
        """Raise a ValueError if `arms` depends on more than its generator, as one seed must give one run."""
        rng = np.random.default_rng(0)
        for known in self._probe:
            self.draw(np.random.default_rng(1), 1)  # which puts a function that counts its calls out of step
            if not np.array_equal(self.draw(rng, 1)[0][0], known):
                raise ValueError(
                    "arms gives two results for one seed: let it draw only from the generator that it is "
                    "given, and remember nothing between calls"
                )

    @cached_property
    def _survey(self) -> _Survey:
        rng = np.random.default_rng(0)
        rounds = []
        for _ in range(SURVEYED_ROUNDS if self.is_fresh else 1):
            (arms,), means = self.draw(rng, 1)
            rounds.append((means.max(), means.mean(), np.einsum("ad,ad->a", arms, arms).max()))
        best, average, squared_length = np.transpose(rounds)
        return _Survey(float(best.mean()), float(average.mean()), float(np.sqrt(squared_length.max())))

    @property
    def optimal_value(self) -> float:
        """The best arm's mean reward. With fresh arms it is an average over 4,096 sampled rounds."""
        return self._survey.best

    @cached_property
    def certificate(self) -> Certificate:
        """The bandit's `Certificate`, with ε = 0. With fresh arms, L_φ comes from 4,096 sampled rounds."""
        return Certificate(
            reward_error=0.0,
            transition_error=0.0,
            l_phi=self._survey.longest,
            l_psi=0.0,  # no state follows
            l_r=float(np.linalg.norm(self.theta)),
            method="known factors",
            has_unit_rewards=self.lowest_reward == 0,
        )

    def uniform_regret(self, episodes: np.ndarray) -> np.ndarray:
        """Return uniformly random play's expected total regret after each count in `episodes`.

        With fresh arms it is an estimate, from 4,096 sampled rounds.
        """
        return np.asarray(episodes) * (self._survey.best - self._survey.average)

    def remembered_states(self, episodes: int) -> int:
        """Return 1: a learner has one state to keep, whatever the number of `episodes`."""
        return 1

    def contents(self) -> dict[str, Any]:
        """Return the values that identify this bandit. Fresh arms are represented by a few sampled rounds."""
        return {"theta": self.theta, "arms": self._probe, "reward_noise": str(self.reward_noise)}

    def world(self, rng: np.random.Generator) -> "BanditWorld":
        """Return a simulator for one run, whose arms depend only on the seed of `rng`."""
        return BanditWorld(self, rng.bit_generator.seed_seq)


class Rounds:
    """The rounds of one run, in order.

    They are drawn from the first child of its seed, so that all agents meet the same ones, in either engine.
    """

    def __init__(self, bandit: LinearBandit, seed: Any) -> None:
        self._bandit = bandit
        self._rng = np.random.default_rng(child_of(seed, 0))
        self.uniform_regret = 0.0  # in those drawn so far

    def draw_into(self, arms: np.ndarray, means: np.ndarray) -> np.ndarray:
        """Fill both arrays with the next rounds. Returns uniform play's total regret after each."""
        means[...] = self._bandit.draw_into(arms, self._rng)
        gaps = (means.max(axis=1, keepdims=True) - means).mean(axis=1)
        gaps[0] += self.uniform_regret  # one long sum, however the rounds are grouped
        totals = gaps.cumsum()
        self.uniform_regret = float(totals[-1])
        return totals

    def draw(self, count: int) -> tuple[np.ndarray, np.ndarray]:
        """Return the arms and the means of the next `count` rounds."""
        arms = np.empty((count, self._bandit.actions, self._bandit.d))
        means = np.empty(arms.shape[:2])
        self.draw_into(arms, means)
        return arms, means


class Round(Process):
    """One round, as an MDP with one state and one stage."""

    horizon = 1
    states = 1
    factors = None
    outcomes = None
    initial = np.ones(1)
    starts = np.zeros(0)

    def __init__(self, arms: np.ndarray, means: np.ndarray) -> None:
        self.actions, self.d = arms.shape
        self.optimal_q = means[None, None]
        self.stored = Stored(arms[None, None], np.ones((1, 1, self.actions, 1)), self.optimal_q)


class BanditWorld(World):
    """A bandit's simulator for one run. Its `model` is the present round."""

    is_model = True
    known_rewards: Callable[[int, np.ndarray], np.ndarray] | None = None

    def __init__(self, bandit: LinearBandit, seed: Any) -> None:
        self._is_fresh = bandit.is_fresh
        self._rounds = Rounds(bandit, seed)
        self.model: Any = None

    def reset(self, episode: int) -> Place:
        (arms,), (means,) = self._rounds.draw(1)
        self.uniform_regret = self._rounds.uniform_regret if self._is_fresh else None
        self.model = Round(arms, means)
        return Place(self.model.features[0, 0], 0)

    def step(self, stage: int, place: Place, action: int) -> tuple[float, Place]:
        return float(self.model.rewards[0, 0, action]), Place(None, 0)
