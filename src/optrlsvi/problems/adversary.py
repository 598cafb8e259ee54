"""First states that are chosen from what happened so far, as the paper's "chosen arbitrarily" allows."""

import itertools
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from optrlsvi import checks
from optrlsvi.problems import arrays

SAME_RETURN = 1e-9  # a return this close to the threshold is not above it, however its sum was rounded
STORED_NAMES = ("adversary_states", "adversary_after_high", "adversary_after_low", "adversary_threshold")


class Adversary:
    """An adversary chooses each episode's first state from the returns so far.

    It is a table of nodes, which is played from node 0. Give it to an `MDP` as `starts`.

    Args:
        states: The state in which each node starts an episode, of shape (nodes,).
        after_high: The node that follows each node after a high return, of shape (nodes,).
        after_low: The node that follows after any other return, of shape (nodes,).
        threshold: A return is high if the rewards that the agent observed in the episode add up to more than
            this.
    """

    def __init__(
        self, states: ArrayLike, after_high: ArrayLike, after_low: ArrayLike, threshold: float = 0.5
    ) -> None:
        self.states = arrays.indices("the adversary's states", states, "states", 2**31)
        nodes = len(self.states)
        if not nodes:
            raise ValueError("the adversary's states are empty: give at least one node")
        self.after_high = arrays.indices("after_high", after_high, "nodes", nodes)
        self.after_low = arrays.indices("after_low", after_low, "nodes", nodes)
        for name, moves in (("after_high", self.after_high), ("after_low", self.after_low)):
            if len(moves) != nodes:
                raise ValueError(f"{name} has {len(moves)} entries: give one for each of the {nodes} nodes")
        self.threshold = checks.number("threshold", threshold, -np.inf)

    def __repr__(self) -> str:
        return f"Adversary(nodes={len(self.states)}, threshold={self.threshold:g})"

    @property
    def bar(self) -> float:
        """The number that a return must exceed to count as high: `threshold`, plus room for rounding."""
        return self.threshold + SAME_RETURN

    def after(self, node: int, observed_return: float) -> int:
        """Return the node that follows `node`, after an episode that paid `observed_return`."""
        return int((self.after_high if observed_return > self.bar else self.after_low)[node])

    def contents(self) -> dict[str, Any]:
        """Return the adversary's arrays and threshold, under their names in an MDP file."""
        parts = self.states, self.after_high, self.after_low, self.threshold
        return dict(zip(STORED_NAMES, parts, strict=True))

    def expected_total(self, costs: np.ndarray, high: np.ndarray, episodes: np.ndarray) -> np.ndarray:
        """Compute the expected total cost of the first states that the adversary chooses.

        The distribution over nodes ends in a cycle. Once that is seen (by Brent's method), the rest needs no
        more steps.

        Args:
            costs: The cost of starting an episode in each state, of shape (S,).
            high: The chance of a high return from each first state, of shape (S,).
            episodes: An integer array of episode counts.

        Returns:
            The expected total after each count, in the shape of `episodes`.
        """
        costs = costs[self.states]
        high = high[self.states]
        nodes = np.zeros(1, np.int64)
        chances: np.ndarray = np.ones(1)
        totals = [0.0]
        saved_at, saved_nodes, saved_chances = 0, nodes, chances
        for episode in itertools.count(1):
            totals.append(totals[-1] + chances @ costs[nodes])
            if episode >= episodes.max(initial=0):
                return np.array(totals)[episodes]
            targets = np.concatenate([self.after_high[nodes], self.after_low[nodes]])
            moved = np.concatenate([chances * high[nodes], chances * (1 - high[nodes])])
            is_possible = moved > 1e-18
            nodes, places = np.unique(targets[is_possible], return_inverse=True)
            chances = np.bincount(places, moved[is_possible])
            if np.array_equal(nodes, saved_nodes) and np.allclose(chances, saved_chances, 1e-13, 0):
                break
            if episode >= 2 * saved_at:
                saved_at, saved_nodes, saved_chances = episode, nodes, chances
        period = episode - saved_at
        cycles = np.maximum(episodes - saved_at, 0) // period
        return np.array(totals)[episodes - cycles * period] + cycles * (totals[episode] - totals[saved_at])
