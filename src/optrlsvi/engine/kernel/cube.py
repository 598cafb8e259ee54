"""The loop's world on a whole cube: a local search for the best corner, and the exact loss of what it
finds.
"""

from typing import Any, NamedTuple

import numpy as np

from optrlsvi.blocks.cube import CubeRows, inner
from optrlsvi.blocks.rows import Step
from optrlsvi.engine.kernel.world import Noise
from optrlsvi.simd.operations import any_lane, floor, largest_magnitude, where
from optrlsvi.simd.random import uniform
from optrlsvi.simd.vector import Array, Lanes

SIGNS_A_DRAW = 48  # a uniform number has 52 random bits


def _show_rewards(rows: CubeRows, rewards: Any, theta: np.ndarray) -> None:
    if rewards is not None:
        rows.dot(theta, rewards)


class Search(NamedTuple):
    """A local search for the corner of highest Q, which climbs from a random corner.

    Unless Q proves linear on the way, it climbs from the last policy's corner too.
    """

    corner: Array  # (d,): the features of the corner in hand
    before_jump: Array  # (d,)
    q: Array  # (d,): of that corner, its neighbours, and the absorbed state
    rewards: Any  # (d,): of the same rows, for an agent that `knows_rewards`
    work: Array
    stream: Array
    rounding: float  # a gain must exceed this

    def randomise(self, mask: Lanes, corner: Array) -> None:
        bits = uniform(self.stream)
        for j in range(1, len(corner) - 1):
            if j % SIGNS_A_DRAW == 0:
                bits = uniform(self.stream)
            bit = floor(2.0 * bits)
            bits = 2.0 * bits - bit
            corner[j] = where(mask, (2.0 * bit - 1.0) * corner[0], corner[j])

    def _jump(self) -> tuple[Lanes, Lanes]:
        """Flip every sign that helps by itself. Returns their number, and what a linear Q would now be."""
        flips = 0.0
        promised = self.q[0]
        for j in range(1, len(self.corner) - 1):
            gain = self.q[j] - self.q[0]
            self.before_jump[j] = self.corner[j]
            self.corner[j] = where(gain > self.rounding, -self.corner[j], self.corner[j])
            flips = flips + where(gain > self.rounding, 1.0, 0.0)
            promised = promised + where(gain > self.rounding, gain, 0.0)
        return flips, promised

    def _flip_best(self) -> Lanes:
        """Flip the one sign that helps most, if any does. Returns its position, or 0."""
        best = self.q[0] + self.rounding
        position = 0.0
        for j in range(1, len(self.corner) - 1):
            position = where(self.q[j] > best, j, position)
            best = max(best, self.q[j])
        for j in range(1, len(self.corner) - 1):
            self.corner[j] = where(position == j, -self.corner[j], self.corner[j])
        return position

    def climb(self, agent: Any, t: int, remaining: float, theta: np.ndarray) -> Lanes:
        """Jump, undo that if it hurt, then flip single signs until none helps.

        Returns 1 where a jump of several signs gained just what they promised and nothing was left to gain.
        """
        rows = CubeRows(remaining, self.rewards, self.work, self.corner)
        start = promised = flips = linear = self.corner[0] * 0.0
        most = 2 * len(self.corner)
        for move in range(most + 1):  # one call of `fill_q` serves all moves, as each call is compiled anew
            _show_rewards(rows, self.rewards, theta)
            agent.fill_q(t, rows, self.q)
            if move == 0:
                start = self.q[0]
                flips, promised = self._jump()
                if not any_lane(flips > 0.0):
                    break
                continue
            if move == 1:
                linear = where(
                    (flips > 1.0) & (abs(self.q[0] - promised) < 1e-6 * (promised - start)), 1.0, 0.0
                )
                hurt = self.q[0] < start
                if any_lane(hurt):
                    for j in range(1, len(self.corner) - 1):
                        self.corner[j] = where(hurt, self.before_jump[j], self.corner[j])
                    continue
            if move == most:
                break
            flipped = self._flip_best() > 0.0
            if not any_lane(flipped):
                break
            linear = where(flipped, 0.0, linear)
        return linear


class Cube(NamedTuple):
    """The loop's view of a `CubeMDP`. State 0 guesses and state 1 is absorbed."""

    search: Search
    noise: Noise
    q: Array  # the search's own
    values: Array  # (2,), at the stage planned last
    losses: Array  # (2,): V* − V^π there
    policy: Array  # (H, d): the features of the corner played
    phi: Array
    theta: np.ndarray  # (H, d)
    stays: np.ndarray  # (H, d): φᵀstays is the chance that the next state is the guessing one
    weights: np.ndarray  # (H, d): Q* = φᵀweights
    optimal_value: float
    stream: Array

    def plan(self, agent: Any, t: int, remaining: float, dithering: float) -> Lanes:
        """Fix stage t's corner and values from the agent's Q, and return its largest error.

        The error is taken over the corner found and the absorbed state.
        """
        search = self.search
        chosen = self.policy[t]
        weights = self.weights[t]
        last = len(self.phi) - 1
        best = chosen[0] * 0.0
        search.randomise(best == 0.0, search.corner)
        for attempt in range(2):
            linear = search.climb(agent, t, remaining, self.theta[t])
            better = (self.q[0] > best + search.rounding) | (attempt == 0)
            best = where(better, self.q[0], best)
            for j in range(1, last):  # the old policy is the second start, in the lanes that need one
                found = search.corner[j]
                search.corner[j] = where(linear > 0.0, found, chosen[j])
                chosen[j] = where(better, found, chosen[j])
            if not any_lane(linear == 0.0):
                break
        self.values[0] = best
        self.values[1] = self.q[last]
        error = largest_magnitude(best - inner(chosen, weights), abs(self.q[last] - weights[last]))
        if dithering > 0:
            search.randomise(uniform(search.stream) < dithering, chosen)
        self._back_up(t)
        return error

    def _back_up(self, t: int) -> None:
        chosen = self.policy[t]
        weights = self.weights[t]
        gap = 0.0
        for j in range(1, len(chosen) - 1):
            gap = gap + max(-2.0 * chosen[j] * weights[j], 0.0)
        difference = self.losses[0] - self.losses[1]
        absorbed = self.losses[1]
        self.losses[0] = gap + absorbed + inner(chosen, self.stays[t]) * difference
        self.losses[1] = absorbed + self.stays[t, len(chosen) - 1] * difference

    def start(self, episode: int) -> tuple[Lanes, Lanes, Lanes, Lanes]:
        shortfall = self.optimal_value - self.values[0]
        return self.policy[0, 0] * 0.0, shortfall, shortfall, self.losses[0]

    def take_action(self, t: int, state: Lanes) -> None:
        """Write into `phi` the features of the policy's action in this state."""
        for j in range(len(self.phi) - 1):
            self.phi[j] = where(state == 0.0, self.policy[t, j], 0.0)
        self.phi[len(self.phi) - 1] = state

    def play(self, agent: Any, t: int, state: Lanes) -> tuple[Lanes, Lanes, Lanes]:
        self.take_action(t, state)
        paid = inner(self.phi, self.theta[t])
        reward = self.noise.observed(paid)
        successor = where(uniform(self.stream) < inner(self.phi, self.stays[t]), 0.0, 1.0)
        agent.observe(t, Step(self.phi, reward, state, None, None, successor, None, 1.0))
        return reward, paid, successor
