"""Choose agents and problems from one experiment's tables."""

import itertools
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from optrlsvi.checks import suggestion
from optrlsvi.tables.formatting import in_symbols


def one_of(what: str, name: str | None, known: Iterable[str]) -> str:
    """The name, which may be left out if there is only one."""
    names = list(dict.fromkeys(known))
    if name is None and len(names) == 1:
        return names[0]
    if name is None or name not in names:
        problem = f"name the {what}" if name is None else f"there is no {what} {name!r}"
        raise ValueError(f"{problem}: {suggestion(name or '', names)}")
    return name


def _parts(label: str) -> set[str]:
    """The parts of a label or of a choice, in one spelling: `horizon=4` is `H = 4`."""
    return {in_symbols(part.replace(" ", "")).casefold() for part in label.split(",")}


def _point_parts(row: Any) -> set[str]:
    """A point that stands for several problems has no label, but says what they share."""
    if row["mdp"]:
        return _parts(row["mdp"])
    shared = [f"{key}={value:g}" if type(value) is float else f"{key}={value}" for key, value in row.items()]
    return _parts(",".join([row["panel"], *shared]))


def _matching(labels: pd.Series, problems: Sequence[str]) -> pd.Series:
    return labels.map(lambda own: any(_parts(problem) <= own for problem in problems)).astype(bool)


def _of_agents(table: pd.DataFrame, agents: Sequence[str]) -> pd.DataFrame:
    """The rows of these agents in the order given, and then the rows of no agent."""
    return (
        pd.concat([table[table.agent == agent] for agent in dict.fromkeys([*agents, ""])])
        if agents
        else table
    )


def chosen_summary(summary: pd.DataFrame, agents: Sequence[str], problems: Sequence[str]) -> pd.DataFrame:
    """A problem is chosen by any parts of its label, such as `hard` or `hard, d=4`. No choice means all."""
    for agent in agents:
        one_of("agent", agent, summary.agent)
    summary = _of_agents(summary, agents)
    labels = summary.mdp.map(_parts)
    for problem in problems:
        if not _matching(labels, [problem]).any():
            known = "; ".join(summary.mdp.unique())
            raise ValueError(
                f"there is no problem {problem!r}: give one of these, or its parts between commas: {known}"
            )
    return summary[_matching(labels, problems)] if problems else summary


def chosen_curves(curves: pd.DataFrame, agents: Sequence[str], problems: Sequence[str]) -> pd.DataFrame:
    """The same choice of some curves. A line that loses points loses its slope, which was fitted on all."""
    curves = _of_agents(curves, agents)
    is_kept = curves.agent != ""
    if problems:
        labels = pd.Series([_point_parts(row) for row in curves.to_dict("records")], curves.index)
        is_kept &= _matching(labels, problems)
    is_whole = is_kept.groupby([curves.panel, curves.agent, curves.series]).transform("all")
    is_reference = (curves.agent == "") & curves.panel.isin(curves.panel[is_kept])
    return curves.assign(slope=curves.slope.where(is_whole, np.nan))[is_kept | is_reference]


def without_diagnostics(panels: list[pd.DataFrame]) -> list[pd.DataFrame]:
    """Leave out the panels that show another measure than the first, of problems that are shown already."""
    is_main = [rows.y_label.iloc[0] == panels[0].y_label.iloc[0] for rows in panels]
    shown = set(pd.concat(itertools.compress(panels, is_main)).mdp) - {""}
    return [
        rows
        for rows, main in zip(panels, is_main, strict=True)
        if main or not set(rows.mdp[rows.agent != ""]) <= shown
    ]
