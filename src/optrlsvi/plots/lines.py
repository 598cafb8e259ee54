"""A figure of lines: panels in the order given, with shared axes where they are compared, and one legend."""

import math
from collections.abc import Hashable

import matplotlib as mpl
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from optrlsvi.plots.description import Drawing, is_along_run, only_agent
from optrlsvi.plots.labels import label_along, label_corner
from optrlsvi.plots.looks import series_looks
from optrlsvi.plots.panel import Drawn, Key, Measured, draw_panel
from optrlsvi.plots.scales import scale_y
from optrlsvi.plots.sheet import finish, new_sheet
from optrlsvi.plots.words import letters_in, shown
from optrlsvi.tables.formatting import in_symbols, number

# In units of the font's size.
NARROWEST_PANEL = 14
USUAL_PANEL = 29
AROUND_PANEL = 4  # for ticks and labels

MOST_SLOPES = 7
ROOM_FOR_SLOPES = 26  # letters across a panel


def _grid(panels: int, width: float | None, em: float) -> tuple[int, float]:
    """The number of columns, and the width. Only a given width makes a figure taller than wide."""
    columns = panels if panels < 4 else 2 if panels == 4 else math.ceil(math.sqrt(panels))
    if width:
        return max(1, min(columns, int(width / (NARROWEST_PANEL * em)))), width
    return columns, em * max(columns * USUAL_PANEL, 42)


def _group(rows: pd.DataFrame, compared: tuple[str, ...], place: int) -> Hashable:
    """A key that is equal for panels that share a y axis. A linear one would flatten all but shares."""
    is_alone = rows.y_scale.iloc[0] == "linear" and not rows.y.dropna().between(0, 1).all()
    return place if is_alone else tuple(rows[list(compared)].iloc[0])


def _name_axes(axes: Axes, rows: pd.DataFrame, drawn: Drawn, letters: int) -> None:
    """The title also says what all of the panel's lines have in common."""
    first = rows.iloc[0]
    title = in_symbols(first.panel)
    common = [only_agent(rows), drawn.common_series()]
    axes.set_title(
        shown(", ".join(filter(None, [title, *(one for one in common if one not in title)])), letters)
    )
    axes.set_xlabel(shown(in_symbols(first.x_label), letters))


def _remarks(drawn: Drawn, with_slopes: bool) -> list[tuple[Measured, str]]:
    """What is still to say of each line: its slope, and what sets it apart from the others."""
    remarks = []
    for one in drawn.measured:
        slope = number(one.slope) if with_slopes and not math.isnan(one.slope) else ""
        series = "" if drawn.common_series() else one.series
        remarks.append((one, f"{slope} ({series})" if slope and series else slope or series))
    return [(one, remark) for one, remark in remarks if remark]


def line_figure(drawing: Drawing) -> Figure:
    """Draw the panels of the drawing, each with its lines and their bands."""
    panels = drawing.panels
    looks = dict(drawing.looks or {})
    size = mpl.rcParams["font.size"]
    em = size / 72
    columns, width = _grid(len(panels), drawing.width, em)
    lines = math.ceil(len(panels) / columns)
    across = width / columns - AROUND_PANEL * em
    height = min(max(0.62 * across, 11 * em), 21 * em)
    letters = letters_in(across, size)
    figure = new_sheet(width)
    key = Key(looks, series_looks(list(drawing.series)))
    grid = figure.add_gridspec(lines, columns)
    groups = [_group(rows, drawing.compared, place) for place, rows in enumerate(panels)]
    first_of: dict[Hashable, Axes] = {}
    drawn: dict[Axes, Drawn] = {}
    for place, (rows, group) in enumerate(zip(panels, groups, strict=True)):
        axes = figure.add_subplot(grid[place], sharey=first_of.get(group))
        first_of.setdefault(group, axes)
        drawn[axes] = draw_panel(axes, rows, key, letters)
        _name_axes(axes, rows, drawn[axes], letters)
        if place % columns and groups[place - 1] == group:
            axes.tick_params(labelleft=False)
        else:
            axes.set_ylabel(shown(rows.y_label.iloc[0], letters_in(height + 2 * em, size)))
    for group, axes in first_of.items():
        scale_y(axes, pd.concat([rows for rows, own in zip(panels, groups, strict=True) if own == group]))

    agents_first = sorted(key.entries, key=lambda name: name not in looks)
    legend = {shown(name, letters_in(width, size) - 4): key.entries[name] for name in agents_first}
    finish(figure, lines * (height + 5.5 * em), drawing.words, legend)
    for (axes, own), rows in zip(drawn.items(), panels, strict=True):
        heading = "Late slope" if is_along_run(rows).all() else "Slope"
        # An exponent is a slope only on logarithmic axes, and beside linear ones it would be misread.
        is_linear = rows.x_scale.iloc[0] == rows.y_scale.iloc[0] == "linear"
        has_slopes = not is_linear and any(not math.isnan(one.slope) for one in own.measured)
        with_slopes = has_slopes and len(own.measured) <= MOST_SLOPES and letters >= ROOM_FOR_SLOPES
        if remarks := _remarks(own, with_slopes):
            entries = [(one.line, shown(remark, letters)) for one, remark in remarks]
            label_corner(axes, entries, heading if with_slopes else None)
    for axes, own in drawn.items():
        label_along(axes, own.references, [one.line for one in own.measured])
    return figure
