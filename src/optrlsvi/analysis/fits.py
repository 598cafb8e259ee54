"""Power laws, and readings between checkpoints. The last axis of `y` goes with `x`."""

import numpy as np
from numpy.typing import ArrayLike


def exponent(x: ArrayLike, y: np.ndarray) -> np.ndarray:
    """The least-squares slope of log y on log x. NaN with fewer than two points, or any y not above 0."""
    log_x = np.log(np.asarray(x, dtype=float))
    if len(np.unique(log_x)) < 2:
        return np.full(y.shape[:-1], np.nan)
    centred = log_x - log_x.mean()
    return np.log(np.where((y > 0) & np.isfinite(y), y, np.nan)) @ centred / (centred @ centred)


def value_at(x: np.ndarray, y: np.ndarray, point: float) -> np.ndarray:
    """y at `point`, on the power law through its two neighbours."""
    position = float(np.interp(np.log(float(point)), np.log(x), np.arange(len(x))))
    below = int(position)
    share = position - below
    return y[..., below] ** (1 - share) * y[..., min(below + 1, len(x) - 1)] ** share


def first_reaching(x: np.ndarray, y: np.ndarray, level: float) -> np.ndarray:
    """The x at which y first reaches `level`, by linear interpolation. Infinite if it never does."""
    reached = y >= level
    after = reached.argmax(axis=-1)
    before = np.maximum(after - 1, 0)
    low, high = (np.take_along_axis(y, index[..., None], axis=-1)[..., 0] for index in (before, after))
    share = (level - low) / np.where(high > low, high - low, np.inf)
    return np.where(reached.any(axis=-1), x[before] + share * (x[after] - x[before]), np.inf)


def staying_above(x: np.ndarray, y: np.ndarray, level: float) -> np.ndarray:
    """The x from which y stays at `level` or above, so that early noise does not count as a crossing."""
    return first_reaching(x, np.minimum.accumulate(y[..., ::-1], axis=-1)[..., ::-1], level)


def last_decades(episodes: np.ndarray, decades: float = 1.0) -> np.ndarray:
    """A mask of the checkpoints within so many factors of ten of the last."""
    return episodes >= episodes[-1] // 10**decades


def rates(episodes: np.ndarray, totals: np.ndarray) -> np.ndarray:
    """A running total's growth per episode, since the checkpoint before."""
    return np.diff(totals, prepend=0, axis=-1) / np.diff(episodes, prepend=0)


def late_rate(episodes: np.ndarray, totals: np.ndarray) -> np.ndarray:
    """A running total's growth per episode, over about the second half of the run."""
    episodes = np.insert(episodes, 0, 0)
    totals = np.insert(totals, 0, 0, axis=-1)
    start = np.abs(episodes[:-1] - episodes[-1] / 2).argmin()
    return (totals[..., -1] - totals[..., start]) / (episodes[-1] - episodes[start])


def ratio(numerator: np.ndarray, denominator: np.ndarray) -> np.ndarray:
    """The quotient of two arrays, with NaN where the denominator is 0."""
    return numerator / np.where(denominator != 0, denominator, np.nan)


def local_slopes(x: np.ndarray, y: np.ndarray, apart: int = 1) -> tuple[np.ndarray, np.ndarray]:
    """The geometric middle of each pair of points this far apart, and draws of the exponent between them."""
    pairs = [[first, first + apart] for first in range(len(x) - apart)]
    slopes = np.stack([exponent(x[pair], y[:, pair]) for pair in pairs], axis=1)
    return np.sqrt(x[:-apart].astype(float) * x[apart:]), slopes
