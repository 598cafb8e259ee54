"""`optrlsvi report`."""

from pathlib import Path
from typing import Annotated

import typer

from optrlsvi.cli.arguments import StudyArgument
from optrlsvi.files import write_text
from optrlsvi.files.record import writing_beside


def report(
    study: StudyArgument,
    output: Annotated[Path, typer.Option(help="A folder.")] = Path("results/report"),
) -> None:
    """Write one HTML file of a finished study, to send to others: its settings, exponents and figures."""
    from optrlsvi.report.page import page_of  # slow to import

    page = page_of(study)
    path = output / f"{study.expanduser().resolve().name}.html"
    with writing_beside(output):
        write_text(path, page)
    print(f"Wrote {path}")
