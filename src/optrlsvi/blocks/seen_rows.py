"""Rows of features that pile up with the history, and that every episode passes over again.

That pass waits on memory. Features are often one-hot, or the state's own numbers in a block for each action.
So a row is kept without the zeros at its two ends, and shares its entries with the row before if it can.
"""

import numpy as np

from optrlsvi.simd.cache import as_loop
from optrlsvi.simd.operations import unsigned

START, FIRST_COLUMN, LENGTH = range(3)  # a row's span: where its entries lie, and where they belong


def with_room(array: np.ndarray, index: int) -> np.ndarray:
    """`array`, doubled until it has such an index."""
    while index >= len(array):
        array = np.concatenate([array, np.zeros_like(array)])
    return array


def checked_vector(array: np.ndarray, d: int) -> np.ndarray:
    """Return an agent's vector as d contiguous floats, since the compiled loops check nothing."""
    vector = np.ascontiguousarray(array, np.float64)
    if vector.shape != (d,):
        raise ValueError(f"this block takes a vector of length {d}, not shape {vector.shape}")
    return vector


@as_loop
def _append(table: np.ndarray, entries: np.ndarray, used: int, spans: np.ndarray, rows: int) -> int:
    """Store the table's rows without the zeros at their ends, and return how many entries are now used."""
    length = -1
    for row in range(len(table)):
        first = 0
        end = table.shape[1]
        while first < end and table[row, first] == 0.0:
            first += 1
        while first < end and table[row, end - 1] == 0.0:
            end -= 1
        repeats = end - first == length
        length = end - first
        for j in range(length):
            entries[used + j] = table[row, first + j]
            repeats = repeats and entries[used + j] == entries[used - length + j]
        used += 0 if repeats else length
        spans[rows + row, START] = used - length
        spans[rows + row, FIRST_COLUMN] = first
        spans[rows + row, LENGTH] = length
    return used


@as_loop
def _expand(entries: np.ndarray, spans: np.ndarray, table: np.ndarray) -> None:
    for row in range(len(table)):
        for j in range(spans[row, LENGTH]):
            table[row, spans[row, FIRST_COLUMN] + j] = entries[spans[row, START] + j]


def _product(entries: np.ndarray, spans: np.ndarray, row: int, vector: np.ndarray) -> float:
    start = unsigned(spans[row, START])
    first = unsigned(spans[row, FIRST_COLUMN])
    total = 0.0
    for j in range(unsigned(spans[row, LENGTH])):
        total += entries[start + j] * vector[first + j]
    return total


@as_loop
def _multiply(entries: np.ndarray, spans: np.ndarray, vector: np.ndarray, out: np.ndarray) -> None:
    for row in range(len(out)):
        out[row] = _product(entries, spans, row, vector)


@as_loop
def _lower(entries: np.ndarray, spans: np.ndarray, gain: np.ndarray, norms: np.ndarray) -> None:
    for row in range(len(norms)):
        product = _product(entries, spans, row, gain)
        norms[row] = max(norms[row] - product * product, 0.0)


@as_loop
def _combine(entries: np.ndarray, spans: np.ndarray, weights: np.ndarray, out: np.ndarray) -> None:
    for row in range(len(weights)):
        start = unsigned(spans[row, START])
        first = unsigned(spans[row, FIRST_COLUMN])
        weight = weights[row]
        for j in range(unsigned(spans[row, LENGTH])):
            out[first + j] += weight * entries[start + j]


class SeenRows:
    """A matrix with d columns that only ever gains rows."""

    def __init__(self, d: int) -> None:
        self.count = 0
        self._d = d
        self._entries = np.zeros(d)
        self._used = 0
        self._spans = np.zeros((16, 3), np.uint32)
        self._whole: np.ndarray | None = None  # in place of entries and spans, once the table is asked for

    def __len__(self) -> int:
        return self.count

    def append(self, table: np.ndarray) -> None:
        table = np.ascontiguousarray(table, np.float64).reshape(-1, self._d)
        end = self.count + len(table)
        if self._whole is None:
            self._entries = with_room(self._entries, self._used + table.size)
            self._spans = with_room(self._spans, end)
            self._used = _append(table, self._entries, self._used, self._spans, self.count)
        else:
            self._whole = with_room(self._whole, end)
            self._whole[self.count : end] = table
        self.count = end

    def dot(self, vector: np.ndarray) -> np.ndarray:
        if self._whole is not None:
            return self.table().dot(vector)
        out = np.empty(self.count)
        _multiply(self._entries, self._spans, checked_vector(vector, self._d), out)
        return out

    def lower(self, norms: np.ndarray, gain: np.ndarray) -> None:
        """Take (φᵀgain)² off the squared norm of each of the first rows."""
        if self._whole is None:
            _lower(self._entries, self._spans, gain, norms)
        else:
            np.maximum(norms - self._whole[: len(norms)].dot(gain) ** 2, 0.0, out=norms)

    def combination(self, weights: np.ndarray) -> np.ndarray:
        """The sum of the first rows, each times its weight."""
        weights = checked_vector(weights[: self.count], min(len(weights), self.count))
        if self._whole is not None:
            return weights.dot(self._whole[: len(weights)])
        out = np.zeros(self._d)
        _combine(self._entries, self._spans, weights, out)
        return out

    def since(self, first: int) -> np.ndarray:
        """The rows from this one on."""
        if self._whole is not None:
            return self._whole[first : self.count]
        table = np.zeros((self.count - first, self._d))
        _expand(self._entries, self._spans[first:], table)
        return table

    def table(self) -> np.ndarray:
        """Return a view of all rows. From now on they are stored in full, as the caller will ask again."""
        if self._whole is None:
            self._whole = np.concatenate([self.since(0), np.zeros((1, self._d))])
            self._entries = np.zeros(0)
        return self._whole[: self.count]
