"""UC-MatrixRL (Yang and Wang 2019), with indicator features for the next state. It knows the rewards."""

from dataclasses import dataclass
from typing import NamedTuple

from optrlsvi import checks
from optrlsvi.agents.base import CompiledAgent
from optrlsvi.agents.pooling import model_of
from optrlsvi.blocks import (
    Array,
    Ridge,
    Rows,
    Schedule,
    Scheduled,
    Step,
    SuccessorSums,
    Task,
    maximum,
    minimum,
    sqrt,
)
from optrlsvi.theory import rates


class State(NamedTuple):
    Sigma: Ridge
    history: SuccessorSums
    MV: Array  # (H, d)
    beta: Scheduled
    pooled: bool

    def fit(self, t: int, values: Array) -> None:
        for s in range(len(values)):
            values[s] = minimum(maximum(values[s], 0.0), len(self.MV))
        self.history.next_values(model_of(t, self.pooled), values, self.MV[t])
        self.Sigma.solve(model_of(t, self.pooled), self.MV[t])

    def fill_q(self, t: int, rows: Rows, q: Array) -> None:
        rows.dot(self.MV[t], q)
        self.Sigma.squared_norms(model_of(t, self.pooled), rows, rows.work)
        for row in rows.each():
            q[row] = rows.rewards[row] + q[row] + self.beta.now() * sqrt(rows.work[row])

    def observe(self, t: int, step: Step) -> None:
        self.history.add(model_of(t, self.pooled), step)
        self.Sigma.add(model_of(t, self.pooled), step)


@dataclass(frozen=True)
class UCMatrixRL(CompiledAgent):
    """UC-MatrixRL (Yang and Wang 2019) fits a linear model of the transitions, and plans with a bonus.

    Q = r + φᵀMV + β√(φᵀΣ⁻¹φ), where the rewards r are known and the next stage's V is clipped to [0, H]. The
    model is M = Σ⁻¹·Σᵢφᵢe(s′ᵢ)ᵀ, with Σ = λI + Σᵢφᵢφᵢᵀ and e(s′) one-hot in the next state. All stages share
    Σ and M where features and transitions are stationary.

    Attributes:
        beta: The scale β of the bonus. A number, or a function from an array of episode numbers to as many
            values.
        ridge: The regulariser λ, above 0.
    """

    beta: Schedule = 6.0
    ridge: float = 1.0

    knows_rewards = True
    rate = rates.MATRIX_RL
    leaps = True

    def __post_init__(self) -> None:
        checks.schedule("beta", self.beta)
        checks.positive("ridge", self.ridge)

    def start(self, task: Task) -> State:
        MV = task.zeros(task.horizon, task.d)
        beta = task.schedule("beta", self.beta)
        return State(task.ridge(self.ridge), task.sums(), MV, beta, task.stationary)
