"""Exact dynamic programming: the Bellman equations, the paper's Eqs. (1) and (2)."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

if TYPE_CHECKING:
    from optrlsvi.mdps.model import MDP


def _backward_induction(mdp: MDP, policy: np.ndarray | None) -> np.ndarray:
    q = np.empty((mdp.horizon, mdp.states, mdp.actions))
    values = np.zeros(mdp.states)
    for stage in reversed(range(mdp.horizon)):
        q[stage] = mdp.rewards[stage] + mdp.expect(stage, values)
        values = q[stage].max(axis=1) if policy is None else q[stage, np.arange(mdp.states), policy[stage]]
    q.flags.writeable = False
    return q


def optimal_q(mdp: MDP) -> np.ndarray:
    return _backward_induction(mdp, None)


def policy_q(mdp: MDP, policy: np.ndarray) -> np.ndarray:
    """Q^π, of shape (H, S, A), for a table of actions of shape (H, S)."""
    return _backward_induction(mdp, policy)


def policy_value(mdp: MDP, policy: np.ndarray) -> float:
    """V^π₁, averaged over the initial distribution."""
    return float(mdp.initial @ policy_q(mdp, policy)[0, np.arange(mdp.states), policy[0]])
