"""LSVI-UCB++ (He, Zhao, Zhou and Gu 2023): variance-weighted regression, with rare changes of policy."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from optrlsvi import checks
from optrlsvi.agents.base import CompiledAgent
from optrlsvi.blocks import (
    Array,
    Counter,
    Lanes,
    Ridge,
    Rows,
    Step,
    SuccessorSums,
    Task,
    Values,
    gather,
    maximum,
    minimum,
    sqrt,
    where,
)
from optrlsvi.theory import rates

UPPER, LOWER, SQUARE = range(
    3
)  # the three regressions: of the upper V, the lower V, and the upper V's square


class State(NamedTuple):
    Sigma: Ridge
    history: SuccessorSums
    lower_values: Values
    w: Array  # (3, H, d)
    bounds: Array  # (2, H, rows): the upper and the lower Q
    seen: Array  # (4, H, rows): φᵀw of each regression, and ‖φ‖, as of this episode
    switched_at: Array  # (H,): log det Σ at the last switch
    switching: Array  # (1,): 1 in an episode with a switch
    beta: float
    caution: float
    switches: Counter

    def begin(self, k: int) -> None:
        doubled = 0.0
        for t in range(len(self.switched_at)):  # the allowance keeps rounding from deciding an exact doubling
            doubled = where(self.Sigma.log_det(t) - self.switched_at[t] >= math.log(2.0) - 1e-9, 1.0, doubled)
        for t in range(len(self.switched_at)):
            self.switched_at[t] = where(doubled > 0.0, self.Sigma.log_det(t), self.switched_at[t])
        self.switching[0] = doubled
        self.switches.add(doubled)

    def fit(self, t: int, values: Array) -> None:
        self.history.next_values(t, values, self.w[UPPER, t])
        self.history.next_values(t, self.lower_values.after(t), self.w[LOWER, t])
        for s in range(len(values)):
            values[s] = values[s] * values[s]
        self.history.next_values(t, values, self.w[SQUARE, t])
        for regression in range(3):
            self.Sigma.solve(t, self.w[regression, t])

    def fill_q(self, t: int, rows: Rows, q: Array) -> None:
        for regression in range(3):
            rows.dot(self.w[regression, t], self.seen[regression, t])
        upper = self.bounds[UPPER, t]
        lower = self.bounds[LOWER, t]
        norms = self.seen[3, t]
        self.Sigma.squared_norms(t, rows, norms)
        for row in rows.each():
            norms[row] = sqrt(norms[row])
            high = rows.rewards[row] + self.seen[UPPER, t, row] + self.beta * norms[row]
            low = rows.rewards[row] + self.seen[LOWER, t, row] - self.beta * norms[row]
            q[row] = upper[row] = where(self.switching[0] > 0.0, minimum(high, upper[row]), upper[row])
            lower[row] = where(self.switching[0] > 0.0, maximum(low, lower[row]), lower[row])
        self.lower_values.maximise(t, rows, lower)

    def variance_bound(self, t: int, row: Lanes) -> Lanes:
        """σ̄², from the estimated variance of the upper V and the doubts about that estimate."""
        H = float(len(self.switched_at))
        upper = gather(self.seen[UPPER, t], row, 0)
        lower = gather(self.seen[LOWER, t], row, 0)
        square = gather(self.seen[SQUARE, t], row, 0)
        norm = gather(self.seen[3, t], row, 0)
        mean = minimum(maximum(upper, 0.0), H)
        variance = minimum(maximum(square, 0.0), H * H) - mean * mean
        error = minimum(H * self.beta * norm, H * H) + minimum(2.0 * H * self.beta * norm, H * H)
        distance = self.caution * minimum(maximum(4.0 * (upper - lower + 2.0 * self.beta * norm), 0.0), H)
        return maximum(maximum(variance + error + distance + H, H), 4.0 * self.caution**2 * norm)

    def observe(self, t: int, step: Step) -> None:
        weight = 1.0 / self.variance_bound(t, step.row)
        self.history.add(t, step, weight)
        self.Sigma.add(t, step, weight)


@dataclass(frozen=True)
class LSVIUCBPlusPlus(CompiledAgent):
    """LSVI-UCB++ (He et al. 2023) is LSVI-UCB with variance-weighted regression and rare changes of policy.

    It keeps an upper and a lower bound on Q, and acts greedily on the upper. That only ever falls, and only
    when the determinant of some stage's Gram matrix Σ has doubled. The counter `switches` counts those
    episodes. The agent knows the rewards, and needs an `MDP`, whose states and actions are listed.

    Attributes:
        beta: The confidence radius of both bounds. That of the regression on the squared values is H·`beta`.
        ridge: It sets the regulariser, as λ = `ridge`/H².
        caution: A factor in the upper bound on each step's variance. It stands where the theory has d³H², at
            which the agent does not learn.
    """

    beta: float = 1.0
    ridge: float = 1.0
    caution: float = 1.0

    knows_rewards = True
    rate = rates.LOWER
    tunable = ("beta", "ridge")

    def __post_init__(self) -> None:
        checks.number("beta", self.beta)
        checks.positive("ridge", self.ridge)
        checks.number("caution", self.caution)

    def start(self, task: Task) -> State:
        H = task.horizon
        rows = task.rows
        ridge = self.ridge / task.horizon**2
        return State(
            Sigma=task.ridge(ridge),
            history=task.sums(),
            lower_values=task.values(),
            w=task.zeros(3, H, task.d),
            bounds=task.full([[[H]], [[0]]], 2, H, rows),
            seen=task.zeros(4, H, rows),
            switched_at=task.full(task.d * math.log(ridge), H),
            switching=task.zeros(1),
            beta=float(self.beta),
            caution=float(self.caution),
            switches=task.counter("switches"),
        )

    def effort(self, states: int) -> float:
        return 2.5
