"""The state behind a `LinearAgent`: it regresses, and leaves Q to the agent's function."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np

from optrlsvi import checks
from optrlsvi.agents.learners import OpenLearner
from optrlsvi.blocks import Schedule, Step, Task
from optrlsvi.blocks.root import squared_norms
from optrlsvi.blocks.task import schedule_values

QFunction: TypeAlias = Callable[[np.ndarray], np.ndarray]


@dataclass(frozen=True)
class StageFit:
    """One stage's ridge regression in one episode (Algorithm 1, line 6)."""

    theta: np.ndarray  # θ̂, of shape (d,)
    root: np.ndarray  # a matrix with root @ root.T = Σ⁻¹
    episode: int  # k, from 1
    stage: int  # from 0
    horizon: int
    lowest_value: float = 0.0  # no true Q is below it

    @property
    def remaining(self) -> int:
        """The steps left, this one included: the paper's H − t + 1."""
        return self.horizon - self.stage

    def now(self, schedule: Schedule) -> float:
        """The value in this episode of a setting that is a number or a function of the episode."""
        return schedule_values("a setting", schedule, np.array([float(self.episode)]))[0]

    def squared_norms(self, features: np.ndarray) -> np.ndarray:
        """φᵀΣ⁻¹φ for features of shape (n, d)."""
        return squared_norms(self.root, features)

    def draw_noise(self, rng: np.random.Generator) -> np.ndarray:
        """One draw from N(0, Σ⁻¹)."""
        return self.root @ rng.standard_normal(len(self.theta))


class QFunctionState:
    def __init__(
        self, task: Task, ridge: float, cutoff: Schedule | None, q_function: Callable[[StageFit], QFunction]
    ) -> None:
        self._task = task
        self._q_function = q_function
        self._sigma = task.ridge(ridge)
        self._history = task.sums()
        self._q: dict[int, QFunction] = {}
        self._alpha_upper = None if cutoff is None else task.schedule("alpha_upper", cutoff, positive=True)
        self._warm_up_steps = task.counter("warm_up_steps") if self._alpha_upper else None

    def begin(self, episode: int) -> None:
        self._episode = episode

    def fit(self, t: int, values: np.ndarray) -> None:
        theta = np.empty(self._task.d)
        self._history.targets(t, values, theta)
        self._sigma.solve(t, theta)
        horizon = self._task.horizon
        lowest = self._task.lowest_reward * (horizon - t)
        root = self._sigma.roots[t].copy()  # an agent may keep a fit beyond its episode
        self._q[t] = self._q_function(StageFit(theta, root, self._episode, t, horizon, lowest))

    def fill_q(self, t: int, rows: Any, q: np.ndarray) -> None:
        found = np.asarray(self._q[t](rows.table))
        if found.shape != q.shape:
            raise ValueError(
                f"q_function must map features {rows.table.shape} to values {q.shape}, not {found.shape}"
            )
        q[:] = found

    def observe(self, t: int, step: Step) -> None:
        self._history.add(t, step)
        squared_norm = self._sigma.add(t, step)
        if self._alpha_upper and self._warm_up_steps:
            self._warm_up_steps.add_if(squared_norm * (2.0 / self._alpha_upper.now()) ** 2 > 1.0)


class LeastSquaresLearner(OpenLearner):
    def __init__(self, agent: Any, d: int, actions: int, horizon: int, rng: np.random.Generator) -> None:
        ridge = checks.positive("ridge", agent.ridge)

        def start(task: Task) -> QFunctionState:
            return QFunctionState(task, ridge, agent.warm_up_cutoff(), lambda fit: agent.q_function(fit, rng))

        super().__init__(agent, start, d, actions, horizon, rng)
