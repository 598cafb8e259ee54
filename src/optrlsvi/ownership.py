"""A folder of results belongs to the command that first wrote there, so that no other overwrites them."""

from pathlib import Path

from optrlsvi.files import read_json, require_writable, write_json

MARKER = "owner.json"
FORMAT_VERSION = 1
# Earlier releases left no marker. These files tell their folders apart, the more telling ones first.
_SIGNS = {"scorecard.csv": "score", "plan/study.json": "study", "tuning.json": "compare", "regret.csv": "run"}


def _owner(folder: Path) -> list[str]:
    try:
        return read_json(folder / MARKER)["owner"]
    except (OSError, ValueError, KeyError):
        return [command for name, command in _SIGNS.items() if (folder / name).exists()][:1]


def require_free(folder: Path, *owner: str) -> None:
    """Refuse a folder that another owner wrote to.

    An owner is a command, and then what tells its uses apart.
    """
    found = _owner(folder)
    if found != list(owner[: len(found)]):
        what = "a study" if found == ["study"] else f"`optrlsvi {' '.join(found)}`"
        raise ValueError(
            f"{folder} holds the results of {what}: choose another folder or name, or delete that one"
        )


def claim_folder(folder: Path, *owner: str) -> None:
    require_free(folder, *owner)
    require_writable(folder)
    write_json(folder / MARKER, {"format_version": FORMAT_VERSION, "owner": owner})
