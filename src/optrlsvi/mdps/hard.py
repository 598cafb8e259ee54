"""The hard hypercube family, after the lower bound of Zhou, Gu and Szepesvári (2021)."""

import numpy as np

from optrlsvi import checks
from optrlsvi.limits import require_memory
from optrlsvi.mdps.certificate import Factors
from optrlsvi.mdps.model import MDP

WAITING, WON = 0, 1


def hard(d: int, horizon: int, gap: float, instance: int = 0) -> MDP:
    """An agent waits until it wins, then earns 1 a step. Its action is a guess at d − 2 hidden signs u.

    Action a wins with probability (1 + gap·⟨u, a⟩/(d − 2))/H. Each stage has its own signs.
    """
    d, horizon = checks.whole_number("d", d, 3), checks.whole_number("horizon", horizon, 2)
    gap = checks.positive("gap", gap, 1.0)
    signs = d - 2
    actions = 2 ** min(signs, 10_000)  # the cap only keeps the refusal below quick
    require_memory(16 * actions * (d + 3 * horizon), f"the hard MDP with d = {d} and horizon {horizon}")
    rng = np.random.default_rng([checks.whole_number("instance", instance, 0), d, horizon])
    hidden = rng.choice([-1.0, 1.0], (horizon, signs))

    length = np.sqrt(signs + 1)
    features = np.zeros((2, actions, d))
    features[WAITING, :, 0] = 1 / length
    features[WAITING, :, 1:-1] = (2 * (np.arange(actions)[:, None] >> np.arange(signs) & 1) - 1) / length
    features[WON, :, -1] = 1

    psi = np.zeros((horizon, d, 2))
    psi[:, 0] = length * np.array([1 - 1 / horizon, 1 / horizon])
    psi[:, 1:-1] = (length * gap / (signs * horizon) * hidden)[..., None] * [-1, 1]
    psi[:, -1, WON] = 1
    theta = np.eye(d)[-1]
    return MDP(features, features @ psi[:, None], features @ theta, factors=Factors(psi, theta))
