"""The summary as LaTeX tables. They need no package, and take the width of their column."""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import pandas as pd
from pylatexenc.latexencode import unicode_to_latex

from optrlsvi.files import write_text
from optrlsvi.tables.formatting import in_symbols, interval, three_digits, with_interval

_COLUMNS_A_TABLE = 3
_ROWS_A_PAGE = 12
_MOST_COLUMNS = 9
_MOST_ROWS = 24
_NAME_WIDTH = 0.33  # of the line


def _text(*parts: str) -> str:
    """Users' words as plain text. A long name may break after any punctuation."""
    words = " ".join(", ".join(filter(None, parts)).split())
    pieces = re.split(
        r"(?<=[_=:/])(?=[\w.]{4})", words.replace(" = ", "\N{NO-BREAK SPACE}=\N{NO-BREAK SPACE}")
    )
    return r"\allowbreak{}".join(unicode_to_latex(piece, unknown_char_warning=False) for piece in pieces)


def _tabular(corner: str, table: pd.DataFrame, name_width: float) -> str:
    """Labels and cells are LaTeX already. The names take this share of the line, and the cells the rest."""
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
        piece = _tabular(corner, table.iloc[first : first + _ROWS_A_PAGE], _NAME_WIDTH)
        yield f"\\par\\noindent{piece}\\par\\medskip\n"


def _apart(labels: Sequence[str]) -> tuple[list[str], list[str]]:
    """The parts that all these problems' labels have, and each label without them."""
    parts = [label.split(", ") for label in labels]
    common = [part for part in parts[0] if all(part in own for own in parts)]
    if any(set(own) <= set(common) for own in parts):
        common = []
    return common, [", ".join(part for part in own if part not in common) for own in parts]


def _labelled(table: pd.DataFrame) -> pd.DataFrame:
    """With each row's problem and agent in words, and its regret, or its reward where no model is known."""
    by_reward = table.regret.isna()
    units = table.regret_unit.map(lambda unit: "" if unit == 1 else f" (in units of {unit:g})")
    return table.assign(
        problem=[
            in_symbols(mdp) + (" (reward per episode)" if one else unit)
            for mdp, one, unit in zip(table.mdp, by_reward, units, strict=True)
        ],
        label=list(map(_text, table.agent, table.variant.map(in_symbols))),
        value=table.regret.mask(by_reward, table.reward),
        low=table.ci_low.mask(by_reward, table.reward_low),
        high=table.ci_high.mask(by_reward, table.reward_high),
        loss=table.regret.mask(by_reward, -table.reward),
    )


def write_summary(table: pd.DataFrame, path: Path) -> None:
    """A table for each experiment and problem."""
    lines = ["% Final regret with 95% intervals, and its ratio to that of the first agent on each MDP."]
    for (experiment, problem), own in _labelled(table).groupby(["experiment", "problem"], sort=False):
        cells = {
            "Regret": list(map(with_interval, own.value, own.low, own.high)),
            "Ratio": list(map(with_interval, own.ratio, own.ratio_low, own.ratio_high)),
        }
        lines += _pages(_text(str(experiment), str(problem)), pd.DataFrame(cells, own.label).map(_text))
    write_text(path, "\n".join(lines) + "\n")


def _ranked(rows: pd.DataFrame, below: Any = "") -> pd.DataFrame:
    """Agents by problems, from `_labelled` rows, with the best on each problem in bold."""
    written = rows.value.map(three_digits).map(_text)
    best = written.where(rows.loss == rows.groupby("problem").loss.transform("min"))
    is_best = written == best.groupby(rows.problem).transform("first")  # as are those that look the same
    cells = rows.assign(cell=written.mask(is_best, r"\textbf{" + written + "}") + below)
    wide = cells.pivot(index="label", columns="problem", values="cell")
    return wide.loc[rows.label.unique(), rows.problem.unique()]


def write_ranking(table: pd.DataFrame, path: Path) -> None:
    """For each experiment, tables with a row for each agent and a column for each problem."""
    lines = [
        "% Mean final regret, or reward per episode where that is said. The best of each column is bold."
    ]
    for experiment, own in _labelled(table).groupby("experiment", sort=False):
        wide = _ranked(own)
        for first in range(0, wide.shape[1], _COLUMNS_A_TABLE):
            part = wide.iloc[:, first : first + _COLUMNS_A_TABLE].dropna(how="all").fillna("--")
            common, labels = _apart(list(part.columns))
            part.columns = list(map(_text, labels))
            lines += _pages(_text(str(experiment), *common), part)
    write_text(path, "\n".join(lines) + "\n")


def _span(counts: pd.Series) -> str:
    return " to ".join(f"{count:,}" for count in dict.fromkeys([counts.min(), counts.max()]))


def _caption(rows: pd.DataFrame, common: list[str]) -> str:
    measure = "reward per episode" if rows.regret.isna().all() else "regret"
    where = f" ({', '.join(common)})" if common else ""
    worst = " Each is at the worst of its gaps." if (rows.gaps > 1).any() else ""
    seeds = f"{_span(rows.seeds)} seeds" if rows.seeds.max() > 1 else "one seed"
    instances = " and several instances" if (rows.interval_over == "instances").any() else ""
    intervals = ", with 95% intervals" if rows.low.notna().any() else ""
    return (
        f"Mean {measure} in {_span(rows.episodes)} episodes{where}, over {seeds}{instances}{intervals}."
        f"{worst} The best mean on each problem is bold."
    )


def one_page_table(summary: pd.DataFrame) -> str:
    """A float with its caption, from one experiment's rows. A wide one spans both columns of a paper."""
    rows = _labelled(summary)
    bounds = rows.apply(lambda row: _text(interval(row.low, row.high, three_digits)), axis=1)
    wide = _ranked(rows, (r"\par{\scriptsize " + bounds + r"}\strut").mask(bounds == "", "")).fillna("--")
    agents, problems = wide.shape
    common, labels = _apart(list(wide.columns))
    wide.columns = list(map(_text, labels))
    if problems > max(agents, _COLUMNS_A_TABLE) or problems > _MOST_COLUMNS:
        wide = wide.T
    if wide.shape[0] > _MOST_ROWS or wide.shape[1] > _MOST_COLUMNS:
        raise ValueError(
            f"{agents} agents or settings on {problems} problems do not fit a page: choose with --agent and "
            "--problem"
        )
    is_wide = wide.shape[1] > _COLUMNS_A_TABLE
    environment = "table*" if is_wide else "table"
    lines = [
        rf"\begin{{{environment}}}[tp]",
        rf"\caption{{{_text(_caption(rows, common))}}}",
        r"\smallskip\renewcommand{\arraystretch}{1.2}",
        r"\noindent" + _tabular("", wide, 0.15 if is_wide else 0.28),
        rf"\end{{{environment}}}",
    ]
    return "\n".join(lines) + "\n"
