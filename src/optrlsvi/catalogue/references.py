"""Places in a config, and the files that it names."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from optrlsvi.catalogue import plugins
from optrlsvi.catalogue.points import CODE_KEYS, Point
from optrlsvi.checks import AgentError


@contextmanager
def at(place: str) -> Iterator[None]:
    """Say where in the config an error comes from."""
    try:
        yield
    except ValueError as error:
        raise (AgentError if isinstance(error, AgentError) else ValueError)(f"{place}: {error}") from None


def locate(name: Any, folders: list[Path]) -> str:
    """The absolute path of a file, from the first of the folders that has it."""
    if not isinstance(name, str):
        raise ValueError(f"file must be a path, not {name!r}")
    for folder in folders:
        path = folder / Path(name).expanduser()
        if path.is_file():
            return str(path.resolve())
    raise ValueError(f"there is no file {name!r}: give its path from the config's folder")


def located(reference: Any, folders: list[Path]) -> Any:
    """A file.py:name with its file located. Anything else stays as it is."""
    if not isinstance(reference, str) or not plugins.is_plugin(reference):
        return reference
    path, name = plugins.split(reference)
    return f"{locate(str(path), folders)}:{name}"


def short_name(reference: str) -> str:
    """A family or agent type, without the path of a user's file."""
    return plugins.split(reference)[1] if plugins.is_plugin(reference) else reference


def with_files_found(point: Point, folders: list[Path]) -> Point:
    """The point, with each file that it names replaced by that file's absolute path."""
    found = {key: located(point[key], folders) for key in CODE_KEYS if key in point}
    return point | found | ({"file": locate(point["file"], folders)} if "file" in point else {})
