"""LMC-LSVI (Ishfaq et al. 2024): Langevin steps on the regression's loss, from last episode's weights."""

from dataclasses import dataclass
from typing import NamedTuple

from optrlsvi import checks
from optrlsvi.agents.base import CompiledAgent
from optrlsvi.blocks import (
    Array,
    Gram,
    Random,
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
    Sigma: Gram
    history: SuccessorSums
    w: Array  # (H, d)
    b: Array
    Sigma_w: Array
    normals: Array
    sigma: Scheduled
    steps: int
    lowest_reward: float
    random: Random

    def fit(self, t: int, values: Array) -> None:
        self.history.targets(t, values, self.b)
        w = self.w[t]
        eta = 0.5 / self.Sigma.eigenvalue_bound(t)
        spread = self.sigma.now() * sqrt(2.0 * eta)
        for _ in range(self.steps):
            self.Sigma.times(t, w, self.Sigma_w)
            self.random.fill_normal(self.normals)
            for j in range(len(w)):
                w[j] = w[j] - eta * (self.Sigma_w[j] - self.b[j]) + spread * self.normals[j]

    def fill_q(self, t: int, rows: Rows, q: Array) -> None:
        rows.dot(self.w[t], q)
        for row in rows.each():
            q[row] = minimum(maximum(q[row], self.lowest_reward * rows.remaining), rows.remaining)

    def observe(self, t: int, step: Step) -> None:
        self.history.add(t, step)
        self.Sigma.add(t, step)


@dataclass(frozen=True)
class LMCLSVI(CompiledAgent):
    """LMC-LSVI (Ishfaq et al. 2024) explores by noisy gradient steps on the regression's loss.

    From last episode's weights, each stage takes Langevin steps w ← w − η(Σw − b) + σ√(2η)·N(0, I). Here
    Σ = λI + Σᵢφᵢφᵢᵀ, b = Σᵢφᵢ(rᵢ + V(s′ᵢ)), and 1/η is twice Gershgorin's bound on Σ's eigenvalues. Then
    Q = φᵀw, clipped to the values that are possible.

    Attributes:
        sigma: The scale σ of the noise. A number, or a function from an array of episode numbers to as many
            values.
        steps: The number of Langevin steps at each stage of each episode.
        ridge: The regulariser λ, above 0.
    """

    sigma: Schedule = 4.0
    steps: int = 4
    ridge: float = 1.0

    rate = rates.OPTIMISM

    def __post_init__(self) -> None:
        checks.schedule("sigma", self.sigma)
        checks.whole_number("steps", self.steps)
        checks.positive("ridge", self.ridge)

    def start(self, task: Task) -> State:
        return State(
            Sigma=task.gram(self.ridge),
            history=task.sums(),
            w=task.zeros(task.horizon, task.d),
            b=task.zeros(task.d),
            Sigma_w=task.zeros(task.d),
            normals=task.zeros(task.d),
            sigma=task.schedule("sigma", self.sigma),
            steps=int(self.steps),
            lowest_reward=task.lowest_reward,
            random=task.random,
        )

    def effort(self, states: int) -> float:
        return 0.6 + 0.25 * self.steps
