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
    """A stage fit is one stage's ridge regression in one episode, which `LinearAgent.q_function` is given.

    It is line 6 of the paper's Algorithm 1: θ̂ = Σ⁻¹·Σᵢφᵢ(rᵢ + V(s′ᵢ)) over the stage's past steps, with the
    Gram matrix Σ = λI + Σᵢφᵢφᵢᵀ.

    Attributes:
        theta: The estimate θ̂, of shape (d,).
        root: A matrix of shape (d, d) with `root @ root.T` = Σ⁻¹.
        episode: The episode k, from 1.
        stage: The stage, from 0.
        horizon: The number of stages H in an episode.
        lowest_value: A number that no true Q at this stage is below.
    """

    theta: np.ndarray
    root: np.ndarray
    episode: int
    stage: int
    horizon: int
    lowest_value: float = 0.0

    @property
    def remaining(self) -> int:
        """The steps left, this one included: the paper's H − t + 1."""
        return self.horizon - self.stage

    def now(self, schedule: Schedule) -> float:
        """Return this episode's value of `schedule`, which is a number or a function of the episode."""
        return schedule_values("a setting", schedule, np.array([float(self.episode)]))[0]

    def squared_norms(self, features: np.ndarray) -> np.ndarray:
        """Return φᵀΣ⁻¹φ, of shape (n,), for `features` of shape (n, d). It is large where data are scarce."""
        return squared_norms(self.root, features)

    def draw_noise(self, rng: np.random.Generator) -> np.ndarray:
        """Return one draw from N(0, Σ⁻¹), of shape (d,), made with `rng`."""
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
