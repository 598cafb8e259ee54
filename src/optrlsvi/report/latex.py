"""The summary as LaTeX tables. They need no package, and take the width of their column."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from optrlsvi.files import from_json, write_text
from optrlsvi.report.latex_text import as_latex, note_on_letters
from optrlsvi.tables.formatting import by_leaps, in_symbols, three_digits, with_interval
from optrlsvi.tables.older import typed_summary

COLUMNS_A_TABLE = 3
_ROWS_A_PAGE = 12
_NAME_WIDTH = 0.33  # of the line


def tabular(corner: str, table: pd.DataFrame, name_width: float) -> str:
    """A table whose labels and cells are LaTeX already. Its rows' names take this share of the line."""
    widths = [name_width] + [(0.99 - name_width) / table.shape[1]] * table.shape[1]
    columns = "@{}" + "".join(rf"p{{{width:.3f}\linewidth}}@{{}}" for width in widths)
    rules: Any = [{"selector": name, "props": ":hline;"} for name in ("toprule", "midrule", "bottomrule")]
    flush_right = r"\leftskip=3pt plus 1fil\parfillskip=0pt {}".format
    table = table.rename_axis(index=None, columns=rf"\raggedright {corner}")
    style = table.style.set_table_styles(rules).format(flush_right)
    style.format_index(flush_right, axis="columns").format_index(r"\raggedright {}".format)
    return "{\\footnotesize\n" + style.to_latex(column_format=columns) + "}"


def _pages(corner: str, table: pd.DataFrame) -> Iterator[str]:
    """The table in pieces that each fit a page."""
    for first in range(0, len(table), _ROWS_A_PAGE):
        piece = tabular(corner, table.iloc[first : first + _ROWS_A_PAGE], _NAME_WIDTH)
        yield f"\\par\\noindent{piece}\\par\\medskip\n"


def apart(problems: Sequence[Sequence[str]]) -> tuple[list[str], list[str]]:
    """The parts that all these problems have, and each one's heading without them, in LaTeX."""
    common = [part for part in problems[0] if all(part in own for own in problems)]
    if any(set(own) <= set(common) for own in problems):
        common = []
    return common, [as_latex(*(part for part in own if part not in common)) for own in problems]


def in_units(parts: Sequence[str], unit: float) -> tuple[str, ...]:
    """A problem's parts in readers' symbols, and what a regret of 1 is in its own rewards."""
    return (*map(in_symbols, parts), *[f"in units of {unit:g}"] * (unit != 1))


def _labelled(summary: pd.DataFrame) -> pd.DataFrame:
    """Each row with its problem and agent in words, and its regret, or its reward where no model is known."""
    table = typed_summary(summary)
    by_reward = table.regret.isna()
    problems: Any = [
        (*in_units(from_json(parts), 1), "reward per episode")
        if is_reward
        else in_units(from_json(parts), unit)
        for parts, is_reward, unit in zip(table.label_parts, by_reward, table.regret_unit, strict=True)
    ]
    problems = [
        (*parts, *filter(None, [by_leaps([leap], " ".join(parts))]))
        for parts, leap in zip(problems, table.leap, strict=True)
    ]
    return table.assign(
        problem=problems,
        label=list(map(as_latex, table.agent, table.variant.map(in_symbols))),
        value=table.regret.mask(by_reward, table.reward),
        low=table.ci_low.mask(by_reward, table.reward_low),
        high=table.ci_high.mask(by_reward, table.reward_high),
        loss=table.regret.mask(by_reward, -table.reward),
    )


def ranked(rows: pd.DataFrame, below: Any = "") -> pd.DataFrame:
    """Each `value` by its `label` and `problem`, with the least `loss` on each problem in bold.

    The columns are numbered in the order of `rows.problem.unique()`. `below` goes under each value.
    """
    problem = rows.problem.map({name: place for place, name in enumerate(rows.problem.unique())}.get)
    written = rows.value.map(three_digits).map(as_latex)
    best = written.where(rows.loss == rows.loss.groupby(problem).transform("min"))
    is_best = written == best.groupby(problem).transform("first")  # as are those that look the same
    cells = rows.assign(cell=written.mask(is_best, r"\textbf{" + written + "}") + below, problem=problem)
    return cells.pivot(index="label", columns="problem", values="cell").loc[rows.label.unique()]


def _write(heading: str, lines: list[str], summary: pd.DataFrame, path: Path) -> None:
    note = note_on_letters(" ".join([*summary.experiment, *summary.mdp, *summary.agent, *summary.variant]))
    write_text(path, "\n".join([f"% {heading}", *[f"% Note: {note}"] * bool(note), *lines]) + "\n")


def write_summary(table: pd.DataFrame, path: Path) -> None:
    """Write the summary as a table for each experiment and problem."""
    lines: list[str] = []
    for _, own in _labelled(table).groupby(["experiment", "problem"], sort=False):
        cells = {
            "Regret": list(map(with_interval, own.value, own.low, own.high)),
            "Ratio": list(map(with_interval, own.ratio, own.ratio_low, own.ratio_high)),
        }
        corner = as_latex(own.experiment.iloc[0], *own.problem.iloc[0])
        lines += _pages(corner, pd.DataFrame(cells, own.label).map(as_latex))
    _write(
        "Final regret with 95% intervals, and its ratio to that of the first agent on each MDP.",
        lines,
        table,
        path,
    )


def write_ranking(table: pd.DataFrame, path: Path) -> None:
    """Write the summary as tables with a row for each agent and a column for each problem."""
    lines: list[str] = []
    for experiment, own in _labelled(table).groupby("experiment", sort=False):
        wide = ranked(own)
        problems = own.problem.unique()
        for first in range(0, wide.shape[1], COLUMNS_A_TABLE):
            part = wide.iloc[:, first : first + COLUMNS_A_TABLE].dropna(how="all").fillna("--")
            common, headings = apart(list(problems[first : first + COLUMNS_A_TABLE]))
            lines += _pages(as_latex(str(experiment), *common), part.set_axis(headings, axis="columns"))
    heading = "Mean final regret, or reward per episode where that is said. The best of each column is bold."
    _write(heading, lines, table, path)
