"""Grids of an agent's settings: crossed, and laid out about its defaults."""

import itertools
import math
from collections.abc import Callable
from typing import Any, TypeAlias

Settings: TypeAlias = dict[str, Any]

MOST_CANDIDATES = 10_000
SPAN = 256  # the most that an axis covers
WIDEST_STEP = 4.0
RIDGE_SPAN = 1000  # downwards from its default; regret changes slowly with the ridge


def crossed(axes: dict[str, list[Any]], most: int = MOST_CANDIDATES) -> list[Settings]:
    """Every combination of the axes' values."""
    if (count := math.prod(map(len, axes.values()))) > most:
        raise ValueError(f"the grid has {count:,} points, over the limit of {most:,}: shorten its lists")
    return [dict(zip(axes, values, strict=True)) for values in itertools.product(*axes.values())]


def _counts(budget: int, axes: int) -> list[int]:
    """Whole numbers whose product is the budget. The first axis, which matters most, gets the most."""
    if axes == 1:
        return [budget]
    last = max(
        count for count in range(1, budget + 1) if budget % count == 0 and count**axes < max(budget, 2)
    )
    return sorted([*_counts(budget // last, axes - 1), last], reverse=True)


def rounded(value: float, default: float = 1.0) -> float:
    """To three digits, or to a whole number above 0 if the setting's `default` is one."""
    return max(1, round(value)) if isinstance(default, int) else float(f"{value:.3g}")


def standard_axes(
    defaults: dict[str, float], budget: int, valid: Callable[[Settings], bool]
) -> dict[str, list[float]]:
    """Geometric axes about the defaults. They lean low, as defaults tend to explore more than pays."""
    axes = {}
    for (name, default), count in zip(
        defaults.items(), _counts(budget, len(defaults)) if defaults else [], strict=True
    ):
        if name == "ridge":
            step, top = RIDGE_SPAN ** (1 / max(count - 1, 2)), default
        else:
            step = min(WIDEST_STEP, SPAN ** (1 / max(count - 1, 1)))
            top = default * step ** ((count - 1) / 2) / (2 if count > 3 else 1)
        while top > default and not valid({name: rounded(top, default)}):
            top /= step
        axes[name] = [rounded(top / step**down, default) for down in reversed(range(count))]
        if isinstance(default, int):  # rounding must not make two candidates one
            axes[name] = list(itertools.accumulate(axes[name], lambda below, value: max(value, below + 1)))
    return axes
