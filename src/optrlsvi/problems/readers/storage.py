"""MDP files: named arrays in an .npz archive or a MATLAB .mat file."""

import re
from pathlib import Path
from typing import Any

import numpy as np

from optrlsvi.files import write_arrays
from optrlsvi.problems.adversary import STORED_NAMES, Adversary
from optrlsvi.problems.certificate import Factors
from optrlsvi.problems.model import MDP
from optrlsvi.problems.outcomes import Outcomes
from optrlsvi.problems.readers.archive import read_archive
from optrlsvi.problems.readers.matlab import is_matlab, read_matlab, require_readable
from optrlsvi.problems.readers.matlab_shapes import with_our_axes
from optrlsvi.problems.readers.names import by_own_names, require_harmless
from optrlsvi.problems.rescaling import RewardMap

FORMAT_VERSION = 5
_ADDED_IN = {"starts": 2, "reward_noise": 3, "reward_range": 3, "outcome_rewards": 4, "adversary_states": 5}
UNUSED = "Arrays not used: "


def save_mdp(mdp: MDP, path: str | Path) -> None:
    """Write an MDP to an .npz file that `load_mdp` reads, in the oldest format that can hold it.

    Args:
        mdp: An `MDP`. Other problems have no arrays to save, and are refused.
        path: The file to write or replace. No suffix is added, and missing folders are made.
    """
    if not isinstance(mdp, MDP):
        raise ValueError(f"{mdp} has no arrays to save: build it again from its arguments")
    contents = mdp.contents() | {"notes": np.array(mdp.notes, dtype=str)}
    if mdp.units != RewardMap():
        contents["reward_range"] = mdp.units
    write_arrays(path, max(_ADDED_IN.get(name, 1) for name in contents), contents)


def load_mdp(path: str | Path, horizon: int | None = None, layout: str | None = None) -> MDP:
    """Read an MDP from an .npz archive or a MATLAB .mat file.

    The file holds arrays named as `MDP`'s arguments are: `transitions` (or P) of shape (H, S, A, S),
    `rewards` (or R) of shape (H, S, A), and optionally `features` (or phi), `initial` and others.
    docs/recipes.md lists them all. Pickles are never loaded.

    Args:
        path: The file to read.
        horizon: The number of stages H, for a file that does not state it.
        layout: The order of the axes of the transitions, for a file that does not state it: "SAS", "ASS" or
            "SSA", as in `MDP`.

    Returns:
        The `MDP`. Its `notes` name any arrays that were not used.
    """
    try:
        if is_matlab(path):
            found, unused = by_own_names(read_matlab(path))
            require_readable(found)
            found = with_our_axes(found)
        else:
            found, unused = by_own_names(read_archive(path, FORMAT_VERSION))
        mdp = _from_arrays(found, list(unused), horizon, layout)
        require_harmless(unused, found, mdp)
        return mdp
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from None


def _reward_range(found: dict[str, Any], notes: list[str]) -> Any:
    """Return the file's reward range. Files before version 3 kept it only in a note."""
    if "reward_range" in found:
        return tuple(np.ravel(found["reward_range"]).tolist())
    noted = re.search(r"Rewards were rescaled to \(r \+ ([\d.e+-]+)\)/([\d.e+-]+);", " ".join(notes))
    return (-float(noted[1]), float(noted[2]) - float(noted[1])) if noted else RewardMap()


def _one_value(found: dict[str, Any], name: str) -> Any:
    if name in found and np.size(found[name]) != 1:
        raise ValueError(f"{name} has shape {np.shape(found[name])}: save one value")
    return np.ravel(found[name]).item() if name in found else None


def _starts(found: dict[str, Any]) -> Any:
    """Return the file's choice of first states: a list of them, an adversary, or None."""
    if not found.keys() & STORED_NAMES:
        return found.get("starts")
    *tables, threshold = STORED_NAMES
    if "starts" in found:
        raise ValueError("has both starts and an adversary, which chooses every first state: keep one")
    for name in sorted(set(tables) - found.keys()):
        raise ValueError(f"has an adversary, but no {name}: save {', '.join(tables)}")
    stated = [_one_value(found, threshold)] if threshold in found else []
    return Adversary(*(found[name] for name in tables), *stated)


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
    listed = [found[name] for name in Outcomes._fields if name in found]
    if 0 < len(listed) < len(Outcomes._fields):
        raise ValueError(f"has only some of {', '.join(Outcomes._fields)}: save all three, or none")
    transitions = found.get("transitions")
    rewards = found["rewards"]
    if (
        "format_version" in found
        and np.shape(found.get("transitions", ())) == np.shape(rewards) == (horizon,) * 3
    ):
        # The rewards of `save_mdp` are never by next state, which a stage axis here makes plain.
        transitions = np.broadcast_to(found["transitions"], (horizon,) * 4)
    return MDP(
        found.get("features"),
        transitions,
        rewards,
        found.get("initial"),
        horizon=horizon,
        factors=factors,
        notes=notes,
        starts=_starts(found),
        layout=layout,
        reward_noise=_one_value(found, "reward_noise"),
        reward_range=_reward_range(found, notes),
        outcomes=Outcomes(*listed) if listed else None,
    )
