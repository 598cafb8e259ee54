"""Choose a panel's scales, limits and ticks from its data."""

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.ticker import LogLocator, MaxNLocator, NullFormatter, NullLocator, StrMethodFormatter


def label_log_axis(axis: Axis) -> None:
    """Under two decades, powers of ten alone are too few, and matplotlib's minor labels collide."""
    low, high = axis.get_view_interval()
    axis.set_minor_formatter(NullFormatter())
    if high / low < 100:
        axis.set_major_locator(LogLocator(subs=(1, 2, 5)) if high / low > 5 else MaxNLocator(5))
        axis.set_major_formatter(StrMethodFormatter("{x:,g}"))


def scale_x(axes: Axes, x: np.ndarray, scale: str, infinity: float) -> None:
    """`x` is sorted. On the scale "values" they are the ticks, and `infinity` stands for a continuum."""
    if scale == "linear":
        return
    whole = scale == "values"
    if x[0] > 0:
        axes.set_xscale("log")
        label_log_axis(axes.xaxis)
    elif x[0] == 0 < x[-1]:
        threshold = x[1] if whole else 10 ** math.floor(math.log10(x[1]))
        axes.set_xscale("symlog", linthresh=threshold, linscale=0.4)
        axes.set_xlim(-0.2 * threshold, 1.25 * x[-1])
    if whole:
        labels = ["continuous" if value == infinity else f"{value:g}" for value in x]
        axes.set_xticks(x, labels, fontsize="small" if len("".join(labels)) > 24 else None)
        axes.xaxis.set_minor_locator(NullLocator())


def scale_y(axes: Axes, y: np.ndarray, scale: str) -> None:
    """`y` holds the finite values that must be in view."""
    if scale == "log" and (y > 0).any():
        axes.set_yscale("log", nonpositive="mask")
        if y.max() < 1.01 * y[y > 0].min():  # or rounding would be stretched over the whole panel
            axes.set_ylim(y.max() / 2, y.max() * 2)
        label_log_axis(axes.yaxis)
    elif scale == "symlog" and len(y):
        if y.min() > 0:
            scale_y(axes, y, "log")
            return
        # Zeros or negatives must show, so the three decades below the largest value give way to a linear
        # part.
        threshold = 10.0 ** math.floor(math.log10(max(np.abs(y).max(), 1e-9)) - 2)
        axes.set_yscale("symlog", linthresh=threshold, linscale=0.5)
        axes.set_ylim(min(2 * y.min(), -0.2 * threshold), max(2 * y.max(), threshold))
