"""Check one argument, or suggest the name that was meant."""

import difflib
import math
from collections.abc import Collection, Iterable
from numbers import Real
from typing import Any

import numpy as np


class AgentError(ValueError):
    """An agent fails at the settings that it has, as when it diverges. At others it may work."""


def _is_finite_number(value: Any) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool) and math.isfinite(value)


def whole_number(name: str, value: Any, least: int = 1) -> int:
    """Accept 100000 or 1e5, but neither 2.5 nor True."""
    if not _is_finite_number(value) or value != int(value) or value < least:
        raise ValueError(f"{name} must be a whole number of at least {least}, not {value!r}")
    return int(value)


def number(name: str, value: Any, low: float = 0.0, high: float = math.inf, *, strict: bool = False) -> float:
    """A finite number in [low, high], or in (low, high] when `strict`."""
    if not _is_finite_number(value) or not low <= value <= high or (strict and value == low):
        lower = f" above {low:g}" if strict else f" of at least {low:g}" * (low > -math.inf)
        upper = f" and at most {high:g}" if high < math.inf else ""
        raise ValueError(f"{name} must be a finite number{lower}{upper}, not {value!r}")
    return float(value)


def positive(name: str, value: Any, high: float = math.inf) -> float:
    """A finite number in (0, high]."""
    return number(name, value, 0.0, high, strict=True)


def one_of(name: str, value: Any, choices: Collection[str]) -> str:
    """One of these words."""
    if not isinstance(value, str) or value not in choices:
        raise ValueError(f"{name} must be one of {', '.join(choices)}, not {value!r}")
    return value


def flag(name: str, value: Any) -> bool:
    """True or false, and neither 1 nor "yes"."""
    if not isinstance(value, bool | np.bool_):
        raise ValueError(f"{name} must be true or false, not {value!r}")
    return bool(value)


def schedule(name: str, value: Any, *, strict: bool = False) -> None:
    """A number, or a function of the episode whose first value is one."""
    first = np.ravel(value(np.ones(1))).astype(float).tolist() if callable(value) else [value]
    number(name, first[0] if len(first) == 1 else first, strict=strict)


def suggestion(word: Any, known: Iterable[str]) -> str:
    """The mend for an unknown name."""
    names = list(known)
    if close := difflib.get_close_matches(str(word), names, n=1):
        return f"did you mean {close[0]!r}?"
    return f"choose from {', '.join(names)}" if names else "leave it out, as none is taken here"
