"""Σ = λI + Σᵢφᵢφᵢᵀ for each stage, in a form that solves, samples and measures norms quickly."""

from typing import NamedTuple

import numpy as np

from optrlsvi.blocks import factor
from optrlsvi.blocks.products import fill
from optrlsvi.blocks.rows import Rows, Step
from optrlsvi.blocks.samplers import Random
from optrlsvi.simd.elementary import log
from optrlsvi.simd.operations import any_lane, fma, gather, minimum, scatter, sqrt, store_lanes, where
from optrlsvi.simd.vector import LANES, Array, Lanes

# Norms are kept by subtraction, which loses digits as they shrink. They are recomputed from the factor
# at this interval, and after any step that can shrink one by more than this leverage.
REFRESH_INTERVAL = 4096
LEAPING_REFRESH_INTERVAL = 64  # in leaps, norms shrink geometrically
REFRESH_LEVERAGE = 64.0


class Ridge(NamedTuple):
    """A ridge block keeps each stage's Σ = λI + Σᵢφᵢφᵢᵀ, to solve regressions and measure uncertainty.

    Get one from `Task.ridge`, and use its methods: the fields belong to this dense form, which stores
    Σ = L·D·Lᵀ. The forms for one-hot features, cubes, fresh arms and unlisted states have the same `add`,
    `reset`, `solve`, `sample`, `squared_norms` and `log_det`.

    Attributes:
        lower: L, of shape (H, d, d). `lower[t, j, i]` is L[i, j], for i > j.
        precision: 1/D, of shape (H, d).
        norms: Each row's φᵀΣ⁻¹φ as last computed, of shape (H, rows).
        gain: The vector by which the last step lowers each of `norms`, by (φᵀgain)². Its shape is (H, d).
        leverage: The last step's weight·φᵀΣ⁻¹φ, of shape (H,).
        steps: The number of steps taken, and of those that `norms` does not yet know, of shape (H, 2).
        potential: The sum of min(1, leverage) over all steps, of shape (1,).
        work: Scratch space, of shape (d,).
        interval: The number of steps between two refreshes of `norms`, which is a power of two.
        ridge: λ.
    """

    lower: Array
    precision: Array
    norms: Array
    gain: Array
    leverage: Array
    steps: np.ndarray
    potential: Array
    work: Array
    interval: int
    ridge: float

    def add(self, t: int, step: Step, weight: Lanes = 1.0) -> Lanes:
        """Add a step to a stage's matrix: Σ ← Σ + count·weight·φφᵀ.

        Args:
            t: The stage, from 0.
            step: The step, of which only φ and `count` matter.
            weight: The step's weight in the regression, at least 0.

        Returns:
            The step's φᵀΣ⁻¹φ from before the update.
        """
        for j in range(len(self.work)):
            self.work[j] = step.phi[j]
        total = weight * step.count
        norm = factor.add_observation(self.lower[t], self.precision[t], self.work, total, self.gain[t])
        if self.steps[t, 1] == 0:  # else nobody is asking for norms
            factor.finish_gain(self.lower[t], self.gain[t], norm, total)
        self.steps[t, 0] += 1
        self.steps[t, 1] += 1
        self.leverage[t] = total * norm
        self.potential[0] += minimum(weight * norm, 1.0)
        return norm

    def reset(self, t: int) -> None:
        """Forget the steps of stage `t`, so that its Σ is λI again."""
        for j in range(len(self.work)):
            fill(self.lower[t, j], 0.0)
        fill(self.precision[t], 1.0 / self.ridge)
        self.steps[t, 1] = 2  # too many for an update, so norms are next computed afresh

    def log_det(self, t: int) -> Lanes:
        """Return the logarithm of Σ's determinant at stage `t`."""
        total = 0.0
        for j in range(len(self.work)):
            total = total - log(self.precision[t, j])
        return total

    def stale(self, t: int) -> Lanes:
        """Return, for each seed, whether the `norms` of stage `t` must be recomputed from the factor.

        They are otherwise updated by subtraction, which slowly loses digits.
        """
        due = self.steps[t, 1] > 1 or (self.steps[t, 0] + 1) & (self.interval - 1) == 0
        return self.leverage[t] > (-1.0 if due else REFRESH_LEVERAGE)

    def solve(self, t: int, vector: Array) -> None:
        """Replace `vector`, of shape (d,), by Σ⁻¹·`vector`, for the Σ of stage `t`."""
        factor.solve_lower(self.lower[t], vector)
        for j in range(len(vector)):
            vector[j] = vector[j] * self.precision[t, j]
        factor.solve_upper(self.lower[t], vector)

    def sample(self, t: int, vector: Array, sigma: float, random: Random) -> None:
        """Solve and add noise, in place: vector ← Σ⁻¹·vector + ξ, with ξ ~ N(0, σ²Σ⁻¹).

        Args:
            t: The stage, from 0.
            vector: The regression's right-hand side, of shape (d,). Zeros give a draw of ξ alone.
            sigma: The scale σ of the noise.
            random: The source of the noise, which is `task.random`.
        """
        lower = self.lower[t]
        precision = self.precision[t]
        normals = self.work
        if sigma > 0:
            random.fill_normal(normals)
        factor.solve_lower(lower, vector)
        for j in range(len(vector)):
            vector[j] = fma(sigma * sqrt(precision[j]), normals[j], vector[j] * precision[j])
        factor.solve_upper(lower, vector)
        if len(random.traced):
            for j in range(len(vector)):
                random.traced[j] = sigma * sqrt(precision[j]) * normals[j]
            factor.solve_upper(lower, random.traced)

    def squared_norms(self, t: int, rows: Rows, out: Array) -> None:
        """Write φᵀΣ⁻¹φ for each of the `rows` of stage `t` into `out`, of shape (rows,)."""
        norms = self.norms[t]
        behind = self.steps[t, 1]
        if behind == 1:
            rows.dot(self.gain[t], out)
            for row in range(len(norms)):
                out[row] = norms[row] = max(fma(-out[row], out[row], norms[row]), 0.0)
        stale = self.stale(t)
        if behind == 0:
            for row in range(len(norms)):
                out[row] = norms[row]
        elif any_lane(stale):
            for row in range(len(norms)):
                fresh = factor.squared_norm(self.lower[t], self.precision[t], rows.table[row], self.work)
                out[row] = norms[row] = where(stale, fresh, norms[row])
        self.steps[t, 1] = 0


class WithOwnNorms:
    """A mixin for a block that leaves all but `squared_norms` to the `Ridge` in its field `factored`."""

    factored: Ridge

    def add(self, t: int, step: Step, weight: Lanes = 1.0) -> Lanes:
        return self.factored.add(t, step, weight)

    def reset(self, t: int) -> None:
        self.factored.reset(t)

    def log_det(self, t: int) -> Lanes:
        return self.factored.log_det(t)

    def solve(self, t: int, vector: Array) -> None:
        self.factored.solve(t, vector)

    def sample(self, t: int, vector: Array, sigma: float, random: Random) -> None:
        self.factored.sample(t, vector, sigma, random)


def _packed_norms(lower: Array, precision: Array, packed: Array | None, work: Array, out: Array) -> int:
    """Compiled code measures a group of rows at a time. Returns the number of rows that are done."""
    if packed is None:
        return 0
    for group in range(len(packed)):
        store_lanes(out, group * LANES, factor.squared_norm(lower, precision, packed[group], work))
    return len(packed) * LANES


class _FreshFields(NamedTuple):
    factored: Ridge
    wide_work: Array  # (d,), with a row in each lane


class FreshRidge(_FreshFields, WithOwnNorms):
    """`Ridge` for rows that are never seen again, so that each norm costs O(d²)."""

    def squared_norms(self, t: int, rows: Rows, out: Array) -> None:
        lower = self.factored.lower[t]
        precision = self.factored.precision[t]
        for row in range(_packed_norms(lower, precision, rows.packed, self.wide_work, out), len(out)):
            out[row] = factor.squared_norm(lower, precision, rows.table[row], self.factored.work)


class DiagonalRidge(NamedTuple):
    """`Ridge` for one-hot features, where Σ holds λ plus each row's visits."""

    ridge: float
    visits: Array  # (H, rows)
    variances: Array  # (H, rows): 1/(λ + visits)
    deviations: Array  # (H, rows): their square roots
    potential: Array
    normals: Array

    def add(self, t: int, step: Step, weight: Lanes = 1.0) -> Lanes:
        norm = gather(self.variances[t], step.row, 0)
        visits = gather(self.visits[t], step.row, 0) + weight * step.count
        variance = 1.0 / (self.ridge + visits)
        scatter(self.visits[t], step.row, visits)
        scatter(self.variances[t], step.row, variance)
        scatter(self.deviations[t], step.row, sqrt(variance))
        self.potential[0] += minimum(weight * norm, 1.0)
        return norm

    def reset(self, t: int) -> None:
        fill(self.visits[t], 0.0)
        fill(self.variances[t], 1.0 / self.ridge)
        fill(self.deviations[t], sqrt(1.0 / self.ridge))

    def log_det(self, t: int) -> Lanes:
        total = 0.0
        for row in range(len(self.normals)):
            total = total - log(self.variances[t, row])
        return total

    def solve(self, t: int, vector: Array) -> None:
        for row in range(len(vector)):
            vector[row] = vector[row] * self.variances[t, row]

    def sample(self, t: int, vector: Array, sigma: float, random: Random) -> None:
        variances = self.variances[t]
        deviations = self.deviations[t]
        normals = self.normals
        if sigma > 0:
            random.fill_normal(normals)
        for row in range(len(vector)):
            vector[row] = fma(sigma * deviations[row], normals[row], vector[row] * variances[row])
        for row in range(len(random.traced)):
            random.traced[row] = sigma * deviations[row] * normals[row]

    def squared_norms(self, t: int, rows: Rows, out: Array) -> None:
        for row in range(len(out)):
            out[row] = self.variances[t, row]
