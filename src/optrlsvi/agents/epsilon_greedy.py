"""Greedy least-squares value iteration with ε-greedy actions: the floor for directed exploration."""

from dataclasses import dataclass

import numpy as np

from optrlsvi import checks
from optrlsvi.agents.base import Exploration, RuleAgent, check_settings
from optrlsvi.agents.rules import Rule


@dataclass(frozen=True)
class EpsilonGreedy(RuleAgent):
    """Q = φᵀθ̂. `dithering` is the ε of ε-greedy, a name that misspecification has here."""

    dithering: float = 0.1
    ridge: float = 1.0

    def __post_init__(self) -> None:
        checks.number("dithering", self.dithering, 0.0, 1.0)
        check_settings(self)

    @property
    def rule(self) -> Rule:
        return Rule.LINEAR

    def exploration(self, episodes: np.ndarray) -> Exploration:
        return Exploration(np.zeros(len(episodes)), np.zeros(len(episodes)))
