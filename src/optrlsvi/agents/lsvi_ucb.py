"""LSVI-UCB (Jin, Yang, Wang and Jordan 2020, Algorithm 1)."""

from dataclasses import dataclass
from functools import partial
from typing import NamedTuple, Self

import numpy as np

from optrlsvi import checks
from optrlsvi.agents.base import OverridableAgent
from optrlsvi.agents.least_squares import QFunction, StageFit
from optrlsvi.blocks import (
    Array,
    Lanes,
    Ridge,
    Rows,
    Schedule,
    Scheduled,
    Step,
    SuccessorSums,
    Task,
    minimum,
    sqrt,
)
from optrlsvi.blocks.task import schedule_values
from optrlsvi.theory import rates
from optrlsvi.theory.constants import Certified, PaperConstants


def optimistic_q(linear: Lanes, squared_norm: Lanes, beta: float, cap: float) -> Lanes:
    """min(φᵀθ̂ + β‖φ‖, cap), where the norm is that of Σ⁻¹."""
    return minimum(linear + beta * sqrt(squared_norm), cap)


class State(NamedTuple):
    Sigma: Ridge
    history: SuccessorSums
    theta: Array
    beta: Scheduled
    stage_cap: bool
    cap: float

    def fit(self, t: int, values: Array) -> None:
        self.history.targets(t, values, self.theta[t])
        self.Sigma.solve(t, self.theta[t])

    def fill_q(self, t: int, rows: Rows, q: Array) -> None:
        rows.dot(self.theta[t], q)
        squared_norms = rows.work
        beta = self.beta.now()
        self.Sigma.squared_norms(t, rows, squared_norms)
        cap = rows.remaining if self.stage_cap else self.cap
        for row in rows.each():
            q[row] = optimistic_q(q[row], squared_norms[row], beta, cap)

    def observe(self, t: int, step: Step) -> None:
        self.history.add(t, step)
        self.Sigma.add(t, step)


@dataclass(frozen=True)
class LSVIUCB(OverridableAgent):
    """LSVI-UCB (Jin et al. 2020) explores by adding a bonus where its estimate is uncertain.

    Q = min(φᵀθ̂ + β√(φᵀΣ⁻¹φ), H). θ̂ is a stage's ridge regression estimate, and Σ = λI + Σᵢφᵢφᵢᵀ is its Gram
    matrix.

    Attributes:
        beta: The scale β of the bonus. A number, or a function from an array of episode numbers to as many
            values.
        ridge: The regulariser λ, above 0.
        stage_cap: Whether the cap is the number of steps left, H − t + 1, in place of H. It needs `capped`.
        capped: Whether Q has a cap at all. Without one, the agent on a bandit is LinUCB.
    """

    beta: Schedule = 6.0
    ridge: float = 1.0
    stage_cap: bool = False
    capped: bool = True

    rate = rates.OPTIMISM
    leaps = True

    def __post_init__(self) -> None:
        checks.schedule("beta", self.beta)
        checks.positive("ridge", self.ridge)
        checks.flag("stage_cap", self.stage_cap)
        if not checks.flag("capped", self.capped) and self.stage_cap:
            raise ValueError("stage_cap asks for a cap, and capped is false: change one of them")

    def _cap(self, horizon: int) -> float:
        return float(horizon) if self.capped else np.inf

    def start(self, task: Task) -> State:
        theta = task.zeros(task.horizon, task.d)
        beta = task.schedule("beta", self.beta)
        return State(
            task.ridge(self.ridge), task.sums(), theta, beta, bool(self.stage_cap), self._cap(task.horizon)
        )

    def q_function(self, fit: StageFit, rng: np.random.Generator) -> QFunction:
        beta = fit.now(self.beta)
        cap = fit.remaining if self.stage_cap else self._cap(fit.horizon)
        return lambda phi: optimistic_q(phi @ fit.theta, fit.squared_norms(phi), beta, cap)

    def recorded_scales(self, episodes: np.ndarray) -> dict[str, np.ndarray]:
        return {"beta": schedule_values("beta", self.beta, episodes)}

    @classmethod
    def from_theory(
        cls,
        mdp: Certified,
        episodes: int,
        delta: float = 0.1,
        noise_scale: float = 1.0,
        cutoff_scale: float = 1.0,
        *,
        stage_cap: bool = False,
        epsilon: float | None = 0.0,
    ) -> Self:
        """Make the agent with the bonus of its theorem, β = noise_scale·dH·√log(2dT/δ), where T = HK.

        Told a misspecification ε, it adds noise_scale·εH·√(dk) in episode k, as in their Theorem 3.2.

        Args:
            mdp: The problem, whose sizes and certificate enter the formula.
            episodes: The number of episodes K that will be played.
            delta: The probability δ with which the guarantee may fail.
            noise_scale: A factor on β.
            cutoff_scale: It has no effect, and only lets one call serve this agent, `OptRLSVI` and `RLSVI`.
            stage_cap: Whether Q is capped at H − t + 1, in place of H.
            epsilon: The misspecification ε that the agent is told, or None for the certified one.

        Returns:
            An agent with that β, and with λ = 1.
        """
        checks.positive("cutoff_scale", cutoff_scale)
        constants = PaperConstants.of(mdp, episodes, delta, epsilon)
        beta = partial(constants.ucb_beta, checks.number("noise_scale", noise_scale))
        return cls(beta if constants.epsilon else beta(), stage_cap=stage_cap)
