"""A figure's points as a LaTeX table for one page of a paper. The two show the very same numbers."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from optrlsvi.files import from_json
from optrlsvi.plots.description import is_along_run, which_leapt
from optrlsvi.report.latex import COLUMNS_A_TABLE, apart, in_units, ranked, tabular
from optrlsvi.report.latex_text import as_latex
from optrlsvi.tables.formatting import in_symbols, interval, three_digits, whole

MOST_COLUMNS = 9
MOST_ROWS = 24
# The ways to name a table's rows and columns. The first that tells all points apart is taken.
_NAMINGS = [
    (row, column)
    for column in (["mdp"], ["panel", "mdp"], ["panel", "x"], ["panel", "mdp", "x"])
    for row in (["agent"], ["agent", "series"])
]


def points_of(panels: Sequence[pd.DataFrame]) -> pd.DataFrame:
    """The points that were measured. Of a line along a run, that is the last."""
    rows = pd.concat(panels, ignore_index=True)
    rows = rows[rows.role.isin(["measured", "cloud", "score"])]
    is_last = rows.x == rows.groupby(["panel", "agent", "series"]).x.transform("max")
    rows = rows[is_last | ~is_along_run(rows)]
    is_score = rows.role == "score"  # there a series is a column, and a panel some of the agents
    rows = rows.assign(mdp=rows.mdp.mask(is_score, rows.series), series=rows.series.mask(is_score, ""))
    is_repeated = rows.duplicated(["agent", "series", "mdp", "y_label", "x", "y"]) & (rows.mdp != "")
    return rows[~is_repeated]


def _naming(points: pd.DataFrame) -> tuple[list[str], list[str]]:
    for row, column in _NAMINGS:
        is_named = "x" in column or (points.mdp != "").all()
        is_fair = (points.groupby(column).mdp.nunique() == 1).all()  # a column's best is bold
        if is_named and is_fair and not points.duplicated([*row, *column, "y_label"]).any():
            return row, column
    raise ValueError(
        "this figure has several points at one place, which a table cannot show: choose another --figure"
    )


def _named(points: pd.DataFrame, summary: pd.DataFrame) -> pd.DataFrame:
    """Each point with the `label` of its row, and the parts of its column as `problem`."""
    row, column = _naming(points)
    parts = dict(zip(summary.mdp, summary.label_parts.map(from_json), strict=True))
    units = dict(zip(summary.mdp, summary.regret_unit, strict=True))
    problems: Any = []
    series = []
    for point in points.to_dict("records"):
        words = {
            "mdp": parts.get(point["mdp"], [point["mdp"]]),
            "panel": parts.get(point["panel"], [point["panel"]]),
            "x": [f"{point['x_label']} = {point['x']:.6g}"],
        }
        own = [part for key in column for part in words[key]] + [point["y_label"]] * (
            points.y_label.nunique() > 1
        )
        unit = units.get(point["mdp"], 1) if point["y_name"].endswith(("regret", "floor")) else 1
        problems.append(in_units(list(dict.fromkeys(filter(None, own))), unit))
        unsaid = [part for part in point["series"].split(", ") if part not in own]
        series.append(in_symbols(", ".join(unsaid)) if "series" in row else "")
    labels = list(map(as_latex, points.agent, series))
    columns = pd.Series(map(tuple, problems), points.index)
    has_rivals = columns.duplicated(keep=False)  # a lone entry is the best of nothing
    return points.assign(
        label=labels,
        problem=problems,
        value=points.y,
        loss=points.y * points.y_better.map({"lower": 1, "higher": -1}).where(has_rivals),
    )


def _span(counts: pd.Series) -> str:
    return " to ".join(map(whole, dict.fromkeys([counts.min(), counts.max()])))


def _caption(points: pd.DataFrame, summary: pd.DataFrame, common: list[str]) -> str:
    measure = points.y_label.iloc[0] if points.y_label.nunique() == 1 else "Results"
    where = f" ({', '.join(common)})" if common else ""
    when = "at the end of" if is_along_run(points).all() else "in runs of"
    seeds = f"{_span(summary.seeds)} seeds" if summary.seeds.max() > 1 else "one seed"
    instances = " and several instances" if (points.interval_over == "instances").any() else ""
    intervals = ", with 95% intervals" if points.ci_low.notna().any() else ""
    bold = " The best on each problem is bold." if points.loss.notna().any() else ""
    return (
        f"{measure}{where}, {when} {_span(summary.episodes)} episodes, "
        f"over {seeds}{instances}{intervals}.{bold} {which_leapt([points])}"
    ).rstrip()


def one_page_table(points: pd.DataFrame, summary: pd.DataFrame) -> str:
    """A float with its caption. A wide one spans both columns of a paper.

    `points` come from `points_of`, and `summary` has the rows of summary.csv for their agents and problems.
    """
    points = _named(points, summary)
    bounds = points.apply(lambda row: as_latex(interval(row.ci_low, row.ci_high, three_digits)), axis=1)
    wide = ranked(points, (r"\par{\scriptsize " + bounds + r"}\strut").mask(bounds == "", "")).fillna("--")
    agents, problems = wide.shape
    common, headings = apart(list(points.problem.unique()))
    wide = wide.set_axis(headings, axis="columns")
    if problems > max(agents, COLUMNS_A_TABLE) or problems > MOST_COLUMNS:
        wide = wide.T
    if wide.shape[0] > MOST_ROWS or wide.shape[1] > MOST_COLUMNS:
        raise ValueError(
            f"{agents} agents or settings on {problems} problems do not fit a page: choose with --agent and "
            "--problem"
        )
    is_wide = wide.shape[1] > COLUMNS_A_TABLE
    environment = "table*" if is_wide else "table"
    lines = [
        rf"\begin{{{environment}}}[tp]",
        rf"\caption{{{as_latex(_caption(points, summary, common))}}}",
        r"\smallskip\renewcommand{\arraystretch}{1.2}",
        r"\noindent" + tabular("", wide, 0.15 if is_wide else 0.28),
        rf"\end{{{environment}}}",
    ]
    return "\n".join(lines) + "\n"
