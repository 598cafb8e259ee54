"""The running totals that every agent gets. `Result` says what each one means."""

from typing import NamedTuple

import numpy as np

from optrlsvi.simd.operations import largest_magnitude, maximum, where
from optrlsvi.simd.vector import Array, Lanes

ROUNDING = 1e-12  # comparisons with a threshold that can be met exactly allow this much
LEAPING_ROUNDING = 1e-15  # for each stage: after 10²⁴ episodes, an agent's noise itself is down to 10⁻¹²

NAMES = (
    "regret",
    "reward",
    "full_rewards",
    "pessimism",
    "optimistic",
    "nearly_optimistic",
    "unbounded",
    "worst_q_error",
)
REGRET, REWARD, FULL_REWARDS, PESSIMISM, OPTIMISTIC, NEARLY_OPTIMISTIC, UNBOUNDED, WORST_Q_ERROR = range(
    len(NAMES)
)


def largest_error(q: Array, optimal_q: np.ndarray) -> Lanes:
    """The largest |Q − Q*|, or NaN if any Q is. A mask carries the NaN, as that keeps both chains short."""
    largest = abs(q[0] - optimal_q[0])
    defined = largest >= 0.0
    for row in range(1, len(q)):
        error = abs(q[row] - optimal_q[row])
        largest = max(largest, error)
        defined = defined & (error >= 0.0)
    return where(defined, largest, np.nan)


def rounding(horizon: int, leaping: bool) -> float:
    """How far two values may differ and still count as equal."""
    return min(LEAPING_ROUNDING * horizon, ROUNDING) if leaping else ROUNDING


class Accounts(NamedTuple):
    """The totals of a run. Each method adds a `count` of episodes or steps that are alike."""

    totals: Array
    optimism_slack: float
    rounding: float

    def add_if(self, total: int, happened: Lanes, count: float) -> None:
        self.totals[total] += where(happened, count, 0.0)

    def add_plan(self, error: Lanes, shortfall: Lanes, pessimism: Lanes, regret: Lanes, count: float) -> None:
        """Add an episode's regret, and the errors of the values that it was planned with.

        `error` is the largest |Q − Q*|/(H − t + 1), and `shortfall` is V* − V̄ in the first state.
        """
        self.totals[REGRET] += count * maximum(regret, 0.0)  # signed factors can round to −1e-17
        self.totals[PESSIMISM] += count * pessimism
        self.totals[WORST_Q_ERROR] = largest_magnitude(error, self.totals[WORST_Q_ERROR])
        self.add_if(UNBOUNDED, error > 1.0 + ROUNDING, count)
        self.add_if(OPTIMISTIC, shortfall <= self.rounding, count)
        self.add_if(NEARLY_OPTIMISTIC, shortfall <= self.optimism_slack + self.rounding, count)

    def add_reward(self, observed: Lanes, paid: Lanes, count: float) -> None:
        """Add a step's reward. `paid` is that before any noise, which must not pass for reaching a goal."""
        self.totals[REWARD] += count * observed
        self.add_if(FULL_REWARDS, paid >= 1.0 - ROUNDING, count)


def named(
    totals: np.ndarray, own: np.ndarray, own_names: list[str], warms_up: bool, uniform_regret: list[float]
) -> dict[str, np.ndarray]:
    """Name the columns of the engine's and the agent's totals, each of shape (checkpoints, totals).

    An agent that `warms_up` must count those steps itself. For any other they are 0. `uniform_regret` is
    empty unless the run met episodes of its own.
    """
    found = dict(zip(NAMES, totals.T.copy(), strict=True))
    found["estimation"] = found["regret"] - found["pessimism"]
    if uniform_regret:
        found["uniform_regret"] = np.array(uniform_regret)
    for name in set(own_names) & set(found):
        raise ValueError(f"the engine has a counter named {name!r} already: choose another name")
    found["warm_up_steps"] = np.full(len(totals), np.nan if warms_up else 0.0)
    return found | dict(zip(own_names, own.T.copy(), strict=False))
