"""What the questions at the paper's own constants share: lines along a path, and the bound beside them."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from optrlsvi.analysis.coordinates import by_value
from optrlsvi.analysis.fits import late_rate
from optrlsvi.analysis.measures import LATE_REGRET, Measure
from optrlsvi.analysis.reductions import reduced
from optrlsvi.analysis.sweep import Line, Sweep
from optrlsvi.replication import bounds
from optrlsvi.replication.sizes import size_in_play
from optrlsvi.runs.case import Case, group

LARGEST_GAP = 1
BOUND = "bound"  # the `series_key` of Theorem 1 in a panel


def paths(cases: list[Case], measures: dict[str, Measure]) -> Iterator[Line]:
    """A line for each agent and label, along the first of these axes that varies there, in its measure."""
    for own in group(cases, "agent").values():
        for labelled in group(own, lambda case: (case.title, case.candidate, case.leap)).values():
            for axis in [axis for axis in measures if len(by_value(labelled, axis)) > 1][:1]:
                yield Sweep(measures[axis], axis).through(labelled)


def at_worst_gap(line: Line) -> list[Case]:
    """For each point, a case at the gap that gives the point its value."""
    return [
        max(group(cases, "gap").values(), key=lambda same: reduced(line.sweep.measure, same)[0])[0]
        for cases in line.groups
    ]


def theorem_beside(line: Line) -> np.ndarray:
    """Theorem 1 at each point, with the σ and α_L that were used. For a late regret, its late growth."""
    cases = at_worst_gap(line)
    if line.sweep.measure is LATE_REGRET:
        return np.array([late_rate(case.checkpoints, bounds.bound_of(case)) for case in cases])
    return np.array([bounds.bound_of(case)[-1] for case in cases])


def idle_exponent(line: Line) -> float:
    """What the idle features or stages add to a raw exponent: the slope of (d − 2)/d, or of (H − 1)/H."""
    in_play = [size_in_play(cases[0], line.sweep.along) for cases in line.groups]
    return float(replace(line, y=(in_play / line.x)[None]).slope[0])


def upper_half(line: Line) -> Line:
    """The line on its larger sizes."""
    return line.only(slice(len(line.x) // 2, None))


def not_worst(line: Line) -> str:
    """Each point's gaps must bracket its worst, unless that is the largest gap there is."""
    for cases, worst in zip(line.groups, at_worst_gap(line), strict=True):
        if worst.gap not in (*list(group(cases, "gap"))[1:-1], LARGEST_GAP):
            return "the bound is on the worst case, and the grid of gaps does not bracket that"
    return ""
