"""The bounds of Theorem 1 and its lemmas. They judge runs, and play no part in making them."""

from typing import Any

import numpy as np

from optrlsvi.runs.case import Case

# The paper's bound falls below a fixed share of the episodes at K ∝ d⁴H⁵.
LEARNING_EXPONENTS = {"d": 4, "horizon": 5}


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
