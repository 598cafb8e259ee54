"""The bounds of Theorem 1 and its lemmas. They judge runs, and play no part in making them."""

from typing import Any

import numpy as np

from optrlsvi.runs.case import Case
from optrlsvi.theory.constants import PaperConstants

# The paper's bound falls below a fixed share of the episodes at K ∝ d⁴H⁵.
LEARNING_EXPONENTS = {"d": 4, "horizon": 5}
WARM_UP_EXPONENTS = {"d": 4, "horizon": 5}  # of H²d/α_L², at the paper's α_L
# A two-armed Thompson bandit with noise σ loses at most this many times σ√x in x rounds, at its worst gap.
THOMPSON = 0.614


def potential_bound(d: int, horizon: int, k: Any, l_phi: float) -> Any:
    """The "Sum of features" lemma, added over the H stages: a bound on Σ min(1, ‖φ‖²)."""
    return horizon * 2 * d * np.log1p(k * l_phi**2)


def warm_up_steps(d: int, horizon: int, alpha_lower: Any) -> Any:
    """Hd/α_L², the steps with ‖φ‖ > α_L that the "Warmup Bound" lemma allows."""
    return horizon * d / alpha_lower**2


def warm_up_term(d: int, horizon: int, alpha_lower: Any) -> Any:
    """H²d/α_L², the regret that Theorem 1 charges to warm-up: H for each of its steps."""
    return horizon * warm_up_steps(d, horizon, alpha_lower)


def regret_terms(d: int, horizon: int, k: Any, sigma: Any, alpha_lower: Any, epsilon: float) -> list[Any]:
    """The terms of Theorem 1's first form, σdH√k, H²d/α_L² and εH²k, with every hidden factor set to 1."""
    return [sigma * d * horizon * np.sqrt(k), warm_up_term(d, horizon, alpha_lower), epsilon * horizon**2 * k]


def regret_bound(d: int, horizon: int, k: Any, sigma: Any, alpha_lower: Any, epsilon: float) -> Any:
    """The sum of the `regret_terms`."""
    return sum(regret_terms(d, horizon, k, sigma, alpha_lower, epsilon))


def bound_of(case: Case) -> np.ndarray:
    """Theorem 1 at each checkpoint, with the σ and α_L that the agent really used."""
    used = case["sigma"][0], case["alpha_lower"][0]
    return regret_bound(case.d, case.H, case.checkpoints, *used, case.certified_epsilon)


def constants_of(case: Case, episodes: float) -> PaperConstants:
    """The paper's constants on the case's problem, for a run of this length and with ε = 0."""
    delta = case.settings.get("delta", PaperConstants.delta)
    return PaperConstants(case.d, case.H, int(episodes), delta, case.l_phi, case.l_psi, case.l_r)


def stated_bound(case: Case, episodes: float) -> float:
    """The `regret_bound` at the end of such a run, with the paper's own σ and α_L."""
    constants = constants_of(case, episodes)
    k = float(episodes)
    return float(regret_bound(case.d, case.H, k, constants.sigma(k), constants.alpha_upper(k) / 2, 0.0))


def closed_form(d: int, horizon: int, sigma: float, episodes: float) -> float:
    """Worst-case regret on the hard family. Each stage's hidden signs are Thompson bandits of their own."""
    visits = float(episodes) * (1 - 1 / horizon) ** np.arange(horizon - 1)
    return float(THOMPSON * sigma * (d - 2) * np.sqrt(visits).sum())


def printed_floor(d: Any, horizon: Any, epsilon: Any) -> Any:
    """The term in ε of the paper's simplified bound, εdH(1 + εdH²)T, for one episode."""
    leading = epsilon * d * horizon**2
    return leading * (1 + leading)


def derived_floor(d: Any, horizon: Any, epsilon: Any) -> Any:
    """The same term as the appendix's definitions give it, with √(dH) more beside each ε."""
    return printed_floor(d, horizon, epsilon * np.sqrt(d * horizon))
