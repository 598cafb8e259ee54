"""The shapes, and how CPU time is taken."""

import time

import optrlsvi as o
from optrlsvi import mdps

SEEDS = 16
AGENT = o.OptRLSVI(sigma=0.5, alpha_upper=0.6)
SHAPES = {
    "tiny": lambda: mdps.simplex(2, 2, 2, 2),
    "hard": lambda: mdps.hard(8, 8, 0.1),
    "medium": lambda: mdps.simplex(50, 4, 10, 10),
    "large": lambda: mdps.simplex(500, 10, 64, 20),
    "deep sea": lambda: mdps.deep_sea(20),
}


def cpu_seconds(work, repeats=5):
    """The best of some repeats, since other load on a machine only ever adds."""
    times = []
    for _ in range(repeats):
        began = time.process_time()
        work()
        times.append(time.process_time() - began)
    return min(times)


def episodes_for(work, seconds=1.0):
    """How many episodes keep `work(episodes)` busy for about `seconds`."""
    work(1)
    episodes = 8
    while (spent := cpu_seconds(lambda episodes=episodes: work(episodes), 1)) < seconds / 4:
        episodes *= 2
    return max(int(episodes * seconds / spent), 1)


def episode_seconds(mdp, episodes=None, seeds=SEEDS, agent=AGENT, repeats=5):
    """CPU seconds for one episode of one seed, with `seeds` run together. Set-up and exact regret count."""

    def work(count):
        o.run_many(mdp, agent, count, range(seeds), progress=False)

    episodes = episodes or episodes_for(work)
    return cpu_seconds(lambda: work(episodes), repeats) / (episodes * seeds)
