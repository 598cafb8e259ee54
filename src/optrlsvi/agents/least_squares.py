"""Least-squares value iteration in NumPy, for continuous states and for agents written in Python."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

QFunction: TypeAlias = Callable[[np.ndarray], np.ndarray]


@dataclass(frozen=True)
class StageFit:
    """One stage's ridge regression in one episode (Algorithm 1, line 6)."""

    theta: np.ndarray  # θ̂, of shape (d,)
    root: np.ndarray  # a matrix with root @ root.T = Σ⁻¹
    episode: int  # k, from 1
    stage: int  # from 0
    horizon: int

    @property
    def remaining(self) -> int:
        """The steps left, this one included: the paper's H − t + 1."""
        return self.horizon - self.stage

    def squared_norms(self, features: np.ndarray) -> np.ndarray:
        """φᵀΣ⁻¹φ for features of shape (n, d)."""
        whitened = features @ self.root
        return np.einsum("nd,nd->n", whitened, whitened)

    def draw_noise(self, rng: np.random.Generator) -> np.ndarray:
        """One draw from N(0, Σ⁻¹)."""
        return self.root @ rng.standard_normal(len(self.theta))


class _StageData:
    """What one stage has seen. Steps that led to the same named state share a row; others get their own."""

    def __init__(self, d: int, actions: int, ridge: float) -> None:
        self.root = np.eye(d) / np.sqrt(ridge)
        self.reward_sum = np.zeros(d)
        self.rows: dict[Hashable, int] = {}
        self.count = 0
        self.feature_sums = np.zeros((16, d))
        self.successors = np.zeros((16, actions, d))

    def add(self, phi: np.ndarray, reward: float, successor: np.ndarray | None, name: Hashable) -> None:
        # Potter's square-root form of Sherman–Morrison: O(d²), and Σ⁻¹ stays positive definite.
        whitened = phi @ self.root
        growth = 1 + whitened @ whitened
        self.root = self.root - np.outer(self.root @ whitened, whitened / (growth + np.sqrt(growth)))
        self.reward_sum += reward * phi
        if successor is None:
            return
        row = self.count if name is None else self.rows.setdefault(name, self.count)
        if row == self.count:
            if row == len(self.successors):
                self.successors = np.concatenate([self.successors, np.zeros_like(self.successors)])
                self.feature_sums = np.concatenate([self.feature_sums, np.zeros_like(self.feature_sums)])
            self.successors[row] = successor
            self.count += 1
        self.feature_sums[row] += phi


class LeastSquaresLearner:
    """Algorithm 1, with `q_function` deciding how a stage's fit becomes Q."""

    def __init__(
        self, q_function: Callable[[StageFit], QFunction], ridge: float, d: int, actions: int, horizon: int
    ) -> None:
        self._q_function = q_function
        self._data = [_StageData(d, actions, ridge) for _ in range(horizon)]
        self._q: dict[int, QFunction] = {}

    def plan(self, episode: int) -> None:
        for stage, data in reversed(list(enumerate(self._data))):
            target = data.reward_sum
            if data.count:
                values = self.action_values(stage + 1, data.successors[: data.count]).max(axis=-1)
                target = target + values @ data.feature_sums[: data.count]
            theta = data.root @ (target @ data.root)
            self._q[stage] = self._q_function(StageFit(theta, data.root, episode, stage, len(self._data)))

    def action_values(self, stage: int, features: np.ndarray) -> np.ndarray:
        rows = features.reshape(-1, features.shape[-1])
        q = np.asarray(self._q[stage](rows))
        if q.shape != rows.shape[:1]:
            raise ValueError(
                f"q_function must map features {rows.shape} to values {rows.shape[:1]}, not {q.shape}"
            )
        return q.reshape(features.shape[:-1])

    def observe(
        self, stage: int, phi: np.ndarray, reward: float, successor: np.ndarray | None, name: Hashable = None
    ) -> None:
        self._data[stage].add(phi, reward, successor, name)
