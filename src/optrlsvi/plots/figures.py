"""The public functions that draw and save. They import matplotlib only when they are called."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from optrlsvi.analysis.registry import pictures
from optrlsvi.checks import suggestion
from optrlsvi.files import atomic_path
from optrlsvi.plots.description import Drawing, describe, describe_overview, restyled
from optrlsvi.tables.results import StudyTables

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def figure_of(drawing: Drawing) -> "Figure":
    """Draw the figure that this describes."""
    from optrlsvi.plots.rendering import render

    return render(drawing)


def draw(
    curves: pd.DataFrame,
    figure: str,
    title: str | None = None,
    width: float | None = None,
    font_size: float | None = None,
    x_scale: str | None = None,
    y_scale: str | None = None,
) -> "Figure":
    """Draw one figure of one experiment, with the colours and the style that it has in its study.

    Args:
        curves: The experiment's rows of `load_study(...).curves`, or some of them.
        figure: The figure's name in the column `figure`, such as "regret".
        title: In place of the figure's own question. An empty one leaves out all that a caption would say.
        width: The width in inches, in place of the config's.
        font_size: The font's size in points, in place of the config's.
        x_scale: "linear" or "log", in place of the figure's own.
        y_scale: The same for the y axis. A log axis turns linear where values reach 0.

    Returns:
        A matplotlib figure that pyplot does not know of. Write it with `save`.
    """
    return figure_of(restyled(describe(curves, figure, title), width, font_size, x_scale, y_scale))


def draw_overview(
    curves: pd.DataFrame,
    names: Sequence[str],
    width: float | None = None,
    font_size: float | None = None,
    x_scale: str | None = None,
    y_scale: str | None = None,
) -> "Figure":
    """Draw the first panels of several figures side by side.

    Args:
        curves: A study's `curves`.
        names: The figures, each named EXPERIMENT_FIGURE, such as "growth_T".
        width: The width in inches. By default it is what the panels need.
        font_size: The font's size in points.
        x_scale: "linear" or "log", in place of each panel's own.
        y_scale: The same for the y axes.

    Returns:
        A matplotlib figure.
    """
    return figure_of(restyled(describe_overview(curves, names), width, font_size, x_scale, y_scale))


def describe_published(study: StudyTables, name: str) -> Drawing:
    """The description of the published figure with this name."""
    if name not in pictures():
        raise ValueError(f"no published figure is named {name!r}: {suggestion(name, pictures())}")
    try:
        return pictures()[name].describe(study)
    except (LookupError, FileNotFoundError) as missing:
        raise ValueError(
            f"the figure {name!r} needs the default study's experiments, and {study.folder} has others: "
            "open figures/, or take that name out of `publish`"
        ) from missing


def draw_published(study: StudyTables, name: str) -> "Figure":
    """Draw one figure of the replication, with the sentence that it computes from the tables.

    Args:
        study: The default study, as `load_study("figures")` opens it, or one with the same experiments.
        name: The figure's file name in figures/, such as "default".

    Returns:
        A matplotlib figure.
    """
    return figure_of(describe_published(study, name))


def save(figure: "Figure", path: str | Path) -> None:
    """Write a figure to a file, whole or not at all. Equal figures give equal bytes.

    Args:
        figure: A matplotlib figure, such as `draw` returns.
        path: Where it goes. The suffix chooses the format, such as .png, .pdf or .svg.
    """
    from optrlsvi.plots.theme import theme

    kind = Path(path).suffix.removeprefix(".").lower()
    metadata = {"pdf": {"CreationDate": None}, "svg": {"Date": None}}.get(kind)
    with theme(), atomic_path(path) as scratch:
        figure.savefig(scratch, format=kind, dpi=150, metadata=metadata)
