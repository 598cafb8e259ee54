"""Draw one panel's rows of the curves table: lines with 95% bands, references and other marks."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from optrlsvi.plots.description import DATA, has_several_series, only_agent
from optrlsvi.plots.looks import GREY, Look, dashes
from optrlsvi.plots.scales import scale_x
from optrlsvi.plots.words import shown
from optrlsvi.tables.formatting import in_symbols

FEW_POINTS = 12  # up to here, every point gets a marker
# The roles that are single marks, each with its words in the legend and its marker.
MARKS = {
    "censored": ("not learned within the run", "$↑$"),
    "chosen": ("chosen", "*"),
    "published": ("", "X"),
    "predicted": ("", "."),
}


@dataclass
class Key:
    """What colours and dashes mean in all of a figure's panels. It collects the entries of their legend."""

    agents: dict[str, Look]
    series: dict[str, Look]
    dashed: list[str] = field(default_factory=list)
    entries: dict[str, Line2D] = field(default_factory=dict)

    def add(self, name: str, **line: Any) -> None:
        """Add an entry to the legend, unless the name has one."""
        self.entries.setdefault(name, Line2D([], [], **line))

    def look(self, rows: pd.DataFrame, agent: str, series: str, is_joined: bool) -> tuple[str, Look]:
        """The name and the look of one of the curves in these rows."""
        name, look = (
            (in_symbols(series), self.series[series]) if only_agent(rows) else (agent, self.agents[agent])
        )
        self.add(name, **look._replace(dashes=look.dashes if is_joined else "").line())
        if only_agent(rows) or not has_several_series(rows):
            return name, look
        self.dashed += [] if series in self.dashed else [series]
        pattern = dashes(self.dashed.index(series))
        if series:
            self.add(in_symbols(series), color="0.1", linestyle=pattern, linewidth=1.2)
        return name, look._replace(dashes=pattern, width=min(look.width, 2.0))


class Measured(NamedTuple):
    """One line of data. Its `series` is empty if the name, or the line's dashes, say it already."""

    line: Line2D
    name: str
    series: str
    slope: float


@dataclass
class Drawn:
    """A panel's lines by name, for labels that need the layout."""

    measured: list[Measured] = field(default_factory=list)
    references: dict[str, Line2D] = field(default_factory=dict)

    def common_series(self) -> str:
        """The series that all the lines are of, if any."""
        series = {one.series for one in self.measured}
        return series.pop() if len(series) == 1 else ""


def _data(axes: Axes, curve: pd.DataFrame, look: Look, place: int) -> Line2D:
    if curve.role.iloc[0] == "measured" and len(curve) > 1:
        axes.fill_between(curve.x, curve.ci_low, curve.ci_high, color=look.colour, alpha=0.16, linewidth=0)
    else:
        axes.vlines(curve.x, curve.ci_low, curve.ci_high, color=look.colour, alpha=0.4, linewidth=0.8)
        look = look._replace(dashes="")
    is_dense = len(curve) > FEW_POINTS and look.dashes != ""
    staggered = (0.035 * (place % 6), 0.21)
    return axes.plot(curve.x, curve.y, markevery=staggered if is_dense else None, **look.line())[0]


def _reference(axes: Axes, curve: pd.DataFrame) -> tuple[str, Line2D]:
    name = in_symbols(curve.series.iloc[0])
    if curve.role.iloc[0] == "guide":
        name = name.replace(": ", ": slope ")
    style: Any = {"color": GREY, "linewidth": 0.8, "linestyle": dashes(1), "zorder": 1.2}
    if curve.role.iloc[0] == "limit":
        return name, axes.axvline(curve.x.iloc[0], **style)
    curve = curve.drop_duplicates("x")  # each agent's analysis repeats it
    return name, axes.plot(curve.x, curve.y, **style)[0]


def _marks(axes: Axes, curve: pd.DataFrame, key: Key) -> None:
    name, marker = MARKS[curve.role.iloc[0]]
    style: Any = {"marker": marker, "linestyle": "", "markersize": 8, "markeredgewidth": 0.3, "zorder": 3}
    is_agents = curve.role.iloc[0] == "censored"
    axes.plot(curve.x, curve.y, color=key.agents[curve.agent.iloc[0]].colour if is_agents else "0.1", **style)
    key.add(name or curve.series.iloc[0], color="0.1", **style)


def draw_panel(axes: Axes, rows: pd.DataFrame, key: Key, letters: int) -> Drawn:
    """The panel is about so many `letters` wide. Its y axis is left to the figure, which may share it."""
    infinity = 10 * rows.x.where(np.isfinite(rows.x), 1.0).max()
    ceiling = 100 * abs(rows.y[np.isfinite(rows.y)].max())  # a band with no upper end must still show
    rows = rows.assign(
        x=rows.x.clip(upper=infinity),
        ci_high=rows.ci_high.mask(np.isinf(rows.ci_high) & np.isfinite(rows.y), ceiling),
    )
    drawn = Drawn()
    for (agent, series, role), unsorted in rows.groupby(["agent", "series", "role"], sort=False):
        curve = unsorted.sort_values("x")
        if role in DATA:
            name, look = key.look(rows, str(agent), str(series), role == "measured")
            line = _data(axes, curve, look, len(drawn.measured))
            unsaid = "" if has_several_series(rows) else in_symbols(str(series))
            drawn.measured.append(Measured(line, name, unsaid, curve.slope.iloc[0]))
        elif role in MARKS:
            _marks(axes, curve, key)
        else:
            name, line = _reference(axes, curve)
            drawn.references[shown(name)] = line
    scale_x(axes, np.unique(rows.x), rows.x_scale.iloc[0], infinity, letters)
    return drawn
