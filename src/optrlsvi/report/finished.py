"""A study as `export` and `report` read it: its tables, and the config that made them."""

from pathlib import Path
from typing import Any

import pandas as pd

from optrlsvi.analysis.fit import styled
from optrlsvi.files import read_json
from optrlsvi.study.figure_style import figure_style
from optrlsvi.study.layout import Layout
from optrlsvi.study.schema import validate
from optrlsvi.tables.results import StudyTables


def manifest_path(tables: StudyTables) -> Path:
    """Where the study's manifest is. The published one lies beside its tables."""
    beside = Layout(tables.folder).manifest
    return beside if beside.is_file() else Layout(tables.folder.parent).manifest


def manifest_of(tables: StudyTables) -> dict[str, Any]:
    """The manifest. A study removes it as its tables change, so the two always belong together."""
    if not manifest_path(tables).is_file():
        raise ValueError(f"{manifest_path(tables)} is missing: run the study to its end, with no target")
    return read_json(manifest_path(tables))


def styled_curves(tables: StudyTables) -> pd.DataFrame:
    """The study's curves. An earlier release kept their colours and style only in its manifest."""
    curves = tables.curves
    if curves.empty or (curves.experiment_kind != "").all() or not manifest_path(tables).is_file():
        return curves
    config = validate(manifest_of(tables)["config"])
    experiments = curves.groupby("experiment", sort=False)
    return pd.concat(
        [styled(rows, figure_style(config, str(name), rows.agent)) for name, rows in experiments]
    )
