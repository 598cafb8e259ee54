"""State values of an agent's own, beside the ones that the engine takes from its Q."""

from typing import NamedTuple

import numpy as np

from optrlsvi.blocks.rows import Rows
from optrlsvi.simd.operations import maximum
from optrlsvi.simd.vector import Array


class Values(NamedTuple):
    table: Array  # (H + 1, S); the last stage's successors are worth 0
    first_row: np.ndarray  # (S + 1,): each state's rows begin here

    def maximise(self, t: int, rows: Rows, by_row: Array) -> None:
        """In `fill_q`: keep, for each state of stage t, the largest of `by_row` over its actions."""
        for s in range(len(self.first_row) - 1):
            best = by_row[self.first_row[s]]
            for row in range(self.first_row[s], self.first_row[s + 1]):
                best = maximum(by_row[row], best)
            self.table[t, s] = best

    def after(self, t: int) -> Array:
        """In `fit`: the values kept for stage t + 1, in the shape that `targets` takes."""
        # numba lets code that allocates nothing return a part of an array only if it may return None too.
        return self.table[t + 1] if t + 1 < len(self.table) else None
