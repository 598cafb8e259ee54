"""The paper's constants (appendix, "Defining the Good Event"), with c₁ = c₂ = 1 and λ = 1."""

from dataclasses import dataclass
from statistics import NormalDist
from typing import Any, Protocol

import numpy as np

from optrlsvi import checks
from optrlsvi.problems.certificate import Certificate

OPTIMISM_CHANCE = NormalDist().cdf(-1)  # Φ(−1); Theorem 1 also needs δ below it


class Certified(Protocol):
    d: int
    horizon: int

    @property
    def certificate(self) -> Certificate | None: ...


@dataclass(frozen=True)
class PaperConstants:
    """Each method takes the episode number k, or an array of them."""

    d: int
    horizon: int
    episodes: int
    delta: float = 0.1
    l_phi: float = 1.0
    l_psi: float = 1.0
    l_r: float = 1.0
    epsilon: float = 0.0

    def __post_init__(self) -> None:
        for name in ("d", "horizon", "episodes"):
            checks.whole_number(name, getattr(self, name))
        for name in ("l_phi", "l_psi", "l_r", "epsilon"):
            checks.number(name, getattr(self, name))
        checks.positive("delta", self.delta, 1.0)

    @classmethod
    def of(
        cls,
        mdp: Certified,
        episodes: int,
        delta: float = 0.1,
        epsilon: float | None = None,
        epsilon_scale: float = 1.0,
    ) -> "PaperConstants":
        """The constants that the MDP's certificate gives.

        `epsilon` replaces the certified ε in what the agent is told, and `epsilon_scale` multiplies it.
        """
        found = getattr(mdp, "certificate", None)
        if found is None:
            raise ValueError(
                f"mdp must be an MDP with a model for the theory's formulas, not {type(mdp).__name__}"
            )
        told = found.epsilon if epsilon is None else checks.number("epsilon", epsilon)
        told *= checks.number("epsilon_scale", epsilon_scale)
        return cls(mdp.d, mdp.horizon, episodes, delta, found.l_phi, found.l_psi, found.l_r, told)

    @property
    def delta_prime(self) -> float:
        return self.delta / (16 * self.horizon * self.episodes)

    def sqrt_beta(self, k: Any) -> Any:
        size = self.horizon * self.d
        scales = max(1, self.l_phi) * max(1, self.l_psi) * max(1, self.l_r)
        return size * np.sqrt(np.log(size * scales / self.delta_prime * k))

    def sqrt_nu(self, k: Any) -> Any:
        regularisation = self.l_phi * (3 * self.horizon * self.l_psi + self.l_r)
        return self.sqrt_beta(k) + regularisation + 4 * self.epsilon * self.horizon * np.sqrt(self.d * k)

    def sqrt_gamma(self, k: Any) -> Any:
        return self.sqrt_nu(k) * np.sqrt(self.d * self.horizon * np.log(self.d / self.delta_prime))

    def sigma(self, k: Any, scale: float = 1.0) -> Any:
        return scale * np.sqrt(self.horizon) * self.sqrt_nu(k)

    def alpha_upper(self, k: Any, scale: float = 1.0) -> Any:
        return 1 / (4 * scale) / self.sqrt_gamma(k)

    def ucb_beta(self, scale: float = 1.0) -> float:
        """LSVI-UCB's bonus (Jin et al. 2020, Theorem 3.1), with `scale` as its constant c."""
        steps = self.horizon * self.episodes
        return float(scale * self.d * self.horizon * np.sqrt(np.log(2 * self.d * steps / self.delta)))
