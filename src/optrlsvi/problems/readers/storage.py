"""MDP files: named arrays in an .npz archive or a MATLAB .mat file."""

import difflib
import itertools
import re
from pathlib import Path
from typing import Any

import numpy as np

from optrlsvi.archive import read_archive, write_archive
from optrlsvi.problems.certificate import Factors
from optrlsvi.problems.model import MDP
from optrlsvi.problems.readers.matlab import is_matlab, read_matlab
from optrlsvi.problems.readers.matlab_shapes import with_our_axes
from optrlsvi.problems.rescaling import RewardMap

FORMAT_VERSION = 3  # version 2 added `starts`, and version 3 `reward_noise` and `reward_range`
UNUSED = "Arrays not used: "
# Each array's name, and the others that it goes by. Case does not matter.
_NAMES = {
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
}


def save_mdp(mdp: MDP, path: str | Path) -> None:
    """Write an .npz file, in the oldest format that can hold this MDP."""
    if mdp.form != "listed":
        raise ValueError(f"{mdp} has no arrays to save: build it again from its arguments")
    contents = mdp.contents() | {"notes": np.array(mdp.notes, dtype=str)}
    if mdp.units != RewardMap():
        contents["reward_range"] = mdp.units
    version = 3 if {"reward_noise", "reward_range"} & set(contents) else 2 if "starts" in contents else 1
    write_archive(path, version, contents)


def load_mdp(path: str | Path, horizon: int | None = None, layout: str | None = None) -> MDP:
    """Read an .npz or .mat file. `horizon` and `layout` serve a file that does not state them."""
    try:
        if is_matlab(path):
            found, extra = _by_own_names(read_matlab(path))
            return _from_arrays(with_our_axes(found), extra, horizon, layout)
        return _from_arrays(*_by_own_names(read_archive(path, FORMAT_VERSION)), horizon, layout)
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from None


def _is_misspelt(key: str, value: Any, name: str) -> bool:
    """Whether an unused array has nearly the name of one that is absent, and enough axes to be it."""
    close = difflib.SequenceMatcher(None, key.lower(), name).ratio() >= 0.65
    return close and (name != "features" or np.squeeze(value).ndim >= 2 or key.lower().startswith("feat"))


def _by_own_names(given: dict[str, Any]) -> tuple[dict[str, Any], list[str]]:
    """The arrays that an MDP is made of, and the names of the rest.

    A structure's field serves only where the file has no variable for it.
    """
    found, extra = {}, set(given)
    for name, others in _NAMES.items():
        matches = [key for key in given if key.rpartition(".")[2].lower() in (name, *others)]
        matches = [key for key in matches if "." not in key] or matches
        matches = [key for key in matches if key.rpartition(".")[2] == name] or matches
        if len(matches) > 1:
            raise ValueError(f"has both {matches[0]!r} and {matches[1]!r}: name the one that is meant {name}")
        if matches:
            found[name] = given[matches[0]]
            extra.remove(matches[0])
    for key, name in itertools.product(sorted(extra), list(_NAMES)[:5]):
        # A misspelt optional array would otherwise be replaced by its default without a word.
        if name not in found and _is_misspelt(key.rpartition(".")[2], given[key], name):
            raise ValueError(f"has an array {key!r} but no {name!r}: rename it")
    if "rewards" not in found or not {"transitions", "psi"} & set(found):
        raise ValueError(f"needs arrays named transitions and rewards (or P and R), but has {sorted(given)}")
    return found, sorted(extra)


def _reward_range(found: dict[str, Any], notes: list[str]) -> Any:
    """Files before version 3 kept the rescaling only in a note."""
    if "reward_range" in found:
        return tuple(np.ravel(found["reward_range"]).tolist())
    noted = re.search(r"Rewards were rescaled to \(r \+ ([\d.e+-]+)\)/([\d.e+-]+);", " ".join(notes))
    return (-float(noted[1]), float(noted[2]) - float(noted[1])) if noted else RewardMap()


def _one_value(found: dict[str, Any], name: str) -> Any:
    if name in found and np.size(found[name]) != 1:
        raise ValueError(f"{name} has shape {np.shape(found[name])}: save one value")
    return np.ravel(found[name]).item() if name in found else None


def _from_arrays(found: dict[str, Any], extra: list[str], horizon: Any, layout: str | None) -> MDP:
    if "layout" in found:
        stated = "".join(map(str, np.ravel(found["layout"])))
        if layout not in (None, stated):
            raise ValueError(f"layout is {stated} in the file, not {layout}: give only one")
        layout = stated
    elif layout is None and "format_version" in found:
        layout = "SAS"  # only `save_mdp` writes a version, and it writes this order
    if "horizon" in found:
        if found["horizon"].size != 1:
            raise ValueError(f"horizon has shape {found['horizon'].shape}: save one whole number")
        if horizon is not None and horizon != found["horizon"].item():
            raise ValueError(
                f"horizon is {found['horizon'].item()} in the file, not {horizon}: give only one"
            )
        horizon = found["horizon"].item()
    factors = Factors(found["psi"], found["theta"]) if {"psi", "theta"} <= set(found) else None
    if factors is None:
        extra += sorted({"psi", "theta"} & set(found))
    notes = [str(note) for note in np.ravel(found.get("notes", []))]
    if extra:
        notes.append(f"{UNUSED}{', '.join(extra)}.")
    return MDP(
        found.get("features"),
        found.get("transitions"),
        found["rewards"],
        found.get("initial"),
        horizon=horizon,
        factors=factors,
        notes=notes,
        starts=found.get("starts"),
        layout=layout,
        reward_noise=_one_value(found, "reward_noise"),
        reward_range=_reward_range(found, notes),
    )
