"""Exponents of d and H, with an uncertainty that covers the choice of range and of exploration scale."""

from typing import NamedTuple

import numpy as np

from optrlsvi.analysis import applicability, sweeps
from optrlsvi.analysis.applicability import first_of
from optrlsvi.analysis.bootstrap import hull
from optrlsvi.analysis.bounds import size_factor
from optrlsvi.analysis.cells import Cell, group
from optrlsvi.analysis.envelope import Envelope
from optrlsvi.analysis.findings import Findings, joined, regret_label
from optrlsvi.analysis.fits import exponent, local_slopes, pooled_exponent, value_at
from optrlsvi.analysis.verdicts import NO_PREDICTION, SIZE_TOLERANCE, at_most
from optrlsvi.theory import LOWER, OPTIMISM, PAPER, Rate


class Size(NamedTuple):
    """One agent at one (d, H) and one multiple of its exploration scale."""

    cells: list[Cell]
    envelope: Envelope


class Sweep(NamedTuple):
    figure: str
    axis: str
    fixed: str  # K or T
    claim: str

    @property
    def title(self) -> str:
        return f"H at fixed {self.fixed}" if self.axis == "horizon" else "d"

    def predicted(self, rate: Rate) -> float:
        return rate.d if self.axis == "d" else rate.horizon + (rate.steps if self.fixed == "K" else 0)


SWEEPS = (
    Sweep("d", "d", "K", "d"),
    Sweep("H", "horizon", "K", "H_fixed_K"),
    Sweep("H", "horizon", "T", "H_fixed_T"),
)


class Line(NamedTuple):
    """The sizes along one axis, with the other held."""

    held: str
    firsts: list[Cell]
    x: np.ndarray
    regret: np.ndarray  # (draws, sizes)
    factors: np.ndarray


class Measured(NamedTuple):
    lines: list[Line]
    cells: list[Cell]
    untested: str

    @property
    def sizes(self) -> list[tuple[str, list[int]]]:
        return [(line.held, line.x.tolist()) for line in self.lines]

    def slope(self, part: slice = slice(None), corrected: bool = True) -> np.ndarray:
        lines = [line for line in self.lines if len(line.x[part]) > 1]
        return pooled_exponent(
            [
                (line.x[part], (line.regret / line.factors if corrected else line.regret)[:, part])
                for line in lines
            ]
        )

    @property
    def ranges(self) -> list[slice]:
        """All sizes, all but the smallest third, and all but the largest third."""
        count = max(len(line.x) for line in self.lines)
        return (
            [slice(None), slice(count // 3, None), slice(None, -(count // 3))] if count > 3 else [slice(None)]
        )


def _measure(along: Sweep, sizes: list[Size]) -> Measured | None:
    """Every row or column of the grid that has two sizes or more."""
    by_first, lines, cells, reasons = {size.cells[0]: size for size in sizes}, [], [], []
    other, symbol = ("horizon", "H") if along.axis == "d" else ("d", "d")
    for held, row in group(by_first, other).items():
        firsts = [cell for (cell,) in group(row, along.axis).values()]
        if len(firsts) < 2:
            continue
        x, regret = np.array([getattr(cell, along.axis) for cell in firsts]), []
        episodes = firsts[0].episodes[-1] * (x[0] / x if along.fixed == "T" else np.ones(len(x)))
        for (own, envelope), k in zip(map(by_first.__getitem__, firsts), episodes, strict=True):
            regret.append(value_at(envelope.episodes, envelope.regret, k))
            reasons += [
                applicability.for_size(own, envelope),
                "" if envelope.interior_at(k) else "a worst gap is on the grid's edge",
            ]
            cells += own
        factors = np.array([size_factor(cell, along.axis) for cell in firsts])
        lines.append(Line(f"{symbol}={held}", firsts, x, np.stack(regret, axis=1), factors))
    return Measured(lines, cells, first_of(*reasons)) if lines else None


def draw_by_scale(
    findings: Findings,
    figure: str,
    cells: list[Cell],
    slopes: dict[float, np.ndarray],
    references: dict[str, float],
) -> None:
    labels = "Multiple of the exploration scale", f"Exponent of {figure}"
    panel = findings.panel(figure, "By exploration scale", *labels, x_scale="values", y_scale="linear")
    panel.curve(cells[0].agent, list(slopes), np.stack(list(slopes.values()), axis=1))
    for name, height in references.items():
        panel.reference(name, list(slopes), height)
    for multiple, slope in slopes.items():
        findings.question(
            f"exponent_{figure}", f"Exponent of {figure} at one scale", cells, slope, case=f"×{multiple:g}"
        )


def _draw(findings: Findings, along: Sweep, measured: dict[float, Measured]) -> None:
    found, symbol = measured[1], along.figure
    cell, x_label = found.cells[0], sweeps.AXIS_LABELS[along.axis]
    idle = cell.idle_features if along.axis == "d" else cell.idle_stages
    correction = f" × {symbol}/({symbol} − {idle})" if idle else ""
    references = {rate.name: along.predicted(rate) for rate in (PAPER, OPTIMISM, LOWER)}
    single = len(found.lines) == 1
    title = joined(found.lines[0].held if single else "", f"K={cell.episodes[-1]:,}")
    sizes = findings.panel(symbol, title, x_label, regret_label(found.cells) + correction, x_scale="values")
    local = findings.panel(symbol, "Local slope", x_label, f"Exponent of {symbol}", y_scale="linear")
    for line in found.lines:
        series, corrected = "" if single else line.held, line.regret / line.factors
        sizes.curve(
            cell.agent, line.x, corrected, line.firsts, series=series, slope=exponent(line.x, corrected)
        )
        local.curve(cell.agent, *local_slopes(line.x, corrected), series=series)
        for name, height in references.items():
            local.reference(name, line.x[[0, -1]], height)
    if len(measured) > 1:
        draw_by_scale(
            findings,
            symbol,
            found.cells,
            {multiple: one.slope() for multiple, one in measured.items()},
            references,
        )


def size_rate(findings: Findings, along: Sweep, by_multiple: dict[float, list[Size]]) -> Measured | None:
    """Claim the rate along one axis. A scale widens the interval if the rules let it be tested itself."""
    measured = {
        multiple: found for multiple, sizes in by_multiple.items() if (found := _measure(along, sizes))
    }
    if not measured:
        return None
    found = measured[1]
    cell, counted = (
        found.cells[0],
        {multiple: one for multiple, one in measured.items() if one is found or not one.untested},
    )
    untested = first_of(found.untested, applicability.no_rate(cell))
    offset = float(pooled_exponent([(line.x, line.factors) for line in found.lines]))
    scales = ", ".join(f"×{multiple:g}" for multiple in counted)
    for suffix, corrected, word in (("", True, "corrected" if offset else ""), ("_raw", False, "raw")):
        others = [one.slope(part, corrected) for one in counted.values() for part in one.ranges]
        prediction = (
            at_most(along.predicted(cell.rate) + (0 if corrected else offset), SIZE_TOLERANCE)
            if cell.rate
            else NO_PREDICTION
        )
        statement = joined(
            f"Exponent of {along.title}",
            word,
            f"with the hull of the intervals over {len(found.ranges)} range(s) and the scales {scales}",
        )
        estimate = hull(found.slope(corrected=corrected), others)
        findings.claim(
            f"rate_{along.claim}{suffix}", statement, found.cells, prediction, estimate, untested=untested
        )
    if along.fixed == "K":
        findings.question(
            f"slope_{along.figure}",
            f"Exponent of {along.title}, with its own 95% interval",
            found.cells,
            found.slope(),
        )
        _draw(findings, along, measured)
    return found
