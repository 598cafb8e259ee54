"""A sweep is a measure, reduced over replicates, along an axis, with all else held fixed."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from optrlsvi.analysis.coordinates import by_value, differing, names_of, parts_held_fixed
from optrlsvi.analysis.fits import exponent, last_decades
from optrlsvi.analysis.measures import Measure
from optrlsvi.analysis.reductions import APART, reduced
from optrlsvi.catalogue.points import REPLICATES
from optrlsvi.runs.case import Case

EPISODE = "episode"  # the axis along each run


@dataclass(frozen=True)
class Sweep:
    """A measure `along` a coordinate, or along `EPISODE`, with exponents fitted on the last `decades`."""

    measure: Measure
    along: str
    reduce: Mapping[str, str] = field(default_factory=dict)
    decades: float = 1.0

    def lines(self, cases: list[Case], fewest: int = 1) -> list["Line"]:
        """A line for each way to hold all else fixed, if it has the `fewest` points."""
        replicates = [key for key in REPLICATES if self.reduce.get(key) != APART]
        axes = [
            self.along,
            *(key for key, how in self.reduce.items() if how != APART and key not in replicates),
        ]
        lengths = [] if self.measure.needs_one_length or self.along == EPISODE else ["episodes"]
        parts = parts_held_fixed(cases, axes, replicates + lengths)
        parts = [part for part in parts if len(by_value(part, self.along)) >= fewest]
        lines = []
        for part, name in zip(parts, names_of(parts, axes, replicates + lengths), strict=True):
            moving = [key for key in differing(part, axes) if key not in (*axes, *replicates)]
            lines.append(self._line(part, name, moving))
        return lines

    def through(self, cases: list[Case]) -> "Line":
        """One line through all the cases, for a path on which K or ε moves with the axis by design."""
        return self._line(cases, "", [])

    def _line(self, cases: list[Case], name: str, moving: list[str]) -> "Line":
        if self.along == EPISODE:
            x = cases[0].checkpoints
            y = reduced(self.measure, cases, self.reduce, whole_run=True)
            return Line(self, name, moving, [cases], x, y, last_decades(x, self.decades))
        groups = by_value(cases, self.along)
        are_numbers = not any(isinstance(value, str) for value in groups)
        x = np.array(list(groups) if are_numbers else range(1, len(groups) + 1), dtype=float)
        y = np.stack([reduced(self.measure, same, self.reduce) for same in groups.values()], axis=1)
        return Line(self, name, moving, list(groups.values()), x, y, (x > 0) & np.isfinite(x))


@dataclass(frozen=True, eq=False)
class Line:
    """One agent along a sweep's axis."""

    sweep: Sweep
    name: str  # the values that set it apart from the sweep's other lines
    moving: list[str]  # the keys that move with the axis
    groups: list[list[Case]]  # the cases behind each point, or along a run those behind all points
    x: np.ndarray  # (points,)
    y: np.ndarray  # (draws, points)
    fitted: np.ndarray  # (points,): those on which its exponent is fitted

    @property
    def cases(self) -> list[Case]:
        """The cases behind all its points."""
        return [case for same in self.groups for case in same]

    @property
    def first(self) -> Case:
        """A case that stands for all in what the line holds fixed."""
        return self.groups[0][0]

    @property
    def slope(self) -> np.ndarray:
        """Draws of its exponent."""
        return exponent(self.x[self.fitted], self.y[:, self.fitted])

    def only(self, points: Any) -> "Line":
        """The points that a slice, a mask or a list of positions selects."""
        kept = np.arange(len(self.x))[points]
        groups = self.groups if self.sweep.along == EPISODE else [self.groups[position] for position in kept]
        return replace(self, groups=groups, x=self.x[kept], y=self.y[:, kept], fitted=self.fitted[kept])


def common_slope(lines: Sequence[Line]) -> np.ndarray:
    """The least-squares exponent of several lines, each at a height of its own."""
    weights = [line.fitted.sum() * np.log(line.x[line.fitted]).var() + 1e-300 for line in lines]
    return np.average([line.slope for line in lines], axis=0, weights=weights)
