"""Σ = λI + Σᵢφᵢφᵢᵀ itself, for agents that take gradient steps and never solve."""

from typing import NamedTuple

from optrlsvi.blocks.products import fill, multiply
from optrlsvi.blocks.rows import Step
from optrlsvi.simd.operations import fma, gather, maximum, scatter
from optrlsvi.simd.vector import Array, Lanes


class Gram(NamedTuple):
    """A Gram block keeps each stage's Σ = λI + Σᵢφᵢφᵢᵀ unfactored, for agents that take gradient steps.

    Get one from `Task.gram`.

    Attributes:
        matrix: Σ, of shape (H, d, d).
        ridge: λ.
    """

    matrix: Array
    ridge: float

    def add(self, t: int, step: Step, weight: Lanes = 1.0) -> None:
        """Add count·`weight`·φφᵀ to the Σ of stage `t`, where the count and φ are those of `step`."""
        matrix = self.matrix[t]
        phi = step.phi
        for i in range(len(phi)):
            for j in range(len(phi)):
                matrix[i, j] = fma(weight * step.count * phi[i], phi[j], matrix[i, j])

    def reset(self, t: int) -> None:
        """Forget the steps of stage `t`, so that its Σ is λI again."""
        matrix = self.matrix[t]
        for i in range(len(matrix)):
            fill(matrix[i], 0.0)
            matrix[i, i] = self.ridge

    def times(self, t: int, vector: Array, out: Array) -> None:
        """Write Σ·`vector` into `out`, for the Σ of stage `t`. Both arrays have the shape (d,)."""
        multiply(self.matrix[t], vector, out)

    def eigenvalue_bound(self, t: int) -> Lanes:
        """Return Gershgorin's bound on Σ's eigenvalues at stage `t`: the largest absolute row sum."""
        matrix = self.matrix[t]
        largest = 0.0
        for i in range(len(matrix)):
            total = 0.0
            for j in range(len(matrix)):
                total = total + abs(matrix[i, j])
            largest = maximum(total, largest)
        return largest


class DiagonalGram(NamedTuple):
    """`Gram` for one-hot features."""

    diagonal: Array  # (H, rows)
    ridge: float

    def add(self, t: int, step: Step, weight: Lanes = 1.0) -> None:
        scatter(self.diagonal[t], step.row, gather(self.diagonal[t], step.row, 0) + weight * step.count)

    def reset(self, t: int) -> None:
        fill(self.diagonal[t], self.ridge)

    def times(self, t: int, vector: Array, out: Array) -> None:
        for row in range(len(out)):
            out[row] = self.diagonal[t, row] * vector[row]

    def eigenvalue_bound(self, t: int) -> Lanes:
        largest = 0.0
        for row in range(self.diagonal.shape[1]):
            largest = maximum(self.diagonal[t, row], largest)
        return largest
