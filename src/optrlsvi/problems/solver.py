"""Exact dynamic programming: the Bellman equations, the paper's Eqs. (1) and (2)."""

from collections.abc import Callable

import numpy as np

from optrlsvi.problems.process import Process


def backward_induction(mdp: Process, value_of: Callable[[int, np.ndarray], np.ndarray]) -> np.ndarray:
    """Q, of shape (H, S, A), where `value_of` turns a stage and its Q into that stage's values."""
    q = np.empty((mdp.horizon, mdp.states, mdp.actions))
    values = np.zeros(mdp.states)
    for stage in reversed(range(mdp.horizon)):
        q[stage] = mdp.rewards[stage] + mdp.expect(stage, values)
        values = value_of(stage, q[stage])
    q.flags.writeable = False
    return q


def _listed(mdp: Process) -> Process:
    if not isinstance(mdp, Process):
        raise ValueError(f"a table of actions needs listed states and actions, which {mdp} lacks")
    return mdp


def optimal_q(mdp: Process) -> np.ndarray:
    """Q*, of shape (H, S, A)."""
    return backward_induction(mdp, lambda stage, q: q.max(axis=1))


def policy_q(mdp: Process, policy: np.ndarray) -> np.ndarray:
    """Compute the action values of a deterministic policy, by dynamic programming.

    Args:
        mdp: An `MDP`. Problems that do not list their states and actions are refused.
        policy: The action in each stage and state, as an integer array of shape (H, S).

    Returns:
        Q^π, of shape (H, S, A).
    """
    return backward_induction(_listed(mdp), lambda stage, q: q[np.arange(mdp.states), policy[stage]])


def policy_value(mdp: Process, policy: np.ndarray) -> float:
    """Compute the expected return of a deterministic policy, by dynamic programming.

    Args:
        mdp: An `MDP`. Problems that do not list their states and actions are refused.
        policy: The action in each stage and state, as an integer array of shape (H, S).

    Returns:
        V^π₁, averaged over the initial distribution.
    """
    first_stage = policy_q(mdp, policy)[0]
    return float(mdp.initial @ first_stage[np.arange(mdp.states), policy[0]])
