"""RiverSwim, with the numbers of Osband's TabulaRL."""

import numpy as np

from optrlsvi import checks
from optrlsvi.checks.limits import require_memory
from optrlsvi.problems.model import MDP

LEFT = 0
RIGHT = 1


def riverswim(states: int = 6, horizon: int = 20) -> MDP:
    """Build RiverSwim, a row of states in which the large reward lies upstream.

    An episode starts at the left bank. Drifting left is safe, and pays 0.005 at that bank. Swimming right
    against the current often fails, and pays 1 at the far bank.

    Args:
        states: The number of states, at least 2.
        horizon: The number of stages H in an episode.

    Returns:
        An `MDP` with one-hot features. Action 0 goes left, and action 1 right.
    """
    states = checks.whole_number("states", states, 2)
    require_memory(36 * states**2, f"RiverSwim with {states} states")
    transitions = np.zeros((states, 2, states))
    for state in range(states):
        transitions[state, LEFT, max(state - 1, 0)] = 1
    for state in range(1, states - 1):
        transitions[state, RIGHT, state - 1 : state + 2] = 0.05, 0.6, 0.35
    transitions[0, RIGHT, :2] = transitions[-1, RIGHT, -2:] = 0.4, 0.6
    rewards = np.zeros((states, 2))
    rewards[0, LEFT] = 0.005
    rewards[-1, RIGHT] = 1
    return MDP(None, transitions, rewards, horizon=horizon, layout="SAS")
