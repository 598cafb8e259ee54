"""The two products of features with a vector that each stage of OPT-RLSVI needs, with nothing else."""

from optrlsvi.blocks.products import multiply, stage_of
from optrlsvi.engine.kernel.tables import build_tables
from optrlsvi.simd.cache import compiled
from optrlsvi.simd.vector import LANES, lane_array


def _multiply(features, vector, out, horizon, times):
    for _ in range(times):
        for t in range(2 * horizon):
            multiply(features[stage_of(features, t // 2)], vector, out)


def runner(mdp, seeds):
    """A function from a number of episodes to the products that so many seeds need."""
    features = build_tables(mdp).features
    arguments = features, lane_array(mdp.d), lane_array(features.shape[1]), mdp.horizon
    work = compiled(_multiply, (*arguments, 1))
    return lambda episodes: work(*arguments, episodes * seeds // LANES)
