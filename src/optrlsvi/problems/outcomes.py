"""Rewards that depend on how a step turns out. Agents are paid these, and regret comes from their means."""

from typing import NamedTuple

import numpy as np

from optrlsvi.problems.arrays import ROUNDING, at_stage


class Outcomes(NamedTuple):
    """The outcomes of an MDP list what each step can pay, where rewards are random.

    A step has up to M outcomes, each with a chance, a next state and a reward. They must add up to the MDP's
    transitions and mean rewards. If all stages are equal, the stage axis may have length 1.

    Attributes:
        outcome_chances: The probability of each outcome, of shape (H, S, A, M).
        outcome_states: The next state of each outcome, of shape (H, S, A, M).
        outcome_rewards: The reward of each outcome, of shape (H, S, A, M).
    """

    outcome_chances: np.ndarray
    outcome_states: np.ndarray
    outcome_rewards: np.ndarray

    @classmethod
    def by_successor(cls, transitions: np.ndarray, paid: np.ndarray) -> "Outcomes":
        """Build the outcomes of rewards that depend on the next state.

        Args:
            transitions: P(s′ | s, a), of shape (H, S, A, S) or (S, A, S).
            paid: The reward for each next state, in either of those shapes.

        Returns:
            Outcomes with one entry for each next state that a step can reach.
        """
        width = np.count_nonzero(transitions, axis=-1).max()
        states = np.argsort(transitions == 0, axis=-1, kind="stable")[..., :width]
        # Either array may lack the stage axis that the other has.
        paid = np.broadcast_arrays(paid, transitions)[0]
        places = np.broadcast_to(states, (*paid.shape[:-1], width))
        chances = np.take_along_axis(transitions, states, axis=-1)
        return cls(chances, states, np.take_along_axis(paid, places, axis=-1))

    @property
    def vary(self) -> bool:
        """Whether any step can pay two different rewards."""
        possible = self.outcome_chances > 0
        least = np.where(possible, self.outcome_rewards, np.inf).min(axis=-1)
        most = np.where(possible, self.outcome_rewards, -np.inf).max(axis=-1)
        return bool((least < most).any())

    @property
    def extremes(self) -> tuple[float, float]:
        """The least and the most that a step can pay."""
        chances, rewards = np.broadcast_arrays(self.outcome_chances, self.outcome_rewards)
        return float(rewards[chances > 0].min()), float(rewards[chances > 0].max())

    def draw(self, stage: int, state: int, action: int, successor: int, rng: np.random.Generator) -> float:
        """Draw the reward of a step whose next state is already known.

        Args:
            stage: The step's stage, from 0.
            state: The state in which it was taken.
            action: The action taken.
            successor: The state to which it led.
            rng: The generator to draw from.

        Returns:
            The reward of one of the outcomes that lead to `successor`.
        """
        chances, states, rewards = (at_stage(array, stage)[state, action] for array in self)
        cumulative = np.where(states == successor, chances, 0.0).cumsum()
        return float(rewards[cumulative.searchsorted(rng.random() * cumulative[-1], side="right")])

    def check(self, transitions: np.ndarray, rewards: np.ndarray) -> None:
        """Raise a ValueError unless the outcomes add up to these transitions and mean rewards.

        Args:
            transitions: P(s′ | s, a), of shape (H, S, A, S). The stage axis may have length 1.
            rewards: The mean rewards, of shape (H, S, A). The stage axis may have length 1.
        """
        count = transitions.shape[-1]
        if not np.isin(self.outcome_states, np.arange(count)).all():
            raise ValueError(f"outcome_states must hold whole numbers from 0 to {count - 1}")
        for stage in range(max(map(len, (*self, transitions, rewards)))):
            chances, states, paid = (at_stage(array, stage) for array in self)
            arrivals = np.zeros(transitions.shape[1:])
            np.add.at(arrivals, (*np.indices(states.shape)[:2], states.astype(np.int64)), chances)
            errors = (
                arrivals - at_stage(transitions, stage),
                (chances * paid).sum(-1) - at_stage(rewards, stage),
            )
            if max(np.abs(error).max() for error in errors) > 2 * ROUNDING:
                raise ValueError(
                    f"outcomes do not add up to the transitions and rewards of stage {stage}: mend them, "
                    "or leave them out"
                )
