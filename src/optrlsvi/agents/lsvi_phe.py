"""LSVI-PHE (Ishfaq et al. 2021).

Adding N(0, σ²) to every target, and to the regulariser's, moves θ̂ by N(0, σ²Σ⁻¹), which is drawn here
directly.
"""

from dataclasses import dataclass
from typing import NamedTuple

from optrlsvi import checks
from optrlsvi.agents.base import CompiledAgent
from optrlsvi.blocks import (
    Array,
    Random,
    Ridge,
    Rows,
    Schedule,
    Scheduled,
    Step,
    SuccessorSums,
    Task,
    maximum,
    minimum,
)
from optrlsvi.theory import rates


class State(NamedTuple):
    Sigma: Ridge
    history: SuccessorSums
    targets: Array  # (d,)
    thetas: Array  # (H, M, d)
    sigma: Scheduled
    lowest_reward: float
    random: Random

    def fit(self, t: int, values: Array) -> None:
        self.history.targets(t, values, self.targets)
        for m in range(self.thetas.shape[1]):
            theta = self.thetas[t, m]
            for j in range(len(theta)):
                theta[j] = self.targets[j]
            self.Sigma.sample(t, theta, self.sigma.now(), self.random)

    def fill_q(self, t: int, rows: Rows, q: Array) -> None:
        for row in rows.each():
            q[row] = self.lowest_reward * rows.remaining
        for m in range(self.thetas.shape[1]):
            rows.dot(self.thetas[t, m], rows.work)
            for row in rows.each():
                q[row] = maximum(minimum(rows.work[row], rows.remaining), q[row])

    def observe(self, t: int, step: Step) -> None:
        self.history.add(t, step)
        self.Sigma.add(t, step)


@dataclass(frozen=True)
class LSVIPHE(CompiledAgent):
    """LSVI-PHE (Ishfaq et al. 2021) explores by taking the largest of several perturbed estimates.

    Q is the largest of some draws of φᵀ(θ̂ + ξ) with ξ ~ N(0, σ²Σ⁻¹), clipped to the values that are
    possible. θ̂ is a stage's ridge regression estimate, and Σ = λI + Σᵢφᵢφᵢᵀ is its Gram matrix.

    Attributes:
        sigma: The scale σ of the noise. A number, or a function from an array of episode numbers to as many
            values.
        samples: The number of draws at each stage of each episode.
        ridge: The regulariser λ, above 0.
    """

    sigma: Schedule = 1.5
    samples: int = 4
    ridge: float = 1.0

    rate = rates.OPTIMISM
    leaps = True

    def __post_init__(self) -> None:
        checks.schedule("sigma", self.sigma)
        checks.whole_number("samples", self.samples)
        checks.positive("ridge", self.ridge)

    def start(self, task: Task) -> State:
        thetas = task.zeros(task.horizon, int(self.samples), task.d)
        sigma = task.schedule("sigma", self.sigma)
        return State(
            task.ridge(self.ridge),
            task.sums(),
            task.zeros(task.d),
            thetas,
            sigma,
            task.lowest_reward,
            task.random,
        )

    def effort(self, states: int) -> float:
        return 0.4 + 0.4 * self.samples
