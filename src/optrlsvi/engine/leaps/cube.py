"""A leap on a whole cube. All its episodes guess the same corner at a stage, until they are absorbed."""

from typing import Any, NamedTuple

import numpy as np

from optrlsvi.blocks.cube import inner
from optrlsvi.blocks.gram import Gram
from optrlsvi.blocks.rows import Step
from optrlsvi.blocks.samplers import Random
from optrlsvi.engine.accounts import Accounts
from optrlsvi.engine.leaps.counts import split
from optrlsvi.engine.leaps.listed import IMPOSSIBLE
from optrlsvi.engine.leaps.messenger import Messenger


class CubeCrowd(NamedTuple):
    random: Random
    seen: Gram  # Σφφᵀ over all steps
    present: np.ndarray  # (H + 1, 2): the episodes of this leap that are guessing, and that are absorbed

    def keep_policy(self, world: Any, t: int) -> bool:
        return True  # the world keeps its corners

    def start(self, world: Any, accounts: Accounts, error: float, episodes: float) -> None:
        """Charge the policy's exact loss for each episode."""
        _, shortfall, pessimism, regret = world.start(0)
        accounts.add_plan(error, shortfall, pessimism, regret, episodes)
        self.present[0, 0] = episodes

    def play(self, world: Any, agent: Any, messenger: Messenger, t: int) -> None:
        """Move the crowd from stage t to the next, and show the agent its steps."""
        self.present[t + 1, 0] = self.present[t + 1, 1] = 0.0
        for s in range(2):
            count = self.present[t, s]
            if count == 0.0:
                continue
            state = float(s)
            world.take_action(t, state)
            paid = inner(world.phi, world.theta[t])
            self.seen.add(t, Step(world.phi, paid, state, None, None, state, None, count))
            stays = inner(world.phi, world.stays[t])
            stays = 0.0 if stays < IMPOSSIBLE else 1.0 if stays > 1.0 - IMPOSSIBLE else stays
            arrivals = split(self.random, count, stays, 1.0 - stays)
            for successor in range(2):
                if arrivals[successor] > 0.0:
                    self.present[t + 1, successor] += arrivals[successor]
                    step = Step(
                        world.phi, paid, state, None, None, float(successor), None, arrivals[successor]
                    )
                    messenger.show(agent, t, step)
