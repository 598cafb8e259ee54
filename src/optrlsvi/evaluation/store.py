"""Finished runs, filed under a key that is a digest of all that decides them.

A folder holds one agent on one problem, and each file in it some seeds. Files appear whole and never change,
so a killed job loses only the seeds in progress, and any later job can reuse the rest.
"""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from optrlsvi.archive import DamagedError, read_archive, write_archive
from optrlsvi.engine.result import Result

FORMAT_VERSION = 1
_OWN_ARRAYS = ("seeds", "checkpoints", "episode", "cpu_seconds", "format_version", "file", "allow_pickle")


def _array_name(counter: str) -> str:
    """An agent may call a counter anything, even what the file calls something else."""
    safe = re.sub(r"[/\\\0]", "_", counter)
    return f"counter_{safe}" if safe in _OWN_ARRAYS else safe


def save_runs(folder: Path, seeds: Sequence[int], results: Sequence[Result], cpu_seconds: float) -> None:
    rows = [{"regret": result.regret, "reward": result.reward, **result.counters} for result in results]
    contents = {_array_name(name): np.array([row[name] for row in rows]) for name in rows[0]}
    contents |= {"seeds": np.array(seeds), "checkpoints": results[0].checkpoints}
    contents["cpu_seconds"] = np.full(len(seeds), cpu_seconds / len(seeds))
    write_archive(folder / f"{seeds[0]}-{seeds[-1]}.npz", FORMAT_VERSION, contents)


def run_files(folder: Path, seeds: Sequence[int]) -> Iterator[Path]:
    """The files that may hold some of these seeds."""
    lowest, highest = min(seeds), max(seeds)
    for path in sorted(folder.glob("[0-9]*-[0-9]*.npz")):
        first, last = map(int, path.stem.split("-"))
        if last >= lowest and first <= highest:
            yield path


def _by_seed(
    folder: Path, seeds: Sequence[int], only: Sequence[str] | None
) -> dict[int, tuple[dict[str, np.ndarray], int]]:
    """For each stored seed, the arrays of its file and its row in them."""
    found: dict[int, tuple[dict[str, np.ndarray], int]] = {}
    for path in run_files(folder, seeds):
        try:
            contents = read_archive(
                path, FORMAT_VERSION, None if only is None else ("seeds", "checkpoints", *only)
            )
        except DamagedError:
            path.unlink(missing_ok=True)  # its seeds count as missing, and are run again
            continue
        except ValueError as error:
            raise ValueError(f"{path}: {error}") from None
        stored, episodes = contents.pop("seeds").tolist(), contents.pop("checkpoints")
        contents.pop("format_version", None)
        contents["episode"] = np.broadcast_to(episodes, (len(stored), len(episodes)))
        found |= {seed: (contents, row) for row, seed in enumerate(stored)}
    return found


def missing_seeds(folder: Path, seeds: Sequence[int]) -> list[int]:
    found = _by_seed(folder, seeds, only=None)
    return [seed for seed in seeds if seed not in found]


def load_runs(folder: Path, seeds: Sequence[int], only: Sequence[str] | None = None) -> dict[str, np.ndarray]:
    """Each measure, or `only` some, with shape (seeds, checkpoints). `cpu_seconds` has shape (seeds,)."""
    found = _by_seed(folder, seeds, only)
    if not found.keys() >= set(seeds):
        raise ValueError(
            f"{folder} has lost some of its runs: run the same command again, which makes them anew"
        )
    places = [found[seed] for seed in seeds]
    return {name: np.array([arrays[name][row] for arrays, row in places]) for name in places[0][0]}
