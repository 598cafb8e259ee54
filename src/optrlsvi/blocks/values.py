"""State values of an agent's own, beside the ones that the engine takes from its Q."""

from typing import NamedTuple

import numpy as np

from optrlsvi.blocks.rows import Rows
from optrlsvi.simd.operations import maximum
from optrlsvi.simd.vector import Array


class Values(NamedTuple):
    """A values block keeps state values of an agent's own, beside those that the engine takes from its Q.

    Get one from `Task.values`.

    Attributes:
        table: The values, of shape (H + 1, S). Those after the last stage stay 0.
        first_row: Where each state's rows begin, of shape (S + 1,). The last entry is the number of rows.
    """

    table: Array
    first_row: np.ndarray

    def maximise(self, t: int, rows: Rows, by_row: Array) -> None:
        """Keep, for each state, the largest of some numbers over its actions. Call it in `fill_q`.

        Args:
            t: The stage, from 0.
            rows: The rows that `fill_q` was given.
            by_row: A number for each row, of shape (rows,).
        """
        for s in range(len(self.first_row) - 1):
            best = by_row[self.first_row[s]]
            for row in range(self.first_row[s], self.first_row[s + 1]):
                best = maximum(by_row[row], best)
            self.table[t, s] = best

    def after(self, t: int) -> Array:
        """Return the values kept for stage `t` + 1, in the shape that `targets` takes. Call it in `fit`."""
        # numba lets code that allocates nothing return a part of an array only if it may return None too.
        return self.table[t + 1] if t + 1 < len(self.table) else None
