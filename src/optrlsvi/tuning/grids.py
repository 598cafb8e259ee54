"""Candidates for an agent's settings: crossed lists, and points that are spread about its defaults."""

import itertools
import math
from collections.abc import Callable, Iterable
from typing import Any, TypeAlias

import numpy as np

from optrlsvi.catalogue.agents import EXPLORATION_SCALES
from optrlsvi.problems.problem import Problem

Settings: TypeAlias = dict[str, Any]

MOST_CANDIDATES = 10_000
MAX_COST = 16  # a whole number, such as a count of steps, is tried up to this many times its default
# The multiples of a default between which candidates are first spread. Safe defaults explore more than pays.
SPANS = {"ridge": (1e-4, 3.0), **dict.fromkeys(EXPLORATION_SCALES, (0.02, 3.0))}
OTHER_SPAN = 1 / 50, 30.0


def crossed(axes: dict[str, list[Any]], most: int = MOST_CANDIDATES) -> list[Settings]:
    """Every combination of the axes' values."""
    if (count := math.prod(map(len, axes.values()))) > most:
        raise ValueError(f"the grid has {count:,} points, over the limit of {most:,}: shorten its lists")
    return [dict(zip(axes, values, strict=True)) for values in itertools.product(*axes.values())]


def _counts(budget: int, axes: int) -> list[int]:
    """Whole numbers whose product is the budget. The first axis, which matters most, gets the most."""
    if axes <= 1:
        return [budget] * axes
    last = max(
        count for count in range(1, budget + 1) if budget % count == 0 and count**axes < max(budget, 2)
    )
    return sorted([*_counts(budget // last, axes - 1), last], reverse=True)


def spread(count: int, axes: int, skip: int = 0) -> np.ndarray:
    """Points of the unit cube that cover every axis evenly, however few they are (Roberts's R sequence)."""
    ratio = 2.0
    for _ in range(50):  # the root of x^(axes + 1) = x + 1
        ratio = (1 + ratio) ** (1 / (axes + 1))
    return (0.5 + np.outer(np.arange(skip, skip + count), ratio ** -np.arange(1.0, axes + 1))) % 1


class Space:
    """The settings to tune, as points whose unit cube is a box of logarithms about the defaults.

    A setting whose default is an int stays whole, and at most `max_cost` times that default. The ridge is
    taken relative to `squared_length`, that of the features.
    """

    def __init__(
        self,
        defaults: dict[str, float],
        accepts: Callable[[Settings], bool],
        max_cost: float = MAX_COST,
        squared_length: float = 1.0,
    ) -> None:
        self.defaults = defaults
        self.accepts = accepts
        self.names = list(defaults)
        self._whole = np.array([isinstance(value, int) for value in defaults.values()], bool)
        # A power of ten leaves features of about unit length with the same candidates.
        unit = 10.0 ** math.trunc(math.log10(squared_length)) if squared_length > 0 else 1.0
        ends = []
        for name, default in defaults.items():
            if isinstance(default, int):
                ends.append((max(1, default / max_cost), max(math.floor(max_cost * default), 1.001)))
            else:
                centre = default * unit if name == "ridge" else default
                least, most = SPANS.get(name, OTHER_SPAN)
                ends.append((centre * least, centre * most))
        self._low, self._high = np.log(np.reshape(ends, (-1, 2))).T

    def point(self, settings: Settings) -> np.ndarray:
        """Where these settings lie, in the coordinates of the unit cube."""
        return (np.log([settings[name] for name in self.names]) - self._low) / (self._high - self._low)

    def _values(self, points: np.ndarray) -> np.ndarray:
        values = np.exp(
            self._low + np.where(self._whole, np.minimum(points, 1), points) * (self._high - self._low)
        )
        return np.where(self._whole, np.maximum(np.rint(values), 1), values)

    def snapped(self, points: np.ndarray) -> np.ndarray:
        """The nearest points at which whole numbers are whole."""
        return (np.log(self._values(points)) - self._low) / (self._high - self._low)

    def settings(self, point: np.ndarray) -> Settings:
        """The settings at this point, to three digits."""
        values = zip(self.names, self._values(point), self._whole, strict=True)
        return {name: int(value) if whole else float(f"{value:.3g}") for name, value, whole in values}

    def axes(self, budget: int) -> dict[str, list[Any]]:
        """Values across the box for each setting, for a map of `budget` combinations."""
        found = {}
        for name, count in zip(self.names, _counts(budget, len(self.names)), strict=True):
            along = [
                self.settings(np.full(len(self.names), place))[name] for place in np.linspace(0, 1, 1001)
            ]
            values = [value for value in dict.fromkeys(along) if self.accepts({name: value})]
            line = [
                values[round(place)] for place in np.linspace(0, len(values) - 1, min(count, len(values)))
            ]
            found[name] = line if count > 1 else [self.defaults[name]]
        return found

    def design(self, count: int) -> list[Settings]:
        """The defaults, and then settings that the agent accepts from all over the box: `count` in all."""
        found = {tuple(self.defaults.values()): dict(self.defaults)}
        for settings in map(self.settings, spread(20 * count, max(len(self.names), 1))[:, : len(self.names)]):
            if len(found) < count and tuple(settings.values()) not in found and self.accepts(settings):
                found[tuple(settings.values())] = settings
        return list(found.values())


def squared_length(problems: Iterable[Problem]) -> float:
    """The geometric mean of the problems' largest ‖φ‖². A ridge counts only in relation to it."""
    lengths = [getattr(problem.certificate or problem, "l_phi", 1.0) or 1.0 for problem in problems]
    return float(np.exp(2 * np.mean(np.log(lengths))))
