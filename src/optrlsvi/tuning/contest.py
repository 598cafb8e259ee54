"""One agent's candidates on the problems that share a choice, with every seed's loss."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from optrlsvi.checks import AgentError
from optrlsvi.files import digest
from optrlsvi.tuning.grids import Settings

FIRST_TUNING_SEED = 1_000_000  # after the first seed of evaluation, which never gets this far


def worst_cases(losses: Iterable[tuple[str, Any, Any]]) -> list[Any]:
    """Each problem's worst mean loss, from triples of a label, a gap or other alternative, and a loss."""
    found: dict[str, dict[Any, list[Any]]] = defaultdict(lambda: defaultdict(list))
    for mdp, alternative, loss in losses:
        found[mdp][alternative].append(loss)
    return [np.max([np.mean(same, axis=0) for same in own.values()], axis=0) for own in found.values()]


class Arena(NamedTuple):
    """One problem of a contest. Of the alternatives under one label, such as gaps, the worst counts."""

    label: str
    alternative: str
    seeds: int  # on which each candidate is first tried
    idle_loss: float  # what an agent loses by not learning, against which unlike problems are compared
    first_seed: int = FIRST_TUNING_SEED


class LockIn(NamedTuple):
    """What a tuning saw of rare, costly seeds."""

    loss: float = 0.0  # the most that one added, as a share of the `idle_loss`
    seeds: int = 0  # on which the choice was confirmed


class Contest:
    """One agent's candidates and their losses. It plays the seeds that it is asked for and lacks.

    `play` takes a candidate's number and settings, an arena's position and some seeds, and returns their
    losses. No candidate gets more than `confirm` times an arena's seeds.
    """

    def __init__(
        self, arenas: Sequence[Arena], play: Callable[[int, Settings, int, range], np.ndarray], confirm: int
    ) -> None:
        self.arenas = arenas
        self.confirm = confirm
        self.candidates: list[Settings] = []
        self.losses: dict[tuple[int, int], np.ndarray] = {}  # by candidate and arena
        self.failures: dict[int, str] = {}  # why each candidate that failed did so
        self._play = play
        self._numbers: dict[str, int] = {}

    def number_of(self, settings: Settings) -> int:
        """A candidate's place in `candidates`, which a new one joins."""
        number = self._numbers.setdefault(digest(settings), len(self.candidates))
        if number == len(self.candidates):
            self.candidates.append(settings)
        return number

    def _mean_loss(self, number: int, arena: int, multiple: int) -> float:
        known = self.losses.get((number, arena), np.zeros(0))
        wanted = min(multiple, self.confirm) * self.arenas[arena].seeds
        if len(known) < wanted and number not in self.failures:
            first = self.arenas[arena].first_seed
            seeds = range(first + len(known), first + wanted)
            try:
                with np.errstate(all="ignore"):  # a candidate may overflow on its way to losing
                    more = self._play(number, self.candidates[number], arena, seeds)
                known = self.losses[number, arena] = np.append(known, more)
            except AgentError as error:
                self.failures[number] = str(error)
        return math.inf if number in self.failures else float(known.mean())

    def _worst_cases(self, settings: Settings, multiple: int, as_shares: bool) -> list[float]:
        number = self.number_of(settings)
        return worst_cases(
            (
                arena.label,
                arena.alternative,
                self._mean_loss(number, place, multiple) / (arena.idle_loss if as_shares else 1),
            )
            for place, arena in enumerate(self.arenas)
        )

    def objective(self, settings: Settings, multiple: int) -> float:
        """What tuning lowers: the geometric mean of the worst cases, over at least this multiple of seeds."""
        return float(np.exp(np.mean(np.log(np.maximum(self._worst_cases(settings, multiple, False), 1e-12)))))

    def shares(self, settings: Settings, multiple: int) -> list[float]:
        """The same worst cases, each as a share of its `idle_loss`."""
        return self._worst_cases(settings, multiple, True)

    def lock_in(self, chosen: Settings) -> LockIn:
        """Candidates whose typical seed did as well as the choice show what a rare seed of it could lose."""
        number = self.number_of(chosen)
        own = {arena: losses for (other, arena), losses in self.losses.items() if other == number}
        shares = [
            (losses.max() - own[arena].mean()) / self.arenas[arena].idle_loss
            for (_, arena), losses in self.losses.items()
            if arena in own and np.median(losses) <= own[arena].mean()
        ]
        return LockIn(float(max([0.0, *shares])), min(map(len, own.values()), default=0))

    def noise(self, settings: Settings) -> float:
        """How far above its mean loss the truth may lie, as a share: two errors, and two unseen lock-ins."""
        number = self.number_of(settings)
        lock_in = self.lock_in(settings).loss
        shares = [0.0]
        for place, arena in enumerate(self.arenas):
            if (losses := self.losses.get((number, place))) is not None:
                error = losses.std() / math.sqrt(len(losses)) + lock_in * arena.idle_loss / len(losses)
                shares.append(2 * error / max(losses.mean(), 1e-12))
        return float(max(shares))
