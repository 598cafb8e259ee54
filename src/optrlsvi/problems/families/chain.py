"""The chain of Osband, Van Roy and Wen (2016). Q* is linear in its features, but it is not low rank."""

import numpy as np

from optrlsvi import checks
from optrlsvi.checks.limits import require_memory
from optrlsvi.problems.model import MDP

LEFT = 0
RIGHT = 1


def chain(size: int, d: int = 10, instance: int = 0) -> MDP:
    """Build the chain of Osband, Van Roy and Wen (2016), in which only the last state pays.

    An episode starts at the left end. Going right works with probability 1 − 1/size, and otherwise leads
    left. The last state pays 1. The features span a random subspace that contains Q*.

    Args:
        size: The number of states, and also of stages. It is at least 2.
        d: The number of features, from 2 to 2·size².
        instance: The seed of the features.

    Returns:
        An `MDP` with two actions. Q* is linear in its features, but it is not low rank.
    """
    size = checks.whole_number("size", size, 2)
    d = checks.whole_number("d", d, 2)
    triples = 2 * size**2
    if d > triples:
        raise ValueError(f"d must be at most 2·size² = {triples}, not {d}")
    require_memory(56 * triples * d, f"a chain of size {size}")
    state = np.arange(size)
    transitions = np.zeros((size, 2, size))
    transitions[state, :, np.maximum(state - 1, 0)] = 1, 1 / size
    transitions[state, RIGHT, np.minimum(state + 1, size - 1)] = 1 - 1 / size
    rewards = np.zeros((size, 2))
    rewards[-1] = 1
    optimal_q = MDP(None, transitions, rewards, horizon=size, layout="SAS").optimal_q

    # Random directions inside a random subspace that contains the constant and Q*.
    rng = np.random.default_rng([checks.whole_number("instance", instance, 0), size, d])
    ones = np.ones(triples)
    basis = np.linalg.qr(np.column_stack([ones, optimal_q.ravel(), rng.normal(size=(triples, d - 2))]))[0]
    features = basis @ (basis.T @ np.column_stack([ones, rng.normal(size=(triples, d - 1))]))
    features *= triples / np.linalg.norm(features, axis=0)
    return MDP(features.reshape(size, size, 2, d), transitions, rewards, layout="SAS")
