"""Stochastic policies. An agent that has one is shown every action, so its row is s·A + a."""

from typing import Any, NamedTuple

import numpy as np

from optrlsvi.simd.elementary import LEAST_EXPONENT, exp
from optrlsvi.simd.operations import maximum
from optrlsvi.simd.vector import Array


class Softmax(NamedTuple):
    """A softmax block turns logits into a stochastic policy, without overflow. Get one from `Task.softmax`.

    Attributes:
        actions: The number of actions A. Row s·A + a is action a in state s.
    """

    actions: int

    def fill(self, logits: Array, out: Array) -> None:
        """Write each action's probability in its state, in proportion to e^logit. Call it in `fill_policy`.

        Args:
            logits: A logit for each row, of shape (rows,).
            out: The array that gets the probabilities, of shape (rows,).
        """
        for first in range(0, len(out), self.actions):
            end = first + self.actions
            largest = logits[first]
            for row in range(first, end):
                largest = maximum(logits[row], largest)
            total = 0.0
            for row in range(first, end):
                out[row] = exp(maximum(logits[row] - largest, LEAST_EXPONENT))  # so that its log is finite
                total = total + out[row]
            for row in range(first, end):
                out[row] = out[row] / total


def is_stochastic(state: Any) -> bool:
    """Whether an agent's state chooses by weights, and not by the largest Q."""
    return hasattr(state, "fill_policy")


def fault_in(weights: np.ndarray) -> str:
    """Return why weights of shape (states, actions) are no policy and how to fix that, or else ""."""
    flat = weights.ravel()
    for wrong, reason in (
        (np.isnan(flat), "is unwritten or NaN: write every weights[row] in place, and look for 0/0"),
        (flat < 0, "is negative: give each row a weight of at least 0"),
        (np.isinf(flat), "is infinite: use task.softmax(), which cannot overflow"),
    ):
        if wrong.any():
            return f"weights[{wrong.argmax()}] {reason}"
    if not weights.any(axis=1).all():
        return "all of a state's weights are 0: give some action a weight above 0, as task.softmax() does"
    return ""
