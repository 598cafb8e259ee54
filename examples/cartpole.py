"""Features for CartPole: a function from an observation and an action to a vector. cartpole.yaml uses it."""

import numpy as np


def features(observation: np.ndarray, action: int) -> np.ndarray:
    """How far the pole leans, and whether the push is towards that side."""
    lean = np.tanh(5 * observation[2] + observation[3])
    return np.array([1, lean**2, (2 * action - 1) * lean]) / np.sqrt(3)
