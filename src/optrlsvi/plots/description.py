"""The one description of a figure. A study, an export and a report all draw from it.

It is made from rows of curves.csv alone, and finds its way by their typed columns, never by their words.
"""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import pandas as pd

from optrlsvi import checks
from optrlsvi.analysis.findings import STEPS, joined
from optrlsvi.analysis.kinds.kind import Plot
from optrlsvi.analysis.registry import kinds
from optrlsvi.analysis.sweep import EPISODE
from optrlsvi.plots.looks import Look, agent_looks
from optrlsvi.tables.formatting import by_leaps, in_a_row, in_symbols
from optrlsvi.tables.older import typed_curves

FONT_SIZE = 9.0  # points
PAGE_WIDTH = 7.2  # inches
BANDS = "Bands are 95% intervals."
DATA = ("measured", "cloud", "projected")


def has_several_series(rows: pd.DataFrame) -> bool:
    """Whether some agent has more than one line in this panel."""
    return bool((rows[rows.role.isin(DATA)].groupby("agent").series.nunique() > 1).any())


class Words(NamedTuple):
    """What stands around a figure: the `answer` under the `title`, and a `note` on how to read it."""

    title: str = ""
    answer: str = ""
    note: str = ""


@dataclass(frozen=True)
class Drawing:
    """All that decides how a figure looks. `drawing_of` makes one from panels."""

    words: Words
    panels: Sequence[pd.DataFrame] = ()  # each panel's rows of curves.csv, in reading order
    looks: Mapping[str, Look] | None = None  # by agent
    series: Sequence[str] = ()  # those that get colours of their own
    width: float | None = None  # in inches; by default, as the panels need
    font_size: float | None = None
    compared: tuple[str, ...] = ("x_label", "y_label", "y_scale")  # panels that agree in these share a y axis
    # In place of panels, it draws on an empty matplotlib figure, and returns its axes' height and its legend.
    paint: Callable[[Any], tuple[float, Mapping[str, Any] | None]] | None = None


def is_along_run(rows: pd.DataFrame) -> pd.Series:
    """Whether each row's x is time."""
    return rows.x_name.isin([EPISODE, STEPS])


def which_leapt(panels: Sequence[pd.DataFrame]) -> str:
    """A sentence on the runs behind these panels that leapt, by the briefest names that tell them apart."""
    rows = pd.concat(panels, ignore_index=True).loc[lambda rows: rows.agent != ""]
    leapt = rows.leap > 0
    if not leapt.any():
        return ""
    if leapt.all():
        return f"Runs are approximated {by_leaps(rows.leap)}."
    for columns in (["panel"], ["agent"], ["series"], ["mdp"], ["panel", "agent", "series", "mdp"]):
        names = pd.Series([in_symbols(joined(*own)) for own in rows[columns].to_numpy()], rows.index)
        if all(names[leapt]) and not set(names[leapt]) & set(names[~leapt]):
            break
    return f"Approximated {by_leaps(rows.leap)}: {'; '.join(names[leapt].unique()) or 'some runs'}."


def only_agent(rows: pd.DataFrame) -> str:
    """The agent, if the panel's lines are several series of one, which then get colours of their own."""
    return str(rows.only_agent.iloc[0])


def _with_only_agent(rows: pd.DataFrame) -> pd.DataFrame:
    agents = rows.agent[rows.role.isin(DATA)].unique()
    return rows.assign(only_agent=agents[0] if len(agents) == 1 and has_several_series(rows) else "")


def looks_in(curves: pd.DataFrame) -> dict[str, Look]:
    """Each agent's look, as its study gave it. Rows that do not say get one by the order of their agents."""
    looks = agent_looks(curves.agent)
    stated = curves[(curves.agent_colour != "") & (curves.agent != "")].drop_duplicates("agent")
    for agent, colour, marker in zip(stated.agent, stated.agent_colour, stated.agent_marker, strict=True):
        looks[agent] = looks[agent]._replace(colour=colour, marker=marker)
    return looks


def drawing_of(
    panels: Sequence[pd.DataFrame], words: Words, looks: Mapping[str, Look] | None = None, **fields: Any
) -> Drawing:
    """The figure with these panels. Its colours are settled here, and stay if rows are left out later."""
    panels = list(map(_with_only_agent, panels))
    series = [name for rows in panels if only_agent(rows) for name in rows.series[rows.agent != ""]]
    if looks is None and panels:
        looks = looks_in(pd.concat(panels))
    return Drawing(words, panels, looks, list(dict.fromkeys(series)), **fields)


def plot_of(rows: pd.DataFrame) -> Plot:
    """What the kind of experiment says of the figure with these rows. Older tables name no kind."""
    first = rows.iloc[0]
    possible = [kinds()[first.experiment_kind]] if first.experiment_kind in kinds() else kinds().values()
    return next((kind.plots[first.figure] for kind in possible if first.figure in kind.plots), Plot(""))


def panels_of(curves: pd.DataFrame, figure: str) -> list[pd.DataFrame]:
    """The rows of each of the figure's panels. Those that answer come first, and like axes stand together."""
    rows = typed_curves(curves[curves.figure == figure])
    if rows.empty:
        return []
    plot = plot_of(rows)
    if plot.decades:
        times = rows.x[is_along_run(rows)]
        rows = rows.drop(times.index[times < times.max() / 10**plot.decades])
    panels = [own for _, own in rows.groupby("panel", sort=False)]
    measures = [own.y_label.iloc[0] for own in panels]
    axes = [(own.y_label.iloc[0], own.x_label.iloc[0]) for own in panels]

    def rank(place: int) -> tuple[bool, int, int]:
        answers = plot.first in ("", panels[place].y_name.iloc[0])
        return not answers, measures.index(measures[place]), axes.index(axes[place])

    return [panels[place] for place in sorted(range(len(panels)), key=rank)]


def first_panels(curves: pd.DataFrame, names: Sequence[str]) -> list[pd.DataFrame]:
    """The first panel of each of these figures, named EXPERIMENT_FIGURE. Each keeps only its first guide."""
    panels = []
    for name in names:
        experiment, _, figure = name.rpartition("_")
        for rows in panels_of(curves[curves.experiment == experiment], figure)[:1]:
            guides = rows.series[rows.role == "guide"].unique()
            panels.append(rows[~rows.series.isin(guides[1:])])
    return panels


def _mid_sentence(label: str) -> str:
    return label[0].lower() + label[1:] if label[1:2].islower() else label


def _title_from_axes(panels: list[pd.DataFrame]) -> str:
    """The question that these panels' own axes ask."""
    firsts = pd.concat([rows.iloc[:1] for rows in panels])
    variables = [plot_of(rows).regret_against for rows in panels]
    if len(set(variables)) > 1 and all(variables):
        return f"How does regret grow with {in_a_row(variables)}?"
    labels = [_mid_sentence(label.partition(",")[0]) for label in firsts.y_label]
    measures = [re.sub("^(mean|median|worst-case) ", "", label) for label in labels]
    subject = f"{'do' if len(set(measures)) > 1 else 'does'} {in_a_row(measures)}"
    if is_along_run(firsts).all():
        return f"How {subject} change as an agent learns?"
    axes = [_mid_sentence(in_symbols(label)) for label in firsts.x_label]
    return f"How {subject} depend on {in_a_row(axes)}?"


def _titled(panels: list[pd.DataFrame], title: str | None) -> Drawing:
    if not panels:
        return Drawing(Words(answer="This experiment's grid has no points for this figure."))
    title = _title_from_axes(panels) if title is None else title
    has_bands = bool(title) and not (panels[0].role == "score").any()
    return drawing_of(panels, Words(title, note=BANDS * has_bands))


def restyled(
    drawing: Drawing,
    width: float | None = None,
    font_size: float | None = None,
    x_scale: str | None = None,
    y_scale: str | None = None,
) -> Drawing:
    """The same figure, with those of these that are given."""
    scales = {"x_scale": x_scale, "y_scale": y_scale}
    chosen = {name: checks.one_of(name, scale, ("linear", "log")) for name, scale in scales.items() if scale}
    return replace(
        drawing,
        panels=[rows.assign(**chosen) for rows in drawing.panels],
        width=drawing.width if width is None else checks.number("width", width, 1, 100),
        font_size=drawing.font_size if font_size is None else checks.number("font_size", font_size, 1, 100),
    )


def describe(curves: pd.DataFrame, figure: str, title: str | None = None) -> Drawing:
    """One figure, from one experiment's rows of curves.csv, in the style that its config asked for."""
    panels = panels_of(curves, figure)
    if not panels:
        return _titled(panels, title)
    drawing = _titled(panels, (plot_of(panels[0]).title or None) if title is None else title)
    first = panels[0].iloc[0]
    return restyled(
        drawing, *(None if pd.isna(size) else size for size in (first.figure_width, first.figure_font_size))
    )


def describe_overview(curves: pd.DataFrame, names: Sequence[str]) -> Drawing:
    """The first panels of several figures, named EXPERIMENT_FIGURE."""
    return _titled(first_panels(curves, names), None)
