"""Two states, and actions that guess d − 2 hidden signs. The hard family and the lock share them."""

from typing import Any, NamedTuple

import numpy as np

from optrlsvi import checks
from optrlsvi.checks.limits import require_horizon, require_memory
from optrlsvi.problems.cube import ABSORBED, GUESSING

CUBE = "cube"  # as `actions`, it asks for every corner, with none of them listed


class Hypercube(NamedTuple):
    """The actions and hidden signs of one MDP. `guesses` and `features` are None if no action is listed."""

    guesses: Any  # (A, d − 2): each action's signs
    hidden: np.ndarray  # (H, d − 2): each stage's
    features: Any  # (2, A, d): (1, guess, 0)/length, and (0, ..., 0, 1) once absorbed
    length: float


def _some_guesses(signs: int, actions: int, rng: np.random.Generator) -> np.ndarray:
    """Distinct sign vectors, in ± pairs, in a random order."""
    found: dict[bytes, np.ndarray] = {}
    while len(found) < actions // 2:
        guess = rng.choice([-1.0, 1.0], signs)
        found.setdefault((guess * guess[0]).tobytes(), guess)
    half = np.array(list(found.values()))
    return rng.permutation(np.vstack([half, -half]))


def hypercube(name: str, d: int, horizon: int, actions: int | str | None, instance: int) -> Hypercube:
    """The actions and the hidden signs that the hard family and the lock share."""
    signs = d - 2
    length = np.sqrt(d - 1)
    what = f"{name} with d = {d} and horizon {horizon}"
    require_horizon(horizon)
    rng = np.random.default_rng([checks.whole_number("instance", instance, 0), d, horizon])
    if isinstance(actions, str):
        if actions.lower() != CUBE:
            raise ValueError(f"actions must be a whole number or {CUBE}, not {actions!r}")
        require_memory(80 * d * horizon, what)
        return Hypercube(None, rng.choice([-1.0, 1.0], (horizon, signs)), None, length)
    whole = 2 ** min(signs, 10_000)  # the cap only keeps the refusal below quick
    actions = whole if actions is None else checks.whole_number("actions", actions, 2)
    if actions % 2 or actions > whole:
        raise ValueError(f"actions must be even and at most 2^(d − 2) = 2^{signs}, not {actions}")
    require_memory(
        48 * actions * (d + 3 * horizon), f"listing the actions of {what} (actions={CUBE} lists none)"
    )
    if actions == whole:
        hidden = rng.choice([-1.0, 1.0], (horizon, signs))
        guesses = np.where(np.arange(actions)[:, None] >> np.arange(signs) & 1, 1.0, -1.0)
    else:
        guesses = _some_guesses(signs, actions, rng)
        hidden = guesses[rng.integers(actions, size=horizon)]
    features = np.zeros((2, actions, d))
    features[GUESSING, :, 0] = 1 / length
    features[GUESSING, :, 1:-1] = guesses / length
    features[ABSORBED, :, -1] = 1
    return Hypercube(guesses, hidden, features, length)
