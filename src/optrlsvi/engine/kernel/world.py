"""The true MDP inside the loop: the steps that it takes, and the exact loss of a policy."""

from typing import NamedTuple

import numpy as np

from optrlsvi.blocks.products import multiply, stage_of
from optrlsvi.simd.operations import fma, gather, lanes_in, unsigned, where
from optrlsvi.simd.random import radius_of, rotate, uniform
from optrlsvi.simd.vector import Array, Lanes


class Dynamics(NamedTuple):
    """The MDP's transitions and mean rewards, for taking steps. Its tables are those of `Tables`."""

    factored: bool
    features: np.ndarray
    rewards: np.ndarray
    successors: np.ndarray
    thresholds: np.ndarray
    cumulative_psi: np.ndarray
    phi: Array  # the features of the step taken last
    work: Array  # (S,)
    stream: Array

    def step(self, t: int, row: Lanes) -> tuple[Lanes, Lanes, Lanes]:
        """The reward, the next state, and that state's slot in the row's list of successors."""
        reward = gather(self.rewards[stage_of(self.rewards, t)], row, 0)
        features = self.features[stage_of(self.features, t)]
        start = row * len(self.phi)
        for j in range(len(self.phi)):
            self.phi[j] = gather(features, start, j)
        drawn = uniform(self.stream)
        slot = 0.0
        if self.factored:
            cumulative = self.cumulative_psi[stage_of(self.cumulative_psi, t)]
            multiply(cumulative, self.phi, self.work)
            for s in range(len(cumulative)):
                slot = slot + where(self.work[s] <= drawn, 1.0, 0.0)
            return reward, slot, slot
        listed = stage_of(self.successors, t)
        width = self.successors.shape[2]
        start = row * width
        for position in range(width - 1):
            slot = slot + where(gather(self.thresholds[listed], start, position) <= drawn, 1.0, 0.0)
        return reward, gather(self.successors[listed], start + slot, 0), slot


class Payouts(NamedTuple):
    """Rewards that depend on how a step turned out. Its tables are those of `Tables`."""

    outcome_chances: np.ndarray
    outcome_states: np.ndarray
    outcome_rewards: np.ndarray
    stream: Array

    def _chance(self, t: int, start: Lanes, position: int, successor: Lanes) -> Lanes:
        state = gather(self.outcome_states[stage_of(self.outcome_states, t)], start, position)
        chance = gather(self.outcome_chances[stage_of(self.outcome_chances, t)], start, position)
        return where(state == successor, chance, 0.0)

    def paid(self, t: int, row: Lanes, successor: Lanes, mean: Lanes) -> Lanes:
        """A draw from the outcomes of this row that lead to `successor`."""
        width = self.outcome_chances.shape[2]
        total = 0.0
        for position in range(width):
            total = total + self._chance(t, row * width, position, successor)
        left = uniform(self.stream) * total
        reward = mean
        for position in range(width):
            chance = self._chance(t, row * width, position, successor)
            offered = gather(self.outcome_rewards[stage_of(self.outcome_rewards, t)], row * width, position)
            reward = where((chance > 0.0) & (left >= 0.0), offered, reward)
            left = left - chance
        return reward


class Evaluation(NamedTuple):
    """Exact policy evaluation, which computes the loss V* − V^π a stage at a time from the last."""

    factored: bool
    first_row: np.ndarray
    features: np.ndarray
    psi: np.ndarray
    successors: np.ndarray
    probabilities: np.ndarray
    gaps: np.ndarray
    losses: Array  # (S,)
    projected: Array  # (d,): ψ·losses
    expected: Array  # (rows,): E[losses[s′]]

    def expect_one(self, t: int, row: Lanes) -> Lanes:
        """E[losses[s′]] after each lane's own row."""
        total = 0.0
        if self.factored:
            features = self.features[stage_of(self.features, t)]
            start = row * len(self.projected)
            for j in range(len(self.projected)):
                total = fma(gather(features, start, j), self.projected[j], total)
            return total
        listed = stage_of(self.successors, t)
        width = self.successors.shape[2]
        for slot in range(width):
            loss = gather(self.losses, gather(self.successors[listed], row * width, slot), 0)
            total = fma(gather(self.probabilities[listed], row * width, slot), loss, total)
        return total

    def expect_all(self, t: int) -> None:
        if self.factored:
            multiply(self.features[stage_of(self.features, t)], self.projected, self.expected)
            return
        listed = stage_of(self.successors, t)
        successors = self.successors[listed]
        probabilities = self.probabilities[listed]
        for row in range(len(successors)):
            self.expected[row] = probabilities[row, 0] * self.losses[successors[row, 0]]
        for slot in range(unsigned(1), unsigned(successors.shape[1])):
            for row in range(len(successors)):
                loss = self.losses[successors[row, slot]]
                self.expected[row] = fma(probabilities[row, slot], loss, self.expected[row])

    def project(self, t: int) -> None:
        if self.factored:
            multiply(self.psi[stage_of(self.psi, t)], self.losses, self.projected)

    def back_up(self, t: int, policy: Array) -> None:
        """Move `losses` back to stage t, for a policy that plays these rows."""
        gaps = self.gaps[t]
        self.project(t)
        # Fetching each lane's own row pays only where a state has more actions than there are lanes.
        if lanes_in(policy) == 1 or len(gaps) > lanes_in(policy) * len(policy):
            for s in range(len(policy)):
                self.expected[s] = gather(gaps, policy[s], 0) + self.expect_one(t, policy[s])
            for s in range(len(policy)):
                self.losses[s] = self.expected[s]
            return
        self.expect_all(t)
        for s in range(len(policy)):
            chosen = policy[s]
            loss = 0.0
            for row in range(self.first_row[s], self.first_row[s + 1]):
                loss = where(chosen == row, gaps[row] + self.expected[row], loss)
            self.losses[s] = loss

    def back_up_chances(self, t: int, chances: Array) -> None:
        """Move `losses` back to stage t, for a policy that plays each row with its chance."""
        gaps = self.gaps[t]
        self.project(t)
        self.expect_all(t)
        for s in range(len(self.losses)):
            loss = 0.0
            for row in range(self.first_row[s], self.first_row[s + 1]):
                loss = fma(chances[row], gaps[row] + self.expected[row], loss)
            self.losses[s] = loss


class Starts(NamedTuple):
    """Who chooses the first state: an adversary, a script, or chance. Its tables are those of `Tables`."""

    starts: np.ndarray
    start_probabilities: np.ndarray
    start_values: np.ndarray
    script: np.ndarray
    nodes: np.ndarray
    bar: float
    node: Array  # (1,): where each lane's adversary stands
    stream: Array

    def draw(self, episode: int, values: Array, losses: Array) -> tuple[Lanes, Lanes, Lanes, Lanes]:
        """The first state, V* − V̄ there, and the means of V* − V̄ and V* − V^π over the episode's starts."""
        drawn = uniform(self.stream)
        below = 0.0
        if len(self.nodes):
            chosen = gather(self.nodes, self.node[0] * 3, 0)
            shortfall = gather(self.start_values, chosen, 0) - gather(values, chosen, 0)
            return chosen, shortfall, shortfall, gather(losses, chosen, 0)
        if episode <= len(self.script):
            s = self.script[episode - 1]
            shortfall = self.start_values[s] - values[s]
            return drawn * 0.0 + s, shortfall, shortfall, losses[s]
        regret = pessimism = first_state = shortfall_there = 0.0
        for position in range(len(self.starts)):
            s = self.starts[position]
            probability = self.start_probabilities[position]
            shortfall = self.start_values[s] - values[s]
            regret = fma(probability, losses[s], regret)
            pessimism = fma(probability, shortfall, pessimism)
            first_state = where(drawn >= below, s, first_state)
            shortfall_there = where(drawn >= below, shortfall, shortfall_there)
            below += probability
        return first_state, shortfall_there, pessimism, regret

    def end(self, observed_return: Lanes) -> None:
        """Move the adversary on."""
        if len(self.nodes):
            column = where(observed_return > self.bar, 1.0, 2.0)
            self.node[0] = gather(self.nodes, self.node[0] * 3 + column, 0)


class Noise(NamedTuple):
    """Noise on observed rewards. It has its own stream, so that adding it moves no other draw."""

    bernoulli: bool
    deviation: float
    stream: Array

    def observed(self, mean: Lanes) -> Lanes:
        if self.bernoulli:
            return where(uniform(self.stream) < mean, 1.0, 0.0)
        if self.deviation > 0:
            return mean + self.deviation * rotate(radius_of(uniform(self.stream)), uniform(self.stream))[0]
        return mean
