"""Rare seeds can make much of a mean, and a sample may show none. An interval's far end allows for them."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from optrlsvi.analysis.bootstrap import with_unseen
from optrlsvi.engine.result import idle_loss

STUCK = 0.8  # of the optimal reward; a seed that misses this much has never found the goal


class Sample(NamedTuple):
    """Some seeds of one agent, with totals at each checkpoint."""

    regret: np.ndarray  # (seeds, checkpoints), NaN where no model is known
    uniform_regret: np.ndarray
    steps: np.ndarray
    optimal_reward: float  # of a whole run
    agent_type: str
    lock_in_loss: float = 0.0  # these two are a tuning's `LockIn`
    confirmed_on: int = 0

    def allowed_for(
        self, draws: np.ndarray, name: str, effect: Callable[[np.ndarray], np.ndarray] = lambda loss: loss
    ) -> np.ndarray:
        """Draws of a mean, widened for rare seeds. `effect` turns a total of loss into a change of the mean.

        A tuned agent may lock in as its rivals in the tuning did. Where most seeds are stuck, one may be
        lucky, and lose nothing.
        """
        seeds = len(self.regret)
        if self.lock_in_loss:
            # The choice was made for its luck on the seeds that confirmed it, so those count for less.
            witnesses = max(seeds, self.confirmed_on / 2)
            one = self.lock_in_loss * idle_loss(self.uniform_regret, self.steps) / witnesses
            draws = with_unseen(draws, effect(one), name)
        can_learn = self.agent_type != "uniform"
        if can_learn and np.median(self.regret[:, -1]) >= STUCK * self.optimal_reward > 0:
            draws = with_unseen(draws, effect(-self.regret.mean(axis=0) / seeds), name)
        return draws
