"""A run's seed has numbered children, each of which starts one stream of random numbers."""

import hashlib

import numpy as np

from optrlsvi import checks


def seed_sequence(seed: int, stream: str = "") -> np.random.SeedSequence:
    """All of a run's randomness. Runs with the same seed and different `stream` names are independent."""
    words = np.frombuffer(hashlib.sha256(str(stream).encode()).digest(), "<u4")
    return np.random.SeedSequence(checks.whole_number("seed", seed, 0), spawn_key=words.tolist())


def child_of(seed: np.random.SeedSequence, number: int) -> np.random.SeedSequence:
    """Return the child with this `number`, as `seed.spawn` would make it, without changing `seed`."""
    return np.random.SeedSequence(seed.entropy, spawn_key=(*seed.spawn_key, number))
