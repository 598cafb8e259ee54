"""Tabular RLSVI (Russo 2019): plan in each stage's empirical MDP, with noise on the rewards."""

from dataclasses import dataclass
from typing import Any, NamedTuple, Self

import numpy as np

from optrlsvi import checks
from optrlsvi.agents.base import CompiledAgent
from optrlsvi.agents.pooling import model_of, pools
from optrlsvi.blocks import Array, Counts, Random, Rows, Schedule, Scheduled, Step, Task, maximum, sqrt, where
from optrlsvi.problems.model import MDP


class State(NamedTuple):
    counts: Counts
    pooled: bool
    q: Array  # (rows,), of the stage fitted last
    normals: Array
    sigma: Scheduled
    default_below: float
    random: Random

    def fit(self, t: int, values: Array) -> None:
        self.counts.targets(model_of(t, self.pooled), values, self.q)
        self.random.fill_normal(self.normals)
        for row in range(len(self.q)):
            n = self.counts.visits[model_of(t, self.pooled), row]
            self.q[row] = self.q[row] / maximum(n, 1.0) + self.sigma.now() * self.normals[row] / sqrt(n + 1.0)

    def fill_q(self, t: int, rows: Rows, q: Array) -> None:
        for row in rows.each():
            q[row] = where(
                self.counts.visits[model_of(t, self.pooled), row] < self.default_below,
                rows.remaining,
                self.q[row],
            )

    def observe(self, t: int, step: Step) -> None:
        self.counts.add(model_of(t, self.pooled), step)


@dataclass(frozen=True)
class TabularRLSVI(CompiledAgent):
    """Tabular RLSVI (Russo 2019) plans in the empirical MDP, with Gaussian noise added to its rewards.

    A state-action pair with n visits gets the noise N(0, σ²/(n + 1)), and nothing is clipped. An unvisited
    pair pays 0 and leads nowhere.

    Attributes:
        sigma: The scale σ of the noise. A number, or a function from an array of episode numbers to as many
            values.
        default_below: A pair with fewer visits than this gets OPT-RLSVI's default value, H − t + 1. Russo's
            agent has none, as with 0.
        pooled: Whether one model serves all stages, in place of one for each. It needs the same transitions
            and rewards at every stage.
    """

    sigma: Schedule = 2.0
    default_below: float = 0
    pooled: bool = False

    tabular = True
    leaps = True

    def __post_init__(self) -> None:
        checks.schedule("sigma", self.sigma)
        checks.number("default_below", self.default_below)
        checks.flag("pooled", self.pooled)

    def start(self, task: Task) -> State:
        sigma = task.schedule("sigma", self.sigma)
        return State(
            task.sums(),
            pools(task, self.pooled),
            task.zeros(task.d),
            task.zeros(task.d),
            sigma,
            float(self.default_below),
            task.random,
        )

    @classmethod
    def from_theory(
        cls,
        mdp: Any,
        episodes: int,
        *,
        noise_scale: float = 1.0,
        default_below: float = 0,
        pooled: bool = False,
    ) -> Self:
        """Make the agent with the theory's noise, σ = noise_scale·√(½SH³·log(2HSAk)) in episode k.

        Args:
            mdp: An `MDP`, whose sizes enter the formula.
            episodes: It has no effect, and is taken because every `from_theory` is given it.
            noise_scale: A factor on σ.
            default_below: The number of visits below which a pair gets the default value, H − t + 1.
            pooled: Whether one model serves all stages.

        Returns:
            An agent whose σ is a function of the episode.
        """
        if not isinstance(mdp, MDP):
            raise ValueError("a tabular agent needs finitely many states: give states")
        scale = checks.number("noise_scale", noise_scale)
        pairs = mdp.states * mdp.actions
        size = mdp.states * mdp.horizon**3 / 2
        return cls(
            lambda k: scale * np.sqrt(size * np.log(2 * mdp.horizon * pairs * k)), default_below, pooled
        )
