"""Theorem 1's linear term, εdH(1 + εdH²)T, against a measured floor of regret per episode."""

import itertools

import numpy as np

from optrlsvi.analysis.applicability import first_of, mostly_warm_up
from optrlsvi.analysis.bootstrap import worst
from optrlsvi.analysis.cells import Cell
from optrlsvi.analysis.findings import Findings
from optrlsvi.analysis.fits import exponent, late_rate
from optrlsvi.analysis.verdicts import SIZE_TOLERANCE, at_least, at_most
from optrlsvi.problems.certificate import LOW_RANK, epsilon_limit
from optrlsvi.theory import PAPER

FEWEST_POINTS = 3


def allowed_floor(cell: Cell) -> float:
    """For an episode, with hidden factors set to 1."""
    leading = cell.epsilon * cell.d * cell.horizon**2
    return leading * (1 + leading)


def claim_floor(findings: Findings, groups: list[list[Cell]], floors: np.ndarray, case: str) -> None:
    """`floors` has a column for each group, net of any level at ε = 0. Only ε below 1/(10H) is judged."""
    covered = [LOW_RANK < own[0].epsilon <= epsilon_limit(own[0].horizon) + LOW_RANK for own in groups]
    if not any(covered):
        return
    groups, floors = list(itertools.compress(groups, covered)), floors[:, covered]
    cells, firsts = [cell for own in groups for cell in own], [own[0] for own in groups]
    untested = first_of("" if cells[0].rate == PAPER else "the term is OPT-RLSVI's", mostly_warm_up(cells))
    allowed = np.array([allowed_floor(cell) for cell in firsts])
    at_random = np.array(
        [max(late_rate(cell.episodes, cell.uniform_regret) for cell in own) for own in groups]
    )
    vacuous = "" if (at_random > allowed).any() else "even uniform play stays below the bound"
    statement = "Largest floor ÷ εdH²(1 + εdH²)"
    findings.claim(
        "floor",
        statement,
        cells,
        at_most(1),
        worst(list((floors / allowed).T)),
        case=case,
        untested=first_of(untested, vacuous),
    )
    # As ε shrinks, a larger exponent means a lower floor: the bound is broken only by one below 1.
    for name, axis, prediction in (
        ("rate_epsilon", "epsilon", at_least(1, SIZE_TOLERANCE)),
        ("rate_floor_d", "d", at_most(1, SIZE_TOLERANCE)),
        ("rate_floor_H", "horizon", at_most(2, SIZE_TOLERANCE)),
    ):
        x = np.array([getattr(cell, axis) for cell in firsts]).round(9)
        if len(set(x)) > 1:
            few = (
                f"fewer than {FEWEST_POINTS} values within ε ≤ 1/(10H)" if len(set(x)) < FEWEST_POINTS else ""
            )
            statement = f"Exponent of {axis} in the floor"
            findings.claim(
                name,
                statement,
                cells,
                prediction,
                exponent(x, floors),
                case=case,
                untested=first_of(untested, few),
            )
