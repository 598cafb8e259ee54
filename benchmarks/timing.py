"""The shapes, and how CPU time is taken."""

import time
from functools import partial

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


def _seconds(work, episodes):
    return work(episodes) if hasattr(work, "times_itself") else cpu_seconds(partial(work, episodes), 1)


def _episodes_for(work, seconds=0.3):
    """How many episodes keep `work(episodes)` busy for about `seconds`, and enough to dwarf its set-up."""
    work(1)
    episodes = 32
    while (spent := _seconds(work, episodes)) < seconds / 2:
        episodes *= 2
    return max(int(episodes * seconds / spent), episodes)


def engine(mdp, seeds=SEEDS, agent=AGENT):
    """A function from a number of episodes to a run. Set-up and exact regret count."""
    return lambda episodes: o.run_many(mdp, agent, episodes, range(seeds), progress=False)


def episode_seconds(*works, episodes=None, rounds=15):
    """The best CPU seconds an episode of each work. They take turns, so that a slow spell hits all alike."""
    counts = [episodes or _episodes_for(work) for work in works]
    times = [
        [_seconds(work, count) / count for work, count in zip(works, counts, strict=True)]
        for _ in range(rounds)
    ]
    return [min(column) for column in zip(*times, strict=True)]
