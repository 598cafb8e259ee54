"""The loop's world where every state and action is listed."""

from typing import Any, NamedTuple

import numpy as np

from optrlsvi.blocks.rows import Step
from optrlsvi.engine.accounts import largest_error
from optrlsvi.engine.kernel.greedy import Greedy, Ties
from optrlsvi.engine.kernel.sampled import Sampled
from optrlsvi.engine.kernel.world import Dynamics, Evaluation, Noise, Payouts, Starts
from optrlsvi.simd.operations import gather
from optrlsvi.simd.vector import Array, Lanes


def _paid(payouts: Payouts | None, t: int, row: Lanes, successor: Lanes, mean: Lanes) -> Lanes:
    """The compiler drops the draw for an MDP that has no payouts."""
    return mean if payouts is None else payouts.paid(t, row, successor, mean)


class Listed(NamedTuple):
    shown: Any  # what the agent may see: a `DenseView` or a `OneHotView`
    chooser: Greedy | Ties | Sampled
    evaluation: Evaluation
    starts: Starts
    dynamics: Dynamics
    payouts: Payouts | None
    noise: Noise
    q: Array  # (rows,), at the stage planned last
    values: Array  # (S,), there too
    losses: Array  # (S,): V* − V^π there, which is the evaluation's own array
    policy: Array  # (H, S): the row played
    optimal_q: np.ndarray

    def plan(self, agent: Any, t: int, remaining: float, dithering: float) -> Lanes:
        """Fix stage t's policy and values from the agent's Q, and return its largest error."""
        rows = self.shown.rows(t, remaining)
        agent.fill_q(t, rows, self.q)
        self.chooser.choose(agent, t, rows, self.q, self.values, self.policy[t], dithering)
        self.chooser.evaluate(self.evaluation, t, self.policy[t])
        return largest_error(self.q, self.optimal_q[t])

    def start(self, episode: int) -> tuple[Lanes, Lanes, Lanes, Lanes]:
        return self.starts.draw(episode, self.values, self.losses)

    def end(self, observed_return: Lanes) -> None:
        self.starts.end(observed_return)

    def play(self, agent: Any, t: int, state: Lanes) -> tuple[Lanes, Lanes, Lanes]:
        """Show the agent one step. Returns the reward with and without noise, and the next state."""
        row = gather(self.policy[t], state, 0)
        mean, successor, slot = self.dynamics.step(t, row)
        paid = _paid(self.payouts, t, row, successor, mean)
        reward = self.noise.observed(paid)
        action = row - gather(self.chooser.first_row, state, 0)
        self.shown.mark(row, 1.0)
        agent.observe(t, Step(self.shown.phi, reward, state, action, row, successor, slot, 1.0))
        self.shown.mark(row, 0.0)
        return reward, paid, successor
