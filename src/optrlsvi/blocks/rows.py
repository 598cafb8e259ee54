"""What an agent is shown: the state-action pairs to value, which are called rows, and the steps it takes."""

from typing import Any, NamedTuple

import numpy as np

from optrlsvi.blocks.products import multiply_packed
from optrlsvi.simd.vector import Array, Lanes


class Step(NamedTuple):
    """A step is one transition, as an agent's `observe` is shown it.

    States, actions and rows are numbered by floats here, as all of a seed's numbers are floats: index with
    `gather` and `scatter`, or with `int()`. In a bandit, both states are 0, and the action is the arm.

    Attributes:
        phi: The features of the state and the action taken, of shape (d,). Copy what you keep of them, as the
            array is used again.
        reward: The observed reward, with any noise.
        state: The state in which the step was taken. It is None where states are not listed.
        action: The action taken. It is None there too, and on a whole cube.
        row: The place of that state-action pair among the stage's rows, or None where `action` is.
        successor: The next state, as its place in the next stage's values. Where states are not listed, it is
            −1 if no state follows.
        slot: The place where `Counts` keeps that next state, or None where `action` is.
        count: How many such steps were taken: 1, unless the run leaps. Every block's `add` applies it.
    """

    phi: Array
    reward: Lanes
    state: Lanes
    action: Lanes
    row: Lanes
    successor: Lanes
    slot: Lanes
    count: float = 1.0  # type: ignore[assignment]


class Rows(NamedTuple):
    """Rows are the state-action pairs of one stage, for which an agent's `fill_q` writes a Q.

    For a greedy agent, a state whose actions are all alike has a single row. Other forms stand in for this
    one on some problems, and all have `remaining`, `rewards`, `work` and the three methods.

    Attributes:
        remaining: The steps left, this one included: the paper's H − t + 1.
        rewards: The mean rewards, of shape (rows,), for an agent that `knows_rewards`. Otherwise None.
        work: Scratch space of shape (rows,), free for the agent's use.
        table: The features, of shape (rows, d). They are read-only.
        packed: The same features, regrouped to speed up `dot` for a seed that runs alone, or None.
    """

    remaining: float
    rewards: np.ndarray
    work: Array
    table: np.ndarray
    packed: Array | None

    def each(self) -> Any:
        """Return the rows' indices, to loop over as in `for row in rows.each()`."""
        return range(len(self.work))

    def feature(self, row: int, j: int) -> float:
        """Return feature `j` of this `row`."""
        return self.table[row, j]

    def dot(self, theta: Array, out: Array) -> None:
        """Write each row's φᵀθ into `out`, of shape (rows,), for weights `theta` of shape (d,)."""
        multiply_packed(self.table, self.packed, theta, out)


class OneHotRows(NamedTuple):
    """`Rows` whose features are the identity, which is never stored."""

    remaining: float
    rewards: np.ndarray
    work: Array

    def each(self) -> Any:
        return range(len(self.work))

    def feature(self, row: int, j: int) -> float:
        return 1.0 if row == j else 0.0

    def dot(self, theta: Array, out: Array) -> None:
        for row in range(len(out)):
            out[row] = theta[row]
