"""The one way in which numbers and names are written, so that figures, tables and text never differ."""

import math
import re
from collections.abc import Callable, Iterable

SYMBOLS = {"sigma": "σ", "beta": "β", "epsilon": "ε", "alpha_upper": "α_U", "ridge": "λ", "horizon": "H"}


def _with_exponent(value: float, decimals: int) -> str:
    mantissa, power = f"{value:.{decimals}e}".split("e")
    return f"{mantissa}e{int(power)}".replace("-", "−")


def number(value: float) -> str:
    """A measurement in words, with fewer decimals the larger it is."""
    if math.isnan(value):
        return "–"
    if math.isinf(value):
        return "not reached"
    value = float(f"{value:.6g}")  # as the CSV files hold it
    if abs(value) >= 1e5:
        return _with_exponent(value, 1)
    size = round(abs(value), 12)  # a flat line's fitted slope is zero but for rounding
    digits = 0 if size >= 100 else 2 if size >= 0.1 or size == 0 else 3 if size >= 0.01 else 4
    return f"{value:z.{digits}f}".replace("-", "−")


def three_digits(value: float) -> str:
    """A measurement to three digits, for a table that is printed small: 4.97, 39.6 or 1,810."""
    rounded = float(f"{value:.3g}")
    if rounded == 0 or not math.isfinite(rounded):
        return number(value)
    if not 1e-3 <= abs(rounded) < 1e7:
        return _with_exponent(value, 2)
    decimals = max(0, 2 - math.floor(math.log10(abs(rounded))))
    return f"{rounded:,.{decimals}f}".replace("-", "−")


def interval(low: float, high: float, write: Callable[[float], str] = number) -> str:
    """An interval in brackets. It is empty where there is none, or where it rounds to a point."""
    return "" if math.isnan(low) or write(low) == write(high) else f"[{write(low)}, {write(high)}]"


def with_interval(value: float, low: float, high: float) -> str:
    """The value and its interval, or only a lower limit if the interval has no end."""
    if math.isinf(high) and math.isfinite(low):
        return f"{number(low)} or more"
    return f"{number(value)} {interval(low, high)}".rstrip()


def duration(seconds: float) -> str:
    """A time in the largest unit that leaves a useful number."""
    if seconds < 90:
        return f"{seconds:.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 7200 else f"{seconds / 3600:.1f} h"


def in_symbols(text: str) -> str:
    """A table's label for readers: `sigma=0.5, family=hard` becomes `σ = 0.5, hard`."""

    def assignment(found: re.Match[str]) -> str:
        return {"family": "", "multiple": "scale × "}.get(found[1], f"{SYMBOLS.get(found[1], found[1])} = ")

    assigned = re.sub(r"(?<![^ (])(\w+)=", assignment, text)
    return re.sub(r"(?:^|(?<=[,:] ))\w+(?=$|,)", lambda found: SYMBOLS.get(found[0], found[0]), assigned)


def in_a_row(words: Iterable[str]) -> str:
    """The words joined as in "a, b and c", with each of them once."""
    *others, last = dict.fromkeys(words)
    return f"{', '.join(others)} and {last}" if others else last


def whole(count: float) -> str:
    """A count such as K: 10,000, or from a billion on 1e20."""
    return f"{count:,.0f}" if count < 1e9 else re.sub(r"\.?0*e\+0?", "e", f"{count:.5e}")


def by_leaps(leaps: Iterable[float], label: str = "") -> str:
    """Words for the accuracies among these that are of leaps. Empty if none is, or the `label` says so."""
    used = [f"{leap:g}" for leap in sorted(set(leaps)) if leap > 0]
    is_said = re.search(r"\bleap ?=", label)
    return f"by leaps of {in_a_row(used)}" if used and not is_said else ""
