"""A combination lock of fixed rank: it needs deep exploration, and has only two states."""

from typing import Any

import numpy as np

from optrlsvi import checks
from optrlsvi.problems.certificate import Factors
from optrlsvi.problems.cube import ABSORBED, GUESSING, CubeMDP
from optrlsvi.problems.families.hypercube import hypercube
from optrlsvi.problems.model import MDP
from optrlsvi.problems.traits import Traits, with_traits

ON_TRACK = GUESSING
LOST = ABSORBED


@with_traits(Traits(idle_features=2, idle_stages=1, trap=True))
def lock(d: int, horizon: int, actions: int | str | None = None, instance: int = 0) -> Any:
    """Build a combination lock, which pays only an agent that stays on track until the last stage.

    An action is a guess at d − 2 hidden signs u, and each stage has its own signs. Guess a keeps the agent on
    track with probability (1 + ⟨u, a⟩/(d − 2))/2. Only the last stage pays, 1 if on track. So V* = 1, and
    random play earns 2^−(H − 1).

    Args:
        d: The number of features, at least 3.
        horizon: The number of stages H in an episode.
        actions: None lists all 2^(d − 2) guesses. An even number keeps only so many, in ± pairs and with the
            right ones among them. "cube" has them all and lists none, which suits a large d.
        instance: The seed of the hidden signs, and of the guesses that are kept.

    Returns:
        An exactly low-rank MDP with two states: a `CubeMDP` if `actions` is "cube", and otherwise an `MDP`.
    """
    d = checks.whole_number("d", d, 3)
    horizon = checks.whole_number("horizon", horizon)
    guesses, hidden, features, length = hypercube("the lock", d, horizon, actions, instance)
    psi = np.zeros((horizon, d, 2))
    theta = np.zeros((horizon, d))
    psi[:, 0] = length / 2
    psi[:, 1:-1] = (length / (2 * (d - 2)) * hidden)[..., None] * [1, -1]
    psi[:, -1, LOST] = 1
    theta[-1, 0] = length
    if features is None:
        return CubeMDP(Factors(psi, theta))
    stays = (1 + hidden @ guesses.T / (d - 2)) / 2
    transitions = np.zeros((horizon, 2, len(guesses), 2))
    transitions[:, ON_TRACK] = np.stack([stays, 1 - stays], axis=-1)
    transitions[:, LOST, :, LOST] = 1
    rewards = np.zeros(transitions.shape[:-1])
    rewards[-1, ON_TRACK] = 1
    return MDP(features, transitions, rewards, factors=Factors(psi, theta), layout="SAS")
