"""RLSVI (Osband, Van Roy and Wen 2016). Their (σ, λ) is `sigma` = σ and `ridge` = λσ² here."""

from dataclasses import dataclass
from functools import partial
from typing import Self

import numpy as np

from optrlsvi import checks
from optrlsvi.agents.base import Exploration, RuleAgent, Schedule, check_settings, evaluate
from optrlsvi.agents.constants import Certified, PaperConstants
from optrlsvi.agents.rules import Rule


@dataclass(frozen=True)
class RLSVI(RuleAgent):
    """Q = φᵀ(θ̂ + ξ) with ξ ~ N(0, σ²Σ⁻¹). `clip` holds it in [0, H − t + 1]."""

    sigma: Schedule = 0.5
    ridge: float = 1.0
    clip: bool = False

    def __post_init__(self) -> None:
        check_settings(self, "clip")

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
        clip: bool = False,
    ) -> Self:
        """OPT-RLSVI's σ. There is no cut-off: `cutoff_scale` only lets one call serve all three agents."""
        checks.positive("cutoff_scale", cutoff_scale)
        constants = PaperConstants.of(mdp, episodes, delta, epsilon)
        return cls(partial(constants.sigma, scale=checks.number("noise_scale", noise_scale)), clip=clip)

    @property
    def rule(self) -> Rule:
        return Rule.CLIPPED if self.clip else Rule.LINEAR

    def exploration(self, episodes: np.ndarray) -> Exploration:
        return Exploration(evaluate("sigma", self.sigma, episodes), np.zeros(len(episodes)))
