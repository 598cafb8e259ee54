"""Open a finished study's tables."""

from dataclasses import dataclass
from functools import cached_property
from lzma import LZMAError
from pathlib import Path

import pandas as pd
import pyarrow.parquet as pq

from optrlsvi.tables.older import typed_curves, typed_summary, with_leap
from optrlsvi.tables.runs import FORMAT_VERSION
from optrlsvi.tables.text import COLUMNS, PACKED, read_csv


@dataclass(frozen=True)
class StudyTables:
    """A finished study's tables. Each is a data frame, read on first use. One that it lacks is empty.

    Attributes:
        folder: Where the tables are.
    """

    folder: Path

    def _table(self, name: str) -> pd.DataFrame:
        packed = self.folder / f"{name}.csv{PACKED}"
        path = packed if packed.exists() else packed.with_suffix("")
        try:
            return with_leap(read_csv(path) if path.exists() else pd.DataFrame(columns=COLUMNS[name]))
        except (ValueError, EOFError, LZMAError):
            raise ValueError(f"{path} is damaged: delete it, and run the study again") from None

    @cached_property
    def claims(self) -> pd.DataFrame:
        """The paper's claims, each with its verdict."""
        return self._table("claims")

    @cached_property
    def questions(self) -> pd.DataFrame:
        """All other checks and measurements."""
        return self._table("questions")

    @cached_property
    def curves(self) -> pd.DataFrame:
        """Every point of every figure."""
        return typed_curves(self._table("curves"))

    @cached_property
    def summary(self) -> pd.DataFrame:
        """Each agent's final regret on each problem."""
        return typed_summary(self._table("summary"))

    @cached_property
    def finals(self) -> pd.DataFrame:
        """Each seed's final regret."""
        return self._table("finals")

    @cached_property
    def runs(self) -> pd.DataFrame:
        """A row for each experiment, case, seed and checkpoint. For a large study, prefer `runs_of`."""
        names = sorted(path.parent.name for path in self.folder.glob("experiments/*/runs.parquet"))
        if not names:
            raise ValueError(f"{self.folder} has no run tables: open results/NAME, or use `finals`")
        return pd.concat([self.runs_of(name) for name in names], ignore_index=True)

    def runs_of(self, experiment: str) -> pd.DataFrame:
        """Return the rows of `runs` that belong to the `experiment` of this name."""
        path = self.folder / "experiments" / experiment / "runs.parquet"
        try:
            table = pq.read_table(path)
        except (OSError, ValueError):
            raise ValueError(
                f"{path} is missing or damaged: check the name, or run the study again"
            ) from None
        version = int((table.schema.metadata or {}).get(b"format_version", 1))
        if version > FORMAT_VERSION:
            raise ValueError(
                f"{path}: format_version is {version}, but this release reads 1 to {FORMAT_VERSION}: upgrade"
            )
        runs = table.to_pandas()
        runs.insert(0, "experiment", experiment)
        return runs


def load_study(path: str | Path) -> StudyTables:
    """Open the tables of a finished study.

    Args:
        path: A study's folder, such as results/mine, or one that holds its tables, such as figures.

    Returns:
        An object whose attributes `runs`, `curves`, `claims`, `questions`, `summary` and `finals` are data
        frames. docs/tables.md explains their columns.
    """
    for folder in (Path(path).expanduser() / "tables", Path(path).expanduser()):
        if (folder / "claims.csv").is_file():
            return StudyTables(folder)
    raise ValueError(f"{path} holds no finished study: give a folder such as results/NAME")
