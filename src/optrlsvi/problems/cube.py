"""An MDP with two states, whose actions are all the corners of a cube. None of them is ever listed."""

from collections.abc import Callable
from functools import cached_property
from typing import Any, NoReturn

import numpy as np

from optrlsvi.problems.certificate import Certificate
from optrlsvi.problems.noise import RewardNoise
from optrlsvi.problems.problem import Measure
from optrlsvi.problems.process import Factors
from optrlsvi.problems.rescaling import RewardMap

GUESSING = 0
ABSORBED = 1


class CubeMDP:
    """An MDP with two states, whose 2^(d − 2) actions are the corners of a cube and are never listed.

    `hard` and `lock` build one when given `actions="cube"`. It follows the `Problem` protocol.

    An episode starts in the guessing state, 0, where an action x is a vector of d − 2 signs and φ = (1, x,
    0)/√(d − 1). In the absorbed state, 1, every action has φ = (0, ..., 0, 1).

    Args:
        factors: ψ of shape (H, d, 2) and θ of shape (H, d). Transitions and rewards are exactly φᵀψ and φᵀθ.
    """

    form = "cube"
    measure: Measure = "regret"
    lowest_reward = 0.0
    units = RewardMap()
    reward_noise: RewardNoise = None
    notes: tuple[str, ...] = ()
    states = 2
    one_hot = False

    def __init__(self, factors: Factors) -> None:
        self.factors = factors
        self.horizon, self.d = factors.theta.shape
        self.actions = 2 ** (self.d - 2)
        self.length = float(np.sqrt(self.d - 1))

    def __repr__(self) -> str:
        return f"CubeMDP(H={self.horizon}, S=2, A=2^{self.d - 2}, d={self.d})"

    def _solve(self, from_signs: Callable[[np.ndarray], float]) -> tuple[np.ndarray, np.ndarray]:
        """Q's weights (H, d) and V (H, 2), for a policy whose signs add `from_signs(weights)` to Q."""
        weights = np.zeros((self.horizon, self.d))
        values = np.zeros((self.horizon + 1, 2))
        for stage in reversed(range(self.horizon)):
            w = weights[stage] = self.factors.theta[stage] + self.factors.psi[stage] @ values[stage + 1]
            values[stage] = (w[0] + from_signs(w[1:-1])) / self.length, w[-1]
        return weights, values[:-1]

    @cached_property
    def solution(self) -> tuple[np.ndarray, np.ndarray]:
        """The weights w with Q* = φᵀw, of shape (H, d), and V*, of shape (H, 2).

        The best corner at stage t has the signs of `w[t, 1:-1]`.
        """
        return self._solve(lambda weights: np.abs(weights).sum())

    @property
    def optimal_value(self) -> float:
        """The optimal expected return V*₁ of an episode."""
        return float(self.solution[1][0, GUESSING])

    @cached_property
    def certificate(self) -> Certificate:
        """The MDP's `Certificate`, with ε = 0."""
        l_psi = np.linalg.norm(self.factors.psi, axis=1).sum(axis=1).max()
        l_r = np.linalg.norm(self.factors.theta, axis=1).max()
        return Certificate(0.0, 0.0, 1.0, float(l_psi), float(l_r), "known factors", self.factors)

    def uniform_regret(self, episodes: np.ndarray) -> np.ndarray:
        """Return uniformly random play's expected total regret after each count in `episodes`."""
        return np.asarray(episodes) * (self.optimal_value - self._solve(lambda weights: 0.0)[1][0, GUESSING])

    def remembered_states(self, episodes: int) -> int:
        """Return 2: a learner has two states to keep, whatever the number of `episodes`."""
        return self.states

    def contents(self) -> dict[str, Any]:
        """Return the values that identify this MDP: its factors and its reward noise, by name."""
        return self.factors._asdict() | {"reward_noise": str(self.reward_noise)}

    def world(self, rng: np.random.Generator) -> NoReturn:
        """Raise a ValueError for any `rng`, since a step-by-step simulator would have to list the actions."""
        raise ValueError("a whole cube cannot show its actions as a list: give a number as actions")
