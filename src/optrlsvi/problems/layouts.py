"""Bring the layouts that other tools use into ours, and say how an ambiguous one was read."""

from typing import Any

import numpy as np

from optrlsvi import checks
from optrlsvi.limits import require_memory
from optrlsvi.problems import arrays

# For each layout, where the state, the action and the next state lie among the last three axes.
LAYOUTS = {"SAS": (0, 1, 2), "ASS": (1, 0, 2), "SSA": (0, 2, 1)}


def _in_our_order(array: np.ndarray, layout: str) -> np.ndarray:
    return np.moveaxis(array, [axis - 3 for axis in LAYOUTS[layout]], [-3, -2, -1])


def _layout_of(transitions: np.ndarray, notes: list[str]) -> str:
    shape = transitions.shape[-3:]
    fitting = [name for name, (state, _, successor) in LAYOUTS.items() if shape[state] == shape[successor]]
    if any(not np.array_equal(transitions, _in_our_order(transitions, other)) for other in fitting[1:]):
        notes.append(
            f"Since S = A = {shape[0]}, the axes of transitions cannot be told apart. They were read as "
            "(state, action, next state). Give layout=ASS for (action, state, next state), SSA for (state, "
            "next state, action), or SAS to confirm."
        )
    elif fitting and fitting[0] != "SAS":
        notes.append(f"The axes of transitions were read as ({', '.join(fitting[0])}).")
    return fitting[0] if fitting else "SAS"


def _unstacked(
    name: str, matrix: np.ndarray, states: int, layout: str | None, notes: list[str]
) -> np.ndarray:
    """A sparse matrix with a row for each state and action."""
    if len(matrix) % states:
        raise ValueError(f"{name} is sparse, with shape {matrix.shape}: give it S·A rows, with S = {states}")
    if layout is None:
        notes.append(f"Row s·A + a of {name} was read as state s and action a. Give layout=ASS for a·S + s.")
    if layout == "ASS":
        return matrix.reshape(-1, states, matrix.shape[1]).swapaxes(0, 1)
    return matrix.reshape(states, -1, matrix.shape[1])


def _by_successor(rewards: np.ndarray, given: tuple[int, ...], horizon: Any, notes: list[str]) -> bool:
    """Whether rewards have an axis for the next state. `given` is the shape that transitions came in."""
    if rewards.ndim < 3 or rewards.shape[-3:] != given[-3:]:
        return False
    stages = given[0] if len(given) == 4 else horizon
    if rewards.ndim == 4 or len(set(rewards.shape)) > 1 or stages not in (None, len(rewards)):
        return True
    if len(rewards) > 1:
        notes.append(
            "Since H = S = A, rewards were read as (H, S, A). To pay by next state, "
            "give them a stage axis too."
        )
    return False


def arrange(
    features: Any, transitions: Any, rewards: Any, horizon: Any, layout: str | None
) -> tuple[dict[str, Any], list[str]]:
    """The three arrays by name, with our order of axes, and notes on what was assumed."""
    notes: list[str] = []
    if layout is not None:
        checks.one_of("layout", layout, LAYOUTS)
    if transitions is None:
        if layout not in (None, "SAS"):
            raise ValueError("layout orders the axes of transitions, and there are none: leave it out")
        return {"rewards": rewards, "transitions": None, "features": features}, notes
    stated, stacked = layout, arrays.is_sparse(transitions) and transitions.ndim == 2
    layout = layout or ("ASS" if arrays.is_list_of_matrices(transitions) else None)
    rewards, transitions = (
        arrays.as_numbers("rewards", rewards),
        arrays.as_numbers("transitions", transitions),
    )
    if stacked:
        transitions, layout = (
            _unstacked("transitions", transitions, transitions.shape[1], layout, notes),
            "SAS",
        )
    if transitions.ndim in (3, 4):
        given, layout = transitions.shape, layout or _layout_of(transitions, notes)
        transitions = _in_our_order(transitions, layout)
        states = transitions.shape[-1]
        if arrays.is_sparse(features) and features.ndim == 2:
            features = _unstacked("features", arrays.as_numbers("features", features), states, stated, notes)
        if _by_successor(rewards, given, horizon, [] if stated == "SAS" else notes):
            if rewards.ndim == transitions.ndim == 4 and len(rewards) != len(transitions):
                raise ValueError(
                    f"rewards has {len(rewards)} stages and transitions {len(transitions)}: give as many"
                )
            require_memory(32 * max(rewards.size, transitions.size), "averaging rewards over next states")
            paid = _in_our_order(arrays.finite_copy("rewards", rewards), layout)
            rewards = (arrays.distributions("transitions", transitions) * paid).sum(axis=-1)
            notes.append("Rewards depend on the next state, and were replaced by their means.")
        elif rewards.shape == (states,):
            rewards = np.repeat(rewards[:, None], transitions.shape[-2], axis=1)
    return {"rewards": rewards, "transitions": transitions, "features": features}, notes
