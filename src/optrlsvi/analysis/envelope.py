"""Worst-case regret: the maximum over gaps of the mean over seeds, taken anew in each bootstrap draw."""

from dataclasses import dataclass

import numpy as np

from optrlsvi.analysis.bootstrap import mean_draws, over_instances
from optrlsvi.analysis.cells import Cell, group
from optrlsvi.analysis.fits import exponent, last_decade


def mean_of(cells: list[Cell], measure: str = "regret") -> np.ndarray:
    """Draws of a measure's mean over seeds and instances, of shape (draws, checkpoints)."""
    return over_instances(
        [mean_draws(cell.measures[measure], cell.run) for cell in cells], cells[0].run + "+"
    )


@dataclass(frozen=True)
class Envelope:
    episodes: np.ndarray  # (checkpoints,)
    regret: np.ndarray  # (draws, checkpoints)
    worst: np.ndarray  # (checkpoints,): the position of the worst gap, counted from the smallest
    gaps: int

    @classmethod
    def of(cls, cells: list[Cell]) -> "Envelope":
        """With one gap or none, this is just the mean regret."""
        means = np.array([mean_of(same) for same in group(cells, "gap").values()])
        return cls(cells[0].episodes, means.max(axis=0), means[:, 0].argmax(axis=0), len(means))

    @property
    def settled(self) -> np.ndarray:
        """The final stretch of checkpoints in which the largest gap is no longer the worst."""
        return np.logical_and.accumulate((self.worst < self.gaps - 1)[::-1])[::-1]

    @property
    def window(self) -> np.ndarray:
        """Where slopes in T are fitted: the settled stretch, or the last decade if that is longer."""
        return self.settled | last_decade(self.episodes)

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
