"""A leap where every state and action is listed, as in a finite MDP or among fixed arms."""

from typing import Any, NamedTuple

import numpy as np

from optrlsvi.blocks.products import stage_of
from optrlsvi.blocks.rows import Step
from optrlsvi.blocks.samplers import Random
from optrlsvi.engine.accounts import Accounts
from optrlsvi.engine.leaps.counts import share_out
from optrlsvi.engine.leaps.messenger import Messenger

IMPOSSIBLE = 1e-14  # a φᵀψ below this is a 0 that was rounded, which 10²⁴ episodes would turn into visits


class Model(NamedTuple):
    """Where episodes start, and where rows lead. Its tables are those of `Tables`."""

    factored: bool
    first_row: np.ndarray
    features: np.ndarray
    rewards: np.ndarray
    successors: np.ndarray
    probabilities: np.ndarray
    psi: np.ndarray
    outcome_chances: np.ndarray
    outcome_states: np.ndarray
    outcome_rewards: np.ndarray
    starts: np.ndarray
    start_probabilities: np.ndarray
    start_values: np.ndarray

    def successor(self, t: int, row: int, slot: int) -> Any:
        return slot if self.factored else np.int64(self.successors[stage_of(self.successors, t), row, slot])

    def fill_probabilities(self, t: int, row: int, out: np.ndarray) -> None:
        """Write the chance of each of the row's slots."""
        if not self.factored:
            for slot in range(len(out)):
                out[slot] = self.probabilities[stage_of(self.probabilities, t), row, slot]
            return
        phi = self.features[stage_of(self.features, t), row]
        psi = self.psi[stage_of(self.psi, t)]
        for s in range(len(out)):
            total = 0.0
            for j in range(len(phi)):
                total += phi[j] * psi[j, s]
            out[s] = total if total > IMPOSSIBLE else 0.0

    def fill_outcomes(self, t: int, row: int, successor: int, out: np.ndarray) -> None:
        """Write a weight for each reward that a step to `successor` may pay. The last is the row's mean."""
        total = 0.0
        for outcome in range(len(out) - 1):
            state = self.outcome_states[stage_of(self.outcome_states, t), row, outcome]
            chance = self.outcome_chances[stage_of(self.outcome_chances, t), row, outcome]
            out[outcome] = chance if state == successor else 0.0
            total += out[outcome]
        out[len(out) - 1] = 1.0 if total == 0.0 else 0.0

    def paid(self, t: int, row: int, outcome: int) -> float:
        if outcome == self.outcome_rewards.shape[2]:
            return self.rewards[stage_of(self.rewards, t), row]
        return self.outcome_rewards[stage_of(self.outcome_rewards, t), row, outcome]


class ListedCrowd(NamedTuple):
    model: Model
    random: Random
    phi: np.ndarray  # the features of the row in hand, which a dense view shows as they are
    chances: np.ndarray  # (H, rows): the policy
    undecided: np.ndarray  # (H, S): whether every plan so far gave all the state's actions one chance
    visits: np.ndarray  # (H, rows)
    present: np.ndarray  # (H + 1, S): the episodes of this leap that are in each state
    by_row: np.ndarray  # (rows,)
    by_slot: np.ndarray  # (2, slots): chances, and then counts
    by_outcome: np.ndarray  # (2, outcomes + 1): likewise

    @classmethod
    def of(cls, model: Model, horizon: int, phi: np.ndarray, random: Random) -> "ListedCrowd":
        states = len(model.start_values)
        rows = model.first_row[-1]
        return cls(
            model=model,
            random=random,
            phi=phi,
            chances=np.zeros((horizon, rows)),
            undecided=np.ones((horizon, states), bool),
            visits=np.zeros((horizon, rows)),
            present=np.zeros((horizon + 1, states)),
            by_row=np.zeros(rows),
            by_slot=np.zeros((2, states if model.factored else model.successors.shape[2])),
            by_outcome=np.zeros((2, model.outcome_chances.shape[2] + 1)),
        )

    def keep_policy(self, world: Any, t: int) -> bool:
        """Keep the policy of the stage planned last. Returns False if it is the first to decide a state."""
        first_row = self.model.first_row
        chances = world.chooser.weights
        is_as_before = True
        for s in range(len(first_row) - 1):
            for row in range(first_row[s], first_row[s + 1]):
                self.chances[t, row] = chances[row]
                if self.undecided[t, s] and chances[row] != chances[first_row[s]]:
                    self.undecided[t, s] = is_as_before = False
        return is_as_before

    def start(self, world: Any, accounts: Accounts, error: float, episodes: float) -> None:
        """Draw the episodes' first states, and charge the policy's exact loss for each episode."""
        model = self.model
        counts = self.by_row[: len(model.starts)]
        share_out(self.random, episodes, model.start_probabilities, counts)
        regret = pessimism = 0.0
        for position in range(len(counts)):
            s = model.starts[position]
            regret += model.start_probabilities[position] * world.losses[s]
            pessimism += model.start_probabilities[position] * (model.start_values[s] - world.values[s])
        for position in range(len(counts)):
            s = model.starts[position]
            self.present[0, s] = counts[position]
            accounts.add_plan(
                error, model.start_values[s] - world.values[s], pessimism, regret, counts[position]
            )

    def play(self, world: Any, agent: Any, messenger: Messenger, t: int) -> None:
        """Move the crowd from stage t to the next, and show the agent its steps."""
        first_row = self.model.first_row
        for s in range(len(first_row) - 1):
            self.present[t + 1, s] = 0.0
        for s in range(len(first_row) - 1):
            if self.present[t, s] > 0.0:
                first = np.int64(first_row[s])
                end = np.int64(first_row[s + 1])
                share_out(self.random, self.present[t, s], self.chances[t, first:end], self.by_row[first:end])
                for row in range(first, end):
                    if self.by_row[row] > 0.0:
                        self._play_row(world.shown, agent, messenger, t, s, row)

    def _play_row(self, shown: Any, agent: Any, messenger: Messenger, t: int, s: int, row: int) -> None:
        model = self.model
        action = float(row - model.first_row[s])
        self.visits[t, row] += self.by_row[row]
        for j in range(len(self.phi)):
            self.phi[j] = model.features[stage_of(model.features, t), row, j]
        shown.mark(float(row), 1.0)
        model.fill_probabilities(t, row, self.by_slot[0])
        share_out(self.random, self.by_row[row], self.by_slot[0], self.by_slot[1])
        for slot in range(self.by_slot.shape[1]):
            if self.by_slot[1, slot] == 0.0:
                continue
            successor = model.successor(t, row, slot)
            self.present[t + 1, successor] += self.by_slot[1, slot]
            model.fill_outcomes(t, row, successor, self.by_outcome[0])
            share_out(self.random, self.by_slot[1, slot], self.by_outcome[0], self.by_outcome[1])
            for outcome in range(self.by_outcome.shape[1]):
                count = self.by_outcome[1, outcome]
                if count > 0.0:
                    paid = model.paid(t, row, outcome)
                    step = Step(
                        shown.phi, paid, float(s), action, float(row), float(successor), float(slot), count
                    )
                    messenger.show(agent, t, step)
        shown.mark(float(row), 0.0)
