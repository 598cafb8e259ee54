"""The blocks for a `CubeMDP`, where an agent is shown one corner and its neighbours at a time."""

from typing import Any, NamedTuple

import numpy as np

from optrlsvi.blocks.ridge import Ridge, WithOwnNorms
from optrlsvi.blocks.rows import Step
from optrlsvi.simd.operations import any_lane, fma, unsigned, where
from optrlsvi.simd.vector import Array, Lanes


def inner(left: Array, right: Array) -> Lanes:
    """The dot product of two vectors."""
    total = 0.0
    for j in range(len(left)):
        total = fma(left[j], right[j], total)
    return total


class CubeRows(NamedTuple):
    """Row 0 is a corner, row j is that corner with sign j flipped, and the last is the absorbed state."""

    remaining: float
    rewards: Array
    work: Array
    corner: Array  # (d,): the features of row 0

    def each(self) -> Any:
        return range(len(self.work))

    def feature(self, row: int, j: int) -> Lanes:
        last = len(self.corner) - 1
        kept = 0.0 if row == last else -1.0 if row == j and row > 0 else 1.0
        return kept * self.corner[j] + (1.0 if row == last and j == last else 0.0)

    def dot(self, theta: Array, out: Array) -> None:
        """Write φᵀθ for every row. All d products cost O(d), as each differs from row 0's in one term."""
        last = len(self.corner) - 1
        at_corner = inner(self.corner, theta)
        for j in range(1, last):
            out[j] = fma(-2.0 * self.corner[j], theta[j], at_corner)
        out[0] = at_corner
        out[last] = theta[last]

    @property
    def table(self) -> np.ndarray:
        """The rows' features, of shape (d, d), for agents that run as Python."""
        return np.array([[self.feature(row, j) for j in self.each()] for row in self.each()])


class _CubeFields(NamedTuple):
    factored: Ridge
    corner: Array  # (H, d): the φ whose norms were asked for last
    product: Array  # (H, d): Σ⁻¹ times that φ
    diagonal: Array  # (H, d): Σ⁻¹'s
    work: Array  # (d,)
    leaping: bool


class CubeRidge(_CubeFields, WithOwnNorms):
    """`Ridge`, with Σ⁻¹ kept beside its factor. The norms of all neighbours then cost O(d) after a flip.

    Large cubes wait on memory, so the symmetric Σ⁻¹ lives in the half of `factored.lower` that the factor
    leaves empty: lower[t, j, i] is Σ⁻¹[j, i] for i < j.
    """

    def add(self, t: int, step: Step, weight: Lanes = 1.0) -> Lanes:
        # A leap brings a stage several steps. Following each costs O(d²), and inverting anew O(d³).
        if self.leaping and self.factored.steps[t, 1] == 1 and any_lane(self.corner[t, 0] > 0.0):
            self._catch_up(t, self.corner[t])
        return self.factored.add(t, step, weight)

    def _catch_up(self, t: int, phi: Array) -> None:
        """Bring Σ⁻¹ up to date, and multiply it by φ in the same pass."""
        inverse = self.factored.lower[t]
        gain = self.factored.gain[t]
        stale = self.factored.stale(t)
        product = self.product[t]
        diagonal = self.diagonal[t]
        if any_lane(stale):
            for j in range(len(phi)):
                for i in range(len(phi)):
                    product[i] = 1.0 if i == j else 0.0
                self.factored.solve(t, product)
                for i in range(j):
                    inverse[j, i] = where(stale, product[i], inverse[j, i])
                diagonal[j] = where(stale, product[j], diagonal[j])
        for j in range(len(phi)):
            row = inverse[j]
            lowered = where(stale, 0.0, -gain[j])
            x = phi[j]
            diagonal[j] = fma(lowered, gain[j], diagonal[j])
            total = diagonal[j] * x
            for i in range(j):
                row[i] = entry = fma(lowered, gain[i], row[i])
                product[i] = fma(entry, x, product[i])
                total = fma(entry, phi[i], total)
            product[j] = total
            self.corner[t, j] = x
        self.factored.steps[t, 1] = 0

    def _multiply(self, t: int, phi: Array, out: Array) -> None:
        """out = Σ⁻¹φ. Two rows go together, so that the processor has independent sums to overlap."""
        inverse = self.factored.lower[t]
        diagonal = self.diagonal[t]
        d = len(phi)
        out[0] = diagonal[0] * phi[0]
        for pair in range(d // 2):
            j = unsigned(2 * pair + d % 2)
            k = unsigned(2 * pair + d % 2 + 1)
            x = phi[j]
            y = phi[k]
            first = fma(inverse[k, j], y, diagonal[j] * x)
            second = fma(inverse[k, j], x, diagonal[k] * y)
            for i in range(j):
                a = inverse[j, i]
                b = inverse[k, i]
                out[i] = fma(b, y, fma(a, x, out[i]))
                first = fma(a, phi[i], first)
                second = fma(b, phi[i], second)
            out[j] = first
            out[k] = second

    def _move_to(self, t: int, phi: Array) -> None:
        """Update `product` for a new corner: afresh in lanes that jumped, and by one column after a flip."""
        inverse = self.factored.lower[t]
        product = self.product[t]
        corner = self.corner[t]
        changes = 0.0
        for j in range(len(phi)):
            changes = changes + where(phi[j] == corner[j], 0.0, 1.0)
        if any_lane(changes > 1.0):
            self._multiply(t, phi, self.work)
            for j in range(len(phi)):
                product[j] = where(changes > 1.0, self.work[j], product[j])
                corner[j] = where(changes > 1.0, phi[j], corner[j])
        for j in range(len(phi)):
            change = phi[j] - corner[j]
            corner[j] = phi[j]
            if any_lane(abs(change) > 0.0):
                for i in range(j):
                    product[i] = fma(inverse[j, i], change, product[i])
                product[j] = fma(self.diagonal[t, j], change, product[j])
                for i in range(unsigned(j + 1), unsigned(len(phi))):
                    product[i] = fma(inverse[i, j], change, product[i])

    def squared_norms(self, t: int, rows: CubeRows, out: Array) -> None:
        phi = rows.corner
        product = self.product[t]
        diagonal = self.diagonal[t]
        if self.factored.steps[t, 1] > 0:
            self._catch_up(t, phi)
        else:
            self._move_to(t, phi)
        last = len(phi) - 1
        at_corner = inner(phi, product)
        for j in range(1, last):
            out[j] = max(fma(4.0 * phi[j], fma(phi[j], diagonal[j], -product[j]), at_corner), 0.0)
        out[0] = max(at_corner, 0.0)
        out[last] = diagonal[last]
