"""An agent's randomness. Each seed has its own stream, which no other seed's draws advance."""

from typing import NamedTuple

from optrlsvi.simd.elementary import LEAST_EXPONENT, exp
from optrlsvi.simd.elementary import log_of_positive as log
from optrlsvi.simd.operations import any_lane, maximum, sqrt, where
from optrlsvi.simd.random import fill_normal, radius_of, rotate, uniform, uniform_where
from optrlsvi.simd.vector import Array, Lanes


class Random(NamedTuple):
    stream: Array
    traced: Array  # (d,) while tracing, for the ξ that a ridge block draws; else empty

    def uniform(self) -> Lanes:
        return uniform(self.stream)

    def normal(self) -> Lanes:
        return rotate(radius_of(uniform(self.stream)), uniform(self.stream))[0]

    def fill_normal(self, out: Array) -> None:
        fill_normal(self.stream, out)

    def gamma(self, shape: Lanes) -> Lanes:
        """Marsaglia and Tsang (2000): draw at shape + 1 by rejection, then multiply by U^(1/shape)."""
        centre = shape + 2.0 / 3.0
        spread = 1.0 / sqrt(9.0 * centre)
        found = centre * 0.0
        while any_lane(found == 0.0):
            waiting = found == 0.0
            radius = radius_of(uniform_where(waiting, self.stream))
            x = rotate(radius, uniform_where(waiting, self.stream))[0]
            root = maximum(1.0 + spread * x, 1e-100)
            cube = root * root * root
            threshold = 0.5 * x * x + centre * (1.0 - cube + log(cube))
            accepted = waiting & (log(1.0 - uniform_where(waiting, self.stream)) < threshold)
            found = where(accepted, centre * cube, found)
        # No draw is 0, so that any few of them can be normalised.
        return found * exp(maximum(log(1.0 - uniform(self.stream)) / shape, LEAST_EXPONENT))
