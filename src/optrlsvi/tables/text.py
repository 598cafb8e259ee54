"""The tables that a study writes as CSV."""

import contextlib
import math
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from optrlsvi.files import write_text

SIZES = ("d", "H", "S", "epsilon")
_CHECKS = (
    *("experiment", "claim", "agent", "case", "predicted", "estimate", "ci_low", "ci_high", "verdict"),
    *("attained", "agrees_from", "agrees_to", "statement", "note", "scope", "interval_over", *SIZES, "leap"),
)
# What code knows a figure's rows by, and how the config wants them drawn. tables/older.py fills them in.
FIGURE_NAMES = ("experiment_kind", "x_name", "y_name", "y_better", "series_key")
FIGURE_STYLE = ("agent_colour", "agent_marker", "figure_width", "figure_font_size")
PACKED = ".xz"  # after the name of a table that would be too large for a repository
# The family's arguments follow these.
COLUMNS = {
    "claims": _CHECKS,
    "questions": _CHECKS,
    "curves": (
        *("experiment", "figure", "panel", "agent", "series", "role", "x", "y", "ci_low", "ci_high"),
        *("fitted", "slope", "slope_low", "slope_high", "mdp", *SIZES, "multiple"),
        *("x_label", "y_label", "x_scale", "y_scale", "interval_over", *FIGURE_NAMES, *FIGURE_STYLE, "leap"),
    ),
    "summary": (
        *("experiment", "mdp", "agent", "variant", "settings", "episodes", "seeds", "gaps"),
        *("regret", "ci_low", "ci_high", "ratio_to", "ratio", "ratio_low", "ratio_high"),
        *("regret_unit", "reward", "reward_low", "reward_high", "interval_over", *SIZES),
        *("default_settings", "label_parts", "leap"),
    ),
    "finals": (
        *("experiment", "mdp", "gap", "instance", "agent", "variant", "episodes", "seed"),
        *("regret", "regret_unit", "reward", *SIZES, "leap"),
    ),
}
_WORDS = {
    *("experiment", "claim", "agent", "case", "verdict", "attained", "statement", "note", "scope"),
    *("figure", "panel", "series", "role", "x_label", "y_label", "x_scale", "y_scale"),
    *("mdp", "settings", "variant", "ratio_to", "interval_over"),
    *(*FIGURE_NAMES, "agent_colour", "agent_marker", "default_settings", "label_parts"),
}
_FORMULA_START = r"(?=[=+\-@\t\r])"


def _cell(value: Any) -> Any:
    """A spreadsheet would run a name that starts like a formula."""
    return f"'{value}" if isinstance(value, str) and re.match(_FORMULA_START, value) else value


def write_csv(table: pd.DataFrame, path: Path) -> None:
    """Columns of floats hold measurements, and get six digits. Columns of objects are written exactly."""
    others = table.select_dtypes(exclude="number")
    cells = {str(name): pd.Series(list(map(_cell, others[name])), table.index, object) for name in others}
    write_text(path, table.assign(**cells).to_csv(index=False, float_format="%.6g", lineterminator="\n"))


def join(parts: Sequence[Path], output: Path) -> None:
    """Put the experiments' tables one below another, with every cell as it is."""
    tables = [pd.read_csv(part, dtype=object, keep_default_na=False) for part in parts]
    write_text(output, pd.concat(tables).to_csv(index=False, lineterminator="\n"))


def _value(text: str) -> Any:
    for number in (int, float):
        with contextlib.suppress(ValueError):
            return number(text)
    return {"": math.nan, "True": True, "False": False}.get(text, text)


def read_csv(path: Path) -> pd.DataFrame:
    """One of the study's tables. A column may mix text and numbers, and each comes back as it was written."""
    table = pd.read_csv(path, dtype="str", keep_default_na=False).replace(
        f"^'{_FORMULA_START}", "", regex=True
    )
    for name in set(table) - _WORDS:
        values = {text: _value(text) for text in table[name].unique()}
        table[name] = table[name].map(values) if values else table[name].astype(float)
    return table
