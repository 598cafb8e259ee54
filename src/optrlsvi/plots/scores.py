"""A table of scores as a heat map: a row for each agent, and a column for each MDP."""

import matplotlib as mpl
import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.figure import Figure

from optrlsvi.plots.description import PAGE_WIDTH, Drawing
from optrlsvi.plots.looks import LEAD
from optrlsvi.plots.sheet import finish, new_sheet
from optrlsvi.plots.words import shown
from optrlsvi.tables.formatting import in_symbols

COLOURS = "OrRd"
HEADINGS = {"ordinary": "Ordinary problems", "summary": "", "trap": "Traps"}  # by `series_key`, in order


def _draw_block(axes: Axes, rows: pd.DataFrame, places: pd.Series, is_last: bool) -> None:
    table = rows.pivot(index="agent", columns="series", values="y")
    table = table.reindex(index=rows.agent.unique(), columns=places.index)
    sns.heatmap(
        table,
        ax=axes,
        cmap=COLOURS,
        vmin=0,
        vmax=1,
        cbar=False,
        annot=table.map(lambda score: f"{score:.3f}" if score < 0.1 else f"{score:.2f}"),
        fmt="",
        annot_kws={"fontsize": "small"},
        xticklabels=False,
        yticklabels=False,
    )
    axes.set(xlabel="", ylabel="")
    axes.set_yticks(np.arange(len(table)) + 0.5, [shown(name, 24) for name in table.index])
    for label in axes.get_yticklabels():
        label.set_fontweight("bold" if label.get_text() == LEAD else "normal")
    if is_last:
        names = [shown(in_symbols(name), 18) for name in places.index]
        axes.set_xticks(np.arange(len(places)) + 0.5, names, rotation=30, ha="right", rotation_mode="anchor")
    for before in np.flatnonzero(np.diff(places.to_numpy())):
        axes.axvline(int(before) + 1, color="white", linewidth=4)
    axes.tick_params(length=0)
    axes.grid(False)


def score_figure(drawing: Drawing) -> Figure:
    """Draw the drawing's panels one above another. They share their columns, which stand in blocks."""
    panels = list(drawing.panels)
    em = mpl.rcParams["font.size"] / 72
    columns = pd.concat(panels).drop_duplicates("series").set_index("series")
    columns["block"] = columns.series_key.map(list(HEADINGS).index)
    places = columns.sort_values(["block", "x"], kind="stable").block
    heights = [rows.agent.nunique() for rows in panels]
    figure = new_sheet(drawing.width or max(PAGE_WIDTH, em * (16 + 4 * len(places))))
    all_axes = list(figure.subplots(len(panels), 1, height_ratios=heights, squeeze=False)[:, 0])
    for axes, rows in zip(all_axes, panels, strict=True):
        _draw_block(axes, rows, places, axes is all_axes[-1])
        if axes is not all_axes[0]:
            axes.set_title(shown(f"Agents that {rows.panel.iloc[0].lower()}"), fontsize="small")
    groups = pd.Series(np.arange(len(places)) + 0.5).groupby(places.to_numpy(int)).mean()
    headings = all_axes[0].secondary_xaxis("top")
    headings.set_xticks(groups, [list(HEADINGS.values())[group] for group in groups.index])
    headings.tick_params(length=0)
    headings.spines[:].set_visible(False)
    key = figure.colorbar(
        ScalarMappable(Normalize(0, 1), COLOURS), ax=all_axes, aspect=30, pad=0.02, extend="max"
    )
    key.set_ticks([0, 0.5, 1], labels=["0\noptimal", "0.5", "1\nrandom"])
    key.set_label(shown(panels[0].y_label.iloc[0]))
    finish(figure, em * (1.7 * max(sum(heights), 7) + 2.5 * len(panels) + 5), drawing.words)
    return figure
