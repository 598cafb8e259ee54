"""An order tells a job to run a case. The job's receipt says where in the store those runs are."""

from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path

import numpy as np
from pydantic import TypeAdapter

from optrlsvi.catalogue.agents import EXPLORATION_SCALES, AgentSpec
from optrlsvi.catalogue.points import Point
from optrlsvi.files import digest, read_json, write_json
from optrlsvi.runs.store import load_runs
from optrlsvi.tables.case import Description, Request

FORMAT_VERSION = 5


@dataclass(frozen=True, kw_only=True, eq=False)
class Order(Request):
    """A request, with what a job needs to carry it out."""

    place: str  # where the config asks for it
    source: Point  # the point, with the absolute paths of its files
    content: str = ""  # the problem's identity, once it has been built
    type: str
    lineage: list[str]  # the agents whose tuning it may take
    seeds: tuple[int, int]  # the first, and one past the last
    checkpoints_per_decade: int
    first_seeds: int = 0  # in a tuning, how many each candidate begins with
    ample: bool = False  # it gets as many seeds as its cost allows, once that is known

    @property
    def identity(self) -> str:
        """Equal for the parts of a case whose seeds went to different jobs."""
        return digest([self.source, self.title, self.agent, self.candidate, self.multiple, self.shared])

    @property
    def spec(self) -> AgentSpec:
        """The agent, at the order's multiple of its exploration scale."""
        spec = AgentSpec(self.type, self.theory, self.settings)
        if self.multiple == 1:
            return spec
        value = spec.all_settings().get(self.scale or "")
        if not isinstance(value, int | float):
            raise ValueError(
                f"multiples needs a number to multiply: give it one of {', '.join(EXPLORATION_SCALES)}"
            )
        return spec.changed({str(self.scale): value * self.multiple})


@dataclass(frozen=True)
class Entry:
    """An order that was carried out."""

    order: Order
    case: Description
    files: dict[str, int]  # in the case's folder of the store, with their sizes
    schedules: dict[str, list[float]]  # the columns of the table that are alike for all seeds

    def load(
        self, store: Path, only: Sequence[str] | None = None, seeds: slice = slice(None)
    ) -> dict[str, np.ndarray]:
        """The totals of its runs, or `only` some, as `load_runs` gives them."""
        return load_runs(store / self.case.run, range(*self.order.seeds)[seeds], only, self.files)


@dataclass
class Receipt:
    """What one job did."""

    entries: list[Entry] = field(default_factory=list)
    failures: list[tuple[Order, str]] = field(
        default_factory=list
    )  # a tuning's candidates that failed, and why
    new_runs: int = 0  # those that the store did not have
    new_seconds: float = 0.0

    def write(self, path: Path) -> None:
        """As JSON, with its format's version."""
        write_json(path, {"format_version": FORMAT_VERSION} | asdict(self))


ORDERS = TypeAdapter(list[Order])
_RECEIPT = TypeAdapter(Receipt)


def read_receipt(path: Path) -> Receipt:
    """What `Receipt.write` wrote."""
    return _RECEIPT.validate_python(read_json(path))


def whole_cases(entries: Iterable[Entry]) -> list[Entry]:
    """With the seeds of each case joined again. They come in rising order."""
    cases: dict[str, Entry] = {}
    for entry in entries:
        first = cases.get(entry.order.identity, entry)
        order = replace(first.order, seeds=(first.order.seeds[0], entry.order.seeds[1]))
        cases[entry.order.identity] = replace(first, order=order, files=first.files | entry.files)
    return list(cases.values())


def read_entries(receipts: Iterable[Path]) -> list[Entry]:
    """The whole cases of an experiment's receipts."""
    return whole_cases(entry for path in receipts for entry in read_receipt(path).entries)
