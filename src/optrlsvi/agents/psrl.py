"""PSRL (Osband, Russo and Van Roy 2013): plan each episode in an MDP drawn from the posterior."""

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
    rewards: Array  # (rows,), of the MDP drawn
    weights: Array  # (rows, S), its transitions before they are normalised; one row serves unless `pooled`
    sigma: float
    prior: float  # for each next state
    random: Random

    def draw(self, model: int, row: int, weights: Array) -> None:
        """One row of an MDP from the posterior. `rewards[row]` holds a standard normal until now."""
        n = self.counts.visits[model, row] + 1.0
        self.rewards[row] = (self.counts.rewards[model, row] + 0.5) / n + self.sigma * self.rewards[
            row
        ] / sqrt(n)
        # Gamma draws, divided by their sum, are a draw from the Dirichlet distribution.
        self.counts.arrivals_from(model, row, self.arrivals)
        for s in range(len(weights)):
            weights[s] = self.random.gamma(self.prior + self.arrivals[s])

    def fit(self, t: int, values: Array) -> None:
        draws = not self.pooled or t == len(self.counts.visits) - 1  # one pooled MDP serves a whole episode
        if draws:
            self.random.fill_normal(self.rewards)
        for row in range(len(self.q)):
            weights = self.weights[row * self.pooled]
            if draws:
                self.draw(model_of(t, self.pooled), row, weights)
            total = 0.0
            weighted = 0.0
            for s in range(len(values)):
                total = total + weights[s]
                weighted = weighted + weights[s] * values[s]
            self.q[row] = self.rewards[row] + weighted / total

    def fill_q(self, t: int, rows: Rows, q: Array) -> None:
        rows.dot(self.q, q)

    def observe(self, t: int, step: Step) -> None:
        self.counts.add(model_of(t, self.pooled), step)


@dataclass(frozen=True)
class PSRL(CompiledAgent):
    """PSRL (Osband et al. 2013) plans each episode in a tabular MDP that it draws from its posterior.

    Each mean reward has the prior N(½, σ²), and each next-state distribution a symmetric Dirichlet prior.

    Attributes:
        sigma: The standard deviation σ of that prior, and of the noise that rewards are assumed to have.
        prior: The Dirichlet prior's total weight, in visits, which is spread evenly over the next states.
        pooled: Whether one model serves all stages, in place of one for each. It needs the same transitions
            and rewards at every stage.
    """

    sigma: float = 0.5
    prior: float = 1.0
    pooled: bool = False

    tabular = True
    leaps = True

    def __post_init__(self) -> None:
        checks.number("sigma", self.sigma)
        checks.positive("prior", self.prior)
        checks.flag("pooled", self.pooled)

    def start(self, task: Task) -> State:
        assert task.states is not None
        return State(
            counts=task.sums(),
            pooled=pools(task, self.pooled),
            q=task.zeros(task.d),
            arrivals=task.zeros(task.states),
            rewards=task.zeros(task.d),
            weights=task.zeros(task.d if self.pooled else 1, task.states),
            sigma=float(self.sigma),
            prior=self.prior / task.states,
            random=task.random,
        )

    def effort(self, states: int) -> float:
        return 1.0 + 3 * states
