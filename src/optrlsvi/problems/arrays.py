"""Turn arrays as people save them into clean ones, or say what is wrong and where."""

import math
from numbers import Real
from typing import Any

import numpy as np

from optrlsvi.checks.limits import require_memory

ROUNDING = 1e-5  # well above float32's error in a sum
EXACT = 1e-12  # an error below this is float64's own


def _refuse_first(name: str, wrong: np.ndarray, values: np.ndarray, verb: str, mend: str) -> None:
    if wrong.any():
        place = tuple(int(index) for index in np.unravel_index(wrong.argmax(), wrong.shape))
        subscript = f"[{', '.join(map(str, place))}]" if place else ""
        raise ValueError(f"{name}{subscript} {verb} {values[place]:.8g}: {mend}")


def is_sparse(value: Any) -> bool:
    """Return whether `value` is one of SciPy's sparse arrays, without importing SciPy."""
    return hasattr(value, "toarray") and hasattr(value, "nnz")


def dense(name: str, value: Any) -> Any:
    """A SciPy sparse matrix, or a list of them, as an array. Anything else is left alone."""
    if is_sparse(value):
        require_memory(8 * math.prod(value.shape), f"{name}, of shape {value.shape} and made dense,")
        return value.toarray()
    if is_list_of_matrices(value):
        require_memory(16 * sum(math.prod(part.shape) for part in value), f"{name}, made dense,")
        return [dense(name, part) for part in value]
    return value


def is_list_of_matrices(value: Any) -> bool:
    """Return whether `value` holds a matrix for each action, as the MDP toolboxes' lists and cells do."""
    if isinstance(value, np.ndarray):
        return (
            value.dtype == object and value.ndim == 1 and all(getattr(part, "ndim", 0) == 2 for part in value)
        )
    return (
        isinstance(value, list | tuple)
        and any(map(is_sparse, value))
        and all(hasattr(part, "shape") for part in value)
    )


def held_bytes(array: np.ndarray) -> int:
    """Return the bytes that the array takes as float64, with a repeated stage counted once."""
    return 8 * (array[0].size if array.ndim and array.strides[0] == 0 else array.size)


def as_numbers(name: str, value: Any) -> np.ndarray:
    """`value` as an array of real numbers, not yet copied."""
    value = dense(name, value)
    try:
        array = np.asarray(value)
    except (ValueError, TypeError):
        raise ValueError(f"{name} is ragged: give a rectangular array of numbers") from None
    if array.dtype == object and all(isinstance(one, Real | np.bool_) for one in array.flat):
        array = array.astype(np.float64)  # as from a data frame whose columns differ in type
    if array.dtype.kind not in "biuf":
        raise ValueError(f"{name} holds {array.dtype} values: give real numbers")
    if array.size == 0:
        raise ValueError(f"{name} has shape {array.shape}: every axis needs at least one entry")
    return array


def finite_copy(name: str, array: np.ndarray) -> np.ndarray:
    """Return a float64 copy of the array. A NaN or an infinity is refused, with its index."""
    require_memory(8 * array.size, f"{name}, of shape {array.shape},")
    array = np.array(array, dtype=np.float64, order="C")
    _refuse_first(name, ~np.isfinite(array), array, "is", "every entry must be finite")
    return array


def distributions(name: str, array: np.ndarray) -> np.ndarray:
    """Check that the last axis holds distributions, and remove rounding from them."""
    array = finite_copy(name, array)
    _refuse_first(name, array < -ROUNDING, array, "is", "a probability cannot be negative")
    np.maximum(array, 0.0, out=array)
    sums = array.sum(axis=-1)
    mend = "probabilities along the last axis must sum to 1"
    _refuse_first(name, np.abs(sums - 1) > ROUNDING, sums, "sums to", mend)
    # Rows that are already exact stay untouched, so that saving and loading changes no bit.
    array /= np.where(np.abs(sums - 1) > EXACT, sums, 1.0)[..., None]
    return array


def unit_rewards(array: np.ndarray) -> np.ndarray:
    """A copy of rewards that must lie in [0, 1]."""
    array = finite_copy("rewards", array)
    outside = (array < -ROUNDING) | (array > 1 + ROUNDING)
    _refuse_first("rewards", outside, array, "is", "map rewards into [0, 1], as (r − min)/(max − min)")
    return np.clip(array, 0.0, 1.0)


def read_only(array: np.ndarray) -> np.ndarray:
    """Return a read-only view, for showing an agent an array that the engine or a later agent still needs."""
    view = array.view()
    view.flags.writeable = False
    return view


def one_copy_if_stationary(staged: np.ndarray) -> np.ndarray:
    """Cut the leading stage axis to length 1 when all stages are equal."""
    repeats = staged.strides[0] == 0 or all(np.array_equal(stage, staged[0]) for stage in staged[1:])
    return staged[:1] if repeats else staged


def at_stage(staged: np.ndarray, stage: int) -> np.ndarray:
    """Index a stage axis that has length 1 when the array is stationary."""
    return staged[min(stage, len(staged) - 1)]


def indices(name: str, value: Any, things: str, count: int) -> np.ndarray:
    """Return `value` as a read-only vector of indices below `count`. Errors call the entries `things`.

    `value` is a list, which may be empty, or MATLAB's row or column.
    """
    if (
        value is None
        or (isinstance(value, list | tuple | range) and not value)
        or getattr(value, "size", 1) == 0
    ):
        return np.zeros(0, np.int64)
    array = as_numbers(name, value)
    if array.dtype.kind == "b" or max(array.shape, default=1) != array.size:
        raise ValueError(f"{name} has shape {array.shape} and holds {array.dtype}: give one list of {things}")
    array = finite_copy(name, array).ravel()
    wrong = (array != np.floor(array)) | (array < 0) | (array >= count)
    _refuse_first(name, wrong, array, "is", f"{things} are whole numbers from 0 to {count - 1}")
    numbers = array.astype(np.int64)
    numbers.flags.writeable = False
    return numbers
