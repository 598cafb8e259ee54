"""Write files atomically: a file appears whole or not at all."""

import contextlib
import os
import tempfile
import uuid
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

# The last of these is told each file's path and its new content. A folder's `Record` may refuse the write.
_keepers: list[Callable[[Path, Path], None] | None] = [None]


@contextmanager
def kept_by(keeper: Callable[[Path, Path], None] | None) -> Iterator[None]:
    """Show `keeper` every file before it is written. With None, nobody is shown them."""
    _keepers.append(keeper)
    try:
        yield
    finally:
        _keepers.pop()


@contextmanager
def atomic_path(path: str | Path) -> Iterator[Path]:
    """Yield a scratch path that takes the name `path` only once it is complete."""
    path = Path(path)
    path.parent.mkdir(parents=True, exist_ok=True)
    scratch = path.with_name(f".{uuid.uuid4().hex}.partial")
    try:
        yield scratch
        with scratch.open("r+b") as written:
            os.fsync(written.fileno())  # a full disk may report itself only here
        if keeper := _keepers[-1]:
            keeper(path, scratch)
        scratch.replace(path)
    except OSError as error:
        if error.errno is None or error.filename not in (None, str(scratch)):
            raise
        raise OSError(error.errno, error.strerror, str(path)) from None
    finally:
        with contextlib.suppress(OSError):
            scratch.unlink()


def require_writable(folder: Path) -> None:
    """Make the folder and refuse it if it cannot be written, so that this shows before any work is done."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError as error:
        raise ValueError(f"{folder} cannot be written ({error.strerror}): choose another folder") from None


def remove_scratch_files(folder: Path) -> None:
    """Delete the partly written files that a killed process left under this folder."""
    for scratch in folder.rglob(f".{'[0-9a-f]' * 32}.partial"):
        scratch.unlink(missing_ok=True)


def write_text(path: str | Path, text: str) -> None:
    """Write the text to a file atomically, as UTF-8."""
    with atomic_path(path) as scratch:
        scratch.write_text(text, encoding="utf-8", newline="\n")


def write_arrays(path: str | Path, version: int, contents: dict[str, Any]) -> None:
    """Write named arrays to an .npz archive atomically, with `version` as its `format_version`."""
    with atomic_path(path) as scratch, scratch.open("wb") as file:
        np.savez(file, format_version=version, **contents)
