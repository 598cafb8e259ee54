"""The maximisation over actions: from a stage's Q to its values and its policy."""

from typing import Any, NamedTuple

import numpy as np

from optrlsvi.simd.operations import any_lane, floor, where
from optrlsvi.simd.random import uniform, uniform_where
from optrlsvi.simd.vector import Array, Lanes


class Greedy(NamedTuple):
    first_row: np.ndarray
    stream: Array

    def among_ties(self, q: Array, first: int, end: int, best: Lanes) -> Lanes:
        ties = 0.0
        for row in range(first, end):
            ties = ties + where(q[row] == best, 1.0, 0.0)
        skip = floor(uniform_where(ties > 1.0, self.stream) * ties)
        # The chosen row is the first at which more than `skip` ties have been seen.
        seen = 0.0
        chosen = float(first)
        for row in range(first, end):
            seen = seen + where(q[row] == best, 1.0, 0.0)
            chosen = chosen + where(seen <= skip, 1.0, 0.0)
        return chosen

    def choose(
        self, agent: Any, t: int, rows: Any, q: Array, values: Array, policy: Array, dithering: float
    ) -> None:
        for s in range(len(values)):
            first = self.first_row[s]
            end = self.first_row[s + 1]
            best = q[first]
            chosen = float(first)
            tied = best < best  # false in every lane, until another row equals the best so far
            for row in range(first + np.uint32(1), end):
                tied = tied | (q[row] == best)
                chosen = where(q[row] > best, row, chosen)
                best = max(best, q[row])
            if any_lane(tied):
                chosen = self.among_ties(q, first, end, best)
            if dithering > 0:
                random_row = first + floor(uniform(self.stream) * (end - first))
                chosen = where(uniform(self.stream) < dithering, random_row, chosen)
            values[s] = best
            policy[s] = chosen

    def evaluate(self, evaluation: Any, t: int, policy: Array) -> None:
        evaluation.back_up(t, policy)


class Ties(NamedTuple):
    """`Greedy` for a leap: it draws nothing, and gives each action its share of them."""

    first_row: np.ndarray
    weights: np.ndarray  # (rows,): the chance of playing each row

    def choose(
        self, agent: Any, t: int, rows: Any, q: Any, values: Any, policy: Any, dithering: float
    ) -> None:
        for s in range(len(values)):
            first = self.first_row[s]
            end = self.first_row[s + 1]
            best = q[first]
            for row in range(first, end):
                best = max(best, q[row])
            ties = 0.0
            for row in range(first, end):
                ties += q[row] == best
            for row in range(first, end):
                greedy = (1.0 - dithering) / ties if q[row] == best else 0.0
                self.weights[row] = greedy + dithering / (end - first)
            values[s] = best

    def evaluate(self, evaluation: Any, t: int, policy: Any) -> None:
        evaluation.back_up_chances(t, self.weights)
