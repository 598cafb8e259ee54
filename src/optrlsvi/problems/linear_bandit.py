"""The bandit whose means are linear in its arms. Only of this one is anything certified."""

from collections.abc import Callable
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from optrlsvi.problems import arrays
from optrlsvi.problems.bandit import Bandit, Rounds, by_label, of_shape, require_arguments
from optrlsvi.problems.certificate import Certificate
from optrlsvi.problems.noise import RewardNoise, checked_noise

SURVEYED_ROUNDS = 4096
_ESTIMATED = f"V* and L_φ are estimated from {SURVEYED_ROUNDS:,} rounds of fresh arms."


class _Survey(NamedTuple):
    """What the rounds are like. With fresh arms it is an estimate, from `SURVEYED_ROUNDS` of them."""

    best: float  # the mean over rounds of the best arm's mean reward
    average: float  # and of all arms'
    longest: float  # the largest ‖x‖


class LinearBandit(Bandit):
    """A linear bandit is a `Bandit` in which arm x pays xᵀθ on average.

    It has a certificate, and with fixed arms it can be played by leaps.

    Args:
        theta: The hidden parameter θ, of shape (d,). A pandas series is matched to the columns of a data
            frame of arms if both have the same labels.
        arms: An array of shape (A, d) for fixed arms. For fresh arms, a function from a NumPy generator to
            such an array, which is called for each round and may draw only from that generator.
        reward_noise: The noise on the rewards that agents observe: a Gaussian's standard deviation,
            "bernoulli", or None for none. "bernoulli" needs means of at least 0.
    """

    _means_from = "theta"
    _memory = "remember nothing between calls"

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
            require_arguments("arms", arms, ["the NumPy generator to draw from"])
        offered = arms(np.random.default_rng(0)) if callable(arms) else arms
        first = arrays.as_numbers("arms", offered)
        in_order = arrays.as_numbers("theta", by_label(theta, getattr(offered, "columns", None)))
        self.theta = arrays.finite_copy("theta", np.ravel(in_order))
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
        self.rounds = self._one_round
        means = self._take_probe()
        self.lowest_reward = -1.0 if self.is_fresh or means.min() < -arrays.EXACT else 0.0
        self.notes = (_ESTIMATED,) if self.is_fresh else ()

    def __repr__(self) -> str:
        return f"LinearBandit(A={self.actions} {'fresh' if self.is_fresh else 'fixed'} arms, d={self.d})"

    def _one_round(self, rng: np.random.Generator, k: int) -> tuple[np.ndarray, np.ndarray]:
        """It serves as `rounds`, from which another bandit may be built."""
        (arms,), (means,) = Rounds(self, rng).draw(1)
        return arms, means

    def _fill(self, arms: np.ndarray, means: np.ndarray, rng: np.random.Generator, first: int) -> None:
        for k, place in enumerate(arms, first):
            place[...] = of_shape("arms", self.arms(rng) if self.is_fresh else self.arms, place.shape, k)
        with np.errstate(all="ignore"):
            means[...] = arms @ self.theta

    @cached_property
    def _survey(self) -> _Survey:
        stream = Rounds(self, np.random.default_rng(0))
        rounds = []
        for _ in range(SURVEYED_ROUNDS if self.is_fresh else 1):
            (arms,), means = stream.draw(1)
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

        With fresh arms it is an estimate, from 4,096 sampled rounds, and each run counts its own exactly.
        """
        return np.asarray(episodes) * (self._survey.best - self._survey.average)

    def contents(self) -> dict[str, Any]:
        """Return the values that identify this bandit. Fresh arms are represented by a few sampled rounds."""
        return {
            "theta": self.theta,
            "arms": super().contents()["arms"],
            "reward_noise": str(self.reward_noise),
        }
