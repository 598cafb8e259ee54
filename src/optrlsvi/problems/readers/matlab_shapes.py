"""MATLAB makes every vector a matrix, and drops trailing axes of length 1. Both are undone here."""

from typing import Any

import numpy as np


def _is_dense(value: Any) -> bool:
    return isinstance(value, np.ndarray) and value.dtype != object


def _states_and_actions(transitions: Any) -> tuple[int, int]:
    if not isinstance(transitions, np.ndarray):  # a sparse matrix, with a row for each pair
        return transitions.shape[1], transitions.shape[0] // max(transitions.shape[1], 1)
    if transitions.dtype == object:  # a matrix for each action
        return np.shape(transitions[0])[0], len(transitions)
    sizes = sorted(transitions.shape[-3:])
    states = sizes[len(sizes) // 2]  # two of the three axes are states
    return states, int(np.prod(sizes)) // max(states**2, 1)


def with_our_axes(found: dict[str, Any]) -> dict[str, Any]:
    """Return an MDP's arrays with MATLAB's changes of shape undone.

    `found` holds them by name. An array is reshaped only where it cannot be right as it is.
    """
    found = dict(found)
    transitions, rewards, features = (
        found.get(name, np.empty(0)) for name in ("transitions", "rewards", "features")
    )
    if _is_dense(transitions) and transitions.ndim == 2:
        # One action in the order (S, S, A), or one state in ours.
        square = transitions.shape[0] == transitions.shape[1]
        transitions = found["transitions"] = transitions[:, None] if square else transitions[..., None]
    if not transitions.size or not _is_dense(rewards):
        pairs = np.shape(rewards)[-2:]
    else:
        pairs = _states_and_actions(transitions)
        if rewards.ndim == 2 and rewards.shape != pairs:
            if rewards.size == pairs[0] and 1 in rewards.shape:
                found["rewards"] = rewards.ravel()
            elif pairs[1] == 1:
                found["rewards"] = rewards[..., None]
    if _is_dense(features) and features.shape[-2:] == pairs and features.shape[-3:-1] != pairs:
        found["features"] = features[..., None]  # d = 1
    elif _is_dense(features) and features.ndim == 2 and pairs[1:] == (1,):
        found["features"] = features[:, None]  # A = 1
    theta = found.get("theta", np.empty(0))
    d = np.shape(found.get("features", 0))[-1:]
    if (
        _is_dense(theta)
        and theta.ndim == 2
        and 1 in theta.shape
        and (theta.size,) == (d or (np.prod(pairs),))
    ):
        found["theta"] = theta.ravel()
    return found
