"""A family in which a step of warm-up costs the rest of its episode, as Theorem 1's H²d/α_L² allows."""

import numpy as np

from optrlsvi import checks
from optrlsvi.checks.limits import require_horizon, require_memory
from optrlsvi.problems.certificate import Factors
from optrlsvi.problems.model import MDP
from optrlsvi.problems.traits import Traits, with_traits

WALKING, FALLEN = range(2)


@with_traits(Traits(idle_features=2))
def cliff(d: int, horizon: int) -> MDP:
    """Build an MDP in which every exploratory step costs the rest of its episode.

    One action pays ½ and walks on. Each of d − 2 others falls off the cliff, and nothing is paid again. Every
    action has a feature of its own, and the last feature is that of having fallen. OPT-RLSVI's default value
    makes a fall look better than walking until it was tried about 1/α_L² times at that stage, once an
    episode.

    Args:
        d: The number of features, at least 3.
        horizon: The number of stages H in an episode.

    Returns:
        An exactly low-rank `MDP` with two states and d − 1 actions.
    """
    d = checks.whole_number("d", d, 3)
    horizon = checks.whole_number("horizon", horizon)
    require_horizon(horizon)
    require_memory(80 * d * (d + horizon), f"the cliff with d = {d}")
    unit = np.eye(d)
    features = np.stack([unit[:-1], np.tile(unit[-1], (d - 1, 1))])
    psi = np.eye(2)[[WALKING] + [FALLEN] * (d - 1)]
    theta = unit[0] / 2
    factors = Factors(psi, theta)
    return MDP(features, features @ psi, features @ theta, horizon=horizon, factors=factors, layout="SAS")
