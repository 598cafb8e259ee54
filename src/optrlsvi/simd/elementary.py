"""log and exp from plain arithmetic, so that a lane, a float and any processor give the same bits."""

import math

import numpy as np

from optrlsvi.simd.operations import as_bits, as_floats, floor, fma, maximum, minimum, polynomial, where
from optrlsvi.simd.vector import Lanes

LEAST_EXPONENT = -700.0  # e to this power is still an ordinary number above 0
ONE = np.uint64(0x3FF0000000000000)  # the bits of 1.0
_TWO_TO_52 = np.uint64(0x4330000000000000)
_MANTISSA = np.uint64((1 << 52) - 1)
_MANTISSA_BITS = np.uint64(52)
# Taylor coefficients, highest power first, with enough terms for float64 on the ranges used below.
_ATANH = tuple(2.0 / (2 * n + 1) for n in reversed(range(10)))
_EXP = tuple(1 / math.factorial(n) for n in reversed(range(14)))


def log(x: Lanes) -> Lanes:
    """Return the natural logarithm of `x`, for each seed. As in NumPy, it is −∞ at 0 and NaN below."""
    is_tiny = x < 2.0**-1022  # such a number has no exponent of its own in its bits
    finite = log_of_positive(x * where(is_tiny, 2.0**64, 1.0)) - where(is_tiny, 64 * math.log(2.0), 0.0)
    return where(x > 0.0, where(x < math.inf, finite, x), where(x == 0.0, -math.inf, math.nan))


def log_of_positive(x: Lanes) -> Lanes:
    """Return the natural logarithm of a finite x ≥ 2⁻¹⁰²².

    It is e·log 2 + 2·atanh((m − 1)/(m + 1)), where x = m·2^e with m between √½ and √2.
    """
    bits = as_bits(x)
    exponent = as_floats((bits >> _MANTISSA_BITS) | _TWO_TO_52) - (2.0**52 + 1023)
    mantissa = as_floats((bits & _MANTISSA) | ONE)
    high = mantissa > math.sqrt(2.0)
    mantissa = where(high, mantissa * 0.5, mantissa)
    exponent = where(high, exponent + 1.0, exponent)
    ratio = (mantissa - 1.0) / (mantissa + 1.0)
    return fma(exponent, math.log(2.0), ratio * polynomial(_ATANH, ratio * ratio))


def _power_of_two(exponent: Lanes) -> Lanes:
    return as_floats(as_bits(exponent + (2.0**52 + 1023)) << _MANTISSA_BITS)


def exp(x: Lanes) -> Lanes:
    """Return the exponential of `x`, for each seed.

    As in NumPy, it is ∞ from about 710 up, and 0 from about −745 down. It is computed as 2^n·exp(x − n·log
    2), for the whole number n nearest to x/log 2.
    """
    held = minimum(maximum(x, -800.0), 800.0)
    exponent = floor(held / math.log(2.0) + 0.5)
    half = floor(0.5 * exponent)  # 2^e itself may be out of range
    rest = polynomial(_EXP, fma(-exponent, math.log(2.0), held))
    return _power_of_two(half) * rest * _power_of_two(exponent - half)
