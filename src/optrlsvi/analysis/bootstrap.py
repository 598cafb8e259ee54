"""Uncertainty as draws. In every array of draws, axis 0 holds the estimate itself and then its random draws.

Any function of such arrays is thus an estimate and its uncertainty at once.
"""

import math
import zlib
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

RESAMPLES = 1000
TAIL = 0.025  # on each side of a 95% interval
_SEEDS_AT_ONCE = 1024  # so that memory does not grow with the seeds


class Estimate(NamedTuple):
    """Numbers, or arrays of one shape."""

    value: Any
    low: Any
    high: Any


def _generator(name: str) -> np.random.Generator:
    return np.random.default_rng(zlib.crc32(name.encode()))


def mean_draws(values: np.ndarray, name: str) -> np.ndarray:
    """Draws of the mean over axis 0, from Student's t with the sample's own covariance.

    Resampling a few seeds can never leave their range, and so covers far less than it claims. Where no value
    is negative, the t is that of the mean's logarithm, which suits skewed regret and keeps draws above 0.
    One seed gives NaN. Samples of one `name` are drawn alike, and others independently.
    """
    count, mean, rng = len(values), values.mean(axis=0), _generator(name)
    if count < 2:
        return np.concatenate([mean[None], np.full((RESAMPLES, *mean.shape), np.nan)])
    shifts = sum(
        np.tensordot(rng.standard_normal((RESAMPLES // 2, len(part))), part - mean, axes=1)
        for part in np.array_split(values, math.ceil(count / _SEEDS_AT_ONCE))
    )
    shifts = (np.transpose(shifts) / np.sqrt(count * rng.chisquare(count - 1, RESAMPLES // 2))).T
    shifts = np.concatenate([np.zeros((1, *mean.shape)), shifts, -shifts])
    if values.min() < 0:
        return mean + shifts
    return mean * np.exp(np.clip(shifts / np.where(mean > 0, mean, 1), -50, 50))


def over_replicates(samples: Sequence[np.ndarray], name: str) -> np.ndarray:
    """Draws of the mean over random instances of a problem. Their spread holds that of their seeds too."""
    return mean_draws(
        samples[0] if len(samples) == 1 else np.array([one.mean(axis=0) for one in samples]), name
    )


def worst(draws: Sequence[np.ndarray]) -> np.ndarray:
    """The draws of whichever estimate is largest, at each position.

    A maximum taken inside each draw would lie too high wherever two are close, and its interval would miss.
    """
    stacked = np.array(draws)
    return np.take_along_axis(stacked, stacked[:, :1].argmax(axis=0)[None], axis=0)[0]


def quantile_draws(instances: Sequence[np.ndarray], name: str, level: float = 0.5) -> np.ndarray:
    """A quantile of all seeds of all instances, by resampling both. A goal never reached may be infinite.

    The draws are NaN where there are so few values that even their whole range would not cover.
    """

    def statistic(values: np.ndarray) -> float:
        return float(np.median(values) if level == 0.5 else np.sort(values)[int(level * len(values))])

    rng, everything = _generator(name), np.concatenate(instances)
    if max(level, 1 - level) ** len(everything) > TAIL:
        return np.append(statistic(everything), np.full(RESAMPLES, np.nan))
    sizes = np.array([len(values) for values in instances])
    starts, found = sizes.cumsum() - sizes, [statistic(everything)]
    for _ in range(RESAMPLES):
        chosen = rng.integers(len(sizes), size=max(len(sizes) - 1, 1))
        chosen = np.repeat(chosen, sizes[chosen])
        found.append(statistic(everything[starts[chosen] + rng.integers(sizes[chosen])]))
    return np.array(found)


def summarise(draws: np.ndarray) -> Estimate:
    """The estimate and the middle 95% of its draws. A lone row is a value known without error."""
    resamples = np.sort(draws[1:] if len(draws) > 1 else draws, axis=0)
    tail = int(TAIL * len(resamples))
    # A few undefined draws, such as the slope of a difference that fell below 0, count against both ends.
    undefined = np.isnan(resamples).sum(axis=0)
    ends = np.array(np.broadcast_arrays(tail - undefined, len(resamples) - 1 - tail)).clip(0)
    low, high = np.where(undefined > tail, np.nan, np.take_along_axis(resamples, ends, axis=0))
    return Estimate(draws[0], low, high)


def hull(first: np.ndarray, others: Sequence[np.ndarray]) -> Estimate:
    """The estimate of `first`, with an interval that also covers those of other ways to measure it."""
    found = [summarise(draws) for draws in (first, *others)]
    return Estimate(found[0].value, np.min([one.low for one in found]), np.max([one.high for one in found]))


def share_interval(hits: int, count: int) -> Estimate:
    """Wilson's interval, since the spread of no hits at all would claim certainty."""
    from scipy.stats import binomtest  # slow to import

    return Estimate(hits / count, *binomtest(hits, count).proportion_ci(1 - 2 * TAIL, "wilson"))
