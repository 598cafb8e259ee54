"""MDP files: .npz archives of named arrays."""

import difflib
from pathlib import Path
from typing import Any

import numpy as np

from optrlsvi.archive import read_archive, write_archive
from optrlsvi.mdps.certificate import Factors
from optrlsvi.mdps.model import MDP

FORMAT_VERSION = 1
_NAMES = ("features", "transitions", "rewards", "initial", "horizon", "psi", "theta", "notes")


def named_arrays(mdp: MDP) -> dict[str, Any]:
    """What a file holds. Stationary arrays go without their stage axis."""
    staged = mdp.stored._asdict() | (mdp.factors._asdict() if mdp.factors else {})
    arrays = {
        name: array[0] if len(array) == 1 else array for name, array in staged.items() if array is not None
    }
    return arrays | {"initial": mdp.initial, "horizon": mdp.horizon, "notes": np.array(mdp.notes, dtype=str)}


def save_mdp(mdp: MDP, path: str | Path) -> None:
    write_archive(path, FORMAT_VERSION, named_arrays(mdp))


def load_mdp(path: str | Path, horizon: int | None = None) -> MDP:
    """Read an .npz file. `horizon` serves a file that has neither a stage axis nor a `horizon` of its own."""
    try:
        return _from_arrays(read_archive(path, FORMAT_VERSION), horizon)
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from None


def _from_arrays(found: dict[str, np.ndarray], horizon: Any) -> MDP:
    extra = sorted(set(found) - set(_NAMES))
    for name in extra:
        # A misspelt optional array would otherwise be replaced by its default without a word.
        absent = [known for known in _NAMES[:5] if known not in found]
        meant = difflib.get_close_matches(name.lower(), absent, n=1, cutoff=0.65)
        if meant:
            raise ValueError(f"has an array {name!r} but no {meant[0]!r}: rename it")
    if "rewards" not in found or not {"transitions", "psi"} & set(found):
        raise ValueError(f"needs arrays named transitions and rewards, but has {sorted(found)}")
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
        notes.append(f"Arrays not used: {', '.join(extra)}.")
    return MDP(
        found.get("features"),
        found.get("transitions"),
        found["rewards"],
        found.get("initial"),
        horizon=horizon,
        factors=factors,
        notes=notes,
    )
