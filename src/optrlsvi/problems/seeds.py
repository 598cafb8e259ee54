"""A run's seed has numbered children, each of which starts one stream of random numbers."""

import numpy as np


def child_of(seed: np.random.SeedSequence, number: int) -> np.random.SeedSequence:
    """Return the child with this `number`, as `seed.spawn` would make it, without changing `seed`."""
    return np.random.SeedSequence(seed.entropy, spawn_key=(*seed.spawn_key, number))
