"""Worst-case regret: the maximum over gaps of the mean over seeds."""

from dataclasses import dataclass

import numpy as np

from optrlsvi.analysis.bootstrap import over_replicates, worst
from optrlsvi.analysis.cells import Cell, group
from optrlsvi.analysis.fits import exponent, last_decades, late_rate


def mean_of(cells: list[Cell], measure: str = "regret") -> np.ndarray:
    """Draws of a measure's mean over seeds and instances, of shape (draws, checkpoints)."""
    return over_replicates([cell.measures[measure] for cell in cells], cells[0].run)


@dataclass(frozen=True)
class Envelope:
    episodes: np.ndarray  # (checkpoints,)
    regret: np.ndarray  # (draws, checkpoints)
    worst: np.ndarray  # (checkpoints,): the position of the worst gap, counted from the smallest
    gaps: int
    decades: float

    @classmethod
    def of(cls, cells: list[Cell]) -> "Envelope":
        """With one gap or none, this is just the mean regret."""
        if any(cell.pool != cells[0].pool for cell in cells):
            names = " and ".join(list(dict.fromkeys(cell.mdp for cell in cells))[:2])
            raise ValueError(f"{names} differ in more than gap and instance: give each an experiment")
        means = np.array([mean_of(same) for same in group(cells, "gap").values()])
        return cls(
            cells[0].episodes, worst(list(means)), means[:, 0].argmax(axis=0), len(means), cells[0].decades
        )

    @property
    def window(self) -> np.ndarray:
        """Where slopes in T are fitted, for every agent: the experiment's last `decades`."""
        return last_decades(self.episodes, self.decades)

    @property
    def slope(self) -> np.ndarray:
        return exponent(self.episodes[self.window], self.regret[:, self.window])

    @property
    def grid_too_short(self) -> bool:
        """A smaller gap than any tried may be worse still."""
        return self.gaps > 1 and bool(self.worst[-1] == 0)

    def interior_at(self, episode: float) -> bool:
        """Whether the grid of gaps, if there is one, brackets the worst case."""
        worst = self.worst[np.abs(self.episodes - episode).argmin()]
        return self.gaps == 1 or bool(0 < worst < self.gaps - 1)


def mean_late_rate(cells: list[Cell]) -> np.ndarray:
    return over_replicates(
        [late_rate(cell.episodes, cell.measures["regret"]) for cell in cells], cells[0].run
    )


def worst_late_rate(cells: list[Cell]) -> np.ndarray:
    """Draws of the regret per episode in the run's second half, at the gap where that is largest."""
    return worst([mean_late_rate(same) for same in group(cells, "gap").values()])
