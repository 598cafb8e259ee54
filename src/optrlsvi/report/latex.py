"""The summary as LaTeX tables.

They need no package, and take the width of the column that they are put in.
"""

import itertools
import re
import unicodedata
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from optrlsvi.files import write_text
from optrlsvi.formatting import number, with_interval

_COLUMNS_A_TABLE = 3
_ROWS_A_PAGE = 12
_GREEK = "αβγδζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΥΦΨΩ"
_SYMBOLS = {"ε": "varepsilon", "ϵ": "epsilon", "×": "times", "÷": "div", "√": "surd", "≤": "leq", "≥": "geq"}


def _greek_name(letter: str) -> str:
    name = unicodedata.name(letter).split()[-1].lower().replace("lamda", "lambda")
    return name.title() if letter.isupper() else name


_LATEX = str.maketrans(
    {letter: rf"$\{_greek_name(letter)}$" for letter in _GREEK}
    | {symbol: rf"$\{name}$" for symbol, name in _SYMBOLS.items()}
    | {character: "\\" + character for character in "&%$#_{}"}
    | {character: f"{{{character}}}" for character in "[]*"}
    | {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}", "|": r"\textbar{}"}
    | {"<": r"\textless{}", ">": r"\textgreater{}", "−": "$-$", "–": "--", "²": "$^2$", "\n": " ", "\r": " "}
)


def _text(*parts: str) -> str:
    """Users' words as plain text. A long name may break after any punctuation."""
    pieces = re.split(r"(?<=[_=:/])(?=[\w.]{4})", ", ".join(filter(None, parts)))
    return r"\allowbreak{}".join(piece.translate(_LATEX) for piece in pieces)


def _tabular(widths: Sequence[float], rows: list[list[str] | str]) -> list[str]:
    """`widths` are shares of the line.

    A row that is one text spans them all, and the first row is the header.
    """
    columns = "".join(rf"p{{{width:.3f}\linewidth}}@{{}}" for width in widths)
    lines = [r"\par\noindent{\footnotesize", rf"\begin{{tabular}}{{@{{}}{columns}}}", r"\hline"]
    for position, row in enumerate(rows):
        if isinstance(row, str):
            whole = rf"@{{}}p{{{sum(widths):.3f}\linewidth}}@{{}}"
            lines.append(rf"\multicolumn{{{len(widths)}}}{{{whole}}}{{\raggedright\itshape {row}}} \\")
        else:
            cells = [
                rf"\raggedright {row[0]}",
                *(rf"\leftskip=3pt plus 1fil\parfillskip=0pt {cell}" for cell in row[1:]),
            ]
            lines.append(" & ".join(cells) + r" \tabularnewline" + r"\hline" * (position == 0))
    return [*lines, r"\hline", r"\end{tabular}}\par\medskip", ""]


def _measured(row: Any) -> tuple[float, float, float]:
    """Regret, or reward per episode where no model is known."""
    return (
        (row.reward, row.reward_low, row.reward_high)
        if pd.isna(row.regret)
        else (row.regret, row.ci_low, row.ci_high)
    )


def _problem(row: Any) -> str:
    if pd.isna(row.regret):
        return f"{row.mdp} (reward per episode)"
    return row.mdp + ("" if row.regret_unit == 1 else f" (in units of {row.regret_unit:g})")


def _estimate(value: float, low: float, high: float) -> str:
    return with_interval(value, low, high).translate(_LATEX)


def write_summary(table: pd.DataFrame, path: Path) -> None:
    """A table for each experiment, or several where one would run off the page."""
    lines = ["% Final regret with 95% intervals, and its ratio to that of the first agent on each MDP."]
    page = table.groupby("experiment").cumcount() // _ROWS_A_PAGE
    for (experiment, _), own in table.groupby([table.experiment, page], sort=False):
        rows: list[list[str] | str] = [[_text(str(experiment)), "Regret", "Ratio"]]
        records: list[Any] = list(own.itertuples())
        for problem, same in itertools.groupby(records, _problem):
            rows.append(_text(problem))
            rows += [
                [
                    _text(row.agent, row.variant),
                    _estimate(*_measured(row)),
                    _estimate(row.ratio, row.ratio_low, row.ratio_high),
                ]
                for row in same
            ]
        lines += _tabular([0.32, 0.37, 0.3], rows)
    write_text(path, "\n".join(lines) + "\n")


def _column(rows: list[Any]) -> dict[str, str]:
    """Each agent's entry on one problem. The least regret, or the largest reward, is bold."""
    values = [_measured(row)[0] for row in rows]
    best = max(values) if pd.isna(rows[0].regret) else min(values)
    written = [number(value).translate(_LATEX) for value in values]
    return {
        _text(row.agent, row.variant): rf"\textbf{{{text}}}" if value == best else text
        for row, value, text in zip(rows, values, written, strict=True)
    }


def write_ranking(table: pd.DataFrame, path: Path) -> None:
    """For each experiment, tables with a row for each agent and a column for each problem."""
    lines = [
        "% Mean final regret, or reward per episode where that is said. The best of each column is bold."
    ]
    for experiment, own in table.groupby("experiment", sort=False):
        columns = [
            (_problem(rows[0]), _column(rows))
            for _, same in own.groupby("mdp", sort=False)
            for rows in [list(same.itertuples())]
        ]
        for first in range(0, len(columns), _COLUMNS_A_TABLE):
            part = dict(columns[first : first + _COLUMNS_A_TABLE])
            words = [label.split(", ") for label in part]
            common = [word for word in words[0] if len(words) > 1 and all(word in own[:-1] for own in words)]
            header = [
                _text(str(experiment), *common),
                *(_text(*(w for w in own if w not in common)) for own in words),
            ]
            agents = list(dict.fromkeys(agent for column in part.values() for agent in column))
            for start in range(0, len(agents), _ROWS_A_PAGE):
                rows = [
                    [agent, *(column.get(agent, "--") for column in part.values())]
                    for agent in agents[start : start + _ROWS_A_PAGE]
                ]
                lines += _tabular([0.33, *[0.66 / len(part)] * len(part)], [header, *rows])
    write_text(path, "\n".join(lines) + "\n")
