"""LSVI-UCB (Jin, Yang, Wang and Jordan 2020, Algorithm 1)."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from optrlsvi import checks
from optrlsvi.agents.base import Exploration, RuleAgent, Schedule, check_settings, evaluate
from optrlsvi.agents.constants import Certified, PaperConstants
from optrlsvi.agents.rules import Rule


@dataclass(frozen=True)
class LSVIUCB(RuleAgent):
    """Q = min(φᵀθ̂ + β‖φ‖, H). `stage_cap` lowers the cap to H − t + 1."""

    beta: Schedule = 1.0
    ridge: float = 1.0
    stage_cap: bool = False

    def __post_init__(self) -> None:
        check_settings(self, "stage_cap")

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
    ) -> Self:
        """β = noise_scale·dH·√log(2dT/δ). `cutoff_scale` only lets one call serve all three agents."""
        checks.positive("cutoff_scale", cutoff_scale)
        beta = PaperConstants.of(mdp, episodes, delta).ucb_beta(checks.number("noise_scale", noise_scale))
        return cls(beta, stage_cap=stage_cap)

    @property
    def rule(self) -> Rule:
        return Rule.BONUS_STAGE_CAP if self.stage_cap else Rule.BONUS

    def exploration(self, episodes: np.ndarray) -> Exploration:
        return Exploration(np.zeros(len(episodes)), evaluate("beta", self.beta, episodes))
