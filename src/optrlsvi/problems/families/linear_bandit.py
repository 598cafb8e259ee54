"""A ready linear bandit, with fresh arms each round."""

import numpy as np

from optrlsvi import checks
from optrlsvi.checks.limits import require_memory
from optrlsvi.problems.bandit import PROBED_ROUNDS
from optrlsvi.problems.linear_bandit import LinearBandit
from optrlsvi.problems.noise import RewardNoise


def linear_bandit(
    d: int, arms: int, instance: int = 0, prior: float | None = None, reward_noise: RewardNoise = 0.1
) -> LinearBandit:
    """Build a linear bandit with a random θ, which offers fresh arms in each round.

    Args:
        d: The number of features.
        arms: The number of arms in a round. Their entries are uniform within ±1/√d.
        instance: The seed of θ.
        prior: With None, θ is a random unit vector. Otherwise its entries are Gaussian with this standard
            deviation, and a θ that allows a mean reward above 1 is refused.
        reward_noise: The standard deviation of Gaussian noise on observed rewards, or None for none.

    Returns:
        A `LinearBandit`.
    """
    d = checks.whole_number("d", d)
    shape = checks.whole_number("arms", arms), d
    require_memory(8 * PROBED_ROUNDS * shape[0] * d, f"drawing {arms} arms at d = {d}")
    theta = np.random.default_rng([checks.whole_number("instance", instance, 0), d]).standard_normal(d)
    theta *= 1 / np.linalg.norm(theta) if prior is None else checks.positive("prior", prior)
    edge = 1 / np.sqrt(d)
    if (largest := edge * np.abs(theta).sum()) > 1 + 1e-9:
        raise ValueError(f"prior {prior} allows mean rewards up to {largest:.3g}, above 1: make it smaller")

    def draw(rng: np.random.Generator) -> np.ndarray:
        offered = rng.random(shape)  # which is faster than `rng.uniform`
        offered *= 2 * edge
        offered -= edge
        return offered

    return LinearBandit(theta, draw, reward_noise)
