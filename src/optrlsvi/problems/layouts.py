"""Bring the layouts that other tools use into ours, and refuse arrays that can be read as two MDPs."""

from typing import Any

import numpy as np

from optrlsvi import checks
from optrlsvi.checks.limits import require_memory
from optrlsvi.problems import arrays
from optrlsvi.problems.outcomes import Outcomes

# For each layout, where the state, the action and the next state lie among the last three axes.
LAYOUTS = {"SAS": (0, 1, 2), "ASS": (1, 0, 2), "SSA": (0, 2, 1)}


def _in_our_order(array: np.ndarray, layout: str) -> np.ndarray:
    return np.moveaxis(array, [axis - 3 for axis in LAYOUTS[layout]], [-3, -2, -1])


def _layout_of(transitions: np.ndarray, rewards: np.ndarray) -> str:
    """The order of axes in which the arrays are an MDP."""
    shape = transitions.shape[-3:]
    fitting = [name for name, (state, _, successor) in LAYOUTS.items() if shape[state] == shape[successor]]
    valid = [
        name
        for name in fitting
        if (np.abs(_in_our_order(transitions, name).sum(axis=-1) - 1) <= arrays.ROUNDING).all()
    ]
    first, *others = valid or fitting[:1] or ["SAS"]
    ordered = [array for array in (transitions, rewards) if array.shape[-3:] == shape]
    for other in others:
        if not all(np.array_equal(_in_our_order(one, first), _in_our_order(one, other)) for one in ordered):
            raise ValueError(
                f"layout is missing: since S = A = {shape[0]}, the axes of transitions have two readings. "
                "Give layout=SAS for (state, action, next state), ASS for (action, state, next state) as in "
                "pymdptoolbox, or SSA for (state, next state, action) as in MATLAB's toolbox"
            )
    return first


def _unstacked(name: str, matrix: np.ndarray, states: int, layout: str | None) -> np.ndarray:
    """Split the rows of a matrix, one for each state-action pair, into the axes (S, A)."""
    if len(matrix) % states:
        raise ValueError(f"{name} is sparse, with shape {matrix.shape}: give it S·A rows, with S = {states}")
    by_state = matrix.reshape(states, -1, matrix.shape[1])
    by_action = matrix.reshape(-1, states, matrix.shape[1]).swapaxes(0, 1)
    if layout not in ("SAS", "ASS") and not np.array_equal(by_state, by_action):
        raise ValueError(
            f"the rows of the sparse {name} have two readings: give layout=SAS if state s and action a are "
            "row s·A + a, or layout=ASS if they are row a·S + s"
        )
    return by_action if layout == "ASS" else by_state


def _by_successor(rewards: np.ndarray, given: tuple[int, ...], layout: str, horizon: Any) -> bool:
    """Whether rewards have an axis for the next state. `given` is the shape that transitions came in."""
    if rewards.ndim < 3 or rewards.shape[-3:] != given[-3:]:
        return False
    pairs = tuple(given[axis - 3] for axis in LAYOUTS[layout][:2])
    stages = given[0] if len(given) == 4 else horizon
    if rewards.shape[1:] != pairs or stages not in (None, len(rewards)):
        return True
    if len(given) == 4 or len(rewards) == 1 or (horizon is None and layout == "SAS"):
        return False
    raise ValueError(
        f"rewards has shape {rewards.shape}, which has two readings: give transitions a stage axis if "
        "rewards is (H, S, A), or give rewards a stage axis if it is by next state"
    )


def arrange(
    features: Any, transitions: Any, rewards: Any, horizon: Any, layout: str | None
) -> tuple[dict[str, Any], list[str]]:
    """The arrays by name, with our order of axes, and a note if that was not the order given."""
    if layout is not None:
        checks.one_of("layout", layout, LAYOUTS)
    if transitions is None:
        if layout not in (None, "SAS"):
            raise ValueError("layout orders the axes of transitions, and there are none: leave it out")
        return {"rewards": rewards, "transitions": None, "features": features}, []
    stacked = arrays.is_sparse(transitions) and transitions.ndim == 2
    order = layout or ("ASS" if arrays.is_list_of_matrices(transitions) else None)
    rewards = arrays.as_numbers("rewards", rewards)
    transitions = arrays.as_numbers("transitions", transitions)
    if stacked:
        transitions = _unstacked("transitions", transitions, transitions.shape[1], layout)
        order = "SAS"
    if transitions.ndim not in (3, 4):  # the MDP says which axes it needs
        return {"rewards": rewards, "transitions": transitions, "features": features}, []

    notes = []
    outcomes = {}
    if order is None:
        order = _layout_of(transitions, rewards)
        notes = [f"The axes of transitions were read as ({', '.join(order)})."] if order != "SAS" else []
    by_successor = _by_successor(rewards, transitions.shape, order, horizon)
    transitions = _in_our_order(transitions, order)
    states = transitions.shape[-1]
    if arrays.is_sparse(features) and features.ndim == 2:
        features = _unstacked("features", arrays.as_numbers("features", features), states, layout)
    if by_successor:
        if rewards.ndim == transitions.ndim == 4 and len(rewards) != len(transitions):
            raise ValueError(
                f"rewards has {len(rewards)} stages and transitions {len(transitions)}: give as many"
            )
        require_memory(56 * max(rewards.size, transitions.size), "rewards by next state")
        paid = _in_our_order(arrays.finite_copy("rewards", rewards), order)
        chances = arrays.distributions("transitions", transitions)
        rewards = (chances * paid).sum(axis=-1)
        outcomes = Outcomes.by_successor(chances, paid)._asdict()
    elif rewards.shape == (states,):
        rewards = np.repeat(rewards[:, None], transitions.shape[-2], axis=1)
    return {"rewards": rewards, "transitions": transitions, "features": features, **outcomes}, notes
