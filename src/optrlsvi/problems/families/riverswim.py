"""RiverSwim, with the numbers of Osband's TabulaRL."""

import numpy as np

from optrlsvi import checks
from optrlsvi.checks.limits import require_memory
from optrlsvi.problems.model import MDP

LEFT = 0
RIGHT = 1


def riverswim(states: int = 6, horizon: int = 20) -> MDP:
    """Drifting left is safe and pays little; swimming right against the current pays 1 at the far bank."""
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
