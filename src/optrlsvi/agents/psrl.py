"""PSRL (Osband, Russo and Van Roy 2013): plan in an MDP drawn from each stage's posterior."""

from dataclasses import dataclass
from typing import NamedTuple

from optrlsvi import checks
from optrlsvi.agents.base import CompiledAgent
from optrlsvi.agents.pooling import model_of, pools
from optrlsvi.blocks import Array, Counts, Random, Rows, Step, Task, sqrt


class State(NamedTuple):
    counts: Counts
    pooled: bool
    q: Array  # (rows,), of the stage fitted last
    arrivals: Array  # (S,)
    sigma: float
    prior: float  # for each next state
    random: Random

    def fit(self, t: int, values: Array) -> None:
        self.random.fill_normal(self.q)
        for row in range(len(self.q)):
            n = self.counts.visits[model_of(t, self.pooled), row] + 1.0
            reward = (self.counts.rewards[model_of(t, self.pooled), row] + 0.5) / n + self.sigma * self.q[
                row
            ] / sqrt(n)
            # Gamma draws, divided by their sum, are a draw from the Dirichlet distribution.
            self.counts.arrivals_from(model_of(t, self.pooled), row, self.arrivals)
            total, weighted = 0.0, 0.0
            for s in range(len(values)):
                weight = self.random.gamma(self.prior + self.arrivals[s])
                total, weighted = total + weight, weighted + weight * values[s]
            self.q[row] = reward + weighted / total

    def fill_q(self, t: int, rows: Rows, q: Array) -> None:
        rows.dot(self.q, q)

    def observe(self, t: int, step: Step) -> None:
        self.counts.add(model_of(t, self.pooled), step)


@dataclass(frozen=True)
class PSRL(CompiledAgent):
    """Mean rewards have the prior N(½, σ²) and noise σ. The Dirichlet prior weighs `prior` visits."""

    sigma: float = 0.5
    prior: float = 1.0
    pooled: bool = False  # one model serves all stages

    tabular = True

    def __post_init__(self) -> None:
        checks.number("sigma", self.sigma)
        checks.positive("prior", self.prior)
        checks.flag("pooled", self.pooled)

    def start(self, task: Task) -> State:
        assert task.states is not None
        arrivals, prior = task.zeros(task.states), self.prior / task.states
        return State(
            task.sums(),
            pools(task, self.pooled),
            task.zeros(task.d),
            arrivals,
            float(self.sigma),
            prior,
            task.random,
        )

    def effort(self, states: int) -> float:
        return 1.0 + 3 * states
