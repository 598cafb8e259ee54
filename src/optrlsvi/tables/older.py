"""Give tables of earlier releases the typed columns of today's. Only here are words read as keys."""

import re

import numpy as np
import pandas as pd

from optrlsvi.files import to_json

_X_NAMES = {
    "Episodes K": "episode",
    "Steps T = HK": "steps",
    "Features d": "d",
    "Horizon H": "horizon",
    "Cut-off α_U": "alpha_upper",
}
# By a label's words, its `y_name` and `y_better`.
_Y_NAMES = {
    "regret": ("regret", "lower"),
    "regret per episode": ("recent_regret", "lower"),
    "late regret per episode": ("late_regret", "lower"),
    "regret in warm-up": ("warm_up_regret", "lower"),
    "regret ÷ uniform play's": ("score", "lower"),
    "reward per episode": ("reward", "higher"),
    "episodes to learn": ("episodes_to_learn", "lower"),
    "exploration scale": ("smallest_safe", ""),
}
_AROUND_WORDS = re.compile("^(worst-case|mean|median) |, with rewards rescaled$")
_SCORE_KEYS = {0: "ordinary", 1: "summary", 2: "trap"}  # by the hundreds of x
_PLAIN = {
    **{"x_label": "x", "y_label": "y", "x_scale": "log", "y_scale": "log", "mdp": "", "experiment_kind": ""},
    **{"agent_colour": "", "agent_marker": "", "figure_width": np.nan, "figure_font_size": np.nan},
}


def _filled(table: pd.DataFrame, columns: dict[str, object]) -> pd.DataFrame:
    """The table, with these values wherever it has none. Rows of two releases may have been joined."""
    return table.assign(
        **{
            name: table[name].where(table[name].notna(), value) if name in table else value
            for name, value in columns.items()
        }  # type: ignore
    )


def with_leap(table: pd.DataFrame) -> pd.DataFrame:
    """Any of a study's tables. No run of an earlier release leapt."""
    return _filled(table, {"leap": 0.0})


def typed_curves(curves: pd.DataFrame) -> pd.DataFrame:
    """The rows of curves.csv, with every column that a figure reads."""
    curves = _filled(with_leap(curves).reset_index(drop=True), dict(_PLAIN))
    y = [_Y_NAMES.get(_AROUND_WORDS.sub("", label.lower()), ("", "")) for label in curves.y_label]
    keys = [
        _SCORE_KEYS[x // 100] if role == "score" and x < 300 else ""
        for role, x in zip(curves.role, curves.x, strict=True)
    ]
    columns = {
        "x_name": [_X_NAMES.get(label, "") for label in curves.x_label],
        "y_name": [name for name, _ in y],
        "y_better": [better for _, better in y],
        "series_key": keys,
    }
    return _filled(curves, {name: pd.Series(values, dtype=object) for name, values in columns.items()})


def typed_summary(summary: pd.DataFrame) -> pd.DataFrame:
    """The rows of summary.csv. An earlier release did not record agents' defaults, so those stay empty."""
    parts = summary.mdp.map(lambda label: to_json(label.split(", ")))
    return _filled(with_leap(summary), {"label_parts": parts, "default_settings": ""})
