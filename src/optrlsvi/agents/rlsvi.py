"""RLSVI (Osband, Van Roy and Wen 2016). Their (σ, λ) is `sigma` = σ and `ridge` = λσ² here."""

from dataclasses import dataclass
from functools import partial
from typing import NamedTuple, Self

import numpy as np

from optrlsvi import checks
from optrlsvi.agents.base import OverridableAgent
from optrlsvi.agents.least_squares import QFunction, StageFit
from optrlsvi.blocks import (
    Array,
    Random,
    Ridge,
    Rows,
    Schedule,
    Scheduled,
    Step,
    SuccessorSums,
    Task,
    maximum,
    minimum,
)
from optrlsvi.blocks.task import schedule_values
from optrlsvi.theory.constants import Certified, PaperConstants

LOOSE = "loose"


class State(NamedTuple):
    Sigma: Ridge
    history: SuccessorSums
    theta: Array
    sigma: Scheduled
    clip: bool
    lowest: float  # these two are for each step left
    highest: float
    random: Random

    def fit(self, t: int, values: Array) -> None:
        self.history.targets(t, values, self.theta[t])
        self.Sigma.sample(t, self.theta[t], self.sigma.now(), self.random)

    def fill_q(self, t: int, rows: Rows, q: Array) -> None:
        rows.dot(self.theta[t], q)
        if self.clip:
            for row in rows.each():
                q[row] = minimum(maximum(q[row], self.lowest * rows.remaining), self.highest * rows.remaining)

    def observe(self, t: int, step: Step) -> None:
        self.history.add(t, step)
        self.Sigma.add(t, step)


@dataclass(frozen=True)
class RLSVI(OverridableAgent):
    """RLSVI (Osband, Van Roy and Wen 2016) explores by adding Gaussian noise to its regression's weights.

    Q = φᵀ(θ̂ + ξ), where each episode draws ξ ~ N(0, σ²Σ⁻¹) for each stage. θ̂ is a stage's ridge regression
    estimate, and Σ = λI + Σᵢφᵢφᵢᵀ is its Gram matrix. On a bandit this is linear Thompson sampling.

    Attributes:
        sigma: The scale σ of the noise. A number, or a function from an array of episode numbers to as many
            values.
        ridge: The regulariser λ, above 0. It is σ² times the λ of Osband et al.
        clip: True clips Q to the values that are possible in the B steps left, [0, B]. "loose" allows B more
            on either side, [−B, 2B], which is the range that Zanette et al. prove for OPT-RLSVI's Q.
    """

    sigma: Schedule = 1.5
    ridge: float = 1.0
    clip: bool | str = False

    leaps = True

    def __post_init__(self) -> None:
        checks.schedule("sigma", self.sigma)
        checks.positive("ridge", self.ridge)
        if self.clip != LOOSE and not isinstance(self.clip, bool | np.bool_):
            raise ValueError(f"clip must be true, false or {LOOSE}, not {self.clip!r}")

    def _limits(self, lowest_reward: float) -> tuple[float, float]:
        """The least and the most that a clipped Q allows for each step left."""
        slack = float(self.clip == LOOSE)
        return lowest_reward - slack, 1.0 + slack

    def start(self, task: Task) -> State:
        theta = task.zeros(task.horizon, task.d)
        sigma = task.schedule("sigma", self.sigma)
        return State(
            task.ridge(self.ridge),
            task.sums(),
            theta,
            sigma,
            bool(self.clip),
            *self._limits(task.lowest_reward),
            task.random,
        )

    def q_function(self, fit: StageFit, rng: np.random.Generator) -> QFunction:
        theta = fit.theta + fit.now(self.sigma) * fit.draw_noise(rng)
        low, high = (limit * fit.remaining for limit in self._limits(fit.lowest_value / fit.remaining))
        return lambda phi: np.clip(phi @ theta, low, high) if self.clip else phi @ theta

    def recorded_scales(self, episodes: np.ndarray) -> dict[str, np.ndarray]:
        return {"sigma": schedule_values("sigma", self.sigma, episodes)}

    @classmethod
    def from_theory(
        cls,
        mdp: Certified,
        episodes: int,
        delta: float = 0.1,
        noise_scale: float = 1.0,
        cutoff_scale: float = 1.0,
        *,
        epsilon: float | None = None,
        epsilon_scale: float = 1.0,
        clip: bool | str = False,
    ) -> Self:
        """Make the agent with the noise of OPT-RLSVI's theorem, σ = noise_scale·√(Hν_k) in episode k.

        Args:
            mdp: The problem, whose sizes and certificate enter the formula.
            episodes: The number of episodes K that will be played.
            delta: The probability δ with which the guarantee may fail.
            noise_scale: A factor on σ.
            cutoff_scale: It has no effect, as there is no cut-off. It only lets one call serve this agent,
                `OptRLSVI` and `LSVIUCB`.
            epsilon: The misspecification ε that the agent is told, or None for the certified one.
            epsilon_scale: A factor on that ε.
            clip: Whether Q is clipped to the values that are possible, or "loose" for a wider range.

        Returns:
            An agent whose σ is a function of the episode, with λ = 1.
        """
        checks.positive("cutoff_scale", cutoff_scale)
        constants = PaperConstants.of(mdp, episodes, delta, epsilon, epsilon_scale)
        return cls(partial(constants.sigma, scale=checks.number("noise_scale", noise_scale)), clip=clip)
