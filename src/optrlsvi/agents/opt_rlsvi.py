"""OPT-RLSVI (Zanette et al. 2020): Algorithm 1 and Definition 1. Stages count from 0 here, and from 1 there.

The engine supplies the two loops, the first state (line 3) and the greedy action (line 10).
"""

from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple, Self

import numpy as np

from optrlsvi import checks
from optrlsvi.agents.base import OverridableAgent
from optrlsvi.agents.least_squares import QFunction, StageFit
from optrlsvi.blocks import (
    Array,
    Counter,
    Lanes,
    Random,
    Ridge,
    Rows,
    Schedule,
    Scheduled,
    Step,
    SuccessorSums,
    Task,
    any_lane,
    maximum,
    minimum,
    sqrt,
    where,
)
from optrlsvi.blocks.task import schedule_values
from optrlsvi.problems.certificate import epsilon_limit
from optrlsvi.theory import rates
from optrlsvi.theory.constants import OPTIMISM_CHANCE, Certified, PaperConstants


def definition_1(linear: Lanes, norm_over_alpha_L: Lanes, B: float, as_printed: bool) -> Lanes:
    """Q̄ is `linear` = φᵀθ̄ up to ‖φ‖ = α_L, the default B from α_U = 2α_L on, and a blend between.

    The main text prints the blend's weights the other way round, which makes Q̄ jump at both cut-offs.
    The appendix's notation table has them as here.
    """
    rho = minimum(maximum(norm_over_alpha_L - 1.0, 0.0), 1.0)  # (‖φ‖ − α_L)/(α_U − α_L)
    if as_printed:
        rho = where(abs(rho - 0.5) < 0.5, 1.0 - rho, rho)
    return (1.0 - rho) * linear + rho * B


class Algorithm1(NamedTuple):
    Sigma: Ridge
    history: SuccessorSums
    theta_bar: Array
    sigma: Scheduled
    alpha_U: Scheduled
    as_printed: bool
    random: Random
    warm_up_steps: Counter

    def fit(self, t: int, V_next: Array) -> None:
        # Line 6: θ̂ = Σ⁻¹ Σᵢ φᵢ[rᵢ + V̄(s′ᵢ)], with this episode's V̄ at every past successor.
        self.history.targets(t, V_next, self.theta_bar[t])
        # Lines 7 and 8: θ̄ = θ̂ + ξ, with ξ ~ N(0, σ²Σ⁻¹).
        self.Sigma.sample(t, self.theta_bar[t], self.sigma.now(), self.random)

    def fill_q(self, t: int, rows: Rows, Q_bar: Array) -> None:
        rows.dot(self.theta_bar[t], Q_bar)
        squared_norms = rows.work
        scale = self.inverse_alpha_L_squared()
        self.Sigma.squared_norms(t, rows, squared_norms)
        B = rows.remaining  # H − t + 1
        for row in rows.each():
            squared_ratio = squared_norms[row] * scale  # ‖φ‖²/α_L², in the norm of Σ⁻¹
            if not any_lane(squared_ratio > 1.0):
                continue  # Definition 1 leaves φᵀθ̄ as it is
            if any_lane(squared_ratio < 4.0):
                Q_bar[row] = definition_1(Q_bar[row], sqrt(squared_ratio), B, self.as_printed)
            else:
                Q_bar[row] = B  # what it gives from α_U on, without the square root

    def observe(self, t: int, step: Step) -> None:
        self.history.add(t, step)  # line 11
        squared_norm = self.Sigma.add(t, step)  # line 12: Σ ← Σ + φφᵀ
        self.warm_up_steps.add_if(squared_norm * self.inverse_alpha_L_squared() > 1.0)

    def inverse_alpha_L_squared(self) -> float:
        inverse = 2.0 / self.alpha_U.now()
        return inverse * inverse


@dataclass(frozen=True)
class OptRLSVI(OverridableAgent):
    """OPT-RLSVI (Zanette et al. 2020) is RLSVI with an optimistic default value for unfamiliar features.

    θ̂ is a stage's ridge regression estimate, and Σ = λI + Σᵢφᵢφᵢᵀ is its Gram matrix. Each episode draws
    ξ ~ N(0, σ²Σ⁻¹) for each stage. Q is φᵀ(θ̂ + ξ) where the uncertainty √(φᵀΣ⁻¹φ) is at most α_L = α_U/2.
    From α_U on it is the default H − t + 1, the most that the steps left can pay. In between it blends the
    two linearly.

    Attributes:
        sigma: The scale σ of the noise. A number, or a function from an array of episode numbers to as many
            values.
        alpha_upper: The upper cut-off α_U, above 0. It may be such a function too.
        ridge: The regulariser λ, above 0.
        as_printed: Whether to blend as the main text's Definition 1 prints it, with the weights swapped, so
            that Q jumps at both cut-offs. By default the blend is continuous, as in the paper's appendix.
    """

    sigma: Schedule = 1.5
    alpha_upper: Schedule = 0.6
    ridge: float = 1.0
    as_printed: bool = False

    rate = rates.PAPER
    leaps = True

    def __post_init__(self) -> None:
        checks.schedule("sigma", self.sigma)
        checks.schedule("alpha_upper", self.alpha_upper, strict=True)
        checks.positive("ridge", self.ridge)
        checks.flag("as_printed", self.as_printed)

    def start(self, task: Task) -> Algorithm1:
        return Algorithm1(
            Sigma=task.ridge(self.ridge),  # line 1: Σ = λI
            history=task.sums(),
            theta_bar=task.zeros(task.horizon, task.d),
            sigma=task.schedule("sigma", self.sigma),
            alpha_U=task.schedule("alpha_upper", self.alpha_upper, positive=True),
            as_printed=bool(self.as_printed),
            random=task.random,
            warm_up_steps=task.counter("warm_up_steps"),
        )

    def q_function(self, fit: StageFit, rng: np.random.Generator) -> QFunction:
        theta = fit.theta + fit.now(self.sigma) * fit.draw_noise(rng)
        scale = (2.0 / fit.now(self.alpha_upper)) ** 2
        return lambda phi: definition_1(
            phi @ theta, np.sqrt(fit.squared_norms(phi) * scale), fit.remaining, self.as_printed
        )

    def warm_up_cutoff(self) -> Schedule:
        return self.alpha_upper

    def recorded_scales(self, episodes: np.ndarray) -> dict[str, np.ndarray]:
        return {
            "sigma": schedule_values("sigma", self.sigma, episodes),
            "alpha_lower": schedule_values("alpha_upper", self.alpha_upper, episodes) / 2,
        }

    def meets_its_theorem(self, problem: Any, episodes: np.ndarray, delta: float) -> bool:
        """Check whether the paper's Theorem 1 covers a run.

        The theorem speaks of Algorithm 1 itself, with the paper's constants and within its conditions.

        Args:
            problem: The problem that is played.
            episodes: The episode numbers at which σ and α_L are compared with the paper's. The last is K.
            delta: The probability δ with which the guarantee may fail.

        Returns:
            True if the agent, the problem and δ all meet the theorem's conditions.
        """
        is_algorithm_1 = type(self) is OptRLSVI and not self.as_printed and self.ridge == 1
        if not is_algorithm_1 or delta >= OPTIMISM_CHANCE or problem.lowest_reward < 0:
            return False
        constants = PaperConstants.of(problem, int(episodes[-1]), delta)
        used = list(self.recorded_scales(episodes).values())
        papers = [constants.sigma(episodes), constants.alpha_upper(episodes) / 2]
        return bool(np.allclose(used, papers, rtol=1e-6, atol=0)) and constants.epsilon < epsilon_limit(
            problem.horizon
        )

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
        as_printed: bool = False,
    ) -> Self:
        """Make the agent with the paper's formulas, σ = √(Hν_k) and α_U = 1/(4√γ_k) in episode k.

        `PaperConstants` defines ν_k and γ_k. Scales of 1 are the paper's.

        Args:
            mdp: The problem, whose sizes and certificate enter the formula.
            episodes: The number of episodes K that will be played.
            delta: The probability δ with which the guarantee may fail.
            noise_scale: It multiplies σ.
            cutoff_scale: It divides α_U, so a smaller one uses the default value less.
            epsilon: The misspecification ε that the agent is told, or None for the certified one.
            epsilon_scale: A factor on that ε.
            as_printed: Whether to blend as the main text's Definition 1 prints it.

        Returns:
            An agent whose σ and α_U are functions of the episode, with λ = 1.
        """
        constants = PaperConstants.of(mdp, episodes, delta, epsilon, epsilon_scale)
        return cls(
            partial(constants.sigma, scale=checks.number("noise_scale", noise_scale)),
            partial(constants.alpha_upper, scale=checks.positive("cutoff_scale", cutoff_scale)),
            as_printed=as_printed,
        )
