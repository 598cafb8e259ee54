"""Curves against an argument of a family: a panel for each grid's label, and a curve for each agent."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from optrlsvi.analysis.applicability import mostly_warm_up
from optrlsvi.analysis.cells import Cell, group, strata
from optrlsvi.analysis.findings import Evidence, Findings, Panel, joined, regret_label
from optrlsvi.analysis.fits import exponent, ratio

AXIS_LABELS = {
    "d": "Features d",
    "horizon": "Horizon H",
    "actions": "Actions A",
    "states": "States S",
    "epsilon": "ε",
    "error": "ε",
}
SYMBOLS = {"d": "d", "horizon": "H"}


class Line(NamedTuple):
    """One agent along one argument."""

    argument: str
    title: str
    series: str
    by_value: dict[float, list[Cell]]

    @property
    def x(self) -> np.ndarray:
        return np.array(list(self.by_value), dtype=float)

    @property
    def cells(self) -> list[Cell]:
        return [cell for cells in self.by_value.values() for cell in cells]

    @property
    def firsts(self) -> list[Cell]:
        return [cells[0] for cells in self.by_value.values()]

    @property
    def case(self) -> str:
        return joined(self.title, self.series)

    def measure(self, function: Callable[[list[Cell]], np.ndarray]) -> np.ndarray:
        return np.stack([function(cells) for cells in self.by_value.values()], axis=1)

    def slope(self, y: np.ndarray) -> np.ndarray:
        return exponent(self.x[self.x > 0], y[:, self.x > 0])


def _lines_of(title: str, cells: list[Cell], argument: str) -> Iterator[Line]:
    def value(cell: Cell) -> float:
        return cell.point[argument]

    for series, part in strata(
        [cell for cell in cells if type(cell.point.get(argument)) in (int, float)], value, [argument]
    ).items():
        for own in group(part, "agent").values():
            yield Line(argument, title, series, group(own, value))


def lines(evidence: Evidence) -> Iterator[Line]:
    """Each label's x axis is the first of `against` that varies under it."""
    for title, cells in group(evidence.cells, "title").items():
        given = [key for key in evidence.against if any(key in cell.point for cell in cells)]
        argument = next(
            (key for key in given if len({repr(cell.point.get(key)) for cell in cells}) > 1), given[0]
        )
        yield from _lines_of(title, cells, argument)


def panel_of(findings: Findings, figure: str, what: str, line: Line, y_scale: str) -> Panel:
    x_label = AXIS_LABELS.get(line.argument, line.argument)
    y_label = regret_label(next(iter(line.by_value.values())), what)  # gaps may differ between points
    return findings.panel(figure, line.title, x_label, y_label, x_scale="values", y_scale=y_scale)


def draw_and_compare(
    findings: Findings, figure: str, what: str, measured: list[tuple[Line, np.ndarray]], y_scale: str = "log"
) -> None:
    """Each curve with its exponent, and its ratio to the first agent's."""
    for line, y in measured:
        panel, slope = panel_of(findings, figure, what, line, y_scale), line.slope(y)
        panel.curve(
            line.cells[0].agent,
            line.x,
            y,
            line.firsts,
            series=line.series,
            slope=slope,
            fitted=line.x > 0,
        )
        findings.question(
            "exponent",
            f"Exponent of {line.argument} in {what}",
            line.cells,
            slope,
            case=line.case,
            untested=mostly_warm_up(line.cells),
        )
        findings.question(
            "last",
            f"{what.capitalize()} at {line.argument}={line.x[-1]:g}",
            line.cells,
            y[:, -1],
            case=line.case,
        )
        findings.question(
            "first",
            f"{what.capitalize()} at {line.argument}={line.x[0]:g}",
            line.cells,
            y[:, 0],
            case=line.case,
        )
        first, base = next(one for one in measured if one[0].case == line.case)
        if first is not line and np.array_equal(first.x, line.x):
            share, cells, other = ratio(y, base), line.cells + first.cells, first.cells[0].agent
            statement = f"Exponent of {line.argument} in {what} ÷ that of {other}"
            findings.question(
                "exponent_of_ratio",
                statement,
                cells,
                line.slope(share),
                case=line.case,
                untested=mostly_warm_up(cells),
            )
            statement = f"{what.capitalize()} ÷ that of {other}, at {line.argument}={line.x[-1]:g}"
            findings.question("ratio", statement, cells, share[:, -1], case=line.case)
