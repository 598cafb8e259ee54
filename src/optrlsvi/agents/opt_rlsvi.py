"""OPT-RLSVI (Zanette et al. 2020, Algorithm 1)."""

from dataclasses import dataclass
from functools import partial
from typing import Self

import numpy as np

from optrlsvi import checks
from optrlsvi.agents.base import Exploration, RuleAgent, Schedule, check_settings, evaluate
from optrlsvi.agents.constants import Certified, PaperConstants
from optrlsvi.agents.rules import Rule


@dataclass(frozen=True)
class OptRLSVI(RuleAgent):
    """Noise ξ ~ N(0, σ²Σ⁻¹), and a Q that fades into H − t + 1 as ‖φ‖ grows from α_U/2 to α_U.

    `as_printed` swaps the two weights, as the main text's Definition 1 does.
    """

    sigma: Schedule = 0.5
    alpha_upper: Schedule = 0.6
    ridge: float = 1.0
    as_printed: bool = False

    def __post_init__(self) -> None:
        check_settings(self, "as_printed")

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
        as_printed: bool = False,
    ) -> Self:
        """σ = noise_scale·√(Hν_k) and α_U = 1/(4·cutoff_scale·√γ_k). Scales of 1 are the paper's."""
        constants = PaperConstants.of(mdp, episodes, delta, epsilon)
        return cls(
            partial(constants.sigma, scale=checks.number("noise_scale", noise_scale)),
            partial(constants.alpha_upper, scale=checks.positive("cutoff_scale", cutoff_scale)),
            as_printed=as_printed,
        )

    @property
    def rule(self) -> Rule:
        return Rule.DEFAULTING_AS_PRINTED if self.as_printed else Rule.DEFAULTING

    def exploration(self, episodes: np.ndarray) -> Exploration:
        alpha_upper = evaluate("alpha_upper", self.alpha_upper, episodes, strict=True)
        return Exploration(evaluate("sigma", self.sigma, episodes), np.square(2 / alpha_upper))
