"""An agent's randomness. Each seed has its own stream, which no other seed's draws advance."""

from typing import NamedTuple

from optrlsvi.simd.elementary import LEAST_EXPONENT, exp
from optrlsvi.simd.elementary import log_of_positive as log
from optrlsvi.simd.operations import any_lane, maximum, sqrt, where
from optrlsvi.simd.random import fill_normal, radius_of, rotate, uniform, uniform_where
from optrlsvi.simd.vector import Array, Lanes


class Random(NamedTuple):
    """A random block is an agent's source of random numbers, which it gets as `task.random`.

    Each seed has its own stream, which no other seed's draws advance.

    Attributes:
        stream: The generator's state: four 64-bit words for each seed.
        traced: Where a ridge block leaves the ξ that it drew, of shape (d,). It is empty unless the run is
            traced.
    """

    stream: Array
    traced: Array

    def uniform(self) -> Lanes:
        """Return one uniform draw from [0, 1) for each seed."""
        return uniform(self.stream)

    def normal(self) -> Lanes:
        """Return one standard normal draw for each seed."""
        return rotate(radius_of(uniform(self.stream)), uniform(self.stream))[0]

    def fill_normal(self, out: Array) -> None:
        """Fill the vector `out` with independent standard normal draws."""
        fill_normal(self.stream, out)

    def gamma(self, shape: Lanes) -> Lanes:
        """Return one Gamma draw for each seed, with scale 1 and this `shape`, which must be above 0.

        The method is Marsaglia and Tsang's (2000): draw at shape + 1 by rejection, then multiply by
        U^(1/shape).
        """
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
