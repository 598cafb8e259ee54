"""Make what the default study publishes. As a program, it redraws figures/ from the tables there."""

import lzma
from collections.abc import Mapping, Sequence
from pathlib import Path

import pandas as pd

from optrlsvi.checks.console import one_line_errors
from optrlsvi.files import atomic_path, write_text
from optrlsvi.plots import draw_published, save
from optrlsvi.report.idea import first_action
from optrlsvi.report.publish import published_record
from optrlsvi.tables import published
from optrlsvi.tables.results import load_study
from optrlsvi.tables.text import write_csv


def write_tables(tables: Mapping[str, Path], outputs: Sequence[Path]) -> None:
    """The study's `tables`, small enough to commit: one is packed, and the tunings' curves are left out."""
    for output in outputs:
        name = output.name.partition(".")[0]
        if output.name == published.IDEA:
            write_csv(first_action(), output)
        elif name == "curves":
            cells = pd.read_csv(tables[name], dtype=object, keep_default_na=False)
            write_text(output, cells[cells.figure != "sensitivity"].to_csv(index=False, lineterminator="\n"))
        else:
            content = tables[name].read_bytes()
            with atomic_path(output) as scratch:
                scratch.write_bytes(lzma.compress(content) if output.suffix == published.PACKED else content)


def draw_figures(tables: Path, pictures: Sequence[Path]) -> None:
    """Each picture is the figure of its name, from the tables in that folder."""
    study = load_study(tables)
    for path in pictures:
        save(draw_published(study, path.stem), path)


def redraw(project: Path) -> None:
    """Nothing is simulated, and no picture that somebody has edited is replaced."""
    record = published_record(project)
    pictures = [project / "figures" / f"{name}.png" for name in published.FIGURES]
    record.make_way(pictures)
    with record.keeping():
        draw_figures(project / "figures", pictures)
    record.tidy()


if __name__ == "__main__":
    with one_line_errors():
        redraw(Path.cwd())
