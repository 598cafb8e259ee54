"""Choose among candidates: the leader must hold its lead on more seeds, and the safest of its equals wins."""

from collections.abc import Callable, Iterable
from typing import TypeAlias

from optrlsvi.catalogue.agents import EXPLORATION_SCALES
from optrlsvi.tuning.grids import Settings

MOST_NOISE = 0.2  # of a loss; however noisy it is, no candidate that is worse by more is alike to it

Tried: TypeAlias = list[tuple[Settings, float]]  # each candidate with its loss, infinite if the agent failed
Loss: TypeAlias = Callable[[Settings, int], float]  # of some settings, on at least this multiple of the seeds


def _scale_of(settings: Settings) -> float:
    """The setting that says how much the agent explores, or 0 if it has none that we know."""
    values = (settings.get(name) for name in (*EXPLORATION_SCALES, "dithering"))
    return next((value for value in values if isinstance(value, int | float)), 0.0)


class Race:
    """The best of many on a few seeds is often one that explores too little, and was lucky."""

    def __init__(self, loss: Loss, candidates: Iterable[Settings] = ()) -> None:
        self._loss = loss
        self.tried: Tried = []
        self._multiples: list[int] = []
        for settings in candidates:
            self.enter(settings)

    def enter(self, settings: Settings) -> None:
        """Try one more candidate, on the first seeds."""
        self.tried.append((settings, self._loss(settings, 1)))
        self._multiples.append(1)

    def _double(self, position: int, most: int) -> bool:
        """Double a candidate's seeds. Returns False if it has the `most` already."""
        if self._multiples[position] >= most or len(self.tried) == 1:
            return False
        self._multiples[position] = multiple = min(2 * self._multiples[position], most)
        settings = self.tried[position][0]
        self.tried[position] = settings, self._loss(settings, multiple)
        return True

    def leader(self, confirm: int) -> int:
        """Double the leader's seeds until one leads on `confirm` times as many, and return its position."""
        while True:
            position = min(range(len(self.tried)), key=lambda one: self.tried[one][1])
            if not self._double(position, confirm):
                return position

    def winner(
        self, confirm: int, noise: Callable[[Settings], float], most_loss: float = float("inf")
    ) -> int:
        """The position of the candidate that explores most, within the leader's `noise` and `most_loss`.

        The leader stands at the edge of lock-in, where a few seeds in a hundred make most of the mean.
        """
        leader = self.leader(confirm)
        settings, least = self.tried[leader]
        limit = min(least * (1 + min(noise(settings), MOST_NOISE)), most_loss)
        scales = [_scale_of(one) for one, _ in self.tried]
        for position in sorted(range(len(scales)), key=lambda one: -scales[one]):
            if confirm == 1 or scales[position] <= _scale_of(settings):
                break
            while self.tried[position][1] <= limit:
                if not self._double(position, confirm):
                    return position
        return leader
