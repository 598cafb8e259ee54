"""A case is one agent, at given settings, on one problem. It is the one record from a config to a claim."""

import dataclasses
import math
from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from optrlsvi.catalogue.points import Point
from optrlsvi.engine.result import CHECKPOINTS_PER_DECADE, as_counts, log_spaced
from optrlsvi.files import digest
from optrlsvi.theory.rates import Rate


@dataclass(frozen=True, kw_only=True, eq=False)
class Case:
    """A config or a command fills in the first fields, a tuning some more, and a `Runner` the rest.

    Once it has its runs, `case["regret"]` is that column of its table, of shape (seeds, checkpoints).
    A number that its problem does not have is NaN.
    """

    # What is asked for.
    label: str = ""  # of the problem, which its gaps, instances and draws share and nothing else does
    label_parts: list[str] = field(default_factory=list)  # the words that make up the label
    title: str = ""  # the name that the config gives to its grid
    point: Point  # the problem as it was written, with no absolute path
    agent: str
    theory: bool = False
    settings: dict[str, Any] = field(
        default_factory=dict
    )  # with `multiple` applied, once it has a `candidate`
    varied: list[str] = field(default_factory=list)  # the settings in which the agent's candidates differ
    scale: str | None = None  # the setting that `multiple` multiplies
    multiple: float = 1.0
    candidate: int | None = 0  # its number among the agent's candidates, or None until a tuning has chosen
    searched: bool = False  # a search proposes its settings
    group: str = ""  # the problems that share its tuned choice
    shared: bool = False  # it takes the one choice for all groups, and not its own group's
    episodes: int  # beyond 2⁵³ it is held as a float
    leap: float = 0.0  # the accuracy of its leaps, or 0 if every episode is played

    # What its runs show of the problem and the agent.
    run: str = ""  # its folder in the store
    stream: str = ""  # what its randomness derives from
    d: int = 0
    H: int = 0
    S: int | None = None
    A: int | None = None
    measure: str = "regret"  # or reward, where no model is known
    unit_low: float = 0.0  # the rewards that were rescaled to 0 and 1
    unit_high: float = 1.0
    lowest_reward: float = 0.0  # −1 in a bandit whose means may be negative
    optimal_value: float = math.nan
    certified_epsilon: float = math.nan
    l_phi: float = math.nan
    l_psi: float = math.nan
    l_r: float = math.nan
    coverage: str = "no model is known"  # what the certificate says of the problem
    notes: str = ""
    worst_case: bool = False  # these four are the family's `Traits`
    idle_features: int = 0
    idle_stages: int = 0
    trap: bool = False
    agent_type: str = ""
    default_settings: dict[str, Any] = field(default_factory=dict)  # those that `settings` leaves out
    rate: Rate | None = None
    explores: bool = True
    informed: bool = False  # the agent knows the rewards, or pools the stages
    guaranteed: bool = False  # the agent's own theorem speaks of this run

    # What a tuning decides.
    tuned_elsewhere: bool = False  # its settings were chosen on other sizes only
    on_edge: bool = False  # one of its tuned settings is the least or the largest that was tried
    lock_in_loss: float = 0.0  # what a rare seed lost in its tuning, as a share of uniform play's regret
    confirmed_on: int = 0  # the seeds on which that tuning confirmed its settings
    chosen: bool = False  # in a tuning, it is its group's choice

    # The rest is no column of the table of runs. First, what a job needs to run it.
    seeds: int
    first_seed: int = 0
    place: str = ""  # where the config asks for it
    source: Point = field(default_factory=dict)  # the point, with the absolute paths of its files
    content: str = ""  # the problem's identity, once it has been built
    agent_source: str = ""  # the agent's type, with the absolute path of any file
    lineage: list[str] = field(default_factory=list)  # the agents whose tuning it may take
    swept: dict[str, Any] = field(default_factory=dict)  # those of its varied settings that no tuning decides
    listed_checkpoints: list[int] = field(default_factory=list)  # without any, they are log-spaced
    checkpoints_per_decade: int = CHECKPOINTS_PER_DECADE
    tuning_seeds: int = 0  # in a tuning, how many each candidate begins with
    ample: bool = False  # it gets as many seeds as its cost allows, once that is known
    as_in_library: bool = False  # its seeds give the very runs that `run_many` does, on no stream of its own

    # What that job did.
    files: dict[str, int] = field(default_factory=dict)  # in its folder of the store, with their sizes
    schedules: dict[str, list[float]] = field(default_factory=dict)  # the columns that all seeds share
    new_runs: int = 0  # the seeds that the store did not have
    new_seconds: float = 0.0  # the CPU time that those took
    failure: str = ""  # why the agent failed, which only a tuning's candidate may do
    read: Callable[[str], np.ndarray] | None = field(default=None, repr=False)

    def __getitem__(self, column: str) -> np.ndarray:
        """Return this column of the table of runs, of shape (seeds, checkpoints)."""
        assert self.read, "this case has no runs yet"
        return self.read(column).reshape(self.seeds, -1)

    @cached_property
    def checkpoints(self) -> np.ndarray:
        """The episodes at which its totals were recorded."""
        return self["episode"][0]

    def planned_checkpoints(self) -> np.ndarray:
        """The episodes at which its totals are to be recorded."""
        if self.listed_checkpoints:
            return np.unique(as_counts(self.listed_checkpoints))
        return log_spaced(self.episodes, self.checkpoints_per_decade)

    @property
    def seed_range(self) -> range:
        """The numbers of its seeds."""
        return range(self.first_seed, self.first_seed + self.seeds)

    @property
    def identity(self) -> str:
        """A name that is equal for the parts of a case whose seeds went to different jobs."""
        played = [self.candidate, self.swept, self.multiple, self.shared, self.episodes, self.leap]
        return digest([self.source, self.title, self.agent, *played])

    @property
    def gap(self) -> float | None:
        """The family's gap, if it has one."""
        gap = self.point.get("gap")
        return gap if type(gap) in (int, float) else None

    @property
    def epsilon(self) -> float:
        """ε as it was written, or else as certified, without the rounding that keeps an exact MDP from 0."""
        return self.point.get("epsilon", round(self.certified_epsilon, 9))

    def as_json(self) -> dict[str, Any]:
        """Return the fields that differ from their defaults, as plain values."""
        return {
            name: dataclasses.asdict(value) if isinstance(value, Rate) else value
            for name in _NAMES
            if repr(value := getattr(self, name)) != _DEFAULTS.get(name) and name != "read"
        }

    @classmethod
    def from_json(cls, fields: dict[str, Any]) -> "Case":
        """Return the case whose `as_json` gave these fields."""
        rate = Rate(**fields["rate"]) if fields.get("rate") else None
        return replace(cls(**fields), rate=rate)


_NAMES = [one.name for one in dataclasses.fields(Case)]
_BLANK = Case(point={}, agent="", episodes=0, seeds=0)
_DEFAULTS = {
    name: repr(getattr(_BLANK, name))
    for name in _NAMES
    if name not in ("point", "agent", "episodes", "seeds")
}
# The columns that describe a case in the table of runs, each with its field.
DESCRIBING = {"mdp" if name == "label" else name: name for name in _NAMES[: _NAMES.index("seeds")]}


def group(cases: Iterable[Case], key: str | Callable[[Case], Any]) -> dict[Any, list[Case]]:
    """Group cases by an attribute or a function. Numbers come in rising order, and all else as it was."""
    groups = defaultdict(list)
    for case in cases:
        groups[getattr(case, key) if isinstance(key, str) else key(case)].append(case)
    are_numbers = all(isinstance(value, int | float) for value in groups)
    return {value: groups[value] for value in (sorted(groups) if are_numbers else groups)}


def whole_cases(parts: Iterable[Case]) -> list[Case]:
    """Join the parts of each case whose seeds went to different jobs. They must come in rising order."""
    cases: dict[str, Case] = {}
    for part in parts:
        if first := cases.get(identity := part.identity):
            part = replace(
                first,
                seeds=part.seed_range.stop - first.first_seed,
                files=first.files | part.files,
                new_runs=first.new_runs + part.new_runs,
                new_seconds=first.new_seconds + part.new_seconds,
            )
        cases[identity] = part
    return list(cases.values())
