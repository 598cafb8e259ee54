"""The smallest exploration scale at which few seeds get stuck, and how it grows with the problem."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from optrlsvi.analysis.bootstrap import RESAMPLES, worst
from optrlsvi.analysis.cells import Cell, group
from optrlsvi.analysis.findings import Findings, joined
from optrlsvi.analysis.fits import exponent
from optrlsvi.analysis.sweeps import AXIS_LABELS, SYMBOLS
from optrlsvi.analysis.verdicts import at_least


class Rule(NamedTuple):
    stuck: Callable[[Cell], np.ndarray]  # says for each seed whether it is
    word: str  # for a seed that is
    safe_share: float
    crossing: Callable[[np.ndarray, np.ndarray, float], np.ndarray]  # `first_reaching` or `staying_above`


def _scale(cell: Cell) -> float:
    value = cell.settings.get(cell.scale or "")
    return float(value) if isinstance(value, int | float) and value > 0 else 0.0


def _share(cells: list[Cell], rule: Rule) -> np.ndarray:
    """Draws of the share of seeds stuck. Jeffreys's distribution leaves room above a count of 0."""
    stuck = np.concatenate([rule.stuck(cell) for cell in cells])
    rng = np.random.default_rng(list(cells[0].run.encode()))
    return np.append(stuck.mean(), rng.beta(stuck.sum() + 0.5, (~stuck).sum() + 0.5, RESAMPLES))


def _shares(cells: list[Cell], rule: Rule) -> tuple[np.ndarray, np.ndarray]:
    """The scales, and draws of each one's share.

    Of the candidates and gaps at one scale, the worst counts.
    """
    by_scale = group(cells, _scale)
    shares = [
        worst([_share(one, rule) for one in group(same, lambda cell: (cell.candidate, cell.gap)).values()])
        for same in by_scale.values()
    ]
    return np.array(list(by_scale)), np.stack(shares, axis=1)


def smallest_safe(findings: Findings, axis: str, by_size: dict[int, list[Cell]], rule: Rule) -> None:
    """For one agent, along d or the horizon."""
    own, symbol, safe, inside = [cell for cells in by_size.values() for cell in cells], SYMBOLS[axis], [], []
    agent, name = own[0].agent, own[0].scale or "scale"
    title = joined(agent, f"along {symbol}" if axis != "d" else "")
    panel = findings.panel("threshold", title, name, f"Share of seeds {rule.word}", y_scale="linear")
    for size, cells in by_size.items():
        scales, shares = _shares(cells, rule)
        panel.curve(agent, scales, shares, cells[0], series=f"{symbol}={size}")
        safe.append(rule.crossing(scales, -shares, -rule.safe_share))
        inside.append(safe[-1][0] not in (scales[0], np.inf))
        findings.question("safe", f"Smallest safe {name}", cells, safe[-1], case=f"{symbol}={size}")
    x, smallest = np.array(list(by_size)), np.stack(safe, axis=1)
    slope, firsts = exponent(x[inside], smallest[:, inside]), [cells[0] for cells in by_size.values()]
    panel = findings.panel(
        "threshold",
        joined("Smallest safe scale", f"along {symbol}" if axis != "d" else ""),
        AXIS_LABELS[axis],
        "Exploration scale",
        x_scale="values",
    )
    panel.curve(agent, x, smallest, firsts, series=own[0].scale or "", slope=slope, fitted=np.array(inside))
    statement = f"Exponent of {symbol} in the smallest safe scale, where the grid brackets it"
    findings.question(f"safe_{symbol}", statement, own, slope, at_least(0))
