"""What the published figures share. Each title asks, and a sentence answers from the tables."""

from typing import Any

import numpy as np
import pandas as pd

from optrlsvi.files import from_json
from optrlsvi.plots.description import PAGE_WIDTH, Drawing, Words, drawing_of
from optrlsvi.plots.looks import LEAD, STANDARD_LOOKS, Look
from optrlsvi.tables.formatting import in_a_row, number
from optrlsvi.tables.results import StudyTables

REGRET_NOTE = "Regret is the reward missed while learning, so lower is better."
LOGARITHMIC_NOTE = "Axes are logarithmic: a straight line is a power law, and its slope is the exponent."
WARM_UP_NOTE = "Warm-up is the steps in which the agent still relies on its default value."
NAMES = {"Uniform": "Random play"}  # in place of agents' own
LOOKS = STANDARD_LOOKS | {name: STANDARD_LOOKS[agent] for agent, name in NAMES.items()}


def panel_where(study: StudyTables, **values: Any) -> pd.DataFrame:
    """The rows of the first panel in which some row has these values in these columns.

    If there is none it raises LookupError, which tells the user that the study lacks the experiment.
    """
    curves = study.curves
    first = curves[(curves[list(values)] == list(values.values())).all(axis=1)].iloc[0]
    keys = ["experiment", "figure", "panel"]
    return curves[(curves[keys] == first[keys]).all(axis=1)]


def relabelled(rows: pd.DataFrame, **labels: Any) -> pd.DataFrame:
    """A panel's rows with some columns replaced, and without their slopes."""
    return rows.assign(slope=np.nan, **labels)


def line_of(rows: pd.DataFrame, agent: str = LEAD) -> pd.DataFrame:
    """The agent's measured points in a panel, from left to right. They must be those of one line."""
    line = rows[(rows.agent == agent) & (rows.role == "measured")].sort_values("x")
    if line.x.duplicated().any():
        raise ValueError(f"{agent} has several lines in this panel: select the rows of one, as by d")
    return line


def slope_of(rows: pd.DataFrame, agent: str = LEAD) -> str:
    """The exponent of the agent's line in a panel, in words."""
    return number(line_of(rows, agent).slope.iloc[0])


def fitted_window(rows: pd.DataFrame) -> str:
    """The decades of a run on which OPT-RLSVI's exponent was fitted, in words."""
    fitted = line_of(rows).query("fitted").x
    decades = f"{np.log10(fitted.iloc[-1] / fitted.iloc[0]):.2g}"
    return {"1": "decade", "2": "two decades"}.get(decades, f"{decades} decades")


def setting_in(study: StudyTables, rows: pd.DataFrame, name: str, agent: str = LEAD) -> str:
    """The values that one of the agent's settings has behind a panel, in words."""
    summary = study.summary
    is_own = (
        (summary.experiment == rows.experiment.iloc[0])
        & (summary.agent == agent)
        & summary.family.isin(rows.family.dropna())
    )
    settings = [
        from_json(defaults or "{}") | from_json(stated)
        for stated, defaults in zip(summary.settings[is_own], summary.default_settings[is_own], strict=True)
    ]
    return in_a_row([f"{settings[0][name]:g}", *(f"{one[name]:g}" for one in settings)])


def on_a_page(
    panels: list[pd.DataFrame], words: Words, looks: dict[str, Look] | None = None, **fields: Any
) -> Drawing:
    """A drawing as wide as a page. Without `looks`, agents look as they do in their study.

    Each of the `panels` is some rows of curves.csv. The `fields` are any others of `Drawing`.
    """
    return drawing_of(panels, words, looks, width=PAGE_WIDTH, **fields)
