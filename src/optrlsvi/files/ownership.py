"""A folder of results belongs to the command that first wrote there, and serves one command at a time."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from filelock import Timeout

from optrlsvi.files import read_json, require_writable, write_json
from optrlsvi.files.record import Record, locked

MARKER = "owner.json"
FORMAT_VERSION = 2  # from version 2 on, the folder has a `Record`
# The first releases left no marker. These files tell their folders apart, the more telling ones first.
_SIGNS = {"scorecard.csv": "score", "plan/study.json": "study", "tuning.json": "compare"}


def _marker(folder: Path) -> dict[str, Any]:
    if not (folder / MARKER).exists():
        return {}
    try:
        marker = read_json(folder / MARKER)
        owner = list(map(str, marker["owner"]))
        if owner in (["export"], ["report"]):  # these own no folder
            return {}
        return marker | {"owner": owner}
    except (ValueError, KeyError, TypeError):
        raise ValueError(f"{folder / MARKER} is not ours: move it, or use another folder") from None


def require_free(folder: Path, *owner: str) -> None:
    """Refuse a folder that another owner wrote to. An owner is a command, and what tells its uses apart."""
    signs = [command for name, command in _SIGNS.items() if (folder / name).exists()]
    marker = _marker(folder)
    found = marker.get("owner", signs[:1])
    # An earlier release may have written only the first words of an owner.
    if found != list(owner if marker.get("format_version") == FORMAT_VERSION else owner[: len(found)]):
        what = "a study" if found == ["study"] else f"`optrlsvi {' '.join(found)}`"
        raise ValueError(f"{folder} holds the results of {what}: choose another folder or name")


@contextmanager
def claimed(folder: Path, *owner: str) -> Iterator[Record]:
    """Hold the folder for this command, and keep its record. The lock ends with the process."""
    require_free(folder, *owner)
    require_writable(folder)
    try:
        held = locked(folder / ".command.lock", timeout=0)
    except Timeout:
        raise ValueError(
            f"{folder} is in use by another command: wait until that ends, or choose another folder or name"
        ) from None
    with held:
        require_free(folder, *owner)  # another command may have come and gone meanwhile
        predates_records = _marker(folder).get("format_version") == 1
        write_json(folder / MARKER, {"format_version": FORMAT_VERSION, "owner": owner})
        is_study = owner[0] in ("study", "score")
        record = Record.of_study(folder) if is_study else Record(folder, sets_aside=predates_records)
        record.tidy()
        with record.keeping():
            yield record
