"""The history, summed by next state. The regression's targets then cost the same however long it is."""

from typing import NamedTuple

import numpy as np

from optrlsvi.blocks.products import fill, multiply, stage_of
from optrlsvi.blocks.rows import Step
from optrlsvi.simd.operations import fma, gather, lanes_in, scatter, where
from optrlsvi.simd.vector import Array, Lanes


class SuccessorSums(NamedTuple):
    """Successor sums keep the history of steps, summed by next state, for a regression's right-hand side.

    Get them from `Task.sums`, and use their methods: other problems have forms with other fields. Below, i
    runs over the past steps of one stage.

    Attributes:
        by_reward: Σᵢφᵢrᵢ, of shape (H, d).
        by_successor: Σᵢφᵢ over the steps that led to each state, of shape (H, d, S).
    """

    by_reward: Array
    by_successor: Array

    def add(self, t: int, step: Step, weight: Lanes = 1.0) -> None:
        """Count `step` in every sum of stage `t`, with this `weight`."""
        times = weight * step.count
        phi = step.phi
        sums = self.by_successor[t]
        states = sums.shape[1]
        for j in range(len(phi)):
            self.by_reward[t, j] = fma(phi[j], times * step.reward, self.by_reward[t, j])
        if states > lanes_in(sums):
            for j in range(len(phi)):
                place = step.successor + j * states
                scatter(sums, place, gather(sums, place, 0) + times * phi[j])
            return
        for s in range(states):  # with few states, touching them all is cheaper than finding each lane's
            for j in range(len(phi)):
                sums[j, s] = where(step.successor == s, sums[j, s] + times * phi[j], sums[j, s])

    def reset(self, t: int) -> None:
        """Forget the steps of stage `t`."""
        fill(self.by_reward[t], 0.0)
        for j in range(self.by_reward.shape[1]):
            fill(self.by_successor[t, j], 0.0)

    def next_values(self, t: int, values: Array, out: Array) -> None:
        """Write Σᵢφᵢ·V(s′ᵢ) for stage `t` into `out`, of shape (d,), where V is `values`, of shape (S,)."""
        multiply(self.by_successor[t], values, out)

    def targets(self, t: int, values: Array, out: Array) -> None:
        """Write the regression's right-hand side Σᵢφᵢ·(rᵢ + V(s′ᵢ)), which `Ridge.solve` turns into θ̂.

        Args:
            t: The stage, from 0.
            values: The next stage's V, of shape (S,), as `fit` is given it.
            out: The array that gets the sum, of shape (d,).
        """
        self.next_values(t, values, out)
        for j in range(len(out)):
            out[j] += self.by_reward[t, j]


class Counts(NamedTuple):
    """Counts are the `SuccessorSums` of one-hot features, which `Task.sums` gives a tabular agent.

    Only next states that a row can lead to get a slot. That saves room and tells the agent nothing: every
    method gives what a full table of counts would.

    Attributes:
        visits: How often each row was taken, of shape (H, rows).
        rewards: The sum of each row's observed rewards, of shape (H, rows).
        arrivals: How often each row led to the state in each of its slots, of shape (H, rows, slots).
        successors: The state of each slot, of shape (H, rows, slots). The stage axis has length 1 if all
            stages are equal.
    """

    visits: Array
    rewards: Array
    arrivals: Array
    successors: np.ndarray

    def add(self, t: int, step: Step, weight: Lanes = 1.0) -> None:
        """Count `step` at stage `t`, with this `weight`: its visit, its reward and its next state."""
        times = weight * step.count
        visits = gather(self.visits[t], step.row, 0)
        paid = gather(self.rewards[t], step.row, 0)
        # While a row always pays the same, its sum is taken as a product, which cannot drift.
        total = where(
            paid == visits * step.reward, (visits + times) * step.reward, paid + times * step.reward
        )
        scatter(self.visits[t], step.row, visits + times)
        scatter(self.rewards[t], step.row, total)
        place = step.row * self.arrivals.shape[2] + step.slot
        scatter(self.arrivals[t], place, gather(self.arrivals[t], place, 0) + times)

    def reset(self, t: int) -> None:
        """Forget the steps of stage `t`."""
        fill(self.visits[t], 0.0)
        fill(self.rewards[t], 0.0)
        for row in range(self.visits.shape[1]):
            fill(self.arrivals[t, row], 0.0)

    def _add_next_values(self, t: int, values: Array, start: Array, out: Array) -> None:
        arrivals = self.arrivals[t]
        successors = self.successors[stage_of(self.successors, t)]
        for row in range(len(out)):
            out[row] = fma(arrivals[row, 0], values[successors[row, 0]], start[row])
        for slot in range(1, successors.shape[1]):
            for row in range(len(out)):
                out[row] = fma(arrivals[row, slot], values[successors[row, slot]], out[row])

    def next_values(self, t: int, values: Array, out: Array) -> None:
        """Write each row's sum of V(s′) over its past steps.

        Args:
            t: The stage, from 0.
            values: The next stage's V, of shape (S,).
            out: The array that gets the sums, of shape (rows,).
        """
        for row in range(len(out)):
            out[row] = 0.0
        self._add_next_values(t, values, out, out)

    def targets(self, t: int, values: Array, out: Array) -> None:
        """Write each row's sum of r + V(s′) over its past steps. Dividing by `visits` gives the mean.

        Args:
            t: The stage, from 0.
            values: The next stage's V, of shape (S,).
            out: The array that gets the sums, of shape (rows,).
        """
        self._add_next_values(t, values, self.rewards[t], out)

    def arrivals_from(self, t: int, row: int, out: Array) -> None:
        """Write into `out`, of shape (S,), how often this `row` has led to each state at stage `t`."""
        successors = self.successors[stage_of(self.successors, t)]
        for s in range(len(out)):
            out[s] = 0.0
        for slot in range(successors.shape[1]):
            out[successors[row, slot]] += self.arrivals[t, row, slot]
