"""Finished runs, filed under a key that is a digest of what is known to decide them.

A folder holds one agent on one problem, and each file in it some seeds. Runs of a user's code also have
`inputs`, by which `reuse.py` tells whether they still serve. Files appear whole and never change, so a killed
job loses only the seeds in progress, and any later job can reuse the rest.
"""

import io
import json
import re
from collections.abc import Collection, Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from optrlsvi.engine.result import Result
from optrlsvi.files import digest, kept_by, write_arrays

FORMAT_VERSION = 3  # version 2 added `inputs`, and version 3 gave them their present keys
_OWN_ARRAYS = (
    "seeds",
    "checkpoints",
    "episode",
    "cpu_seconds",
    "inputs",
    "format_version",
    "file",
    "allow_pickle",
)
_FILE_NAME = re.compile(r"(\d+)-(\d+)(-[0-9a-f]+)?\.npz")


def _array_name(counter: str) -> str:
    """An agent may call a counter anything, even what the file calls something else."""
    safe = re.sub(r"[/\\\0]", "_", counter)
    return f"counter_{safe}" if safe in _OWN_ARRAYS else safe


def totals_of(result: Result) -> dict[str, np.ndarray]:
    """A run's totals, under the names that they are stored by."""
    return {_array_name(name): total for name, total in result.totals().items()}


def save_runs(
    folder: Path, seeds: Sequence[int], results: Sequence[Result], cpu_seconds: float, inputs: dict[str, Any]
) -> str:
    """Write these seeds' results to one file in the folder, and return the file's name."""
    rows = list(map(totals_of, results))
    contents = {name: np.array([row[name] for row in rows]) for name in rows[0]}
    contents |= {"seeds": np.array(seeds), "checkpoints": results[0].checkpoints}
    contents["cpu_seconds"] = np.full(len(seeds), cpu_seconds / len(seeds))
    name = f"{seeds[0]}-{seeds[-1]}.npz"
    version = 1
    if inputs:
        contents["inputs"] = np.array(json.dumps(inputs).encode())
        name = f"{seeds[0]}-{seeds[-1]}-{digest(inputs)[:10]}.npz"
        version = FORMAT_VERSION
    with kept_by(None):  # no command deletes a run, so none needs a record of it
        write_arrays(folder / name, version, contents)
    return name


def _read(path: Path, only: Collection[str] | None) -> dict[str, np.ndarray] | None:
    """A file that was read and proved damaged is renamed, so that its seeds count as missing."""
    try:
        content = io.BytesIO(path.read_bytes())
        with np.load(content) as archive:
            version = archive["format_version"]
            contents = {name: archive[name] for name in archive if only is None or name in only}
    except OSError as error:
        raise ValueError(f"{path} cannot be read ({error.strerror}): check the disk, and try again") from None
    except MemoryError:
        raise
    except Exception:  # damage shows as any of a dozen errors
        path.replace(path.with_suffix(".damaged"))
        return None
    if version > FORMAT_VERSION:
        raise ValueError(
            f"{path}: format_version is {version}, but this release reads 1 to {FORMAT_VERSION}: upgrade"
        )
    return contents


def _files(folder: Path, seeds: Sequence[int]) -> Iterator[Path]:
    """The files that may hold some of these seeds."""
    lowest = min(seeds)
    highest = max(seeds)
    for path in sorted(folder.iterdir()) if folder.exists() else ():
        if (name := _FILE_NAME.fullmatch(path.name)) and int(name[2]) >= lowest and int(name[1]) <= highest:
            yield path


def has_inputs(path: Path) -> bool:
    """Whether a file holds runs of a user's code, as its name tells."""
    return path.name.count("-") > 1


class StoredFile(NamedTuple):
    """One file of runs, with those of its seeds that were asked for."""

    name: str
    seeds: list[int]
    inputs: dict[str, Any]


def stored_files(folder: Path, seeds: Sequence[int]) -> Iterator[StoredFile]:
    """The sound files that hold some of these seeds."""
    for path in _files(folder, seeds):
        contents = _read(path, None)
        if contents and (held := [seed for seed in contents["seeds"].tolist() if seed in seeds]):
            yield StoredFile(path.name, held, json.loads(contents.get("inputs", np.array("{}")).item()))


def load_runs(
    folder: Path,
    seeds: Sequence[int],
    only: Sequence[str] | None = None,
    files: Collection[str] | None = None,
) -> dict[str, np.ndarray]:
    """Each measure, or `only` some, with shape (seeds, checkpoints). `cpu_seconds` has shape (seeds,).

    They are read from the `files` named, or else from all that have these seeds.
    """
    found: dict[int, tuple[dict[str, np.ndarray], int]] = {}
    for path in (path for path in _files(folder, seeds) if files is None or path.name in files):
        if contents := _read(path, None if only is None else ("seeds", "checkpoints", *only)):
            stored = contents["seeds"].tolist()
            episodes = contents["checkpoints"]
            arrays = {
                name: one
                for name, one in contents.items()
                if name not in _OWN_ARRAYS or name == "cpu_seconds"
            }
            arrays["episode"] = np.broadcast_to(episodes, (len(stored), len(episodes)))
            found |= {seed: (arrays, row) for row, seed in enumerate(stored)}
    if not found.keys() >= set(seeds):
        raise ValueError(
            f"{folder} has lost some of its runs: run the same command again, which makes them anew"
        )
    places = [found[seed] for seed in seeds]
    return {name: np.array([arrays[name][row] for arrays, row in places]) for name in places[0][0]}
