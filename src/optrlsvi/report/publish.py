"""Copy the default study's figures and tables to figures/, and bring the docs' numbers up to date."""

from collections.abc import Sequence
from pathlib import Path

from optrlsvi.files import atomic_path, write_json, write_text
from optrlsvi.report.numbers import fill


def pages(project: Path) -> list[Path]:
    return [page for page in (project / "README.md", *sorted(project.glob("docs/*.md"))) if page.exists()]


def publish(files: Sequence[Path], project: Path, receipt: Path) -> None:
    published = project / "figures"
    for file in files:
        with atomic_path(published / file.name) as scratch:
            scratch.write_bytes(file.read_bytes())
    for page in pages(project):
        text = page.read_bytes().decode(errors="replace")
        if (filled := fill(text, published)) != text:
            write_text(page, filled)
    write_json(receipt, [file.name for file in files])
