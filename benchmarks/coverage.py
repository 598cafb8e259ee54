"""How often a 95% interval holds the truth, on real regrets. The truth is the mean of all the seeds."""

import numpy as np

import optrlsvi as o
from optrlsvi.analysis.bootstrap import mean_draws, summarise, worst
from optrlsvi.analysis.fits import exponent, last_decades
from optrlsvi.engine.result import log_spaced

SEEDS, EPISODES, TRIALS = 2048, 10_000, 1000
GAPS = (0.25, 0.125, 0.0625, 0.03125)


def _statistics(means):
    """From draws of each gap's mean regret: one mean, the worst case, and the worst case's slope in T."""
    envelope = worst(means)
    return np.array([means[0][:, -1], envelope[:, -1], exponent(log_spaced(EPISODES)[-11:], envelope)]).T


def coverage(agent, counts):
    """For each count of seeds, the shares of trials whose three intervals hold the truth."""
    window, rng = last_decades(log_spaced(EPISODES)), np.random.default_rng(0)
    runs = [
        o.run_many(o.mdps.hard(4, 3, gap), agent, EPISODES, range(SEEDS), stream=str(gap), progress=False)
        for gap in GAPS
    ]
    regrets = np.array([[run.regret[window] for run in own] for own in runs])
    truth, found = _statistics(list(regrets.mean(axis=1, keepdims=True)))[0], []
    for count in counts:
        hits = []
        for _ in range(TRIALS):
            means = [mean_draws(own[rng.integers(SEEDS, size=count)], str(rng.random())) for own in regrets]
            _, low, high = summarise(_statistics(means))
            hits.append((low <= truth) & (truth <= high))
        found.append(np.mean(hits, axis=0))
    return np.array(found)
