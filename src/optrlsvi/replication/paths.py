"""What the questions at the paper's own constants share: lines along a path, and the bound beside them."""

from collections.abc import Collection, Iterable, Iterator
from dataclasses import replace

import numpy as np

from optrlsvi.analysis.coordinates import differing
from optrlsvi.analysis.fits import late_rate
from optrlsvi.analysis.measures import LATE_REGRET, Measure
from optrlsvi.analysis.reductions import reduced
from optrlsvi.analysis.sweep import Line, Sweep
from optrlsvi.catalogue.points import REPLICATES
from optrlsvi.replication import bounds
from optrlsvi.replication.sizes import size_in_play
from optrlsvi.runs.case import Case, group

LARGEST_GAP = 1
BOUND = "bound"  # the `series_key` of Theorem 1 in a panel


def _sweeps(cases: list[Case], axes: Iterable[str]) -> Iterator[tuple[str, list[Case]]]:
    """The cases of each agent and label, with the first of the axes that varies there."""
    for own in group(cases, "agent").values():
        for labelled in group(own, lambda case: (case.title, case.candidate, case.leap)).values():
            varying = [axis for axis in axes if len({_written(case, axis) for case in labelled}) > 1]
            if varying:
                yield varying[0], labelled


def _written(case: Case, axis: str) -> str:
    return repr(case.episodes if axis == "episodes" else case.point.get(axis))


def require_one_problem(cases: list[Case], axis: str) -> None:
    """At each value of the axis, the cases may differ only in their gap and their instance."""
    for same in group(cases, lambda case: _written(case, axis)).values():
        for key in differing(same):
            if key not in REPLICATES:
                raise ValueError(
                    f"{key} varies beside {axis} under {same[0].title or 'one label'}: give each sweep a "
                    "label of its own, and hold all else fixed there"
                )


def require_paths(cases: list[Case], axes: Collection[str], at_least_one: bool = True) -> None:
    """Refuse, before any run, the grids that `paths` could not join."""
    sweeps = list(_sweeps(cases, axes))
    if at_least_one and not sweeps:
        raise ValueError(f"nothing varies under any label: list several values of one of {', '.join(axes)}")
    for axis, labelled in sweeps:
        require_one_problem(labelled, axis)


def paths(cases: list[Case], measures: dict[str, Measure]) -> Iterator[Line]:
    """A line for each agent and label, along the first of these axes that varies there, in its measure."""
    for axis, labelled in _sweeps(cases, measures):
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


def whole_and_upper_half(line: Line) -> list[tuple[str, str, Line]]:
    """The line, and its larger sizes. Each comes with the end of a claim's name, and of its statement."""
    return [("", "", line), ("_large", ", on the larger sizes", line.only(slice(len(line.x) // 2, None)))]


def not_worst(line: Line) -> str:
    """Each point's gaps must bracket its worst, unless that is the largest gap there is."""
    for cases, worst in zip(line.groups, at_worst_gap(line), strict=True):
        if worst.gap not in (*list(group(cases, "gap"))[1:-1], LARGEST_GAP):
            return "the bound is on the worst case, and the grid of gaps does not bracket that"
    return ""
