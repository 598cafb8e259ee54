"""Small diagrams of the families that the findings rest on. Their docstrings have the exact definitions."""

from __future__ import annotations

import itertools
from typing import TYPE_CHECKING

from optrlsvi.analysis.registry import picture
from optrlsvi.plots.description import (
    PAGE_WIDTH,
    Drawing,
    Words,
)
from optrlsvi.plots.looks import GREY, LEAD, STANDARD_LOOKS
from optrlsvi.plots.words import shown
from optrlsvi.tables.results import StudyTables

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
    from matplotlib.text import Text

BEST = STANDARD_LOOKS[LEAD].colour


def _state(axes: Axes, x: float, y: float, name: str) -> Text:
    box = {"boxstyle": "round,pad=0.45", "facecolor": "0.95", "edgecolor": "0.4", "linewidth": 0.8}
    return axes.text(x, y, name, ha="center", va="center", size="small", bbox=box)


def _step(
    axes: Axes, start: Text, end: Text, label: str = "", rise: float = 0.3, is_best: bool = False
) -> None:
    """An arrow, with its label so far above its middle."""
    colour = BEST if is_best else GREY
    arrow = {"arrowstyle": "-|>", "color": colour, "linewidth": 2.0 if is_best else 0.9, "mutation_scale": 9}
    arrow |= {"patchA": start.get_bbox_patch(), "patchB": end.get_bbox_patch()}
    axes.annotate("", end.get_position(), start.get_position(), arrowprops=arrow)
    x, y = ((one + other) / 2 for one, other in zip(start.get_position(), end.get_position(), strict=True))
    axes.text(x, y + rise, label, ha="center", va="center", size="small", color=BEST if is_best else "0.25")


def _hard(axes: Axes) -> tuple[str, str]:
    waiting = _state(axes, 1.2, 2, "Waiting")
    _step(
        axes,
        waiting,
        _state(axes, 8.1, 3.1, "Won: pays 1\nat every step"),
        "chance 1/H, more for\na good guess",
        0.85,
        True,
    )
    _step(axes, waiting, _state(axes, 8.1, 0.8, "Still waiting:\npays 0"), "otherwise", -0.45)
    return (
        "The hard family: how does regret grow?",
        "Each action guesses d − 2 hidden signs, new at each of H stages. The gap is how much a good guess "
        "helps.",
    )


def _cliff(axes: Axes) -> tuple[str, str]:
    path = [_state(axes, x, 3.1, "Walking") for x in (1.2, 5, 8.8)]
    fallen = _state(axes, 5, 0.7, "Fallen: pays 0 for good")
    for start, end in itertools.pairwise(path):
        _step(axes, start, end, "pays ½", 0.4, True)
    for start in path:
        _step(axes, start, fallen)
    return (
        "The cliff: what does the default cost?",
        "One action walks on, and the other d − 2 fall. The default makes each fall look good until it was "
        "tried often.",
    )


def _lane(axes: Axes) -> tuple[str, str]:
    first = _state(axes, 1.4, 3.3, "First few\nepisodes")
    _step(axes, first, _state(axes, 8, 3.3, "A lane of H steps\nthat pay 0"), "features φ")
    choice = _state(axes, 1.4, 1.1, "All later\nepisodes")
    _step(axes, choice, _state(axes, 8.6, 1.8, "Pays 1"), "features near −φ", 0.4, True)
    _step(axes, choice, _state(axes, 8.6, 0.4, "Pays ½"), "other features", -0.4)
    return (
        "The lane: a trap for RLSVI",
        "Noise makes the lane look far too good, and it is never seen again. So the opposite action looks "
        "bad.",
    )


def _ceiling(axes: Axes) -> tuple[str, str]:
    start = _state(axes, 0.9, 1.9, "Start")
    _step(axes, start, _state(axes, 7.6, 3.1, "One of d − 1 states,\neach seldom seen"), "pays 1", 0.45, True)
    _step(axes, start, _state(axes, 7.6, 0.8, "One state,\noften seen"), "pays 0.8", -0.45)
    return (
        "The ceiling: a trap for tight clipping",
        "Every later step pays the most, 1. So clipping cuts off only upward noise, and most in seldom seen "
        "states.",
    )


def _paint(figure: Figure) -> tuple[float, None]:
    for axes, diagram in zip(figure.subplots(2, 2).flat, (_hard, _cliff, _lane, _ceiling), strict=True):
        title, remark = diagram(axes)
        axes.set(xlim=(0, 10), ylim=(-1.3, 4.1))
        axes.set_title(title, weight="bold")
        axes.text(0, -0.15, shown(remark, 58), va="top", size="small")
        axes.set_axis_off()
    return 4.2, None


@picture()
def problems(study: StudyTables) -> Drawing:
    """The hard family, the cliff and the two traps."""
    note = (
        "Boxes are states, and thick arrows what the agent should aim for. An action has d features φ, and "
        "an episode H steps."
    )
    return Drawing(
        Words("Four small problems, each built for one question", note=note), width=PAGE_WIDTH, paint=_paint
    )
