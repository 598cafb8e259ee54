"""Greedy least-squares value iteration with ε-greedy actions: the floor for directed exploration."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from optrlsvi import checks
from optrlsvi.agents.base import OverridableAgent
from optrlsvi.agents.least_squares import QFunction, StageFit
from optrlsvi.blocks import Array, Ridge, Rows, Step, SuccessorSums, Task


class State(NamedTuple):
    Sigma: Ridge
    history: SuccessorSums
    theta: Array

    def fit(self, t: int, values: Array) -> None:
        self.history.targets(t, values, self.theta[t])
        self.Sigma.solve(t, self.theta[t])

    def fill_q(self, t: int, rows: Rows, q: Array) -> None:
        rows.dot(self.theta[t], q)

    def observe(self, t: int, step: Step) -> None:
        self.history.add(t, step)
        self.Sigma.add(t, step)


@dataclass(frozen=True)
class EpsilonGreedy(OverridableAgent):
    """ε-greedy plays the best action under Q = φᵀθ̂, and now and then a random one.

    θ̂ is a stage's ridge regression estimate. The agent is a control, which does not direct its exploration.

    Attributes:
        dithering: The chance of a uniformly random action, from 0 to 1. It is the ε of ε-greedy, but here
            that letter means misspecification.
        ridge: The regulariser λ, above 0.
        decaying: Whether episode k has the chance dithering·k^(−1/3), the rate that balances the cost of
            random actions against that of ignorance.
    """

    dithering: float = 0.1
    ridge: float = 1.0
    decaying: bool = False

    explores = False
    leaps = True

    def __post_init__(self) -> None:
        checks.number("dithering", self.dithering, 0.0, 1.0)
        checks.positive("ridge", self.ridge)
        checks.flag("decaying", self.decaying)

    def dithering_in(self, episodes: np.ndarray) -> np.ndarray:
        return super().dithering_in(episodes) / (np.cbrt(episodes) if self.decaying else 1.0)

    def start(self, task: Task) -> State:
        task.dithering_in = self.dithering_in
        return State(task.ridge(self.ridge), task.sums(), task.zeros(task.horizon, task.d))

    def q_function(self, fit: StageFit, rng: np.random.Generator) -> QFunction:
        return lambda phi: phi @ fit.theta
