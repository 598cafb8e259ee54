"""Copy the default study's outputs into the project, and bring the docs' numbers up to date."""

import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from optrlsvi.files import atomic_path, kept_by, record, write_json
from optrlsvi.files.record import Record
from optrlsvi.replication.publishing.numbers import fill


def pages(project: Path) -> list[Path]:
    """The docs that may quote published numbers."""
    return [page for page in (project / "README.md", *sorted(project.glob("docs/*.md"))) if page.exists()]


def published_record(project: Path) -> Record:
    """The record of the published files. It is committed, so that a fresh clone knows them as the study's."""
    return Record(project, project / "figures" / record.NAME)


def _place_of(file: Path, project: Path) -> Path:
    return project / ("notebooks" if file.suffix == ".ipynb" else "figures") / file.name


def _source(notebook: Path) -> list[tuple[Any, ...]]:
    """All that an author writes in a notebook, in either of its forms."""
    import jupytext  # slow to import

    try:
        cells = jupytext.read(notebook).cells
    except ValueError:
        raise ValueError(f"{notebook} is not a whole notebook: mend or move it") from None
    return [
        (cell.cell_type, cell.source, cell.get("attachments") or {}, cell.metadata.get("tags"))
        for cell in cells
    ]


def _unsynced(files: Sequence[Path], scripts: Path, project: Path) -> list[Path]:
    """The notebooks that are not as they were published, and whose text differs from their scripts'."""
    places = [_place_of(file, project) for file in files if file.suffix == ".ipynb"]
    changed = published_record(project).not_ours(places)
    return [notebook for notebook in changed if _source(notebook) != _source(scripts / f"{notebook.stem}.py")]


def require_way(files: Sequence[Path], scripts: Path, project: Path) -> None:
    """Refuse to publish over a file that somebody has edited, or a notebook that is ahead of its script."""
    published_record(project).make_way(_place_of(file, project) for file in files if file.suffix != ".ipynb")
    for notebook in _unsynced(files, scripts, project):
        if notebook.stat().st_mtime >= (scripts / f"{notebook.stem}.py").stat().st_mtime:
            raise ValueError(
                f"{notebook} has edits that its script lacks, and would be replaced: run `jupytext --sync "
                f"{notebook}`, or move it"
            )


def _require_current(executed: Path, scripts: Path, project: Path, results: Path) -> None:
    """Syncing copies the newer file of a pair over the older, so an old notebook would undo an edit."""
    script = scripts / f"{executed.stem}.py"
    beside = _place_of(executed, project).with_suffix(".py")
    if _source(executed) != _source(script):
        Record(results).remove([executed])
        raise ValueError(f"{script} was edited while the study ran: run the study again, to execute it")
    if beside.exists() and _source(beside) != _source(script):
        raise ValueError(
            f"{beside} is not the script that was executed, {script}: move it, or use another folder"
        )


def publish(files: Sequence[Path], scripts: Path, project: Path, receipt: Path) -> None:
    """Copy the files into the `project`, where `scripts` holds the notebooks' sources."""
    results = receipt.parent
    places = {_place_of(file, project): file for file in files}
    for executed in (file for file in files if file.suffix == ".ipynb"):
        _require_current(executed, scripts, project, results)
    require_way(files, scripts, project)
    for notebook in _unsynced(files, scripts, project):
        kept = Record(results).set_aside(notebook, f"notebooks/{notebook.name}")
        print(
            f"note: {notebook} is older than its script, and differs. It is kept as {kept}", file=sys.stderr
        )
    published = published_record(project)
    with kept_by(None):
        (project / "figures").mkdir(exist_ok=True)
        for place, file in places.items():
            published.add(place, file)
            with atomic_path(place) as scratch:
                scratch.write_bytes(file.read_bytes())
        published.remove(
            path for path in published.listed() if path not in places and path.suffix != ".ipynb"
        )
        published.tidy()
        for page in pages(project):
            text = page.read_bytes().decode(errors="surrogateescape")
            if (filled := fill(text, project / "figures")) != text:
                with atomic_path(page) as scratch:
                    scratch.write_bytes(filled.encode(errors="surrogateescape"))
    write_json(receipt, [file.name for file in files])
