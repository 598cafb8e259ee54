"""Make what the default study publishes."""

import lzma
from collections.abc import Mapping, Sequence
from pathlib import Path

import pandas as pd

from optrlsvi.analysis.registry import pictures
from optrlsvi.files import atomic_path, write_text
from optrlsvi.plots import draw_published, save
from optrlsvi.tables.results import load_study
from optrlsvi.tables.text import PACKED, write_csv


def write_tables(tables: Mapping[str, Path], outputs: Sequence[Path]) -> None:
    """Write the figures' own tables, and the study's `tables` small enough to commit."""
    for output in outputs:
        name = output.name.partition(".")[0]
        if name not in tables and (own_table := pictures()[name].table):
            write_csv(own_table(), output)
        elif name == "curves":
            cells = pd.read_csv(tables[name], dtype=object, keep_default_na=False)
            write_text(
                output, cells[cells.experiment_kind != "tuning"].to_csv(index=False, lineterminator="\n")
            )
        else:
            content = tables[name].read_bytes()
            with atomic_path(output) as scratch:
                scratch.write_bytes(lzma.compress(content) if output.suffix == PACKED else content)


def draw_figures(tables: Path, paths: Sequence[Path]) -> None:
    """Write to each path the figure of its name, from the tables in that folder."""
    study = load_study(tables)
    for path in paths:
        save(draw_published(study, path.stem), path)
