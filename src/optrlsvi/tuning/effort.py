"""How many seeds a tuned agent gets by default. It follows from estimated cost, and never the clock."""

import math
from collections.abc import Iterable

from optrlsvi.engine.cost import Run

USUAL_LANES = 8  # estimates are for one fixed processor, so that every machine decides alike
AMPLE_SECONDS = 2.0
FEWEST_SEEDS = 16
MOST_SEEDS = 2048
LEAST_CONFIRM = 8  # a winner must hold its lead on at least this many times the seeds


def ample_seeds(runs: Iterable[Run]) -> int:
    """The power of two for which these runs take `AMPLE_SECONDS`.

    A lock-in loses at most in every episode, so it is of no use to have more seeds than episodes.
    """
    runs = list(runs)
    seconds = sum(run.seconds(FEWEST_SEEDS, USUAL_LANES) for run in runs) / FEWEST_SEEDS
    most = min(AMPLE_SECONDS / seconds, MOST_SEEDS, max(run.episodes for run in runs))
    return max(FEWEST_SEEDS, 2 ** math.floor(math.log2(most)))


def default_confirm(runs: Iterable[Run], seeds: int) -> int:
    """The multiple of a tuning's `seeds` on which its winner must lead."""
    return max(LEAST_CONFIRM, ample_seeds(runs) // seeds)
