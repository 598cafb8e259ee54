"""How often a 95% interval holds the truth, on real regrets. The truth is the mean of all the seeds."""

import numpy as np

import optrlsvi as o
from optrlsvi.analysis.bootstrap import largest, mean_draws, summarise
from optrlsvi.analysis.fits import exponent, last_decades
from optrlsvi.analysis.rare import Sample
from optrlsvi.engine.result import log_spaced

SEEDS, EPISODES, TRIALS = 2048, 10_000, 1000
GAPS = (0.25, 0.125, 0.0625, 0.03125)
DEFAULT_SEEDS = 16
# The scorecard's sizes, with the hard family at three more and RiverSwim at its own default.
FAMILIES = {
    "hard, d = 4, H = 3": o.mdps.hard(4, 3, 0.25),
    "hard, d = H = 4": o.mdps.hard(4, 4, 0.25),
    "hard, d = H = 6": o.mdps.hard(6, 6, 0.5),
    "hard, d = 4, H = 8": o.mdps.hard(4, 8, 1.0),
    "simplex": o.mdps.simplex(8, 4, 4, 3),
    "smooth": o.mdps.smooth(3, 3, 8),
    "RiverSwim": o.mdps.riverswim(),
    "deep sea": o.mdps.deep_sea(8),
    "chain": o.mdps.chain(8, 6),
    "lock": o.mdps.lock(4, 12),
    "misleading": o.mdps.misleading(2, 0.2, 0.4, decoy=True),
    "ties": o.mdps.ties(9, decoy=True),
}


def _statistics(means):
    """From draws of each gap's mean regret: one mean, the worst case, and the worst case's slope in T."""
    envelope = largest(means)
    return np.array([means[0][:, -1], envelope[:, -1], exponent(log_spaced(EPISODES)[-11:], envelope)]).T


def by_family(agent, seeds):
    """On each family, the share of trials of 16 seeds whose interval holds the mean final regret of all."""
    rng, found = np.random.default_rng(0), {}
    agent_type = type(agent).__module__.rpartition(".")[2]
    for name, mdp in FAMILIES.items():
        runs = o.run_many(
            mdp, agent, EPISODES, range(seeds), stream=name, checkpoints=[EPISODES], progress=False
        )
        regrets = np.array([run.regret for run in runs])
        last = np.array([EPISODES])
        known = mdp.uniform_regret(last), mdp.horizon * last, EPISODES * mdp.optimal_value, agent_type
        draws = [
            Sample(sample, *known).allowed_for(mean_draws(sample, str(trial)), str(trial))
            for trial, sample in enumerate(rng.choice(regrets, (TRIALS, DEFAULT_SEEDS)))
        ]
        _, low, high = summarise(np.concatenate(draws, axis=1))
        found[name] = np.mean((low - 1e-9 <= regrets.mean()) & (regrets.mean() <= high + 1e-9))
    return found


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
