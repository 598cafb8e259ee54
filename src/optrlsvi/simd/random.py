"""One random stream a lane: NumPy's SFC64 generator, bit for bit, and Box–Muller normals.

NumPy's own samplers cost more than a whole episode of a small MDP, because they fill one lane at a time.
"""

import math
from collections.abc import Sequence

import numpy as np

from optrlsvi.simd.jit import inlined
from optrlsvi.simd.operations import as_bits, as_floats, fma, sqrt, where, where_bits
from optrlsvi.simd.vector import LaneArray, Lanes, lane_array

_ONE = 0x3FF0000000000000  # the bits of 1.0
_TWO_TO_52 = 0x4330000000000000
_MANTISSA = (1 << 52) - 1
# Taylor coefficients, highest power first, with enough terms for float64 on the ranges used below.
_ATANH = tuple(2.0 / (2 * n + 1) for n in reversed(range(10)))
_SINE = tuple((-1) ** n / math.factorial(2 * n + 1) for n in reversed(range(11)))
_COSINE = tuple((-1) ** n / math.factorial(2 * n) for n in reversed(range(11)))


def new_streams(seeds: Sequence[np.random.SeedSequence]) -> LaneArray:
    stream = lane_array(4, bits=True)
    for lane, seed in enumerate(seeds):
        stream.lanes[:, lane] = np.random.SFC64(seed).state["state"]["state"]
    return stream


@inlined
def _step(stream: LaneArray) -> tuple[Lanes, Lanes, Lanes, Lanes, Lanes]:
    """A uniform number in [0, 1) and the generator's next four words."""
    a, b, c, counter = stream[0], stream[1], stream[2], stream[3]
    output = a + b + counter
    drawn = as_floats((output >> 12) | _ONE) - 1.0
    return drawn, b ^ (b >> 11), c + (c << 3), ((c << 24) | (c >> 40)) + output, counter + 1


@inlined
def uniform(stream: LaneArray) -> Lanes:
    drawn, stream[0], stream[1], stream[2], stream[3] = _step(stream)
    return drawn


@inlined
def uniform_where(mask: Lanes, stream: LaneArray) -> Lanes:
    """Draw in the masked lanes only, so that one seed's needs never advance another's stream."""
    stepped = _step(stream)
    for word in range(4):
        stream[word] = where_bits(mask, stepped[1:][word], stream[word])
    return stepped[0]


@inlined
def _polynomial(coefficients: tuple[float, ...], x: Lanes) -> Lanes:
    total = fma(coefficients[0], x, coefficients[1])
    for position in range(2, len(coefficients)):
        total = fma(total, x, coefficients[position])
    return total


@inlined
def _log(x: Lanes) -> Lanes:
    """log x = e·log 2 + 2·atanh((m − 1)/(m + 1)), for x = m·2^e with m between √½ and √2."""
    bits = as_bits(x)
    exponent = as_floats((bits >> 52) | _TWO_TO_52) - (2.0**52 + 1023)
    mantissa = as_floats((bits & _MANTISSA) | _ONE)
    high = mantissa > math.sqrt(2.0)
    mantissa, exponent = where(high, mantissa * 0.5, mantissa), where(high, exponent + 1.0, exponent)
    ratio = (mantissa - 1.0) / (mantissa + 1.0)
    return fma(exponent, math.log(2.0), ratio * _polynomial(_ATANH, ratio * ratio))


@inlined
def fill_normal(stream: LaneArray, out: LaneArray) -> None:
    """Fill `out`, whose length is even, with standard normal numbers."""
    for pair in range(len(out) // 2):
        radius = sqrt(-2.0 * _log(1.0 - uniform(stream)))
        half_angle = (uniform(stream) - 0.5) * math.pi
        square = half_angle * half_angle
        sine, cosine = half_angle * _polynomial(_SINE, square), _polynomial(_COSINE, square)
        out[2 * pair] = radius * (cosine - sine) * (cosine + sine)
        out[2 * pair + 1] = radius * 2.0 * sine * cosine
