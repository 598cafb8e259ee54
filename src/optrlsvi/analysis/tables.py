"""Store each experiment's claims and curves, and join them into the study's two CSV files."""

from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from optrlsvi.files import atomic_path, write_text


def write_parquet(table: pd.DataFrame, path: Path) -> None:
    with atomic_path(path) as scratch:
        table.to_parquet(scratch, index=False)


def _as_text(value: object) -> object:
    """A spreadsheet would run a name that starts like a formula."""
    return f"'{value}" if isinstance(value, str) and value.startswith(tuple("=+-@\t\r")) else value


def write_csv(table: pd.DataFrame, path: Path) -> None:
    write_text(path, table.map(_as_text).to_csv(index=False, float_format="%.6g", lineterminator="\n"))


def join(parts: Sequence[Path], output: Path) -> None:
    tables = [pd.read_parquet(part) for part in parts]
    write_csv(pd.concat([table for table in tables if len(table)] or tables), output)


def read_csv(path: Path) -> pd.DataFrame:
    """claims.csv or curves.csv, with empty text left as text."""
    numbers = ("predicted", "estimate", "ci_low", "ci_high", "x", "y", "slope", "slope_low", "slope_high")
    words = dict.fromkeys(("experiment", "agent", "case", "panel", "series"), "str")
    return pd.read_csv(path, dtype=words, keep_default_na=False, na_values={name: [""] for name in numbers})
