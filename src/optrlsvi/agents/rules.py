"""The Q rules, written once: the compiled engine runs them on lanes, the others on NumPy arrays.

`linear` is φᵀ(θ̂ + ξ), `squared_norm` is φᵀΣ⁻¹φ and `remaining` is H − t + 1.
"""

from enum import IntEnum

from optrlsvi.simd.jit import inlined
from optrlsvi.simd.operations import any_lane, maximum, minimum, sqrt, where
from optrlsvi.simd.vector import Lanes


class Rule(IntEnum):
    """The first two need no norms. Each comment says what the rule's `level` is."""

    LINEAR = 0
    CLIPPED = 1
    DEFAULTING = 2  # 1/α_L²
    DEFAULTING_AS_PRINTED = 3  # 1/α_L²
    BONUS = 4  # β
    BONUS_STAGE_CAP = 5  # β


@inlined
def defaulting_q(linear: Lanes, squared_ratio: Lanes, remaining: float, as_printed: bool) -> Lanes:
    """OPT-RLSVI's Q from (‖φ‖/α_L)², in the notation table's continuous form or as Definition 1 prints it."""
    if not any_lane(squared_ratio > 1.0):
        return linear  # what the lines below would give, without their square root
    ratio = sqrt(squared_ratio)
    weight = minimum(maximum(ratio - 1.0, 0.0), 1.0)  # (‖φ‖ − α_L)/(α_U − α_L), as α_U = 2α_L
    if as_printed:
        weight = where(abs(weight - 0.5) < 0.5, 1.0 - weight, weight)
    return (1.0 - weight) * linear + weight * remaining


@inlined
def bonus_q(linear: Lanes, squared_norm: Lanes, beta: float, cap: float) -> Lanes:
    """LSVI-UCB's Q (Jin et al. 2020, Algorithm 1)."""
    return minimum(linear + beta * sqrt(squared_norm), cap)


@inlined
def uses_norms(rule: int) -> bool:
    return rule > Rule.CLIPPED.value


@inlined
def has_default(rule: int) -> bool:
    return Rule.DEFAULTING.value <= rule <= Rule.DEFAULTING_AS_PRINTED.value


@inlined
def q_value(
    rule: int, level: float, linear: Lanes, squared_norm: Lanes, remaining: float, horizon: float
) -> Lanes:
    if has_default(rule):
        return defaulting_q(linear, squared_norm * level, remaining, rule == Rule.DEFAULTING_AS_PRINTED.value)
    if uses_norms(rule):
        return bonus_q(linear, squared_norm, level, horizon if rule == Rule.BONUS.value else remaining)
    if rule == Rule.CLIPPED.value:
        return minimum(maximum(linear, 0.0), remaining)
    return linear
