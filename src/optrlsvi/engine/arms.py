"""Between calls of the compiled loop, Python draws a seed's arms into the tables that the loop reads.

Drawing takes about half of a round, and SIMD lanes cannot share it. So seeds with fresh arms run one at a
time, and the lanes hold arms.
"""

import numpy as np

from optrlsvi.problems.bandit import Bandit, Rounds
from optrlsvi.simd.cache import as_loop
from optrlsvi.simd.vector import LANES, by_lane, lane_array

TABLE_BYTES = 2**19  # so that the arms are still in a near cache when the loop reads them
MOST_ROUNDS = 1024


@as_loop
def _pack_into(features: np.ndarray, packed: np.ndarray) -> None:
    """Regroup the arms, one in each lane, as `pack` does but into an existing array."""
    for now in range(len(features)):
        for group in range(packed.shape[1]):
            for j in range(packed.shape[2]):
                for lane in range(LANES):
                    packed[now, group, j, lane] = features[now, group * LANES + lane, j]


class ArmTables:
    """The arms of some rounds, their means and the best of those. Fixed arms take one round's room."""

    def __init__(self, bandit: Bandit, seed: np.random.SeedSequence, packed: bool) -> None:
        self._rounds = Rounds.of_run(bandit, seed)
        fitting = TABLE_BYTES // (8 * bandit.actions * bandit.d)
        rounds = min(max(fitting, 1), MOST_ROUNDS) if bandit.is_fresh else 1
        self.features, self.means = self._rounds.room(rounds)
        self.best = np.zeros(rounds)
        self.packed = lane_array(rounds, bandit.actions // LANES, bandit.d) if packed else None
        if not bandit.is_fresh:
            self.refill(1)

    def refill(self, rounds: int) -> np.ndarray:
        """Draw so many further rounds. Returns uniform play's total regret after each of them."""
        uniform_regret = self._rounds.draw_into(self.features[:rounds], self.means[:rounds])
        self._complete(rounds)
        return uniform_regret

    def copy_round(self, other: "ArmTables") -> None:
        """Hold the first round of another's tables."""
        self.features[0] = other.features[0]
        self.means[0] = other.means[0]
        self._complete(1)

    def _complete(self, rounds: int) -> None:
        self.best[:rounds] = self.means[:rounds].max(axis=1)
        if self.packed is not None:
            _pack_into(self.features[:rounds], by_lane(self.packed))
