"""Draw curves into panels: lines with 95% bands, references, and legends that state the fitted exponents."""

import math
import textwrap
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine

from optrlsvi.plots.scales import scale_x, scale_y
from optrlsvi.plots.style import DASHES, MARKERS, plain, theme

FEW_POINTS = 12  # up to here, points get markers


class Panel(NamedTuple):
    x: str
    y: str
    title: str | None = None  # None: the panel's name
    y_scale: str = "log"
    whole_x: bool = False  # tick the values of x themselves


def _label(first: Any, name_agent: bool) -> str:
    name = ", ".join(filter(None, [first.agent if name_agent or not first.series else "", first.series]))
    if np.isnan(first.slope):
        return plain(name)
    interval = (
        f" [{first.slope_low:z.2f}, {first.slope_high:z.2f}]" if first.slope_low < first.slope_high else ""
    )
    return plain(name) + f": {first.slope:z.2f}{interval}".replace("-", "−")


def _measured(axes: Axes, curve: pd.DataFrame, colour: Any, dash: Any, marker: str) -> Any:
    few = len(curve) <= FEW_POINTS
    partly_fitted = not few and curve.fitted.any()
    line = {"color": colour, "linestyle": dash, "marker": marker if few else None, "markersize": 5}
    line["markerfacecolor"] = "none"  # curves that coincide stay visible
    axes.fill_between(curve.x, curve.ci_low, curve.ci_high, color=colour, alpha=0.2, linewidth=0)
    if partly_fitted:
        axes.plot(curve.x, curve.y, linewidth=0.7, **line)
        curve = curve[curve.fitted]
    return axes.plot(curve.x, curve.y, linewidth=2 if partly_fitted else 1.3, **line)[0]


def _draw_panel(axes: Axes, rows: pd.DataFrame, panel: Panel, colours: dict[str, str]) -> None:
    infinity = 10 * rows.x.where(np.isfinite(rows.x), 1.0).max()
    rows = rows.assign(x=rows.x.clip(upper=infinity))
    rows = rows.sort_values("role", key=lambda roles: ~roles.isin(["measured", "cloud"]), kind="stable")
    ceiling = 3 * rows.y[np.isfinite(rows.y)].max()  # a band with no upper end must still show
    rows["ci_high"] = rows.ci_high.mask(np.isinf(rows.ci_high) & np.isfinite(rows.y), ceiling)
    agents, series = (list(rows[rows.agent != ""][key].unique()) for key in ("agent", "series"))
    shaded = (
        len(series) > len(DASHES)
        and rows[rows.role == "measured"].groupby("agent").series.nunique().min() > 1
    )
    legend, guides = {}, 0
    for (agent, name, role), curve in rows.groupby(["agent", "series", "role"], sort=False):
        curve = curve.drop_duplicates("x") if role == "reference" else curve
        curve, colour = curve.sort_values("x"), colours.get(str(agent), "0.15")
        position = series.index(name) if agent else 0
        # Markers tell series apart, or agents where there is one series.
        number = list(colours).index(str(agent)) if agent and len(series) == 1 else position
        marker = MARKERS[number % len(MARKERS)]
        if role == "measured":
            shade = sns.light_palette(colour, len(series) + 2)[position + 2] if shaded else colour
            handle = _measured(axes, curve, shade, "-" if shaded else DASHES[position % len(DASHES)], marker)
        elif role == "reference":
            guides += not agent
            (handle,) = axes.plot(
                curve.x, curve.y, color=colour, linewidth=0.9, linestyle=DASHES[1 + (guides - 1) % 3]
            )
        elif role == "limit":
            handle = axes.axvline(curve.x.iloc[0], color="0.5", linewidth=0.9, linestyle=DASHES[3])
        elif role == "cloud":
            axes.vlines(curve.x, curve.ci_low, curve.ci_high, color=colour, alpha=0.25, linewidth=0.6)
            handle = axes.scatter(curve.x, curve.y, s=6, color=colour, marker=marker, linewidths=0, alpha=0.8)
        else:
            shape = "*" if role == "chosen" else "X"
            handle = axes.scatter(curve.x, curve.y, s=70, color="0.1", marker=shape, linewidths=0, zorder=3)
        legend[
            "chosen" if role == "chosen" else _label(next(curve.itertuples()), len(agents) > 1 or not shaded)
        ] = handle
    y = rows[["y", "ci_low", "ci_high"]].to_numpy()
    scale_x(axes, np.unique(rows.x), panel.whole_x, infinity)
    scale_y(axes, y[np.isfinite(y)], panel.y_scale)
    labels = [textwrap.fill(label, 60) for label in legend]
    place: dict[str, Any] = {
        "title": "Exponent [95% interval]" if rows.slope.notna().any() else None,
        "loc": "upper center",
        "bbox_to_anchor": (0.5, -0.2),
        "ncols": 3 if max(map(len, labels)) < 14 else 2 if max(map(len, labels)) < 18 else 1,
    }
    axes.legend(legend.values(), labels, borderaxespad=0, handlelength=3, columnspacing=1, **place)


def panel_grid(
    curves: pd.DataFrame, describe: Callable[[str], Panel], colours: dict[str, str], columns: int = 3
) -> Figure:
    """One panel for each value of `panel`, in the table's order."""
    panels = dict(iter(curves.groupby("panel", sort=False)))
    columns = max(1, min(columns, len(panels)))
    lines = max(1, math.ceil(len(panels) / columns))
    entries = max((len(rows.groupby(["agent", "series"])) for rows in panels.values()), default=0)
    with theme():
        size = (3.9 if columns > 1 else 5) * columns, (3.4 + 0.14 * entries) * lines
        figure = Figure(figsize=size)
        grid = figure.add_gridspec(lines, columns)
        if not panels:
            figure.text(0.5, 0.5, "This experiment's grid has no points for this figure.", ha="center")
            return figure
        for position, (name, rows) in enumerate(panels.items()):
            axes, panel = figure.add_subplot(grid[position]), describe(str(name))
            _draw_panel(axes, rows, panel, colours)
            title = "\n".join(textwrap.fill(line, 45) for line in (panel.title or str(name)).splitlines())
            axes.set(xlabel=plain(panel.x), ylabel=panel.y, title=plain(title))
        # Lay out once, and not again for each format that is saved.
        ConstrainedLayoutEngine(h_pad=0.08, w_pad=0.1).execute(figure)
    return figure
