"""Choosing between equals biases each estimate low, and the biases add up (after Hamidi and Bayati 2020)."""

import numpy as np

from optrlsvi import checks
from optrlsvi.checks.limits import require_memory
from optrlsvi.problems.certificate import Factors
from optrlsvi.problems.model import MDP
from optrlsvi.problems.traits import Traits, with_traits

GAP = 0.1
PLAIN_VISITS = 100  # for each coordinate
PAIR_VISITS = 40  # for each pair


@with_traits(Traits(trap=True))
def ties(d: int, decoy: bool = False) -> MDP:
    """Build an MDP in which choices between equally good actions bias an agent's estimates downwards.

    An action x has φ = (1, x)/√2, with D = d − 1 coordinates in pairs. It wins with probability
    ½ + 0.1·Σᵢxᵢ/√D, and a win pays 1 at the second stage.

    The first 120·D episodes start in a state that offers only x = 0, and then in each pair's state, which
    offers its two eᵢ. After that every episode offers x = 0 and the better x = (1, ..., 1)/√D.

    Args:
        d: The number of features, which is odd and at least 3.
        decoy: Whether the final choice also offers −x, which is as long and is worse, so that an agent gains
            nothing by taking the longest φ.

    Returns:
        An exactly low-rank `MDP` with H = 2.
    """
    d = checks.whole_number("d", d, 3)
    if d % 2 == 0:
        raise ValueError(f"d must be odd, for a constant and some pairs of coordinates, not {d}")
    size = d - 1
    pairs = (d - 1) // 2
    states = pairs + 4
    require_memory(160 * states * (states + d), f"the ties MDP with d = {d}")
    plain, choice, won, lost = range(pairs, states)
    x = np.zeros((2, states, 2, size))
    x[0, :pairs] = np.eye(size).reshape(pairs, 2, size)
    x[0, choice, 1] = 1 / np.sqrt(size)
    x[1, :, :, 0] = np.where(np.arange(states) == won, 1, -1)[:, None]
    if checks.flag("decoy", decoy):
        x = np.tile(x, (1, 1, 2, 1))  # every action twice, so that no tie leans to one side
        x[0, choice, -1] *= -1
    shape = x.shape[:-1]
    features = np.concatenate([np.ones((*shape, 1)), x], axis=-1) / np.sqrt(2)

    transitions = np.zeros((*shape, states))
    rewards = np.zeros(shape)
    transitions[0, ..., won] = 0.5 + GAP * x[0].sum(axis=-1) / np.sqrt(size)
    transitions[..., lost] = 1 - transitions[..., won]
    rewards[1, won] = 1
    psi = np.zeros((2, d, states))
    theta = np.zeros((2, d))
    psi[0, 0, [won, lost]] = 0.5
    psi[1, 0, lost] = 1
    theta[1, :2] = 0.5
    psi[0, 1:, won] = GAP / np.sqrt(size)
    psi[0, 1:, lost] = -GAP / np.sqrt(size)
    script = np.append(np.full(PLAIN_VISITS * size, plain), np.repeat(np.arange(pairs), PAIR_VISITS))
    factors = Factors(np.sqrt(2) * psi, np.sqrt(2) * theta)
    return MDP(features, transitions, rewards, np.eye(1, states, choice)[0], factors=factors, starts=script)
