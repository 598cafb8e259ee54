"""Read the variables of a MATLAB .mat file."""

import math
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from optrlsvi.checks.limits import require_memory


def _start_of(path: str | Path) -> bytes:
    with Path(path).open("rb") as file:
        return file.read(6)


def is_matlab(path: str | Path) -> bool:
    """Whether the file is MATLAB's, by its first bytes or else by its suffix."""
    try:
        start = _start_of(path)
    except OSError:
        return False
    return start == b"MATLAB" or (Path(path).suffix.lower() == ".mat" and not start.startswith(b"PK"))


def _flattened(name: str, value: Any) -> Iterator[tuple[str, Any]]:
    if type(value) is np.ndarray and value.dtype.names and value.size == 1:
        for field in value.dtype.names:
            yield from _flattened(f"{name}.{field}", value[field].item())
    else:  # a cell array, with a matrix for each action, comes as a row or a column
        yield name, value.ravel() if type(value) is np.ndarray and value.dtype == object else value


def _objects(path: str | Path) -> dict[str, Any]:
    """Return the file's strings, tables and other objects by name.

    SciPy calls them all None, and keeps each one's name inside it.
    """
    from scipy import io

    with Path(path).open("rb") as file:
        parts = io.matlab.varmats_from_mat(file)
    found = [io.loadmat(part)["None"] for name, part in parts if name == "None"]
    return {one[0][0].decode("latin1"): one for one in found}


def require_readable(found: dict[str, Any]) -> None:
    """Refuse an array of the MDP that was saved as an object, which only MATLAB can read."""
    from scipy import io

    for name, value in found.items():
        if isinstance(value, io.matlab.MatlabOpaque):
            raise ValueError(
                f"{name} is a MATLAB string or other object, which only MATLAB reads: save numbers, or text "
                "in 'single quotes'"
            )


def read_matlab(path: str | Path) -> dict[str, Any]:
    """The variables by name, with a structure's fields as `structure.field`. Errors leave out the path."""
    from scipy import io  # slow to import

    if _start_of(path).startswith(b"#"):
        raise ValueError("is in Octave's text format: save it again with save('-v7', ...)")
    try:
        size = sum(8 * math.prod(shape) for _, shape, _ in io.whosmat(str(path), appendmat=False))
    except Exception:  # SciPy cannot list a MATLAB string or table, though it can read past one
        size = 8 * Path(path).stat().st_size
    require_memory(size, "reading the file")
    try:
        with warnings.catch_warnings(action="ignore"):  # all such objects get one name
            variables = io.loadmat(str(path), appendmat=False)
            variables |= _objects(path) if "None" in variables else {}
    except NotImplementedError:
        raise ValueError("is a version 7.3 file: save it again with save(..., '-v7')") from None
    except Exception:  # SciPy reports damage in many ways
        raise ValueError("is not a whole .mat file: save or copy it again") from None
    named = {name: value for name, value in variables.items() if name != "None" and not name.startswith("__")}
    return dict(pair for name, value in named.items() for pair in _flattened(name, value))
