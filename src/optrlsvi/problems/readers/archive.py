"""Read a user's .npz archive: within the memory limit, and without pickles."""

import errno
import math
import tokenize
import zipfile
import zlib
from pathlib import Path

import numpy as np

from optrlsvi.checks.limits import require_memory

_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, RuntimeError, tokenize.TokenError)


def _declared_bytes(archive: zipfile.ZipFile, member: str) -> int:
    """The size that an array's header announces, read before the array is."""
    with archive.open(member) as file:
        try:
            first_version = np.lib.format.read_magic(file) == (1, 0)
            read = (
                np.lib.format.read_array_header_1_0 if first_version else np.lib.format.read_array_header_2_0
            )
            shape, _, dtype = read(file)
        except ValueError as error:
            raise zipfile.BadZipFile(f"{member} has no valid header") from error
    if dtype.hasobject:
        raise ValueError(
            f"{member.removesuffix('.npy')} is pickled, and pickles are never loaded: "
            "save it as an array of numbers, or leave it out if it is None"
        )
    return math.prod(shape) * max(dtype.itemsize, 8)


def _read_member(archive: zipfile.ZipFile, member: str) -> np.ndarray:
    with archive.open(member) as file:
        try:
            return np.lib.format.read_array(file, allow_pickle=False)
        except ValueError as error:
            raise zipfile.BadZipFile(f"{member} ends early") from error


def read_archive(path: str | Path, version: int) -> dict[str, np.ndarray]:
    """The arrays of an archive whose format is `version` or older. Errors leave the path to the caller."""
    try:
        with zipfile.ZipFile(path) as archive:
            members = [name for name in archive.namelist() if name.endswith(".npy") and "/" not in name]
            require_memory(sum(_declared_bytes(archive, member) for member in members), "reading the file")
            contents = {member.removesuffix(".npy"): _read_member(archive, member) for member in members}
    except (OSError, *_DAMAGE) as error:
        # zipfile may report a failed read as damage, and damage as a seek to before the file's start.
        cause = error if isinstance(error, OSError) else error.__context__
        if isinstance(cause, OSError) and cause.errno != errno.EINVAL:
            raise ValueError(
                f"cannot be read ({cause.strerror or cause}): check the path, and try again"
            ) from None
        raise ValueError(_diagnose(Path(path))) from None
    found = contents.get("format_version", np.array(1))
    if found.size != 1 or found.dtype.kind not in "iuf" or not 1 <= found.item() <= version:
        raise ValueError(
            f"format_version is {found.tolist()}, but this release reads 1 to {version}: upgrade"
        )
    return contents


def _diagnose(path: Path) -> str:
    with path.open("rb") as file:
        start = file.read(6)
    if start.startswith(b"\x80"):
        return "is a pickle, and pickles are never loaded: save the arrays with numpy.savez"
    if start.startswith(b"PK"):
        return "is truncated or damaged: save or copy it again"
    return "is not an .npz archive: save named arrays with numpy.savez"
