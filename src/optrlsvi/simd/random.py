"""One random stream a lane: NumPy's SFC64 generator, bit for bit, and Box–Muller normals.

NumPy's own samplers cost more than a whole episode of a small MDP, because they fill one lane at a time.
"""

import math
from collections.abc import Sequence

import numpy as np

from optrlsvi.simd.elementary import ONE, log_of_positive
from optrlsvi.simd.operations import as_floats, polynomial, sqrt, where_bits
from optrlsvi.simd.vector import LANES, Array, Lanes, by_lane, lane_array

_SINE = tuple((-1) ** n / math.factorial(2 * n + 1) for n in reversed(range(11)))
_COSINE = tuple((-1) ** n / math.factorial(2 * n) for n in reversed(range(11)))
# Unsigned, since a signed operand would change a scalar's type.
_1, _3, _11, _12, _24, _40 = map(np.uint64, (1, 3, 11, 12, 24, 40))


def new_streams(seeds: Sequence[np.random.SeedSequence], width: int = LANES) -> Array:
    """Return a random stream for each seed, one in each lane. Any lanes left over repeat the last seed."""
    stream = lane_array(4, bits=True, width=width)
    for lane, seed in enumerate(seeds):
        by_lane(stream)[:, lane:] = np.random.SFC64(seed).state["state"]["state"][:, None]
    return stream


def _step(a: Lanes, b: Lanes, c: Lanes, counter: Lanes) -> tuple[Lanes, Lanes, Lanes, Lanes, Lanes]:
    """A uniform number in [0, 1) and the generator's next four words."""
    output = a + b + counter
    drawn = as_floats((output >> _12) | ONE) - 1.0
    return drawn, b ^ (b >> _11), c + (c << _3), ((c << _24) | (c >> _40)) + output, counter + _1


def uniform(stream: Array) -> Lanes:
    """One draw from [0, 1) in each lane."""
    drawn, stream[0], stream[1], stream[2], stream[3] = _step(stream[0], stream[1], stream[2], stream[3])
    return drawn


def uniform_where(mask: Lanes, stream: Array) -> Lanes:
    """Draw in the masked lanes only, so that one seed's needs never advance another's stream."""
    drawn, a, b, c, counter = _step(stream[0], stream[1], stream[2], stream[3])
    stream[0] = where_bits(mask, a, stream[0])
    stream[1] = where_bits(mask, b, stream[1])
    stream[2] = where_bits(mask, c, stream[2])
    stream[3] = where_bits(mask, counter, stream[3])
    return drawn


def radius_of(drawn: Lanes) -> Lanes:
    """Box and Muller's radius, from a uniform draw."""
    return sqrt(-2.0 * log_of_positive(1.0 - drawn))


def rotate(radius: Lanes, drawn: Lanes) -> tuple[Lanes, Lanes]:
    """The point at this radius and at the angle 2π(drawn − ½)."""
    half_angle = (drawn - 0.5) * math.pi
    square = half_angle * half_angle
    sine = half_angle * polynomial(_SINE, square)
    cosine = polynomial(_COSINE, square)
    return radius * (cosine - sine) * (cosine + sine), radius * 2.0 * sine * cosine


def fill_normal(stream: Array, out: Array) -> None:
    """Fill `out` with standard normal numbers. An odd length wastes the second of its last pair.

    Three short loops let the processor overlap many pairs, which one long loop does not.
    """
    a = stream[0]
    b = stream[1]
    c = stream[2]
    counter = stream[3]
    for position in range(len(out)):
        out[position], a, b, c, counter = _step(a, b, c, counter)
    stream[0] = a
    stream[1] = b
    stream[2] = c
    stream[3] = counter
    for pair in range(len(out) // 2):
        out[2 * pair] = radius_of(out[2 * pair])
    for pair in range(len(out) // 2):
        out[2 * pair], out[2 * pair + 1] = rotate(out[2 * pair], out[2 * pair + 1])
    if len(out) % 2:
        out[len(out) - 1] = rotate(radius_of(out[len(out) - 1]), uniform(stream))[0]
