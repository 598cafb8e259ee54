"""Uncertainty as draws. In every array of draws, axis 0 holds the estimate itself and then its random draws.

Any function of such arrays is thus an estimate and its uncertainty at once. Samples of one `name` are drawn
alike, which pairs them row by row, and others independently.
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
    One seed gives NaN.
    """
    count = len(values)
    mean = values.mean(axis=0)
    if count < 2:
        return np.concatenate([mean[None], np.full((RESAMPLES, *mean.shape), np.nan)])
    rng = _generator(name)
    shifts = sum(
        np.tensordot(rng.standard_normal((RESAMPLES // 2, len(part))), part - mean, axes=1)
        for part in np.array_split(values, math.ceil(count / _SEEDS_AT_ONCE))
    )
    shifts = (np.transpose(shifts) / np.sqrt(count * rng.chisquare(count - 1, RESAMPLES // 2))).T
    shifts = np.concatenate([np.zeros((1, *mean.shape)), shifts, -shifts])
    if values.min() < 0:
        return mean + shifts
    return mean * np.exp(np.clip(shifts / np.where(mean > 0, mean, 1), -50, 50))


def with_unseen(draws: np.ndarray, shift: np.ndarray, name: str) -> np.ndarray:
    """Widen a mean's draws on one side, for rare seeds that each move it by `shift` and of which none showed.

    Their expected count follows Jeffreys's distribution, which puts the interval's end at about two.
    """
    counts = np.append(0.0, _generator(f"{name} unseen").gamma(0.5, size=len(draws) - 1))
    last = draws.reshape(len(draws), -1)[:, -1]
    is_that_side = (last - last[0]) * np.ravel(shift)[-1] >= 0
    return draws + np.multiply.outer(counts * is_that_side, shift)


def share_draws(hits: np.ndarray, name: str) -> np.ndarray:
    """Draws of the mean of values in [0, 1]. Jeffreys's distribution leaves room above a count of 0."""
    return np.append(hits.mean(), _generator(name).beta(hits.sum() + 0.5, (1 - hits).sum() + 0.5, RESAMPLES))


def quantile_draws(instances: Sequence[np.ndarray], name: str, level: float = 0.5) -> np.ndarray:
    """A quantile of all seeds of all instances, by resampling both. A goal never reached may be infinite.

    The draws are NaN where there are so few values that even their whole range would not cover.
    """

    def statistic(values: np.ndarray) -> float:
        return float(np.median(values) if level == 0.5 else np.sort(values)[int(level * len(values))])

    everything = np.concatenate(instances)
    found = [statistic(everything)]
    if max(level, 1 - level) ** len(everything) > TAIL:
        return np.append(found, np.full(RESAMPLES, np.nan))
    rng = _generator(name)
    sizes = np.array([len(values) for values in instances])
    starts = sizes.cumsum() - sizes
    for _ in range(RESAMPLES):
        chosen = rng.integers(len(sizes), size=max(len(sizes) - 1, 1))
        chosen = np.repeat(chosen, sizes[chosen])
        found.append(statistic(everything[starts[chosen] + rng.integers(sizes[chosen])]))
    return np.array(found)


def within(draws: np.ndarray, least: Any, most: Any) -> np.ndarray:
    """Cut draws off at what can happen. Noise on rewards can carry an estimate beyond, and then they stay."""
    is_possible = (least <= draws[0]) & (draws[0] <= most)
    return np.where(is_possible, np.clip(draws, least, most), draws)


def largest(draws: Sequence[np.ndarray] | np.ndarray) -> np.ndarray:
    """The draws of whichever estimate is largest, at each position.

    A maximum taken inside each draw would lie too high wherever two are close, and its interval would miss.
    """
    stacked = np.array(draws)
    return np.take_along_axis(stacked, stacked[:, :1].argmax(axis=0)[None], axis=0)[0]


def smallest(draws: Sequence[np.ndarray] | np.ndarray) -> np.ndarray:
    """The draws of whichever estimate is smallest, at each position."""
    return -largest(-np.array(draws))


def summarise(draws: np.ndarray) -> Estimate:
    """The estimate, and the middle 95% of its draws, widened to hold it. A lone row has no error."""
    resamples = np.sort(draws[1:] if len(draws) > 1 else draws, axis=0)
    tail = int(TAIL * len(resamples))
    # A few undefined draws, such as the slope of a difference that fell below 0, count against both ends.
    undefined = np.isnan(resamples).sum(axis=0)
    ends = np.array(np.broadcast_arrays(tail - undefined, len(resamples) - 1 - tail)).clip(0)
    low, high = np.where(undefined > tail, np.nan, np.take_along_axis(resamples, ends, axis=0))
    return Estimate(draws[0], np.minimum(low, draws[0]), np.maximum(high, draws[0]))


EXTREMES = {"least": smallest, "most": largest}
