"""Record which of a user's files Python opens or runs, as a compiler's dependency file does."""

import functools
import os
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from optrlsvi.files import is_users, sha256
from optrlsvi.simd.cache import cache_folder

_WRITES = os.O_WRONLY | os.O_TRUNC | os.O_EXCL
_SETTLED_SECONDS = 5  # a file's times tell two edits apart only if they lie this far apart


@functools.cache
def _settled_sha256(path: Path, *identity: int) -> str:
    return sha256(path)


def state_of(path: Path) -> str | None:
    """The SHA-256 of a file as it is now, or None if there is none to read."""
    if not os.path.isfile(path) or not os.access(path, os.R_OK):  # noqa: PTH113  (Path's raises on a long name)
        return None
    status = path.stat()
    if time.time() - status.st_ctime < _SETTLED_SECONDS:
        return sha256(path)
    return _settled_sha256(path, status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns)


def named_files(value: Any) -> list[str]:
    """The digests of the files that some arguments name. Native code may open those unseen."""
    if isinstance(value, dict | list):
        return [
            one
            for item in (value.values() if isinstance(value, dict) else value)
            for one in named_files(item)
        ]
    return [state] if isinstance(value, str) and (state := state_of(Path(value))) else []


class Reads:
    """The files that the code in one `folder` has read in this process, as they were at the first reading."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        # A file in the folder goes by its name there, so that a project may move.
        self.states: dict[str, str | None] = {}
        self.code: dict[Path, str | None] = {}  # those that were run, in that order

    def note(self, path: Path, is_code: bool) -> None:
        """Remember this file as it is now, unless it was read before."""
        name = str(path.relative_to(self.folder) if path.is_relative_to(self.folder) else path)
        if name not in self.states:
            self.states[name] = state_of(path)
        if is_code and self.states[name]:
            self.code.setdefault(path, self.states[name])

    def are_unchanged(self, states: dict[str, str | None]) -> bool:
        """Whether each of these files is now as the `states` say."""
        return all(state_of(self.folder / name) == state for name, state in states.items())

    @contextmanager
    def watching(self) -> Iterator[None]:
        """Note every file that is read within this context."""
        _listen()
        _watching.append(self)
        try:
            yield
        finally:
            _watching.pop()


_watching: list[Reads] = []
_busy: list[bool] = []


def _file_read(event: str, arguments: tuple[Any, ...]) -> Path | None:
    name = getattr(arguments[0], "co_filename", None) if event == "exec" else arguments[0]
    if not isinstance(name, str | bytes | os.PathLike) or (event == "open" and arguments[2] & _WRITES):
        return None
    path = Path(os.fsdecode(name)).absolute()
    is_no_data = "__pycache__" in path.parts or (event == "exec" and path.suffix != ".py")
    is_the_machines = any(path.is_relative_to(one) for one in ("/proc", "/sys", "/dev", cache_folder()))
    return None if is_no_data or is_the_machines or not is_users(path) else path


def _hear(event: str, arguments: tuple[Any, ...]) -> None:
    if event not in ("open", "exec") or not _watching or _busy:
        return
    _busy.append(True)  # noting a file opens it
    try:
        if path := _file_read(event, arguments):
            for reads in _watching:
                reads.note(path, is_code=event == "exec")
    finally:
        _busy.pop()


@functools.cache
def _listen() -> None:
    sys.addaudithook(_hear)
