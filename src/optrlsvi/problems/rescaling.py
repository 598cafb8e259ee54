"""The affine map that brings rewards into [0, 1]."""

from typing import Any, NamedTuple

import numpy as np

from optrlsvi import checks


class RewardMap(NamedTuple):
    """An affine map of rewards into [0, 1], given by the original rewards that become 0 and 1."""

    low: float = 0.0
    high: float = 1.0

    @classmethod
    def checked(cls, reward_range: Any) -> "RewardMap":
        if np.shape(reward_range) != (2,):
            raise ValueError(f"reward_range must be (lowest, highest), not {reward_range!r}")
        low = checks.number("reward_range[0]", reward_range[0], -np.inf)
        return cls(low, checks.number("reward_range[1]", reward_range[1], low, strict=True))

    @classmethod
    def covering(cls, least: float, most: float) -> "RewardMap":
        """Return a map for rewards from `least` to `most`, which is the identity if they fit already.

        It always covers 0, which is what a finished episode pays.
        """
        if least >= 0 and most <= 1:
            return cls(0.0, 1.0)
        return cls(min(least, 0.0), max(most, 0.0))

    @property
    def span(self) -> float:
        """One unit of rescaled reward or regret, in the original units."""
        return self.high - self.low

    def original(self, total: Any, steps: Any) -> Any:
        """Convert a `total` of rescaled rewards over so many `steps` back to the original units."""
        return total * self.span + steps * self.low

    def __call__(self, reward: Any) -> Any:
        return (reward - self.low) / self.span

    @property
    def notes(self) -> list[str]:
        if self == (0.0, 1.0):
            return []
        return [
            f"Rewards were rescaled to (r + {abs(self.low):g})/{self.span:g}; "
            f"multiply regret by {self.span:g} for the original units."
        ]
