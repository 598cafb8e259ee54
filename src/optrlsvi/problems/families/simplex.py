"""Random low-rank MDPs: features on the simplex mix d random next-state distributions."""

import numpy as np

from optrlsvi import checks
from optrlsvi.checks.limits import require_memory
from optrlsvi.problems.certificate import Factors
from optrlsvi.problems.model import MDP


def simplex(
    states: int,
    actions: int,
    d: int,
    horizon: int,
    instance: int = 0,
    concentration: float = 0.3,
    feature_scale: float = 1.0,
    gap: float = 1.0,
) -> MDP:
    """Features and distributions are Dirichlet(`concentration`), new at each stage; the start is uniform.

    `feature_scale` stretches the features and shrinks the factors, which leaves the process as it is.
    `gap` shrinks the d distributions and rewards towards their means, and with them all gaps between actions.
    """
    states = checks.whole_number("states", states)
    actions = checks.whole_number("actions", actions)
    d = checks.whole_number("d", d)
    horizon = checks.whole_number("horizon", horizon)
    concentration = checks.positive("concentration", concentration)
    scale = checks.positive("feature_scale", feature_scale)
    gap = checks.positive("gap", gap, 1.0)
    require_memory(
        28 * horizon * states * d * (actions + 1), f"a simplex MDP with {states} states and d = {d}"
    )
    rng = np.random.default_rng([checks.whole_number("instance", instance, 0), states, actions, d, horizon])
    features = rng.dirichlet(np.full(d, concentration), (horizon, states, actions))
    psi = rng.dirichlet(np.full(states, concentration), (horizon, d))
    theta = rng.random((horizon, d))
    psi += (1 - gap) * (psi.mean(axis=1, keepdims=True) - psi)
    theta += (1 - gap) * (theta.mean(axis=1, keepdims=True) - theta)
    rewards = np.einsum("hsad,hd->hsa", features, theta)
    initial = np.full(states, 1 / states)
    return MDP(features * scale, None, rewards, initial, factors=Factors(psi / scale, theta / scale))
