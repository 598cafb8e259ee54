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
    """The constants of the paper's analysis, from which `from_theory` takes an agent's settings.

    They follow its appendix, "Defining the Good Event", with c₁ = c₂ = 1 and λ = 1. A method's `k` is an
    episode number, from 1, or an array of them, and its result has the same shape.

    Attributes:
        d: The number of features.
        horizon: The number of stages H in an episode.
        episodes: The number of episodes K in a run.
        delta: The probability δ with which the guarantee may fail, in (0, 1].
        l_phi: L_φ, the bound on the features' norms, as in a `Certificate`.
        l_psi: L_ψ, the bound on the transitions' factor ψ.
        l_r: L_r, the bound on the rewards' factor θ.
        epsilon: The misspecification ε.
    """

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
        """Take the constants from a problem's sizes and certificate.

        Args:
            mdp: A problem that has a certificate.
            episodes: The number of episodes K in a run.
            delta: The probability δ with which the guarantee may fail.
            epsilon: The misspecification ε that the agent is told, or None for the certified one.
            epsilon_scale: A factor on that ε.

        Returns:
            The constants for that problem.
        """
        found = getattr(mdp, "certificate", None)
        if found is None:
            raise ValueError(
                f"mdp must have a certificate for the theory's formulas, and this {type(mdp).__name__} has "
                "none: give the agent numbers as settings"
            )
        told = found.epsilon if epsilon is None else checks.number("epsilon", epsilon)
        told *= checks.number("epsilon_scale", epsilon_scale)
        return cls(mdp.d, mdp.horizon, episodes, delta, found.l_phi, found.l_psi, found.l_r, told)

    @property
    def delta_prime(self) -> float:
        """The failure probability δ′ = δ/(16HK) that the formulas use."""
        return self.delta / (16 * self.horizon * self.episodes)

    def sqrt_beta(self, k: Any) -> Any:
        """Return √β_k = Hd·√log(Hdk·max(1, L_φ)·max(1, L_ψ)·max(1, L_r)/δ′) for episode `k`."""
        size = self.horizon * self.d
        scales = max(1, self.l_phi) * max(1, self.l_psi) * max(1, self.l_r)
        return size * np.sqrt(np.log(size * scales / self.delta_prime * k))

    def sqrt_nu(self, k: Any) -> Any:
        """Return √ν_k = √β_k + L_φ·(3H·L_ψ + L_r) + 4εH·√(dk) for episode `k`."""
        regularisation = self.l_phi * (3 * self.horizon * self.l_psi + self.l_r)
        return self.sqrt_beta(k) + regularisation + 4 * self.epsilon * self.horizon * np.sqrt(self.d * k)

    def sqrt_gamma(self, k: Any) -> Any:
        """Return √γ_k = √(dH·ν_k·log(d/δ′)) for episode `k`."""
        return self.sqrt_nu(k) * np.sqrt(self.d * self.horizon * np.log(self.d / self.delta_prime))

    def sigma(self, k: Any, scale: float = 1.0) -> Any:
        """Return OPT-RLSVI's noise scale σ = `scale`·√(Hν_k) for episode `k`."""
        return scale * np.sqrt(self.horizon) * self.sqrt_nu(k)

    def alpha_upper(self, k: Any, scale: float = 1.0) -> Any:
        """Return OPT-RLSVI's upper cut-off α_U = 1/(4·`scale`·√γ_k) for episode `k`."""
        return 1 / (4 * scale) / self.sqrt_gamma(k)

    def ucb_beta(self, scale: float = 1.0, k: Any = None) -> Any:
        """Return LSVI-UCB's bonus scale β = `scale`·dH·√log(2dHK/δ), plus `scale`·εH·√(dk) if `k` is given.

        These are Theorems 3.1 and 3.2 of Jin et al. (2020), with `scale` as their constant c.
        """
        steps = self.horizon * self.episodes
        beta = float(scale * self.d * self.horizon * np.sqrt(np.log(2 * self.d * steps / self.delta)))
        return beta if k is None else beta + scale * self.epsilon * self.horizon * np.sqrt(self.d * k)
