"""Read a case's runs from the store, as the columns of its table."""

import functools
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from optrlsvi.engine.result import losses
from optrlsvi.problems.rescaling import RewardMap
from optrlsvi.runs.case import DESCRIBING, Case
from optrlsvi.runs.store import load_runs

COUNTS = ("case_id", "seed", "episode")
DERIVED = ("own_reward", "sigma", "beta", "alpha_lower", "uniform_regret")
_TAKEN = {
    *DESCRIBING,
    *DERIVED,
    "case_id",
    "seed",
    "experiment",
    "epsilon",
    "horizon",
    "states",
    "actions",
    "gap",
}


def columns_of(case: Case, store: Path, some: slice = slice(None)) -> dict[str, Any]:
    """The columns of `some` of the case's seeds, as arrays that broadcast to (seeds, checkpoints).

    An agent's counter keeps its name, unless the table uses that for something else.
    """
    seeds = case.seed_range[some]
    stored = load_runs(store / case.run, seeds, files=case.files)
    taken = _TAKEN if "uniform_regret" in case.schedules else _TAKEN - {"uniform_regret"}
    columns = {f"counter_{name}" if name in taken else name: total for name, total in stored.items()}
    units = RewardMap(case.unit_low, case.unit_high)
    return columns | {
        **case.schedules,
        "seed": np.array(seeds)[:, None],
        "cpu_seconds": stored["cpu_seconds"][:, None],
        "own_reward": units.original(stored["reward"], case.H * stored["episode"]),
    }


def with_runs(case: Case, store: Path) -> Case:
    """The case, ready for an analysis, as it would come from a table of runs."""
    columns = columns_of(case, store)
    return replace(case, read=functools.partial(_broadcast, columns))


def _broadcast(columns: dict[str, Any], name: str) -> np.ndarray:
    return np.broadcast_to(columns[name], columns["regret"].shape)


def losses_of(case: Case, store: Path) -> np.ndarray:
    """What each of the case's seeds lost, which is what a tuning lowers."""
    runs = load_runs(store / case.run, case.seed_range, ["regret", "reward"], case.files)
    return losses(runs["regret"], runs["reward"], case.episodes * case.H)


def has_lost_runs(case: Case, store: Path) -> bool:
    """Whether a file of the case's runs is missing, or no longer has its size."""
    files = {store / case.run / name: size for name, size in case.files.items()}
    return any(not path.exists() or path.stat().st_size != size for path, size in files.items())
