"""The matrix-vector product, where large problems spend their time."""

import numpy as np

from optrlsvi.simd.operations import fma, store_lanes, unsigned
from optrlsvi.simd.vector import LANES, Array, lane_array


def multiply(matrix: np.ndarray, vector: Array, out: Array) -> None:
    """out = matrix·vector.

    Four rows go together, so that the processor has independent sums to overlap. They come one from each
    quarter of the matrix: memory is then read in four straight lines, which the prefetcher can follow.
    """
    rows, columns = matrix.shape
    quarter = unsigned(rows // 4)
    for first in range(quarter):
        second = first + quarter
        third = first + quarter + quarter
        fourth = first + unsigned(3) * quarter
        a = b = c = d = 0.0
        for j in range(columns):
            x = vector[j]
            a = fma(matrix[first, j], x, a)
            b = fma(matrix[second, j], x, b)
            c = fma(matrix[third, j], x, c)
            d = fma(matrix[fourth, j], x, d)
        out[first] = a
        out[second] = b
        out[third] = c
        out[fourth] = d
    for row in range(unsigned(rows - rows % 4), unsigned(rows)):
        a = 0.0
        for j in range(columns):
            a = fma(matrix[row, j], vector[j], a)
        out[row] = a


def pack(matrices: np.ndarray) -> Array:
    """Regroup the matrices' rows, one in each lane, so that a seed which runs alone still uses SIMD.

    Rows that do not fill a whole group are left out.
    """
    stages, rows, columns = matrices.shape
    packed = lane_array(stages, rows // LANES, columns)
    packed.lanes[:] = (
        matrices[:, : rows - rows % LANES].reshape(stages, rows // LANES, LANES, columns).swapaxes(2, 3)
    )
    return packed


def multiply_packed(matrix: np.ndarray, packed: Array | None, vector: Array, out: Array) -> None:
    """`multiply`, with the same sums in the same order."""
    if packed is None:
        multiply(matrix, vector, out)
    else:
        for group in range(len(packed)):
            total = 0.0
            for j in range(len(vector)):
                total = fma(packed[group, j], vector[j], total)
            store_lanes(out, group * LANES, total)
        multiply(matrix[len(packed) * LANES :], vector, out[len(packed) * LANES :])


def stage_of(table: np.ndarray, stage: int) -> int:
    """The index into a stage axis that has length 1 where all stages are equal."""
    return unsigned(stage if len(table) > 1 else 0)


def fill(vector: Array, value: float) -> None:
    """Set every entry of the vector to one value."""
    for j in range(len(vector)):
        vector[j] = value
