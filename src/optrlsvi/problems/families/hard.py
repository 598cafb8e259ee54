"""The hard hypercube family, after the lower bound of Zhou, Gu and Szepesvári (2021)."""

from typing import Any

import numpy as np

from optrlsvi import checks
from optrlsvi.problems.certificate import Factors
from optrlsvi.problems.cube import ABSORBED, CubeMDP
from optrlsvi.problems.families.hypercube import hypercube
from optrlsvi.problems.model import MDP
from optrlsvi.problems.traits import Traits, with_traits

WON = ABSORBED


@with_traits(Traits(worst_case=True, idle_features=2, idle_stages=1))
def hard(
    d: int, horizon: int, gap: float, instance: int = 0, actions: int | str | None = None, rungs: int = 1
) -> Any:
    """Build an MDP after the lower bound on regret of Zhou, Gu and Szepesvári (2021).

    An agent waits until it wins, then earns 1 a step. Its action is a guess at d − 2 hidden signs u, and each
    stage has its own signs. Action a wins with probability (1 + gap·⟨u, a⟩/(d − 2))/H.

    Args:
        d: The number of features, at least 3.
        horizon: The number of stages H in an episode, at least 2.
        gap: How much a good guess helps, in (0, 1].
        instance: The seed of the hidden signs, and of the guesses that are kept.
        actions: None lists all 2^(d − 2) guesses. An even number keeps only so many, in ± pairs and with the
            right ones among them. "cube" has them all and lists none, which suits a large d.
        rungs: With more than 1, the gap halves from each stage to the next, and starts again after so many
            stages. One MDP then has gaps of every size.

    Returns:
        An exactly low-rank MDP with two states: a `CubeMDP` if `actions` is "cube", and otherwise an `MDP`.
    """
    d = checks.whole_number("d", d, 3)
    horizon = checks.whole_number("horizon", horizon, 2)
    gap = checks.positive("gap", gap, 1.0)
    _, hidden, features, length = hypercube("the hard MDP", d, horizon, actions, instance)
    gaps = gap * 0.5 ** (np.arange(horizon) % min(checks.whole_number("rungs", rungs), horizon))
    psi = np.zeros((horizon, d, 2))
    psi[:, 0] = length * np.array([1 - 1 / horizon, 1 / horizon])
    psi[:, 1:-1] = (length * gaps[:, None] / ((d - 2) * horizon) * hidden)[..., None] * [-1, 1]
    psi[:, -1, WON] = 1
    theta = np.eye(1, d, d - 1)[0]
    if features is None:
        return CubeMDP(Factors(psi, np.tile(theta, (horizon, 1))))
    return MDP(features, features @ psi[:, None], features @ theta, factors=Factors(psi, theta), layout="SAS")
