"""Choose a panel's scales, limits and ticks. No scale may hide a point, so a log axis gives way to one."""

import math

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.ticker import LogLocator, MaxNLocator, NullLocator, StrMethodFormatter

MOST_TICKS = 8


def _label_log_axis(axis: Axis) -> None:
    """Under three decades, powers of ten alone are too few, and plain numbers are short."""
    low, high = axis.get_view_interval()
    axis.set_minor_locator(NullLocator())
    if high / low < 1000:
        steps = (1, 3) if high / low > 30 else (1, 2, 5)
        axis.set_major_locator(LogLocator(subs=steps) if high / low > 5 else MaxNLocator(5))
    if high / low < 1000 or (low > 1e-4 and high < 1e5):
        axis.set_major_formatter(StrMethodFormatter("{x:,.12g}"))


def _linear_below(values: np.ndarray) -> float:
    """Where a log axis turns linear to take in 0: below the least value, or five decades below the most."""
    sizes = np.abs(values[values != 0])
    return 10.0 ** math.floor(math.log10(max(sizes.min(), 1e-5 * sizes.max())))


def _label_values(axes: Axes, x: np.ndarray, infinity: float, letters: int) -> None:
    """Put a tick at each value that has room for its label, from the last one down."""
    scaled = axes.xaxis.get_transform().transform(x)
    places = letters * (scaled - scaled[0]) / (np.ptp(scaled) or 1)
    labels = {}
    free_up_to = np.inf
    for value, place in zip(x[::-1], places[::-1], strict=True):
        label = "continuous" if value == infinity else f"{value:g}"
        if place + len(label) / 2 < free_up_to:
            labels[value] = label
            free_up_to = place - len(label) / 2 - 0.5
    axes.set_xticks(list(labels), list(labels.values()))
    axes.xaxis.set_minor_locator(NullLocator())


def scale_x(axes: Axes, x: np.ndarray, scale: str, infinity: float, letters: int) -> None:
    """Set up the axis for the sorted `x`. On the scale "values", `infinity` stands for a continuum."""
    if scale == "linear":
        axes.locator_params("x", nbins=max(letters // 9, 2))
        return
    if x[0] > 0:
        axes.set_xscale("log")
        _label_log_axis(axes.xaxis)
        if x[-1] > 30 * x[0]:
            axes.xaxis.set_major_locator(LogLocator(numticks=max(letters // 5, 3)))
    elif x[0] == 0 < x[-1]:
        threshold = x[1] if scale == "values" else _linear_below(x)
        axes.set_xscale("symlog", linthresh=threshold, linscale=0.4)
        axes.set_xlim(-0.2 * threshold, 1.25 * x[-1])
    if scale == "values" and (len(x) <= MOST_TICKS or x[-1] == infinity):
        _label_values(axes, x, infinity, letters)


def scale_y(axes: Axes, rows: pd.DataFrame) -> None:
    """Neither a steep guide nor the wide band of a few seeds may squeeze the measurements into a strip."""
    data = rows[(rows.role != "guide") & np.isfinite(rows.y)]
    if data.empty:
        return
    y = data.y.to_numpy(float)
    ends = np.append(y, data[["ci_low", "ci_high"]].to_numpy(float))
    ends = ends[np.isfinite(ends)]
    if rows.y_scale.iloc[0] == "linear" or y.max() <= 0:
        span = np.ptp(y) or np.ptp(ends) or abs(y[0]) or 1.0
        low = max(ends.min(), y.min() - span)
        high = min(ends.max(), y.max() + span)
        axes.set_ylim(low - 0.06 * span, high + 0.06 * span)
    elif y.min() > 0:
        axes.set_yscale("log", nonpositive="clip")  # a band that reaches below 0 runs off the bottom
        low = max(ends.min(), y.min() / 4)
        high = min(ends.max(), 4 * y.max())
        margin = max((high / low) ** 0.06, 1.2)
        axes.set_ylim(low / margin / (1.5 if (rows.role == "guide").any() else 1), high * margin)
        _label_log_axis(axes.yaxis)
    else:
        threshold = _linear_below(y)
        axes.set_yscale("symlog", linthresh=threshold, linscale=0.6)
        axes.set_ylim(min(2 * ends.min(), -0.2 * threshold), 2 * min(ends.max(), 4 * y.max()))
