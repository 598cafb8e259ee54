"""The tidy table as the analyses see it: a cell for each agent on each MDP."""

import json
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow.parquet as pq

from optrlsvi.analysis.aggregate import COUNTERS, MEASURES


@dataclass(frozen=True, eq=False)
class Cell:
    agent: str
    agent_type: str
    theory: bool
    settings: dict[str, Any]
    scale: str | None
    candidate: int
    mdp: str
    point: dict[str, Any]
    gap: float | None
    d: int
    horizon: int
    states: int | None
    epsilon: float
    l_phi: float
    run: str
    episodes: np.ndarray  # (checkpoints,)
    measures: dict[str, np.ndarray]  # each (seeds, checkpoints)

    @property
    def unscaled(self) -> bool:
        """Whether the agent has the paper's constants, so that the theorem speaks about it."""
        return self.theory and all(self.settings.get(key, 1) == 1 for key in ("noise_scale", "cutoff_scale"))


def read_cells(path: Path, counters: bool = True) -> list[Cell]:
    """The counters are most of a table's size, so an analysis that reads none can leave them out."""
    cells = []
    with pq.ParquetFile(path) as file:
        columns = [name for name in file.schema_arrow.names if counters or name not in COUNTERS]
        for position in range(file.num_row_groups):
            table = file.read_row_group(position, columns, use_threads=False)
            first = table.slice(0, 1).to_pylist()[0]
            first |= {name: json.loads(first[name]) for name in ("settings", "point")}
            episodes = np.unique(table["episode"].to_numpy())
            present = [name for name in MEASURES if first.get(name) is not None]
            measures = {name: np.array(table[name].to_numpy()).reshape(-1, len(episodes)) for name in present}
            facts = {name: first[name] for name in Cell.__dataclass_fields__ if name in first}
            cells.append(Cell(**facts, episodes=episodes, measures=measures))
    return cells


def group(cells: Iterable[Cell], key: str | Callable[[Cell], Any]) -> dict[Any, list[Cell]]:
    """By an attribute or a function. Numbers come in rising order, and anything else in the config's."""
    groups = defaultdict(list)
    for cell in cells:
        groups[getattr(cell, key) if isinstance(key, str) else key(cell)].append(cell)
    numeric = all(isinstance(value, int | float) for value in groups)
    return {value: groups[value] for value in (sorted(groups) if numeric else groups)}


def crossing_point(cells: Iterable[Cell]) -> tuple[int, int]:
    """The (d, H) that the sweeps over d and over H share."""
    sizes = list(dict.fromkeys((cell.d, cell.horizon) for cell in cells))
    ds, horizons = Counter(d for d, _ in sizes), Counter(horizon for _, horizon in sizes)
    return max(sizes, key=lambda size: ds[size[0]] + horizons[size[1]])


def sweep(cells: list[Cell], axis: str, through: tuple[int, int]) -> dict[int, list[Cell]]:
    """The cells along `d` or `horizon`, with the other held at its value in `through`."""
    d, horizon = through
    return group((cell for cell in cells if (cell.horizon == horizon if axis == "d" else cell.d == d)), axis)
