"""An MDP laid out for the compiled loop.

A row is a state-action pair. A state whose actions are all alike takes a single row. A leading stage axis
has length 1 where all stages are equal.
"""

from typing import NamedTuple

import numpy as np

from optrlsvi.mdps.arrays import EXACT
from optrlsvi.mdps.model import MDP
from optrlsvi.simd.jit import inlined, unsigned


class Tables(NamedTuple):
    actions: int
    one_hot: bool  # Σ is diagonal, and `features` is empty
    factored: bool  # transitions are read from `psi`, or else from `successors`
    first_row: np.ndarray  # (S + 1,)
    features: np.ndarray  # (H, rows, d)
    rewards: np.ndarray  # (H, rows)
    optimal_q: np.ndarray  # (H, rows)
    gaps: np.ndarray  # (H, rows): V*(s) − Q*(s, a)
    successors: np.ndarray  # (H, rows, width): the states that a row can lead to
    probabilities: np.ndarray  # (H, rows, width)
    thresholds: np.ndarray  # (H, rows, width): cumulative probabilities
    psi: np.ndarray  # (H, d, S)
    cumulative_psi: np.ndarray  # (H, S − 1, d)
    starts: np.ndarray  # (n,): the states of positive initial probability
    start_probabilities: np.ndarray  # (n,)
    start_values: np.ndarray  # (n,): V*₁


@inlined
def stage_of(table: np.ndarray, stage: int) -> int:
    return stage * unsigned(len(table) > 1)


def successor_width(mdp: MDP) -> int:
    """The most states that any action can lead to."""
    transitions = mdp.stored.transitions
    return mdp.states if transitions is None else int(np.count_nonzero(transitions, axis=-1).max())


def is_factored(mdp: MDP) -> bool:
    """Whether φᵀψ is both exact and cheaper than listing successors."""
    if mdp.stored.transitions is None:
        return True
    return not mdp.one_hot and mdp.d < successor_width(mdp) and mdp.certificate.transition_error < EXACT


def distinct_rows(mdp: MDP) -> np.ndarray:
    """An (S, A) mask of the pairs that get a row."""
    alike = np.full(mdp.states, not mdp.one_hot)
    for array in mdp.stored:
        if array is not None and alike.any():
            alike &= (array == array[:, :, :1]).all(axis=(0, *range(2, array.ndim)))
    return ~alike[:, None] | (np.arange(mdp.actions) == 0)


def _listed_successors(transitions: np.ndarray, width: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    successors = np.argsort(transitions == 0, axis=-1, kind="stable")[..., :width]
    probabilities = np.take_along_axis(transitions, successors, axis=-1)
    thresholds = probabilities.cumsum(axis=-1)
    # Rounding must not let a draw pass the last possible successor.
    thresholds[np.arange(width) >= np.count_nonzero(probabilities, axis=-1, keepdims=True) - 1] = 2.0
    return successors, probabilities, thresholds


def build_tables(mdp: MDP) -> Tables:
    rows, factored = distinct_rows(mdp), is_factored(mdp)
    successors = probabilities = thresholds = psi = features = np.zeros((1, 0, 0))
    if factored:
        factors = mdp.factors or mdp.certificate.factors
        assert factors is not None
        psi = factors.psi
    else:
        assert mdp.stored.transitions is not None
        listed = _listed_successors(mdp.stored.transitions[:, rows], successor_width(mdp))
        successors, probabilities, thresholds = listed
    if mdp.stored.features is not None:
        features = mdp.stored.features[:, rows]
    optimal_values = mdp.optimal_q.max(axis=2, keepdims=True)
    starts = np.flatnonzero(mdp.initial)

    # Every MDP must give the same array types, so that the loop is compiled once.
    def table(array: np.ndarray, dtype: type = np.float64) -> np.ndarray:
        return np.require(array, dtype, ["C_CONTIGUOUS", "WRITEABLE"])

    return Tables(
        actions=mdp.actions,
        one_hot=mdp.one_hot,
        factored=bool(factored),
        first_row=table(np.append(0, rows.sum(axis=1).cumsum()), np.uint32),
        features=table(features),
        rewards=table(mdp.stored.rewards[:, rows]),
        optimal_q=table(mdp.optimal_q[:, rows]),
        gaps=table((optimal_values - mdp.optimal_q)[:, rows]),
        successors=table(successors, np.uint32),
        probabilities=table(probabilities),
        thresholds=table(thresholds),
        psi=table(psi),
        cumulative_psi=table(psi.cumsum(axis=2)[:, :, :-1].transpose(0, 2, 1)),
        starts=table(starts, np.uint32),
        start_probabilities=table(mdp.initial[starts]),
        start_values=table(optimal_values[0, starts, 0]),
    )
