"""Write an experiment's MDPs, each to a file that is named after its content, and read them back."""

import contextlib
from pathlib import Path

from optrlsvi.catalogue.points import Point
from optrlsvi.catalogue.problems import Subject
from optrlsvi.engine.forms import form_of
from optrlsvi.files import read_json, write_json
from optrlsvi.problems.readers.storage import load_mdp, save_mdp
from optrlsvi.runs.case import Case

FORMAT_VERSION = 2


def _saved(content: str, point: Point, folder: Path) -> Subject:
    """Build the problem, and store its arrays if it has any."""
    subject = Subject.of(point)
    if subject.content != content:
        raise ValueError("an MDP changed while the study ran: start it again")
    if form_of(subject.problem).is_stored:
        save_mdp(subject.problem, folder / f"{content}.npz")  # type: ignore[arg-type]
    return subject


def generate(points: dict[str, Point], index: Path) -> None:
    """Write the MDPs of these `points`, which go by content, and beside them the `index` of their files."""
    entries = {}
    for content, point in points.items():
        is_stored = form_of(_saved(content, point, index.parent).problem).is_stored
        entries[content] = {"point": point, "file": f"{content}.npz" if is_stored else None}
    write_json(index, {"format_version": FORMAT_VERSION, "mdps": entries})


class MdpFiles:
    """The problems of one index. The last that was asked for stays in memory."""

    def __init__(self, index: Path) -> None:
        self._folder = index.parent
        self._entries = read_json(index)["mdps"]
        self._last: Subject | None = None

    def _open(self, content: str, point: Point) -> Subject:
        with contextlib.suppress(ValueError):
            if file := self._entries[content]["file"]:
                return Subject(point, load_mdp(self._folder / file), content)
        return _saved(content, point, self._folder)

    def subject_of(self, case: Case) -> Subject:
        """The case's stored problem. One whose file is lost or damaged is made again."""
        if self._last is None or self._last.point != case.source:
            self._last = self._open(case.content, case.source)
        return self._last
