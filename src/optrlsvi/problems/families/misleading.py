"""Errors of size ε that all point one way, and add up in the one choice that matters."""

import numpy as np

from optrlsvi import checks
from optrlsvi.checks.limits import require_memory
from optrlsvi.problems.certificate import Factors
from optrlsvi.problems.model import MDP
from optrlsvi.problems.traits import Traits, with_traits


@with_traits(Traits(trap=True))
def misleading(d: int, error: float, length: float = 1.0, decoy: bool = False) -> MDP:
    """Build a misspecified bandit, whose small errors add up to make the better action look worse.

    Let m = d − 1. An action x has φ = (1, x)/√2, and nominally pays ½ + Δ·Σᵢxᵢ/√m. The gap is
    Δ = error·√m/(2·length).

    The first 100/error² or so episodes start in 2m teaching states, in turn. Each offers only one
    x = ±length·eᵢ, and its reward is off by `error`, against the nominal slope. Then every episode offers
    x = 0 and x = (1, ..., 1)/√m, which is better by Δ and looks worse by Δ.

    Args:
        d: The number of features, at least 2.
        error: The size of the errors in reward. It is above 0, and at most both 1 and length/√m.
        length: The length of x in the teaching states, above 0.
        decoy: Whether the final choice also offers −x, which is as long and is worse by Δ, so that an agent
            gains nothing by taking the longest φ.

    Returns:
        An `MDP` with H = 1.
    """
    d = checks.whole_number("d", d, 2)
    error = checks.positive("error", error, 1.0)
    length = checks.positive("length", length)
    m = d - 1
    gap = error * np.sqrt(m) / (2 * length)
    if gap > 0.5 + 1e-12:
        raise ValueError(f"error must be at most length/√(d − 1) = {length / np.sqrt(m):.4g}, not {error:g}")
    rounds = max(1, round(50 / max(error**2, 1e-100) / m))
    states = 2 * m + 1
    require_memory(64 * rounds * m + 40 * states * (states + d), f"the misleading MDP with error {error:g}")
    signs = np.tile([1.0, -1.0], m)
    x = np.zeros((states, 2, m))
    x[:-1] = (length * signs[:, None] * np.repeat(np.eye(m), 2, axis=0))[:, None]
    x[-1, 1] = 1 / np.sqrt(m)
    rewards = np.vstack([np.repeat(0.5 - signs[:, None] * error / 2, 2, axis=1), [0.5, 0.5 + gap]])
    if checks.flag("decoy", decoy):
        x = np.tile(x, (1, 2, 1))
        rewards = np.tile(rewards, 2)
        x[-1, -1] = -x[-1, 1]
        rewards[-1, -1] = 0.5 - gap
    features = np.concatenate([np.ones((*rewards.shape, 1)), x], axis=-1) / np.sqrt(2)
    choice = np.eye(1, states, states - 1)[0]
    psi = np.zeros((d, states))
    psi[0] = np.sqrt(2) * choice
    factors = Factors(psi, np.sqrt(2) * np.append(0.5, np.full(m, gap / np.sqrt(m))))
    transitions = np.tile(choice, (*rewards.shape, 1))
    script = np.tile(np.arange(2 * m), rounds)
    return MDP(
        features, transitions, rewards, choice, horizon=1, factors=factors, starts=script, layout="SAS"
    )
