"""When one of the paper's claims does not apply. These rules add to those of analysis/applicability.py."""

from collections.abc import Sequence

from optrlsvi.analysis.applicability import (
    first_of,
    mostly_warm_up,
    not_low_rank,
    not_worst_case,
    regret_by_gap,
    worst_gap,
)
from optrlsvi.analysis.fits import exponent, last_decades
from optrlsvi.analysis.measures import LINEAR_SLOPE
from optrlsvi.analysis.sweep import Line
from optrlsvi.runs.case import Case, group


def gap_on_edge(cases: Sequence[Case], episode: float | None = None) -> str:
    """A grid of gaps, if there is one, must bracket the worst."""
    gaps = len(group(cases, "gap"))
    return (
        "a worst gap is on the grid's edge" if gaps > 1 and worst_gap(cases, episode) in (0, gaps - 1) else ""
    )


def still_linear(cases: Sequence[Case], decades: float) -> str:
    """A rate in d or H is not tested while regret is linear, which says nothing of the factor of √T."""
    window = last_decades(cases[0].checkpoints, decades)
    slope = exponent(cases[0].checkpoints[window], regret_by_gap(cases).max(axis=0)[window])
    return "" if slope <= LINEAR_SLOPE else "regret is still linear in T"


def no_guarantee(case: Case) -> str:
    """The rule for every lemma."""
    return "" if case.guaranteed else "the lemma assumes the paper's constants"


def for_sizes(lines: Sequence[Line]) -> str:
    """The rule for every exponent of d, H or the exploration scale. Each point must pass."""
    reasons = []
    for line in lines:
        for cases in line.groups:
            reasons += [not_low_rank(cases), not_worst_case(cases), mostly_warm_up(cases)]
            reasons += [still_linear(cases, line.sweep.decades), gap_on_edge(cases)]
    return first_of(*reasons)
