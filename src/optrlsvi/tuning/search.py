"""Look for an agent's best settings: spread some candidates over every axis, then follow a model of the loss.

The model is a Gaussian process from the settings' logarithms to the loss's logarithm.
"""

import math

import numpy as np

from optrlsvi.tuning.grids import Space, spread
from optrlsvi.tuning.race import Loss, Race, Tried

LEADERS_SHARE = 0.25  # of the seeds that confirm a winner, on which each new leader must hold
DESIGN_SHARE = 0.3  # of the budget, for the candidates that are spread evenly
MOST_MODELLED = 60  # candidates, since the model's cost grows with their cube
OPTIMISM = 2.5  # a candidate is judged by its predicted loss less so many standard deviations
REACH = (0.03, 0.1, 0.3)  # of the steps from the best candidate, which may leave the first box
LENGTHS = (0.15, 2.0)  # the least and the most over which the loss may change, as shares of the box
NOISE = 0.01  # of a loss, as a share of the losses' variance


def _covariance(left: np.ndarray, right: np.ndarray, lengths: np.ndarray) -> np.ndarray:
    """Matérn's, of order 3/2, which allows for the cliff at which an agent stops exploring."""
    distance = math.sqrt(3) * np.linalg.norm((left[:, None] - right) / lengths, axis=-1)
    return (1 + distance) * np.exp(-distance)


def _predicted(points: np.ndarray, values: np.ndarray, offers: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The mean and the deviation at each offer, with the lengths that explain the values best."""

    def gram(lengths: np.ndarray) -> np.ndarray:
        return _covariance(points, points, lengths) + NOISE * np.eye(len(points))

    def surprise(lengths: np.ndarray) -> float:
        matrix = gram(lengths)
        return np.linalg.slogdet(matrix)[1] + len(values) * np.log(
            values @ np.linalg.solve(matrix, values) + 1e-9
        )

    lengths = min(LENGTHS[0] * (LENGTHS[1] / LENGTHS[0]) ** spread(16, points.shape[1]), key=surprise)
    between = _covariance(points, offers, lengths)
    weights = np.linalg.solve(gram(lengths), between)
    return values @ weights, np.sqrt(np.maximum(1 - (between * weights).sum(axis=0), 0))


def _standardised(losses: np.ndarray) -> np.ndarray:
    """Logarithms with mean 0 and deviation 1. A failure counts as twice the worst loss."""
    worst = losses[np.isfinite(losses)].max(initial=1e-9)
    values = np.log(np.clip(losses, 1e-4 * worst, 2 * worst))
    return (values - values.mean()) / max(values.std(), 1e-9)


def _offers(space: Space, tried: Tried) -> np.ndarray:
    """Points of the box, and about the best candidate, with the most promising first."""
    modelled = sorted(tried, key=lambda one: one[1])[:MOST_MODELLED]
    points = np.array([space.point(settings) for settings, _ in modelled])
    steps = 2 * spread(64, len(space.names), skip=64 * len(tried)) - 1
    offers = [
        spread(256, len(space.names), skip=256 * len(tried)),
        *(points[0] + reach * steps for reach in REACH),
    ]
    possible = space.snapped(np.concatenate(offers))
    mean, deviation = _predicted(points, _standardised(np.array([loss for _, loss in modelled])), possible)
    return possible[np.argsort((mean - OPTIMISM * deviation).round(9), kind="stable")]


def search(space: Space, budget: int, loss: Loss, adapts: bool = True, confirm: int = 1) -> Tried:
    """Try `budget` settings, the defaults first. Unless it `adapts`, it spreads them all evenly.

    A lucky leader would draw all later candidates to where seeds lock in, so each must first hold its lead on
    a quarter of the seeds that `confirm` the winner. The search stops early if it finds no new ones to try.
    """
    race = Race(loss, space.design(min(max(3, round(DESIGN_SHARE * budget)), budget) if adapts else budget))
    while space.names and len(race.tried) < budget:
        race.leader(math.ceil(LEADERS_SHARE * confirm))
        known = {tuple(settings.values()) for settings, _ in race.tried}
        offers = map(space.settings, _offers(space, race.tried))
        settings = next(
            (one for one in offers if tuple(one.values()) not in known and space.accepts(one)), None
        )
        if settings is None:
            break
        race.enter(settings)
    return race.tried
