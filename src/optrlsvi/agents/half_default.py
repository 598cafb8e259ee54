"""An ablation of OPT-RLSVI, in which the default value does only one of its two jobs."""

from dataclasses import dataclass
from typing import NamedTuple

from optrlsvi import checks
from optrlsvi.agents.base import CompiledAgent
from optrlsvi.agents.opt_rlsvi import definition_1
from optrlsvi.blocks import Array, Random, Ridge, Rows, Step, SuccessorSums, Task, Values, sqrt

USES = ("acting", "targets")


class State(NamedTuple):
    Sigma: Ridge
    history: SuccessorSums
    theta: Array
    targets: Values  # what the stage before regresses on, in place of the values that are acted on
    sigma: float
    alpha_lower: float
    acts_on_default: bool
    random: Random

    def fit(self, t: int, values: Array) -> None:
        self.history.targets(t, self.targets.after(t), self.theta[t])
        self.Sigma.sample(t, self.theta[t], self.sigma, self.random)

    def fill_q(self, t: int, rows: Rows, q: Array) -> None:
        rows.dot(self.theta[t], q)
        other = rows.work
        self.Sigma.squared_norms(t, rows, other)
        for row in rows.each():
            linear = q[row]
            blended = definition_1(linear, sqrt(other[row]) / self.alpha_lower, rows.remaining, False)
            q[row] = blended if self.acts_on_default else linear
            other[row] = linear if self.acts_on_default else blended
        self.targets.maximise(t, rows, other)

    def observe(self, t: int, step: Step) -> None:
        self.history.add(t, step)
        self.Sigma.add(t, step)


@dataclass(frozen=True)
class HalfDefault(CompiledAgent):
    """This agent is halfway between RLSVI and OPT-RLSVI. It needs a problem whose rows are listed.

    OPT-RLSVI's Q both picks the action and gives the targets of the stage before. Here it does one of these,
    and RLSVI's plain φᵀ(θ̂ + ξ) does the other.

    Attributes:
        sigma: The scale σ of the noise.
        alpha_upper: The upper cut-off α_U, above 0.
        ridge: The regulariser λ, above 0.
        default_in: Where the default value is used: "acting" or "targets".
    """

    sigma: float = 1.5
    alpha_upper: float = 0.6
    ridge: float = 1.0
    default_in: str = "acting"

    leaps = True

    def __post_init__(self) -> None:
        checks.number("sigma", self.sigma)
        checks.positive("alpha_upper", self.alpha_upper)
        checks.positive("ridge", self.ridge)
        checks.one_of("default_in", self.default_in, USES)

    def start(self, task: Task) -> State:
        return State(
            Sigma=task.ridge(self.ridge),
            history=task.sums(),
            theta=task.zeros(task.horizon, task.d),
            targets=task.values(),
            sigma=float(self.sigma),
            alpha_lower=self.alpha_upper / 2,
            acts_on_default=self.default_in == "acting",
            random=task.random,
        )
