"""The loop's world in a linear bandit.

Where an MDP's tables have a stage axis, these have one for the rounds of a burst. It has length 1 if the
arms are fixed.
"""

from typing import Any, NamedTuple

import numpy as np

from optrlsvi.blocks.products import stage_of
from optrlsvi.blocks.rows import Step
from optrlsvi.engine.accounts import largest_error
from optrlsvi.engine.kernel.greedy import Greedy, Ties
from optrlsvi.engine.kernel.sampled import Sampled
from optrlsvi.engine.kernel.views import DenseView
from optrlsvi.engine.kernel.world import Noise
from optrlsvi.simd.operations import fma, gather
from optrlsvi.simd.vector import Array, Lanes


class Gaps(NamedTuple):
    """A round's regret: the best arm's mean, less the policy's."""

    means: np.ndarray  # (rounds, A)
    best: np.ndarray  # (rounds,)
    losses: Array  # (1,)

    def back_up(self, now: int, policy: Array) -> None:
        self.losses[0] = self.best[now] - gather(self.means[now], policy[0], 0)

    def back_up_chances(self, now: int, chances: Array) -> None:
        loss = 0.0
        for arm in range(len(chances)):
            loss = fma(chances[arm], self.best[now] - self.means[now, arm], loss)
        self.losses[0] = loss


class Bandit(NamedTuple):
    shown: DenseView
    chooser: Greedy | Ties | Sampled
    gaps: Gaps
    noise: Noise
    slot: np.ndarray  # (1,): the present round's place in the burst
    q: Array  # (A,)
    values: Array  # (1,)
    losses: Array  # (1,): the gaps' own array
    policy: Array  # (1, 1): the arm played

    def begin(self, slot: int) -> None:
        self.slot[0] = slot

    def now(self) -> int:
        return stage_of(self.gaps.best, self.slot[0])

    def plan(self, agent: Any, t: int, remaining: float, dithering: float) -> Lanes:
        """Fix this round's arm from the agent's Q, and return that Q's largest error."""
        rows = self.shown.rows(self.now(), remaining)
        agent.fill_q(t, rows, self.q)
        self.chooser.choose(agent, t, rows, self.q, self.values, self.policy[t], dithering)
        self.chooser.evaluate(self.gaps, self.now(), self.policy[t])
        return largest_error(self.q, self.gaps.means[self.now()])

    def start(self, episode: int) -> tuple[Lanes, Lanes, Lanes, Lanes]:
        shortfall = self.gaps.best[self.now()] - self.values[0]
        return self.policy[0, 0] * 0.0, shortfall, shortfall, self.losses[0]

    def play(self, agent: Any, t: int, state: Lanes) -> tuple[Lanes, Lanes, Lanes]:
        arm = self.policy[t, 0]
        phi = self.shown.phi
        for j in range(len(phi)):
            phi[j] = gather(self.shown.features[self.now()], arm * len(phi), j)
        paid = gather(self.gaps.means[self.now()], arm, 0)
        reward = self.noise.observed(paid)
        agent.observe(t, Step(phi, reward, state, arm, arm, state, state, 1.0))
        return reward, paid, state
