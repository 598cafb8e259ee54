"""UCBVI (Azar, Osband and Munos 2017), with a model for each stage and rlberry's simplified bonus."""

from dataclasses import dataclass
from typing import NamedTuple

from optrlsvi import checks
from optrlsvi.agents.base import CompiledAgent
from optrlsvi.agents.pooling import model_of, pools
from optrlsvi.blocks import (
    Array,
    Counts,
    Rows,
    Schedule,
    Scheduled,
    Step,
    Task,
    maximum,
    minimum,
    sqrt,
    where,
)


class State(NamedTuple):
    counts: Counts
    pooled: bool
    means: Array  # (rows,): r̂ + P̂V, of the stage fitted last
    bonus: Scheduled
    horizon: float

    def fit(self, t: int, values: Array) -> None:
        anywhere = 0.0  # an unvisited pair is taken to lead to every state alike
        for s in range(len(values)):
            values[s] = minimum(values[s], self.horizon)
            anywhere = anywhere + values[s] / len(values)
        self.counts.targets(model_of(t, self.pooled), values, self.means)
        for row in range(len(self.means)):
            n = self.counts.visits[model_of(t, self.pooled), row]
            self.means[row] = where(n > 0.0, self.means[row] / maximum(n, 1.0), anywhere)

    def fill_q(self, t: int, rows: Rows, q: Array) -> None:
        for row in rows.each():
            n = maximum(self.counts.visits[model_of(t, self.pooled), row], 1.0)
            q[row] = self.means[row] + minimum(
                self.bonus.now() / sqrt(n) + rows.remaining / n, rows.remaining
            )

    def observe(self, t: int, step: Step) -> None:
        self.counts.add(model_of(t, self.pooled), step)


@dataclass(frozen=True)
class UCBVI(CompiledAgent):
    """UCBVI (Azar et al. 2017) plans in the empirical tabular MDP, with a bonus for seldom visited pairs.

    Q = r̂ + P̂V + min(bonus/√n + v/n, v), which is rlberry's simplified bonus. Here n counts the pair's
    visits and is at least 1, v = H − t + 1, and the next stage's V is capped at H.

    Attributes:
        bonus: The scale of the bonus. A number, or a function from an array of episode numbers to as many
            values.
        pooled: Whether one model serves all stages, in place of one for each. It needs the same transitions
            and rewards at every stage.
    """

    bonus: Schedule = 3.0
    pooled: bool = False

    tabular = True
    leaps = True

    def __post_init__(self) -> None:
        checks.schedule("bonus", self.bonus)
        checks.flag("pooled", self.pooled)

    def start(self, task: Task) -> State:
        return State(
            task.sums(),
            pools(task, self.pooled),
            task.zeros(task.d),
            task.schedule("bonus", self.bonus),
            float(task.horizon),
        )
