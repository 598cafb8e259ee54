"""How much one episode could teach, which limits the length of a leap.

A step with features φ raises its stage's log det Σ by about φᵀΣ⁻¹φ. An episode's *gain* is the most of that
which any policy could expect at any one stage, so that no stage can learn more than n times it in n episodes.
One backward pass bounds it: W(s) = max over a of max(φᵀΣ⁻¹φ, E W(s′)).

Σ is the engine's own, from the steps taken. It has next to no ridge, so it is cautious for any agent's.
"""

import numpy as np

from optrlsvi.engine.leaps.cube import CubeCrowd
from optrlsvi.engine.leaps.listed import IMPOSSIBLE, ListedCrowd
from optrlsvi.problems.cube import GUESSING, CubeMDP
from optrlsvi.simd.cache import as_loop

RIDGE = 1e-6  # as a share of the largest ‖φ‖²; with less, rounding would pass for an unseen direction


def squared_norms(features: np.ndarray, visits: np.ndarray) -> np.ndarray:
    """φᵀΣ⁻¹φ for one stage's rows. Σ is never formed, as its eigenvalues may be 10³⁰ apart."""
    ridge = RIDGE * (np.einsum("rd,rd->r", features, features).max() or 1.0)
    stacked = np.vstack([np.sqrt(visits)[:, None] * features, np.sqrt(ridge) * np.eye(features.shape[1])])
    whitened = features @ np.linalg.inv(np.linalg.qr(stacked, mode="r"))
    return np.einsum("rd,rd->r", whitened, whitened)


@as_loop
def _backward_pass(crowd: ListedCrowd, norms: np.ndarray, gains: np.ndarray) -> None:
    """Fill `gains`, of shape (H + 1, S). Where the agent has only played at random, take the mean."""
    model = crowd.model
    chances = crowd.by_slot[0]
    for t in range(len(norms) - 1, -1, -1):
        for s in range(gains.shape[1]):
            first = np.int64(model.first_row[s])
            end = np.int64(model.first_row[s + 1])
            for row in range(first, end):
                model.fill_probabilities(t, row, chances)
                later = 0.0
                for slot in range(len(chances)):
                    later += chances[slot] * gains[t + 1, model.successor(t, row, slot)]
                gain = max(min(norms[t, row], 1.0), later)
                if crowd.undecided[t, s]:
                    gains[t, s] += gain / (end - first)
                else:
                    gains[t, s] = max(gains[t, s], gain)


def listed_gain(crowd: ListedCrowd, by_row: bool) -> float:
    """An episode's gain. An agent that learns `by_row` knows nothing of a row from others."""
    model = crowd.model
    if by_row:
        norms = 1 / (crowd.visits + RIDGE)
    else:
        features = np.broadcast_to(model.features, (*crowd.visits.shape, model.features.shape[2]))
        norms = np.array(list(map(squared_norms, features, crowd.visits)))
    gains = np.zeros(crowd.present.shape)
    _backward_pass(crowd, norms, gains)
    return float(model.start_probabilities @ gains[0, model.starts])


def cube_gain(cube: CubeMDP, crowd: CubeCrowd) -> float:
    """An episode's gain. A corner has length 1, so its φᵀΣ⁻¹φ is at most 1 over Σ's least eigenvalue."""
    seen = crowd.seen.matrix
    least = np.column_stack([np.linalg.eigvalsh(seen[:, :-1, :-1])[:, 0], seen[:, -1, -1]])
    norms = 1 / np.maximum(least, 1.0)
    stays = cube.factors.psi[..., GUESSING]
    gains = np.zeros(2)
    for t in reversed(range(cube.horizon)):
        reach = np.abs(stays[t, 1:-1]).sum()
        chances = np.array([(stays[t, 0] + np.array([-reach, reach])) / cube.length, [stays[t, -1]] * 2])
        both = np.stack([chances, 1 - chances], axis=-1)
        gains = np.maximum(norms[t], (np.where(both > IMPOSSIBLE, both, 0) @ gains).max(axis=1))
    return float(gains[GUESSING])
