"""Find the MDP's arrays among a file's variables, and ask about any that may be one by another name."""

import difflib
import itertools
import re
from typing import Any

import numpy as np

from optrlsvi.problems.adversary import STORED_NAMES
from optrlsvi.problems.arrays import ROUNDING
from optrlsvi.problems.model import MDP
from optrlsvi.problems.outcomes import Outcomes

# Each array's name, and the others that it goes by. Case does not matter.
NAMES: dict[str, tuple[str, ...]] = {
    "features": ("phi", "φ"),
    "transitions": ("p", "transition_matrix", "transition_probabilities"),
    "rewards": ("r",),
    "initial": ("mu0", "mu_0", "p0", "d0", "rho0", "initial_distribution"),
    "horizon": ("h",),
    "starts": (),
    "psi": ("ψ",),
    "theta": ("θ",),
    "layout": (),
    "reward_noise": (),
    "reward_range": (),
    "format_version": (),
    "notes": (),
    **dict.fromkeys((*Outcomes._fields, *STORED_NAMES), ()),
}
# How alike an unused name must be to count as a slip. The later names lie close to common words.
_LIKENESS = dict.fromkeys(("features", "transitions", "rewards", "initial", "horizon"), 0.65)
_LIKENESS |= dict.fromkeys(("starts", "layout", "reward_noise", "reward_range"), 0.82)
_LIKENESS |= dict.fromkeys(STORED_NAMES, 0.7)
_COMMON_WORDS = ("states", "stats")
_FIRST_STATE = re.compile(r"[sx]_?0|(start|starting|init|first)_?(s|states?)?")


def _last_name(key: str) -> str:
    """A structure's field is written `structure.field`."""
    return key.rpartition(".")[2]


def _is_misspelt(key: str, value: Any, name: str) -> bool:
    """Whether an unused array has nearly the name of one that is absent, and enough axes to be it."""
    word = _last_name(key).lower()
    if word in _COMMON_WORDS or difflib.SequenceMatcher(None, word, name).ratio() < _LIKENESS[name]:
        return False
    return name != "features" or np.squeeze(value).ndim >= 2 or word.startswith("feat")


def by_own_names(given: dict[str, Any]) -> tuple[dict[str, Any], dict[str, Any]]:
    """The arrays that an MDP is made of, and the rest.

    A structure's field serves only where the file has no variable for it.
    """
    found = {}
    unused = dict(sorted(given.items()))
    for name, others in NAMES.items():
        matches = [key for key in given if _last_name(key).lower() in (name, *others)]
        matches = [key for key in matches if "." not in key] or matches
        matches = [key for key in matches if _last_name(key) == name] or matches
        if len(matches) > 1:
            raise ValueError(f"has both {matches[0]!r} and {matches[1]!r}: name the one that is meant {name}")
        if matches:
            found[name] = unused.pop(matches[0])
    for key, name in itertools.product(unused, _LIKENESS):
        if name not in found and _is_misspelt(key, unused[key], name):
            raise ValueError(f"has an array {key!r} but no {name!r}: rename it")
    if "rewards" not in found or not {"transitions", "psi"} & set(found):
        raise ValueError(f"needs arrays named transitions and rewards (or P and R), but has {sorted(given)}")
    return found, unused


def _could_be(key: str, value: Any, mdp: MDP) -> str | None:
    """The optional array that this one has the shape and the values of, if using it would change the MDP."""
    array = value.toarray() if hasattr(value, "toarray") and 1 in value.shape else np.asarray(value)
    if array.dtype.kind not in "biuf":
        return None
    is_vector = array.size == mdp.states == max(array.shape, default=1)
    if is_vector and array.min() >= 0 and abs(array.sum() - 1) <= ROUNDING:
        return None if np.allclose(array.ravel(), mdp.initial) else "initial"
    if _FIRST_STATE.fullmatch(_last_name(key).lower()) and np.isin(array, range(mdp.states + 1)).all():
        return "initial" if array.any() else None
    pairs = mdp.states, mdp.actions
    if array.shape[:-1] in (pairs, (mdp.horizon, *pairs)) and array.shape[-1] != mdp.states:
        return None if array.shape == (mdp.horizon, *pairs) else "features"
    return None


def require_harmless(unused: dict[str, Any], found: dict[str, Any], mdp: MDP) -> None:
    """Refuse an unused array that could be an absent optional one, whose default would hide the mistake."""
    mends = {"initial": "one probability a state", "features": "of shape (S, A, d)"}
    for key, value in unused.items():
        if (name := _could_be(key, value, mdp)) and name not in found:
            raise ValueError(
                f"has no {name!r}, and its array {key!r} could be that: save {name!r}, {mends[name]}, "
                f"or leave {key!r} out"
            )
