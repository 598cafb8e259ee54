"""Show an agent many steps at once, with the noise on their rewards, and keep its counters right."""

import math
from typing import Any, NamedTuple

import numpy as np

from optrlsvi.blocks.rows import Step
from optrlsvi.blocks.samplers import Random
from optrlsvi.engine.accounts import Accounts
from optrlsvi.engine.leaps.counts import split


class Messenger(NamedTuple):
    accounts: Accounts
    bernoulli: bool
    deviation: float  # of Gaussian noise
    random: Random
    counted: np.ndarray  # the task's counters, which hold what the agent added for one step or one episode
    counters: np.ndarray  # their totals

    def credit(self, count: float) -> None:
        """Move what the agent has counted into the totals, `count` times over."""
        for position in range(len(self.counted)):
            self.counters[position] += count * self.counted[position]
            self.counted[position] = 0.0

    def observed(self, paid: float, count: float) -> tuple[tuple[float, float], tuple[float, float]]:
        """Two rewards, and how often each was seen, for so many steps that paid this before any noise.

        Gaussian noise gets two values whose sum and sum of squares are distributed as the steps' would be.
        """
        if self.bernoulli:
            chance = min(max(paid, 0.0), 1.0)
            return (1.0, 0.0), split(self.random, count, chance, 1.0 - chance)
        if self.deviation == 0.0:
            return (paid, paid), (count, 0.0)
        mean = paid + self.deviation * self.random.normal() / math.sqrt(count)
        if count == 1.0:
            return (mean, mean), (count, 0.0)
        spread = self.deviation * math.sqrt(2.0 * self.random.gamma(0.5 * (count - 1.0)) / count)
        high = np.floor(0.5 * count)
        balance = math.sqrt((count - high) / high)
        return (mean + spread * balance, mean - spread / balance), (high, count - high)

    def show(self, agent: Any, t: int, step: Step) -> None:
        """Show the agent these steps, whose reward has no noise yet."""
        rewards, counts = self.observed(step.reward, step.count)
        for part in range(2):
            count = counts[part]
            if count > 0.0:
                seen = Step(
                    step.phi,
                    rewards[part],
                    step.state,
                    step.action,
                    step.row,
                    step.successor,
                    step.slot,
                    count,
                )
                agent.observe(t, seen)
                self.accounts.add_reward(seen.reward, step.reward, count)
                self.credit(count)
