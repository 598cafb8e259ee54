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
    """Build a random low-rank MDP, whose features are weights that mix d next-state distributions.

    Features, distributions and rewards are drawn anew for each stage. The start is uniform.

    Args:
        states: The number of states S.
        actions: The number of actions A.
        d: The number of features.
        horizon: The number of stages H in an episode.
        instance: The seed of all draws.
        concentration: The parameter of the Dirichlet distributions from which features and next-state
            distributions are drawn. A small one puts their weight on few entries.
        feature_scale: It multiplies the features and divides the factors, which leaves transitions and
            rewards as they are.
        gap: A factor in (0, 1] that shrinks the d distributions and rewards towards their means, and with
            them all gaps between actions.

    Returns:
        An exactly low-rank `MDP`.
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
