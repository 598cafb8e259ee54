"""Gymnasium's toy-text environments, read from their transition tables."""

import warnings
from typing import Any

import numpy as np

from optrlsvi.limits import require_memory
from optrlsvi.mdps.model import MDP
from optrlsvi.mdps.rescaling import RewardMap


def _make(name: str, options: dict[str, Any]) -> Any:
    import gymnasium  # slow to import, and most runs never need it

    # A name like "module:Env" would make Gymnasium import the module.
    if name not in {text for spec in gymnasium.registry.values() for text in (spec.id, spec.name)}:
        stem = name.split("-")[0].lower()
        close = [known for known in gymnasium.registry if known.lower().split("-")[0] == stem]
        raise ValueError(
            f"env {name!r} is not registered: try {', '.join(close) or 'FrozenLake, CliffWalking or Taxi'}"
        )
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", message=".*Using the latest versioned environment")
            return gymnasium.make(name, **options)
    except (gymnasium.error.Error, TypeError, KeyError) as error:
        raise ValueError(f"env {name!r} cannot be made with options {options}: {error}") from None


def from_gymnasium(env: Any, horizon: int, options: dict[str, Any] | None = None) -> MDP:
    """A tabular MDP from an environment, or its name, such as FrozenLake, CliffWalking or Taxi.

    A terminating step leads to one extra, absorbing state that pays nothing. A reward becomes its mean over
    the step's outcomes. `options` go to `gymnasium.make`.
    """
    source = getattr(_make(env, options or {}) if isinstance(env, str) else env, "unwrapped", None)
    if source is None or not hasattr(source, "P") or not hasattr(source, "initial_state_distrib"):
        raise ValueError(f"env {env} has no transition table: give a toy-text environment, or use run_env")
    if getattr(source, "fickle_passenger", False):
        raise ValueError("env has a fickle passenger, whom its transition table leaves out: use run_env")
    states, actions = int(source.observation_space.n), int(source.action_space.n)
    require_memory(8 * (states + 1) ** 2 * actions, f"an environment with {states} states")
    transitions = np.zeros((states + 1, actions, states + 1))
    rewards = np.zeros((states + 1, actions))
    transitions[states, :, states] = 1
    for state, action in np.ndindex(states, actions):
        for probability, successor, reward, terminated in source.P[state][action]:
            transitions[state, action, states if terminated else successor] += probability
            rewards[state, action] += probability * reward
    rescale = RewardMap.covering(rewards.min(), rewards.max())
    notes = [f"State {states} was added: terminated episodes stay there.", *rescale.notes]
    initial = np.append(source.initial_state_distrib, 0.0)
    return MDP(None, transitions, rescale(rewards), initial, horizon=horizon, notes=notes)
