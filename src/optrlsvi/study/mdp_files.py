"""Write an experiment's MDPs, with an index that tells each one's file and certificate."""

import hashlib
from pathlib import Path
from typing import Any

import numpy as np

from optrlsvi.files import digest, digest_files, read_json, sources, write_json
from optrlsvi.mdps import MDP, SmoothMDP, load_mdp, save_mdp
from optrlsvi.mdps.storage import named_arrays
from optrlsvi.study.catalogue import Point, build_mdp

FORMAT_VERSION = 1


def content_digest(mdp: MDP | SmoothMDP) -> str:
    """Equal for MDPs that give equal runs, however they were made."""
    if isinstance(mdp, SmoothMDP):
        return digest([content_digest(mdp.quadrature), digest_files(sources("mdps/smooth.py"))])
    arrays = {
        name: np.ascontiguousarray(array) for name, array in named_arrays(mdp).items() if name != "notes"
    }
    return digest(
        {name: [array.shape, hashlib.sha256(array.data).hexdigest()] for name, array in arrays.items()}
    )


def fingerprint(point: Point, mdp: MDP | SmoothMDP) -> str:
    return digest([point, content_digest(mdp)])


def describe(mdp: MDP | SmoothMDP) -> dict[str, Any]:
    """Sizes and certificate. `states` is None where states are continuous."""
    certificate = mdp.certificate
    return {
        "d": mdp.d,
        "horizon": mdp.horizon,
        "states": mdp.states if isinstance(mdp, MDP) else None,
        "actions": mdp.actions,
        "optimal_value": mdp.optimal_value,
        **{name: getattr(certificate, name) for name in ("epsilon", "l_phi", "l_psi", "l_r")},
        "coverage": certificate.coverage(mdp.horizon),
        "notes": " ".join(mdp.notes) if isinstance(mdp, MDP) else "",
    }


def generate(points: list[Point], index: Path) -> None:
    entries = {}
    for point in points:
        mdp = build_mdp(point)
        content = content_digest(mdp)
        file = f"{content}.npz" if isinstance(mdp, MDP) else None  # a continuous MDP has no arrays to store
        if isinstance(mdp, MDP) and not (index.parent / str(file)).exists():
            save_mdp(mdp, index.parent / str(file))
        entries[digest(point)] = {"point": point, "content": content, "file": file, "facts": describe(mdp)}
    write_json(index, {"format_version": FORMAT_VERSION, "mdps": entries})


class MdpIndex:
    def __init__(self, path: Path) -> None:
        self._folder, self._entries = path.parent, read_json(path)["mdps"]

    def entry(self, point: Point) -> dict[str, Any]:
        return self._entries[digest(point)]

    def load(self, point: Point) -> MDP | SmoothMDP:
        file = self.entry(point)["file"]
        return load_mdp(self._folder / file) if file else build_mdp(point)
