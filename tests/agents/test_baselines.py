"""The benchmark's baselines must run the same algorithm, or its ratios would mean nothing."""

import numpy as np
import pytest

import optrlsvi as o
from benchmarks import history_numpy, scalar_numba

MDP, EPISODES = o.mdps.simplex(5, 3, 3, 3), 100


@pytest.mark.parametrize("baseline", ["history", "scalar"])
@pytest.mark.slow
def test_a_baseline_has_the_engines_mean_regret(baseline):
    scalar = scalar_numba.runner(MDP, 1.0, 0.6)
    theirs = [
        scalar(EPISODES, seed) if baseline == "scalar" else history_numpy.run(MDP, EPISODES, 1.0, 0.6, seed)
        for seed in range(60)
    ]
    ours = [result.regret[-1] for result in o.run_many(MDP, o.OptRLSVI(1.0, 0.6), EPISODES, range(1000))]
    assert np.mean(theirs) == pytest.approx(np.mean(ours), abs=3.5 * np.std(ours) / np.sqrt(len(theirs)))
