"""Noise on the rewards that an agent observes. Means, and so regret, stay as they are."""

from typing import Any, TypeAlias

import numpy as np

from optrlsvi import checks

# None, "bernoulli", or the standard deviation of a Gaussian.
RewardNoise: TypeAlias = str | float | None
BERNOULLI = "bernoulli"


def checked_noise(value: Any) -> RewardNoise:
    """Return a valid `reward_noise`: None, "bernoulli", or a Gaussian's standard deviation above 0."""
    if isinstance(value, str) and value.lower() == BERNOULLI:
        return BERNOULLI
    try:
        return None if value is None else checks.number("reward_noise", value) or None
    except ValueError:
        raise ValueError(
            f"reward_noise must be {BERNOULLI} or a standard deviation of at least 0, not {value!r}"
        ) from None


def observed(mean: float, noise: RewardNoise, rng: np.random.Generator) -> float:
    """One draw of a reward with this mean."""
    if isinstance(noise, str):
        return float(rng.random() < mean)
    return mean + noise * rng.standard_normal() if noise else mean
