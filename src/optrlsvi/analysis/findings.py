"""What an analysis yields: the paper's claims, other questions, and the curves that its figures show."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from optrlsvi.analysis.bootstrap import Estimate
from optrlsvi.analysis.coordinates import differing
from optrlsvi.analysis.reductions import LOCATING
from optrlsvi.analysis.sweep import EPISODE, Line
from optrlsvi.analysis.verdicts import NO_PREDICTION, Prediction
from optrlsvi.runs.case import Case

STEPS = "steps"  # the axis along each run, counted in steps
AXIS_LABELS = {
    EPISODE: "Episodes K",
    "episodes": "Episodes K",
    STEPS: "Steps T = HK",
    "d": "Features d",
    "horizon": "Horizon H",
    "actions": "Actions A",
    "states": "States S",
    "size": "Size N",
    "epsilon": "ε",
    "error": "ε",
    "sigma": "Noise σ",
    "alpha_upper": "Cut-off α_U",
    "ridge": "Ridge λ",
    "multiple": "Multiple of the exploration scale",
}
SYMBOLS = {"d": "d", "horizon": "H"}


def joined(*parts: str) -> str:
    """The parts that are not empty, with commas between."""
    return ", ".join(filter(None, parts))


def capitalised(words: str) -> str:
    """The words with a capital first letter. Unlike `str.capitalize`, it leaves symbols such as Q alone."""
    return words[:1].upper() + words[1:]


@dataclass(frozen=True)
class Question:
    """A check or a measurement that the paper does not claim, for the agent of the first of its `lines`.

    Attributes:
        name: Its key in the column `claim`, and in a kind's `headlines`.
        statement: What the number is, in words.
        lines: The lines that it was read from.
        draws: The number and then random draws of it, of shape (draws,). A plain number has no interval.
        prediction: What it is judged against, from `verdicts.py`.
        case: What sets it apart from others of its name. By default, the name of the first line.
        untested: Why the prediction does not apply. It must not depend on the `draws`.
    """

    name: str
    statement: str
    lines: Sequence[Line]
    draws: ArrayLike | Estimate
    prediction: Prediction = NO_PREDICTION
    case: str | None = None
    untested: str = ""


@dataclass(frozen=True)
class Claim(Question):
    """A claim of the paper. It may be for a named `control`, in place of the lines' agent."""

    control: str = ""


class Curve(NamedTuple):
    """One line of a panel. `y` holds draws, or plain values. `slope` was fitted on the `fitted` points."""

    panel: "Panel"
    agent: str
    x: ArrayLike
    y: ArrayLike
    series: str = ""
    role: str = "measured"
    line: Line | None = None  # the runs behind it
    slope: np.ndarray | None = None
    fitted: ArrayLike = False
    key: str = ""  # by which code tells its series from others, whatever their words


Finding: TypeAlias = Question | Curve


class Panel(NamedTuple):
    """One pair of axes. Labels are for readers, and code goes by the names.

    An `x_scale` of "values" is logarithmic, with the points' own values as ticks.
    """

    figure: str
    title: str
    x_label: str
    y_label: str
    x_scale: str = "log"
    y_scale: str = "log"
    x_name: str = ""  # the coordinate, `EPISODE` or `STEPS`, or "" for anything derived
    y_name: str = ""  # the measure, or the reduction that locates a value, or "" for anything derived
    y_better: str = ""  # "lower" or "higher", if agents can be ranked by y

    @classmethod
    def of(cls, line: Line, figure: str, title: str, y_scale: str = "log") -> "Panel":
        """A panel with the axes that this `line` needs, in a `figure` that the kind has declared.

        Curves with the same figure and `title` share a panel. `y_scale` is "log", "linear" or "symlog".
        """
        along = line.sweep.along
        measure = line.sweep.measure
        x_scale = "log" if along in (EPISODE, "episodes") else "values"
        located = [how for how in line.sweep.reduce.values() if how in LOCATING]
        y_name, better = (located[0], "") if located else (measure.name, measure.better)
        return cls(
            figure,
            title,
            AXIS_LABELS.get(along, along),
            y_label(line),
            x_scale,
            y_scale,
            along,
            y_name,
            better,
        )

    def in_steps(self) -> "Panel":
        """The same panel along a run, with steps in place of episodes."""
        return self._replace(x_label=AXIS_LABELS[STEPS], x_name=STEPS)

    def showing(self, title: str, y_label: str, y_scale: str = "linear") -> "Panel":
        """A panel with the same x axis, for some quantity that is derived from the measure."""
        return self._replace(title=title, y_label=y_label, y_scale=y_scale, y_name="", y_better="")

    def curve(self, line: Line, series: str = "", role: str = "measured") -> Curve:
        """The line's points."""
        return Curve(self, line.first.agent, line.x, line.y, series, role, line)

    def power_law(self, line: Line, series: str = "") -> Curve:
        """The line's points, with its exponent."""
        return self.curve(line, series)._replace(slope=line.slope, fitted=line.fitted)

    def reference(self, name: str, x: ArrayLike, y: ArrayLike) -> Curve:
        """A line at its true height: a bound, a threshold or a predicted exponent."""
        return Curve(self, "", x, np.broadcast_to(y, np.shape(x)), name, "reference")

    def guide(self, name: str, x: ArrayLike, start: float, slope: float) -> Curve:
        """A line that shows only a slope. It starts at this height, above the first of `x`."""
        ends = np.asarray(x, dtype=float)[[0, -1]]
        return Curve(self, "", ends, start * (ends / ends[0]) ** slope, name, "guide")


def words_of(line: Line) -> str:
    """What the line's values are."""
    located = [f"{LOCATING[how]} {key}" for key, how in line.sweep.reduce.items() if how in LOCATING]
    return located[0] if located else line.sweep.measure.words


def y_label(line: Line) -> str:
    """The label of a line's y axis. Only a maximum over several gaps or the like is called a worst case."""
    words = words_of(line)
    if words != line.sweep.measure.words:
        return capitalised(words)
    statistic = line.sweep.reduce.get("seed", line.sweep.measure.over_seeds)
    cases: list[Case] = line.groups[0]
    worst = [key for key, how in ({"gap": "worst"} | dict(line.sweep.reduce)).items() if how == "worst"]
    if set(worst) & set(differing(cases)):
        words = f"worst-case {words}"
    elif statistic in ("mean", "median") and not line.sweep.measure.then:
        words = f"{statistic} {words}"
    is_ratio = "÷" in words.removesuffix("÷ K")
    is_rescaled = "regret" in words and not is_ratio and cases[0].unit_high - cases[0].unit_low != 1
    return capitalised(words) + (", with rewards rescaled" if is_rescaled else "")
