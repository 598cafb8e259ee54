"""An adversary that stops sampling a coordinate while it looks bad (after Hamidi and Bayati 2020)."""

import numpy as np

from optrlsvi import checks
from optrlsvi.checks.limits import require_memory
from optrlsvi.problems.adversary import Adversary
from optrlsvi.problems.certificate import Factors
from optrlsvi.problems.model import MDP
from optrlsvi.problems.noise import BERNOULLI
from optrlsvi.problems.traits import Traits, with_traits

GAP = 0.1
PLAIN_VISITS = 50  # for each coordinate
FURTHER_VISITS = 20


def _adversary(size: int, adaptive: bool) -> Adversary:
    """States 0 to `size` − 1 offer one coordinate each. Then come the plain state and the choice."""
    plain, choice = size, size + 1
    states = [plain] * (PLAIN_VISITS * size)
    deciding = []
    for coordinate in range(size):
        # The second of these two episodes decides. The plain state pays like a fair coin.
        states += [plain, coordinate] if adaptive else [coordinate, plain]
        deciding.append(len(states) - 1)
        states += [coordinate] * FURTHER_VISITS
    states.append(choice)
    after_high = np.minimum(np.arange(len(states)) + 1, len(states) - 1)
    after_low = after_high.copy()
    after_low[deciding] += FURTHER_VISITS
    return Adversary(states, after_high, after_low)


@with_traits(Traits(trap=True))
def stopping(d: int, adaptive: bool = True) -> MDP:
    """Build a bandit whose adversary biases estimates downwards, by choosing when to stop sampling.

    Let D = d − 1. An action x has φ = (1, x)/√2, and pays 1 with probability ½ + 0.1·Σᵢxᵢ/√D.

    The adversary offers only x = 0 for 50·D episodes. It then offers each eᵢ once, and 20 more times only if
    that paid, so a low estimate is left as it is and a high one is corrected. From episode 72·D + 1 at the
    latest it offers x = 0 and the better x = (1, ..., 1)/√D, in which these biases add up.

    Args:
        d: The number of features, at least 2.
        adaptive: Whether each eᵢ's own reward decides on its further visits. If not, a fair coin does.

    Returns:
        An exactly low-rank `MDP` with H = 1, Bernoulli rewards, and an `Adversary` as its `starts`.
    """
    d = checks.whole_number("d", d, 2)
    size = d - 1
    states = size + 2
    require_memory(80 * states * (states + d), f"the stopping MDP with d = {d}")
    x = np.zeros((states, 2, size))
    x[:size] = np.eye(size)[:, None]
    x[-1, 1] = 1 / np.sqrt(size)
    features = np.concatenate([np.ones((states, 2, 1)), x], axis=-1) / np.sqrt(2)
    theta = np.sqrt(2) * np.append(0.5, np.full(size, GAP / np.sqrt(size)))
    choice = np.eye(1, states, states - 1)[0]
    psi = np.sqrt(2) * np.outer(np.eye(1, d), choice)
    return MDP(
        features,
        np.tile(choice, (states, 2, 1)),
        features @ theta,
        choice,
        horizon=1,
        factors=Factors(psi, theta),
        starts=_adversary(size, checks.flag("adaptive", adaptive)),
        layout="SAS",
        reward_noise=BERNOULLI,
    )
