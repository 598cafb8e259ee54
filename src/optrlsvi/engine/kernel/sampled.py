"""A stochastic policy: from the agent's weights to a stage's values, and to the actions that are played."""

import math
from typing import Any, NamedTuple

import numpy as np

from optrlsvi.simd.operations import fma, where
from optrlsvi.simd.random import uniform
from optrlsvi.simd.vector import Array


class Sampled(NamedTuple):
    """`Greedy`'s counterpart, for an agent that has a `fill_policy`."""

    first_row: np.ndarray
    stream: Array
    weights: Array  # (rows,): the agent's weights, and after `choose` the chance of playing each row
    mistakes: Array  # (1,): how often a state's weights gave no distribution, though its Q was finite

    def _normalise(self, q: Array, first: int, end: int) -> None:
        weights = self.weights
        largest = 0.0
        valid = 1.0
        q_size = 0.0
        for row in range(first, end):
            largest = max(largest, weights[row])
            valid = where(weights[row] >= 0.0, valid, 0.0)
            q_size = q_size + abs(q[row])
        valid = where((largest > 0.0) & (largest < math.inf), valid, 0.0)
        self.mistakes[0] += where(q_size < math.inf, 1.0 - valid, 0.0)
        total = 0.0
        for row in range(first, end):
            weights[row] = weights[row] / largest  # so that the sum cannot overflow
            total = total + weights[row]
        share = 1.0 / total
        for row in range(first, end):
            weights[row] = weights[row] * share

    def choose(
        self, agent: Any, t: int, rows: Any, q: Array, values: Array, policy: Array, dithering: float
    ) -> None:
        """Turn the agent's weights into each state's action probabilities, value and drawn action.

        An episode meets a stage once, so each state's action can be drawn before it is played.
        """
        chances = self.weights
        for row in range(len(chances)):
            chances[row] = math.nan  # so that a row which is left unwritten is noticed
        agent.fill_policy(t, rows, q, chances)
        for s in range(len(values)):
            first = self.first_row[s]
            end = self.first_row[s + 1]
            self._normalise(q, first, end)
            at_random = dithering / (end - first)
            drawn = uniform(self.stream)
            value = 0.0
            below = 0.0
            chosen = float(first)
            for row in range(first, end):
                value = fma(chances[row], q[row], value)
                chances[row] = fma(1.0 - dithering, chances[row], at_random)
                chosen = where((chances[row] > 0.0) & (below <= drawn), row, chosen)
                below = below + chances[row]
            values[s] = value
            policy[s] = chosen

    def evaluate(self, evaluation: Any, t: int, policy: Array) -> None:
        """Compute the loss of the whole distribution, and not of the actions that were drawn from it."""
        evaluation.back_up_chances(t, self.weights)
