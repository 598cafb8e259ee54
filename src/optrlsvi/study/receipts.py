"""A receipt is the file in which a job lists the cases that it ran, each with where its runs are."""

from collections.abc import Iterable
from pathlib import Path

from optrlsvi.files import read_json, write_json
from optrlsvi.runs.case import Case

FORMAT_VERSION = 6


def write_receipt(cases: Iterable[Case], path: Path) -> None:
    """Write the receipt of these cases."""
    write_json(path, {"format_version": FORMAT_VERSION, "cases": [case.as_json() for case in cases]})


def read_receipts(*paths: Path) -> list[Case]:
    """The cases of these receipts. One of an earlier release has none, and its job runs again."""
    receipts = (receipt for receipt in map(read_json, paths) if receipt["format_version"] == FORMAT_VERSION)
    return [Case.from_json(fields) for receipt in receipts for fields in receipt["cases"]]
