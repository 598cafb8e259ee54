"""The machine's limit: an episode's necessary work, at the best rates that one core reaches."""

import numpy as np

from benchmarks.timing import cpu_seconds
from optrlsvi.engine.kernel.tables import distinct_rows, successor_width
from optrlsvi.simd.cache import compiled
from optrlsvi.simd.operations import fma
from optrlsvi.simd.vector import LANES, lane_array

CACHE_BYTES = 32 * 2**20  # a typical last-level cache


def _multiply_and_add(numbers, times):
    """Six independent chains of two registers each fill the processor's pipelines, and touch no memory."""
    a, b, c, d, e, f, x = numbers[0], numbers[1], numbers[2], numbers[3], numbers[4], numbers[5], numbers[6]
    for _ in range(times):
        a, b, c, d, e, f = fma(x, x, a), fma(x, x, b), fma(x, x, c), fma(x, x, d), fma(x, x, e), fma(x, x, f)
    numbers[0], numbers[1], numbers[2], numbers[3], numbers[4], numbers[5] = a, b, c, d, e, f


def flop_rate():
    """The peak of fused multiply-adds, in the engine's own vectors."""
    arguments = lane_array(7), 10**8
    work = compiled(_multiply_and_add, arguments)
    return 2 * 6 * LANES * arguments[1] / cpu_seconds(lambda: work(*arguments), 10)


def bandwidth():
    """Bytes a second, read from an array far larger than any cache."""
    array = np.ones(2**26)
    return array.nbytes / cpu_seconds(lambda: array @ array)


def necessary_flops(mdp):
    """For one episode of OPT-RLSVI. Work that the engine does for convenience is not counted."""
    rows, states, d, width = distinct_rows(mdp).sum(), mdp.states, mdp.d, successor_width(mdp)
    if mdp.one_hot:
        return mdp.horizon * (rows * (2 * width + 6) + states * 2 * width)
    values_and_norms = rows * (4 * d + 3)
    regression = 2 * d * states + 5 * d**2  # targets; two solves, the factor's update and the gain
    evaluation = states * min(4 * d, 2 * width)  # of the policy's own rows only
    return mdp.horizon * (values_and_norms + regression + evaluation)


def necessary_bytes(mdp, seeds):
    """One pass over a seed's statistics, and its share of one pass over the MDP."""
    rows = distinct_rows(mdp).sum()
    own = rows * (2 + successor_width(mdp)) if mdp.one_hot else mdp.d * mdp.states + mdp.d**2 / 2 + rows
    shared = sum(array.nbytes for array in (*mdp.stored, *(mdp.factors or ())) if array is not None)
    return 8 * mdp.horizon * own + shared / seeds
