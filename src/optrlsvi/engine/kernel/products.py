"""Matrix-vector products. Four rows go together, so that the processor has independent sums to overlap."""

import numpy as np

from optrlsvi.simd.jit import inlined
from optrlsvi.simd.operations import fma, splat
from optrlsvi.simd.vector import LaneArray


@inlined
def multiply(matrix: np.ndarray, vector: LaneArray, out: LaneArray) -> None:
    """out = matrix·vector."""
    rows, columns = matrix.shape
    for block in range(rows // 4):
        row = 4 * block
        a = b = c = d = splat(0.0)
        for j in range(columns):
            x = vector[j]
            a, b = fma(matrix[row, j], x, a), fma(matrix[row + 1, j], x, b)
            c, d = fma(matrix[row + 2, j], x, c), fma(matrix[row + 3, j], x, d)
        out[row], out[row + 1], out[row + 2], out[row + 3] = a, b, c, d
    for row in range(np.uint64(rows - rows % 4), np.uint64(rows)):
        a = splat(0.0)
        for j in range(columns):
            a = fma(matrix[row, j], vector[j], a)
        out[row] = a


@inlined
def multiply_two(
    matrix: np.ndarray, left: LaneArray, right: LaneArray, one: LaneArray, two: LaneArray
) -> None:
    """one = matrix·left and two = matrix·right, in a single pass over the matrix."""
    rows, columns = matrix.shape
    for block in range(rows // 4):
        row = 4 * block
        a = b = c = d = e = f = g = h = splat(0.0)
        for j in range(columns):
            x, y = left[j], right[j]
            a, e = fma(matrix[row, j], x, a), fma(matrix[row, j], y, e)
            b, f = fma(matrix[row + 1, j], x, b), fma(matrix[row + 1, j], y, f)
            c, g = fma(matrix[row + 2, j], x, c), fma(matrix[row + 2, j], y, g)
            d, h = fma(matrix[row + 3, j], x, d), fma(matrix[row + 3, j], y, h)
        one[row], one[row + 1], one[row + 2], one[row + 3] = a, b, c, d
        two[row], two[row + 1], two[row + 2], two[row + 3] = e, f, g, h
    for row in range(np.uint64(rows - rows % 4), np.uint64(rows)):
        a = e = splat(0.0)
        for j in range(columns):
            a, e = fma(matrix[row, j], left[j], a), fma(matrix[row, j], right[j], e)
        one[row], two[row] = a, e
