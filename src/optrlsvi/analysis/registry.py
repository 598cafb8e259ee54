"""Every kind of experiment, measure and composed figure that a config may name.

This is the one place where the library meets the replication. It imports each module of the packages below,
and those register what they have.
"""

import functools
import pkgutil
from collections.abc import Callable, Mapping
from importlib import import_module
from typing import Any, NamedTuple

from optrlsvi.analysis.kinds.kind import REGISTERED, Kind
from optrlsvi.analysis.measures import COUNTER, MEASURES, Measure, total

PACKAGES = ("optrlsvi.analysis.kinds", "optrlsvi.replication.questions")


class Picture(NamedTuple):
    """A figure that is composed from a study's tables."""

    describe: Callable[[Any], Any]  # from `StudyTables` to a `Drawing`
    shows: tuple[str, ...]  # the experiments' figures whose rows it shows, as EXPERIMENT_FIGURE
    table: Callable[[], Any] | None  # it makes a table of the figure's own, which is published as NAME.csv

    @property
    def experiments(self) -> list[str]:
        """The experiments that it shows, in order."""
        return list(dict.fromkeys(figure.rpartition("_")[0] for figure in self.shows))


_PICTURES: dict[str, Picture] = {}


def picture(*shows: str, name: str = "", table: Callable[[], Any] | None = None) -> Callable[[Any], Any]:
    """Register the function below, from `StudyTables` to a `Drawing`, as a published figure.

    Args:
        shows: The experiments' figures whose rows it shows, as EXPERIMENT_FIGURE. A report's caption lists
            their problems.
        name: The figure's name. By default it is the function's.
        table: A function that makes a data frame of the figure's own, which is published as NAME.csv.
    """

    def register(describe: Any) -> Any:
        key = name or describe.__name__
        if key in _PICTURES:
            raise ValueError(f"two published figures are named {key}: rename one")
        _PICTURES[key] = Picture(describe, shows, table)
        return describe

    return register


@functools.cache
def _load() -> None:
    for package in PACKAGES:
        for module in pkgutil.iter_modules(import_module(package).__path__):
            import_module(f"{package}.{module.name}")


def kinds() -> Mapping[str, Kind]:
    """The kinds of experiment, by name."""
    _load()
    return REGISTERED


def pictures() -> Mapping[str, Picture]:
    """The composed figures, by name."""
    _load()
    return _PICTURES


def measures() -> Mapping[str, Measure]:
    """The measures that a config may name."""
    _load()
    return MEASURES


def measure_named(name: str) -> Measure:
    """One of the `measures`, or for counter:NAME that column's total."""
    return total(name.removeprefix(COUNTER)) if name.startswith(COUNTER) else measures()[name]
