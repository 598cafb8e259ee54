"""Binomial and multinomial draws. Counts are floats, since they pass 2⁶³."""

import math

import numpy as np

from optrlsvi.blocks.samplers import Random

NORMAL_FROM = 64.0  # from this mean on, a rounded normal with the binomial's mean and variance stands in


def _binomial(random: Random, count: float, chance: float) -> float:
    """The successes in `count` trials, for a chance of at most ½."""
    mean = count * chance
    if mean == 0.0:
        return 0.0
    if mean >= NORMAL_FROM:
        drawn = np.floor(mean + math.sqrt(mean * (1.0 - chance)) * random.normal() + 0.5)
        return min(max(drawn, 0.0), count)
    left = random.uniform()
    odds = chance / (1.0 - chance)
    probability = math.exp(count * math.log1p(-chance))
    successes = 0.0
    while left >= probability and probability > 1e-300 and successes < count:
        left -= probability
        probability *= odds * (count - successes) / (successes + 1.0)
        successes += 1.0
    return successes


def split(random: Random, count: float, first: float, second: float) -> tuple[float, float]:
    """Share out a count at random between two outcomes, in proportion to their weights.

    The rarer is drawn, and the other gets the rest. A subtraction would round a small count away.
    """
    rare = _binomial(random, count, min(first, second) / (first + second))
    return (rare, count - rare) if first <= second else (count - rare, rare)


def share_out(random: Random, count: float, weights: np.ndarray, out: np.ndarray) -> None:
    """Write a multinomial draw into `out`: the count, shared at random in proportion to the weights."""
    later = 0.0
    for position in range(len(weights) - 1, -1, -1):
        out[position] = later
        later += weights[position]
    for position in range(len(weights)):
        if count > 0.0 and weights[position] > 0.0:
            out[position], count = split(random, count, weights[position], out[position])
        else:
            out[position] = 0.0
