"""A run's seed has numbered children, each of which starts one stream of random numbers."""

import numpy as np


def child_of(seed: np.random.SeedSequence, number: int) -> np.random.SeedSequence:
    """What `seed.spawn` would give in that place, though `spawn` would also change `seed`."""
    return np.random.SeedSequence(seed.entropy, spawn_key=(*seed.spawn_key, number))
