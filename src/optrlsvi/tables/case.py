"""A case is one agent on one problem. Its fields are the columns that describe it in the table of runs."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from optrlsvi.catalogue.points import Point
from optrlsvi.theory.rates import Rate


@dataclass(frozen=True, kw_only=True, eq=False)
class Request:
    """What the config says of a case."""

    mdp: str  # the problem's label, which its gaps, instances and draws share and nothing else does
    title: str  # the grid's own label
    point: Point  # the problem as it was written, with no absolute path
    agent: str
    theory: bool
    settings: dict[str, Any]
    varied: list[str]  # the settings in which the agent's candidates differ
    scale: str | None  # the setting that `multiple` multiplies
    multiple: float
    candidate: int | None  # its number among the agent's candidates, or None until a tuning has chosen
    searched: bool  # a search proposes its settings
    group: str  # the problems that share its tuned choice
    shared: bool  # it takes the one choice for all groups, and not its own group's
    episodes: int


@dataclass(frozen=True, kw_only=True, eq=False)
class Description(Request):
    """All that is known of a case beside its runs. A number that a problem does not have is NaN."""

    run: str  # its folder in the store
    stream: str  # what its randomness derives from

    d: int
    H: int
    S: int | None
    A: int | None
    measure: str  # regret, or reward where no model is known
    unit_low: float  # the rewards that were rescaled to 0 and 1
    unit_high: float
    lowest_reward: float = 0.0  # −1 in a bandit whose means may be negative
    optimal_value: float
    certified_epsilon: float
    l_phi: float
    l_psi: float
    l_r: float
    coverage: str  # what Theorem 1 says of the problem
    notes: str
    worst_case: bool  # these four are the family's `Traits`
    idle_features: int
    idle_stages: int
    trap: bool

    agent_type: str
    rate: Rate | None
    explores: bool
    informed: bool  # the agent knows the rewards, or pools the stages
    guaranteed: bool  # it has the paper's constants, so that Theorem 1 speaks of it
    tuned_elsewhere: bool = False  # its settings were chosen on other sizes only
    on_edge: bool = False  # one of its tuned settings is the least or the largest that was tried
    lock_in_loss: float = 0.0  # what a rare seed lost in its tuning, as a share of uniform play's regret
    confirmed_on: int = 0  # the seeds on which that tuning confirmed its settings
    chosen: bool = False  # in a tuning, it is its group's choice

    @property
    def gap(self) -> float | None:
        """The family's gap, if it has one."""
        gap = self.point.get("gap")
        return gap if type(gap) in (int, float) else None

    @property
    def epsilon(self) -> float:
        """As it was written, or else as certified, without the rounding that keeps an exact MDP from 0."""
        return self.point.get("epsilon", round(self.certified_epsilon, 9))


@dataclass(frozen=True, kw_only=True, eq=False)
class Case(Description):
    """A case with its runs. `case["regret"]` is that column of the table, of shape (seeds, checkpoints)."""

    seeds: int
    checkpoints: np.ndarray  # the episodes at which totals were recorded
    read: Callable[[str], np.ndarray] = field(repr=False)

    def __getitem__(self, column: str) -> np.ndarray:
        return self.read(column).reshape(self.seeds, len(self.checkpoints))


def group(cases: Iterable[Case], key: str | Callable[[Case], Any]) -> dict[Any, list[Case]]:
    """By an attribute or a function. Numbers come in rising order, and anything else in the config's."""
    groups = defaultdict(list)
    for case in cases:
        groups[getattr(case, key) if isinstance(key, str) else key(case)].append(case)
    are_numbers = all(isinstance(value, int | float) for value in groups)
    return {value: groups[value] for value in (sorted(groups) if are_numbers else groups)}
