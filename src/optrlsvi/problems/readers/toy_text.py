"""Gymnasium's toy-text environments, read from their transition tables."""

from typing import Any

import numpy as np

from optrlsvi import checks
from optrlsvi.limits import require_memory
from optrlsvi.problems.model import MDP
from optrlsvi.problems.readers.registry import check_options, make_env
from optrlsvi.problems.readers.table_check import check_table, start_of
from optrlsvi.problems.readers.wrappers import Wrapping, numbers_of
from optrlsvi.problems.rescaling import RewardMap


def _named(name: str, options: dict[str, Any]) -> Any:
    env, again = make_env(name, options), make_env(name, options)
    if getattr(env.unwrapped, "P", None) != getattr(again.unwrapped, "P", None):
        raise ValueError(f"env {name!r} with options {options} is a new MDP each time: give its map as desc")
    if options.get("desc") is not None and options.get("map_name") is not None:
        raise ValueError("options has both desc and map_name, and map_name would be ignored: keep one")
    return env


def from_gymnasium(env: Any, horizon: int, options: dict[str, Any] | None = None) -> MDP:
    """A tabular MDP from an environment, or its name, such as FrozenLake, CliffWalking or Taxi.

    A terminating step leads to one extra, absorbing state that pays nothing, and so do steps past a time
    limit. A reward becomes its mean over the step's outcomes. `options` go to `gymnasium.make`.
    """
    horizon = checks.whole_number("horizon", horizon)
    check_options(env, options)
    made = _named(env, options or {}) if isinstance(env, str) else env
    source = getattr(made, "unwrapped", None)
    if source is None or not hasattr(source, "P"):
        raise ValueError(
            f"env {env} has no transition table P: give a toy-text environment, or give features to play it "
            "as an Environment"
        )
    if getattr(source, "fickle_passenger", False):
        raise ValueError("env has a fickle passenger, whom its transition table leaves out: use run_env")
    start = start_of(source)
    unchecked = check_table(source, start)
    names = numbers_of(source.observation_space)
    paid = {
        outcome[2]
        for state in names
        for action in numbers_of(source.action_space)
        for outcome in source.P[state][action]
    }
    wrapping, states = Wrapping(made, paid), len(names)
    actions = len(wrapping.actions)
    require_memory(
        18 * (states + 1) ** 2 * actions + 8 * horizon * states * actions,
        f"an environment with {states} states",
    )
    transitions = np.zeros((states + 1, actions, states + 1))
    rewards = np.zeros((states + 1, actions))
    transitions[states, :, states], varies = 1, False
    for state, action in np.ndindex(states, actions):
        outcomes = source.P[names[state]][wrapping.actions[action]]
        varies |= len({wrapping.rewards[outcome[2]] for outcome in outcomes if outcome[0] > 0}) > 1
        for probability, successor, reward, terminated in outcomes:
            transitions[state, action, states if terminated else successor - names[0]] += probability
            rewards[state, action] += probability * wrapping.rewards[reward]
    rescale = RewardMap.covering(rewards.min(), rewards.max())
    notes = [f"State {states} was added: terminated episodes stay there.", *rescale.notes, *unchecked]
    if varies:
        notes.append("Rewards depend on a step's outcome, and were replaced by their means.")
    if wrapping.limit < horizon:
        rewards = np.where(np.arange(horizon)[:, None, None] < wrapping.limit, rewards, 0.0)
        notes.append(f"The time limit ends episodes after {wrapping.limit} steps: later stages pay nothing.")
    initial = np.append(start, 0.0)
    return MDP(
        None,
        transitions,
        rescale(rewards),
        initial,
        horizon=horizon,
        notes=notes,
        layout="SAS",
        reward_range=rescale,
    )
