"""A point is one problem, as a config writes it: `family`, `file` or `env`, and then that source's
arguments.
"""

from collections.abc import Iterable, Mapping
from typing import Any, TypeAlias

Point: TypeAlias = dict[str, Any]

SOURCES = ("family", "file", "env")
CODE_KEYS = ("family", "env", "features")  # each may name a user's code, as `file.py:name`
PATH_KEYS = (*CODE_KEYS, "file")
# Points that differ only in these keys are one problem to an analysis. It takes the worst case over the
# gap, and the mean over the random ones.
RANDOM = ("instance", "draw")
REPLICATES = ("gap", *RANDOM)
MISSPECIFICATION = ("epsilon", "mode", "target", "draw")  # the keys that go to `misspecify`


def alternative_of(point: Point) -> str:
    """What its random instances share. Of the alternatives under one label, the worst counts."""
    return repr(sorted((key, repr(value)) for key, value in point.items() if key not in RANDOM))


def as_pairs(values: Mapping[str, Any], keys: Iterable[str] | None = None) -> str:
    """Arguments or settings in the form `d=4, horizon=3`: those with these `keys`, or else all."""
    return ", ".join(f"{key}={values.get(key)}" for key in (values if keys is None else keys))


def group_of(point: Point, per: list[str]) -> str:
    """The name of the points that agree with this one in the keys `per`, and so share one tuned choice."""
    return as_pairs(point, per)
