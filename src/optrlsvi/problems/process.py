"""An MDP's arrays, and the ways to read them that the solver and the certificate need."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from optrlsvi.checks.limits import require_memory
from optrlsvi.problems.adversary import Adversary
from optrlsvi.problems.arrays import at_stage
from optrlsvi.problems.noise import RewardNoise
from optrlsvi.problems.outcomes import Outcomes


class Factors(NamedTuple):
    """The factors of a low-rank MDP give its transitions as P ≈ φᵀψ and its rewards as r ≈ φᵀθ.

    If all stages are equal, an `MDP` takes either array without its stage axis, and keeps that axis at length
    1.

    Attributes:
        psi: ψ, of shape (H, d, S), where the last axis is the next state.
        theta: θ, of shape (H, d).
    """

    psi: np.ndarray
    theta: np.ndarray


class Stored(NamedTuple):
    """An MDP's arrays as held in memory: the stage axis has length 1 where all stages are equal."""

    features: np.ndarray | None  # None: one-hot
    transitions: np.ndarray | None  # None: features·ψ, never multiplied out
    rewards: np.ndarray


class Process:
    """The arrays of a finite MDP, without the checks that `MDP` adds."""

    horizon: int
    states: int
    actions: int
    d: int
    stored: Stored
    factors: Factors | None
    initial: np.ndarray
    starts: np.ndarray | Adversary
    outcomes: Outcomes | None
    reward_noise: RewardNoise

    @property
    def nbytes(self) -> int:
        """The bytes that the stored features, transitions, rewards and factors take."""
        return sum(array.nbytes for array in (*self.stored, *(self.factors or ())) if array is not None)

    def _staged(self, array: np.ndarray) -> np.ndarray:
        return np.broadcast_to(array, (self.horizon, *array.shape[1:]))

    @property
    def one_hot(self) -> bool:
        """Whether each state-action pair has a feature of its own, so that the MDP is tabular."""
        return self.stored.features is None

    @cached_property
    def features(self) -> np.ndarray:
        """The features φ(s, a), as a read-only array of shape (H, S, A, d)."""
        if self.stored.features is not None:
            return self._staged(self.stored.features)
        require_memory(8 * self.d**2, f"the array of {self.d} one-hot features")
        return self._staged(np.eye(self.d).reshape(1, self.states, self.actions, self.d))

    @cached_property
    def transitions(self) -> np.ndarray:
        """The probabilities P(s′ | s, a), as a read-only array of shape (H, S, A, S)."""
        if self.stored.transitions is not None:
            return self._staged(self.stored.transitions)
        assert self.stored.features is not None and self.factors is not None
        stages = max(len(self.stored.features), len(self.factors.psi))
        require_memory(8 * stages * self.states**2 * self.actions, f"the transition array of {self}")
        return self._staged(np.maximum(self.stored.features @ self.factors.psi[:, None], 0.0))

    @property
    def rewards(self) -> np.ndarray:
        """The mean rewards, as a read-only array of shape (H, S, A)."""
        return self._staged(self.stored.rewards)

    def expect(self, stage: int, values: np.ndarray) -> np.ndarray:
        """Compute the expected value of the next state, for every state and action.

        Args:
            stage: The stage of the step, from 0.
            values: A value for each next state, of shape (S,).

        Returns:
            E[values[s′] | s, a], of shape (S, A).
        """
        if self.stored.transitions is not None:
            return self.transitions[stage] @ values
        assert self.factors is not None
        return self.features[stage] @ (at_stage(self.factors.psi, stage) @ values)

    def next_state_distribution(self, stage: int, state: int, action: int) -> np.ndarray:
        """Return P(s′ | s, a), of shape (S,), for taking `action` in `state` at `stage` (from 0)."""
        if self.stored.transitions is not None:
            return self.transitions[stage, state, action]
        assert self.factors is not None
        return np.maximum(self.features[stage, state, action] @ at_stage(self.factors.psi, stage), 0.0)

    def is_chosen(self, episode: int) -> bool:
        """Return whether `starts` fixes the first state of this `episode`, counted from 1."""
        return isinstance(self.starts, Adversary) or episode <= len(self.starts)
