"""Bring a study's folder into a state from which Snakemake can tell what is due by the files' times alone."""

from collections.abc import Collection, Iterable, Mapping
from pathlib import Path
from typing import Any

from optrlsvi.files import read_json, remove_scratch_files, to_json
from optrlsvi.files.record import Record
from optrlsvi.runs.reading import has_lost_runs
from optrlsvi.study.layout import Layout
from optrlsvi.study.receipts import read_receipts


def spoiled(files: Collection[Path], layout: Layout) -> set[Path]:
    """The files that are not as the study last wrote them, and the receipts that have lost runs."""
    changed = set(Record(layout.root).not_ours(files, latest=True))
    receipts = [
        path for path in files if path.is_relative_to(layout.store) and path.exists() and path not in changed
    ]
    return changed | {
        path for path in receipts if any(has_lost_runs(case, layout.store) for case in read_receipts(path))
    }


def changed_plans(plans: Mapping[Path, Any], unsound: Collection[Path]) -> list[Path]:
    """The plan files that do not hold their plans."""
    return [
        path
        for path, plan in plans.items()
        if path in unsound or not path.exists() or to_json(read_json(path)) != to_json(plan)
    ]


def clear(files: Iterable[Path], record: Record) -> None:
    """Take these files out of the way. Any that the study did not write is set aside, and not deleted."""
    files = sorted(files)
    record.make_way(files)
    record.remove(files)


def remove_stale(current: Iterable[Path], record: Record) -> None:
    """Clear away the study's files that are not `current`, and what a killed job left half written."""
    remove_scratch_files(record.root)
    # `load_study` would take any table of runs for the study's own, even one that the record has lost.
    unused = {*record.listed(), *Layout(record.root).all_runs()} - {file.absolute() for file in current}
    # MDPs' arrays, logs and the files at the top, such as a scorecard, outlast a change of config.
    lasting = {path for path in unused if path.suffix == ".npz" or path.parent == record.root}
    clear((path for path in unused - lasting if not path.is_relative_to(record.root / "logs")), record)
