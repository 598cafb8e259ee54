"""Keep a ridge block's Σ invertible in floats, however many steps it holds.

Where the steps span only a slanted part of feature space, Σ has eigenvalues λ and K. From about K = 10²⁰ on,
the rounding of the regression's sums is then divided by λ, and swamps Q. So whenever K has doubled, each
diagonal entry is raised by its own last digit. That moves no well-determined estimate by more than rounding.
"""

import numpy as np

from optrlsvi.blocks import factor
from optrlsvi.blocks.ridge import Ridge
from optrlsvi.simd.cache import as_loop

LAST_DIGIT = 1e-16


@as_loop
def steady(ridge: Ridge) -> None:
    """Σ ← Σ + 10⁻¹⁶·diag(Σ), at every stage."""
    unit = ridge.work
    for t in range(len(ridge.lower)):
        lower = ridge.lower[t]
        precision = ridge.precision[t]
        for j in range(len(unit)):
            entry = 1.0 / precision[j]
            for i in range(j):
                entry += lower[i, j] * lower[i, j] / precision[i]
            for i in range(len(unit)):
                unit[i] = np.float64(i == j)
            factor.add_observation(lower, precision, unit, LAST_DIGIT * entry, ridge.gain[t])
        ridge.steps[t, 1] += 2  # so that norms are computed anew
