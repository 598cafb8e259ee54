"""What the questions on d and H share: the sizes in play, and readings at several sizes."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from optrlsvi.analysis.bootstrap import largest, smallest
from optrlsvi.analysis.findings import SYMBOLS, Finding, Panel
from optrlsvi.analysis.fits import ratio, value_at
from optrlsvi.analysis.measures import REGRET
from optrlsvi.analysis.reductions import reduced
from optrlsvi.analysis.sweep import Line
from optrlsvi.runs.case import Case, group
from optrlsvi.theory.rates import Rate


def central(cases: list[Case]) -> list[Case]:
    """The cases at the (d, H) that the sweeps over d and over H share."""
    sizes = group(cases, lambda case: (case.d, case.H))
    ds = Counter(d for d, _ in sizes)
    horizons = Counter(horizon for _, horizon in sizes)
    return sizes[max(sizes, key=lambda size: ds[size[0]] + horizons[size[1]])] if cases else []


def size_in_play(case: Case, axis: str) -> int:
    """d or H, less what the family says hides nothing."""
    return max(case.d - case.idle_features if axis == "d" else case.H - case.idle_stages, 1)


def in_play(line: Line) -> Line:
    """The line against the size in play, as every rate in d or H is fitted."""
    return replace(
        line, x=np.array([size_in_play(cases[0], line.sweep.along) for cases in line.groups], float)
    )


def held_size(line: Line) -> str:
    """In words, the H of a line along d, or the d of one along H."""
    return f"H={line.first.H}" if line.sweep.along == "d" else f"d={line.first.d}"


def size_panel(line: Line, title: str) -> Panel:
    """The panel of a line that is `in_play`."""
    symbol = SYMBOLS[line.sweep.along]
    idle = getattr(line.first, symbol) - line.x[0]
    label = "Features in play, d" if symbol == "d" else "Stages in play, H"
    if idle:
        label += f" − {idle:g}"
    return Panel.of(line, symbol, title)._replace(x_label=label, x_name="")


def exponent_in(rate: Rate, axis: str) -> float:
    """A rate's exponent of d or H at a fixed K. Since T = HK, that of H gains that of T."""
    return rate.d if axis == "d" else rate.horizon + rate.steps


def final_regret(lines: Sequence[Line]) -> np.ndarray:
    """Draws of each run's end, of shape (draws, lines)."""
    return np.stack([line.y[:, -1] for line in lines], axis=1)


def cloud(panel: Panel, lines: Sequence[Line], x: np.ndarray, y: np.ndarray) -> Finding:
    """A point for each of some lines along runs."""
    return panel.curve(replace(lines[0], groups=[line.cases for line in lines], x=x, y=y), role="cloud")


def largest_over_smallest(shares: np.ndarray) -> np.ndarray:
    """Draws of the largest share over the smallest."""
    return ratio(largest(shares.T), smallest(shares.T))


def after(line: Line, episodes: Sequence[float] | np.ndarray) -> Line:
    """The line, with each point's regret read at an episode of its own."""
    curves = [(cases[0].checkpoints, reduced(REGRET, cases, whole_run=True)) for cases in line.groups]
    return replace(
        line, y=np.stack([value_at(*one, k) for one, k in zip(curves, episodes, strict=True)], axis=1)
    )
