"""Uniformly random play: what an agent that learns nothing loses."""

from dataclasses import dataclass
from typing import NamedTuple

from optrlsvi.agents.base import CompiledAgent
from optrlsvi.blocks import Array, Rows, Step, Task


class State(NamedTuple):
    value: float

    def fit(self, t: int, values: Array) -> None:
        pass

    def fill_q(self, t: int, rows: Rows, q: Array) -> None:
        for row in rows.each():
            q[row] = self.value

    def observe(self, t: int, step: Step) -> None:
        pass


@dataclass(frozen=True)
class Uniform(CompiledAgent):
    """The uniform agent plays at random and learns nothing, as a baseline.

    It gives every action Q = 0, and the engine breaks ties at random.
    """

    explores = False
    leaps = True

    def start(self, task: Task) -> State:
        return State(0.0)

    def effort(self, states: int) -> float:
        return 0.5
