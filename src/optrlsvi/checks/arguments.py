"""Check one argument, or suggest the name that was meant."""

import difflib
import math
from collections.abc import Collection, Iterable
from numbers import Real
from typing import Any

import numpy as np


class AgentError(ValueError):
    """An error which says that an agent fails at its present settings, as when it diverges.

    At other settings it may work, so a tuning drops that candidate and goes on.
    """


def _is_finite_number(value: Any) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool) and math.isfinite(value)


def whole_number(name: str, value: Any, least: int = 1) -> int:
    """Check that a value is a whole number, or raise a ValueError.

    Args:
        name: What the error message calls the value.
        value: The value to check. 100000 and 1e5 pass, but neither 2.5 nor True does.
        least: The smallest value allowed.

    Returns:
        The value as an int.
    """
    if not _is_finite_number(value) or value != int(value) or value < least:
        raise ValueError(f"{name} must be a whole number of at least {least}, not {value!r}")
    return int(value)


def number(name: str, value: Any, low: float = 0.0, high: float = math.inf, *, strict: bool = False) -> float:
    """Check that a value is a finite number within bounds, or raise a ValueError.

    Args:
        name: What the error message calls the value.
        value: The value to check. True and False do not count as numbers.
        low: The lower bound, which is allowed unless `strict`.
        high: The upper bound, which is allowed.
        strict: Whether the value must lie above `low`.

    Returns:
        The value as a float.
    """
    if not _is_finite_number(value) or not low <= value <= high or (strict and value == low):
        lower = f" above {low:g}" if strict else f" of at least {low:g}" * (low > -math.inf)
        upper = f" and at most {high:g}" if high < math.inf else ""
        raise ValueError(f"{name} must be a finite number{lower}{upper}, not {value!r}")
    return float(value)


def positive(name: str, value: Any, high: float = math.inf) -> float:
    """Return `value` as a float if it is finite and in (0, `high`], or raise a ValueError about `name`."""
    return number(name, value, 0.0, high, strict=True)


def one_of(name: str, value: Any, choices: Collection[str]) -> str:
    """Return `value` if it is one of the strings in `choices`, or raise a ValueError about `name`."""
    if not isinstance(value, str) or value not in choices:
        raise ValueError(f"{name} must be one of {', '.join(choices)}, not {value!r}")
    return value


def flag(name: str, value: Any) -> bool:
    """Return `value` as a bool, or raise a ValueError about `name`. Neither 1 nor "yes" passes."""
    if not isinstance(value, bool | np.bool_):
        raise ValueError(f"{name} must be true or false, not {value!r}")
    return bool(value)


def schedule(name: str, value: Any, *, strict: bool = False) -> None:
    """Check a setting that may change with the episode, or raise a ValueError.

    Args:
        name: What the error message calls the setting.
        value: A finite number of at least 0, or a function of an array of episode numbers that gives such
            numbers. Only its value in episode 1 is checked here.
        strict: Whether 0 is refused too.
    """
    first = np.ravel(value(np.ones(1))).astype(float).tolist() if callable(value) else [value]
    number(name, first[0] if len(first) == 1 else first, strict=strict)


def suggestion(word: Any, known: Iterable[str]) -> str:
    """Return advice for an error about the unknown `word`: the closest of the `known` names, or them all."""
    names = list(known)
    if close := difflib.get_close_matches(str(word), names, n=1):
        return f"did you mean {close[0]!r}?"
    return f"choose from {', '.join(names)}" if names else "leave it out, as none is taken here"
