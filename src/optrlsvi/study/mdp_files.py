"""Write an experiment's MDPs, with an index that tells each problem's file and certificate."""

import contextlib
from pathlib import Path
from typing import Any

from optrlsvi.catalogue.points import Point
from optrlsvi.catalogue.problems import Subject, traits_of
from optrlsvi.files import digest, read_json, write_json
from optrlsvi.problems.problem import Problem
from optrlsvi.problems.readers.storage import load_mdp, save_mdp

FORMAT_VERSION = 1


def describe(problem: Problem) -> dict[str, Any]:
    """Sizes, units and the certificate. What a problem does not have is None."""
    certificate = problem.certificate
    return {
        "d": problem.d,
        "horizon": problem.horizon,
        "states": problem.states,
        "actions": problem.actions if problem.actions < 2**63 else None,
        "measure": problem.measure,
        "unit_low": float(problem.units.low),
        "unit_high": float(problem.units.high),
        "optimal_value": problem.optimal_value if certificate else None,
        **{name: getattr(certificate, name, None) for name in ("epsilon", "l_phi", "l_psi", "l_r")},
        "coverage": certificate.coverage(problem.horizon) if certificate else "no model is known",
        "notes": " ".join(problem.notes),
    }


def _saved(subject: Subject, folder: Path) -> str | None:
    """The name of its file. Only a listed MDP has arrays to store."""
    if subject.problem.form != "listed":
        return None
    save_mdp(subject.problem, folder / f"{subject.content}.npz")  # type: ignore[arg-type]
    return f"{subject.content}.npz"


def generate(points: list[Point], index: Path) -> None:
    entries = {}
    for subject in map(Subject.of, points):
        facts = describe(subject.problem) | traits_of(subject.point)._asdict()
        entry = {"point": subject.point, "content": subject.content, "file": _saved(subject, index.parent)}
        entries[digest(subject.point)] = entry | {"facts": facts}
    write_json(index, {"format_version": FORMAT_VERSION, "mdps": entries})


class MdpIndex:
    def __init__(self, path: Path) -> None:
        self._folder, self._entries = path.parent, read_json(path)["mdps"]
        self._last: Subject | None = None

    def facts(self, point: Point) -> dict[str, Any]:
        return self._entries[digest(point)]["facts"]

    def _open(self, point: Point) -> Subject:
        entry = self._entries[digest(point)]
        with contextlib.suppress(ValueError):
            if entry["file"]:
                return Subject(point, load_mdp(self._folder / entry["file"]), entry["content"])
        subject = Subject.of(point)
        if subject.content != entry["content"]:
            raise ValueError("an MDP changed while the study ran: start it again")
        _saved(subject, self._folder)
        return subject

    def load(self, point: Point) -> Subject:
        """The stored problem. One whose file is lost or damaged is made again."""
        if self._last is None or self._last.point != point:
            self._last = self._open(point)
        return self._last
