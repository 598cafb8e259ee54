"""The loop of leaps: plan as for one episode, charge the policy many times, and play it by counts."""

from typing import Any, NamedTuple

import numpy as np

from optrlsvi.engine.kernel.loop import copy_into, non_negative, plan_stage
from optrlsvi.engine.leaps.messenger import Messenger
from optrlsvi.simd.operations import call_if_present, largest_magnitude


class Leaps(NamedTuple):
    """The leaps of one call. Each array has a row for each leap, and the loop fills in the last two."""

    episodes: np.ndarray  # the one for which a leap is planned
    schedules: np.ndarray  # in that episode
    dithering: np.ndarray
    lengths: np.ndarray  # in episodes, and 0 for a leap that was not made
    history: np.ndarray  # the engine's totals and then the agent's, after the leap


def leap(
    agent: Any, world: Any, crowd: Any, messenger: Messenger, scheduled: np.ndarray, leaps: Leaps
) -> bool:
    """Make these leaps. Returns False if it stopped early, because their length must be found anew."""
    horizon = len(world.policy)
    totals = messenger.accounts.totals
    for slot in range(len(leaps.lengths)):
        copy_into(leaps.schedules[slot], scheduled)
        call_if_present(agent, "begin", leaps.episodes[slot])

        for s in range(len(world.values)):
            world.values[s] = world.losses[s] = 0.0
        error = 0.0
        pace_holds = True
        for done in range(horizon):
            t = non_negative(horizon - 1 - done)
            error = largest_magnitude(plan_stage(agent, world, t, leaps.dithering[slot]), error)
            pace_holds &= crowd.keep_policy(world, t)
        if not pace_holds:
            for later in range(slot, len(leaps.lengths)):
                leaps.lengths[later] = 1.0 if later == slot else 0.0

        messenger.credit(leaps.lengths[slot])
        crowd.start(world, messenger.accounts, error, leaps.lengths[slot])
        for t in range(horizon):
            crowd.play(world, agent, messenger, t)
        copy_into(totals, leaps.history[slot])
        copy_into(messenger.counters, leaps.history[slot, len(totals) :])
        if not pace_holds:
            return False
    return True
