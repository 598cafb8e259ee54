"""The files that a command has written, each with its digest. It replaces and deletes no others."""

import contextlib
import hashlib
import itertools
import re
import shutil
import sys
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from optrlsvi import files

NAME = "written.sha256"
HEADER = "# format_version 1\n"
SET_ASIDE = "set-aside"
_LINE = re.compile(r"^([0-9a-f]{64})  (.+)\n", re.MULTILINE)


def locked(path: Path, timeout: float = -1) -> contextlib.AbstractContextManager[Any]:
    """Hold a lock on this file. On a file system that grants none, as some NFS mounts do, go on without."""
    try:
        return FileLock(path, timeout=timeout).acquire()
    except Timeout:
        raise
    except (OSError, NotImplementedError):
        return contextlib.nullcontext()


def _is_one_of(path: Path, digests: Collection[str]) -> bool:
    """Return whether the file has one of these digests, also if Git has given it Windows's line ends."""
    return path.is_file() and (
        files.sha256(path) in digests
        or hashlib.sha256(path.read_bytes().replace(b"\r\n", b"\n")).hexdigest() in digests
    )


class Record:
    """The record of the files that were written under `root`. It has the form that `sha256sum` reads.

    A file that is in the way of a new one is refused, unless the record `sets_aside`, as a study's does.
    Jobs that append to one record share a `lock`.
    """

    def __init__(
        self, root: Path, path: Path | None = None, lock: Path | None = None, sets_aside: bool = False
    ) -> None:
        self.root = root.absolute()
        self._path = (path or root / NAME).absolute()
        self._lock = lock
        self._sets_aside = sets_aside

    @classmethod
    def of_study(cls, root: Path) -> "Record":
        """Return the record of a study's folder, which moves changed files aside and does not refuse them.

        Everything there can be made again, whatever an edit or version control has put in its place.
        """
        return cls(root, lock=root.absolute() / ".record.lock", sets_aside=True)

    def _name(self, path: Path) -> str:
        return path.absolute().relative_to(self.root).as_posix()

    def _digests(self) -> dict[str, list[str]]:
        found = defaultdict(list)
        text = self._path.read_text(encoding="utf-8", errors="replace") if self._path.exists() else ""
        if text and not text.startswith(HEADER):
            raise ValueError(
                f"{self._path} is no record that this release reads: move it, or use another folder"
            )
        for digest, name in _LINE.findall(text):
            if ".." not in Path(name).parts and not Path(name).is_absolute():
                found[name].append(digest)
        return found

    def listed(self) -> list[Path]:
        """The files that were written and are still there, changed or not."""
        return [self.root / name for name in self._digests() if (self.root / name).is_file()]

    def not_ours(self, paths: Iterable[Path], latest: bool = False) -> list[Path]:
        """Return the existing paths whose content was never recorded for them.

        With `latest`, only the content that was recorded last counts.
        """
        present = [path for path in paths if path.exists()]
        digests = self._digests() if present else {}
        return [
            path for path in present if not _is_one_of(path, digests[self._name(path)][-1 if latest else 0 :])
        ]

    def set_aside(self, path: Path, name: str = "") -> Path:
        """Move a file to where nothing replaces it, and return its new path."""
        first = self.root / SET_ASIDE / (name or self._name(path))
        numbered = (first.with_stem(f"{first.stem}-{number}") for number in itertools.count(2))
        target = next(one for one in itertools.chain([first], numbered) if not one.exists())
        target.parent.mkdir(parents=True, exist_ok=True)
        return Path(shutil.move(path, target))

    def make_way(self, paths: Iterable[Path]) -> None:
        """Refuse, or move aside, any of these files whose content would be lost by writing over it."""
        # Snakemake leaves an empty log behind a job that failed.
        foreign = self.not_ours(path for path in paths if path.exists() and path.stat().st_size)
        for path in foreign:
            if not self._sets_aside:
                is_known = self._name(path) in self._digests()
                what = "has changed since it was written" if is_known else "is not ours"
                raise ValueError(f"{path} {what}, and would be replaced: move it, or use another folder")
            self.set_aside(path)
        if foreign:
            more = f" and {len(foreign) - 1} more" * (len(foreign) > 1)
            print(
                f"note: {self._name(foreign[0])}{more} differed from what was written, and moved to "
                f"{self.root / SET_ASIDE}",
                file=sys.stderr,
            )

    def remove(self, paths: Iterable[Path]) -> None:
        """Delete the files that are unchanged since they were written, and folders that this leaves empty."""
        wanted = set(paths)
        for path in wanted - set(self.not_ours(wanted)):
            path.unlink(missing_ok=True)
            with contextlib.suppress(OSError):
                path.parent.rmdir()

    def add(self, path: Path, content: Path) -> None:
        """Record that `path` is about to get the bytes of the file `content`.

        Its old digest stays, in case the process is killed now.
        """
        held = locked(self._lock) if self._lock else contextlib.nullcontext()
        with held, self._path.open("a", encoding="utf-8") as file:
            file.write(f"{HEADER * (file.tell() == 0)}{files.sha256(content)}  {self._name(path)}\n")

    def _admit(self, path: Path, content: Path) -> None:
        if path.absolute().is_relative_to(self.root) and path.absolute() != self._path:
            self.make_way([path])
            self.add(path, content)

    def tidy(self) -> None:
        """Keep one line for each file that is still there."""
        digests = self._digests()
        lines = []
        for path in sorted(self.listed()):
            known = digests[self._name(path)]
            now = files.sha256(path) if len(set(known)) > 1 else None
            lines.append(f"{now if now in known else known[-1]}  {self._name(path)}\n")
        files.write_text(self._path, HEADER + "".join(lines))

    def keeping(self) -> contextlib.AbstractContextManager[None]:
        """Check and record every file that this process writes under the root."""
        return files.kept_by(self._admit)


@contextlib.contextmanager
def writing_beside(folder: Path) -> Iterator[Record]:
    """Write into a folder of the user's own, such as a paper's, which any command may share."""
    files.require_writable(folder)
    record = Record(folder)
    with record.keeping():
        yield record
    record.tidy()
