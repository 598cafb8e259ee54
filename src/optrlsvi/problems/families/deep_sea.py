"""bsuite's deep sea. The row is the stage, so the state is just the column."""

import numpy as np

from optrlsvi import checks
from optrlsvi.checks.limits import require_memory
from optrlsvi.problems.model import MDP
from optrlsvi.problems.rescaling import RewardMap


def deep_sea(size: int, instance: int = 0) -> MDP:
    """Build bsuite's deep sea, a grid in which only going right at every step finds the treasure.

    The row is the stage and the column is the state. Each cell hides which of two actions goes right. Right
    costs 0.01/size, and pays 1 in the last column.

    Args:
        size: The number of rows and of columns, at least 2.
        instance: The seed that decides which action goes right in each cell. It is bsuite's `mapping_seed`.

    Returns:
        An `MDP` with one-hot features, whose rewards are rescaled into [0, 1].
    """
    size = checks.whole_number("size", size, 2)
    require_memory(36 * size**3, f"a deep sea of size {size}")
    # The legacy generator makes `instance` name the same sea as bsuite's `mapping_seed`.
    right = np.random.RandomState(checks.whole_number("instance", instance, 0)).binomial(1, 0.5, (size, size))
    goes_right = right[..., None] == np.arange(2)
    column = np.arange(size)[:, None]
    transitions = np.eye(size)[np.clip(column + np.where(goes_right, 1, -1), 0, size - 1)]
    rewards = goes_right * ((column == size - 1) - 0.01 / size)
    rescale = RewardMap.covering(rewards.min(), rewards.max())
    return MDP(None, transitions, rescale(rewards), notes=rescale.notes, reward_range=rescale, layout="SAS")
