"""Drive the loop of leaps: find a length, make a stretch of leaps of that length, and find it anew."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from optrlsvi.agents.base import Agent
from optrlsvi.blocks.samplers import Random
from optrlsvi.engine import accounts
from optrlsvi.engine.leaps import loop
from optrlsvi.engine.leaps.messenger import Messenger
from optrlsvi.engine.leaps.outlook import Outlook
from optrlsvi.engine.leaps.steadying import steady
from optrlsvi.engine.result import Result
from optrlsvi.engine.simulation import Simulation
from optrlsvi.problems.seeds import child_of
from optrlsvi.simd.cache import compiled

# Σ only grows, so a length stays safe. A stretch keeps it while the run grows by this share, within bounds.
STRETCH = 0.2
FEWEST_LEAPS = 32
MOST_LEAPS = 1024
STEADIED_FROM = 10**9  # episodes
LENGTH_BITS = 6  # a length is rounded down to so many, so that LAPACK's rounding seldom changes a run


class Leaping(Simulation):
    """One seed's run by leaps, at the accuracy `leap`. See pace.py for an agent that learns `by_row`."""

    leaping = True

    def __init__(
        self,
        mdp: Any,
        agent: Agent,
        leap: float,
        optimism_slack: float,
        compiled: bool,
        by_row: bool,
        seed: np.random.SeedSequence,
    ) -> None:
        super().__init__(mdp, agent, [seed], optimism_slack, width=1, compiled=compiled)
        self.leap = leap
        self.by_row = by_row
        self.rng = np.random.default_rng(child_of(seed, 4))
        noise = self.world.noise
        counted = self.task.counters[: len(self.task.counter_names)]
        # What the agent counted as it started belongs to no step.
        self.messenger = Messenger(
            self.books,
            noise.bernoulli,
            noise.deviation,
            Random(noise.stream, np.zeros(0)),
            counted,
            0 * counted,
        )
        self.messenger.credit(1.0)
        self.advance = np.errstate(all="ignore")(loop.leap)

    def _arguments(self, burst: Any) -> tuple[Any, ...]:
        return self.driven, self.world, self.crowd, self.messenger, self.task.scheduled, burst

    def compile(self, allocates: bool) -> None:
        self.advance = compiled(loop.leap, self._arguments(self._leaps(0, 1, 1)), allocates)

    def _leaps(self, played: int, length: int, count: int) -> loop.Leaps:
        """Each leap takes the settings of one of its episodes, at random, which suits any schedule."""
        lengths = np.full(count, float(length))
        episodes = float(played + 1) + np.floor(lengths * (np.arange(count) + self.rng.random(count)))
        schedules = np.ascontiguousarray(self.task.schedules_at(episodes).T)
        history = np.zeros((count, len(accounts.NAMES) + len(self.messenger.counters)))
        return loop.Leaps(episodes, schedules, self.agent.dithering_in(episodes), lengths, history)

    def longest(self, played: int) -> int:
        """The most episodes that a leap may now hold. It follows from what was seen, and from no draw."""
        assert self.gain
        length = max(1, int(self.leap / max(self.gain(self.by_row), 1 / max(played, 1))))
        spare = max(0, length.bit_length() - LENGTH_BITS)
        return length >> spare << spare

    def _make(self, leaps: loop.Leaps) -> int:
        """Make the leaps in calls that are short enough to interrupt, and return how many were made."""
        for first in range(0, len(leaps.lengths), self.burst):
            call = loop.Leaps._make(array[first : first + self.burst] for array in leaps)
            if not self._play(call):
                return first + int(np.count_nonzero(call.lengths))
        return len(leaps.lengths)

    def run_by_leaps(self, checkpoints: np.ndarray, show: Callable[[float, int], object]) -> Result:
        """Play all episodes. `show` is told the rough share of the work that is done, and the episode."""
        episodes = int(checkpoints[-1])
        dimensions = len(self.world.q) if self.by_row else self.task.d
        outlook = Outlook(dimensions, self.mdp.horizon, episodes, self.leap)
        latest = np.append(self.books.totals, self.messenger.counters)
        history = np.zeros((len(checkpoints), len(latest)))
        played = 0
        steadied = STEADIED_FROM
        while played < episodes:
            if played >= 2 * steadied:
                steadied = played
                for ridge in self.task.dense_ridges:
                    steady(ridge)
            length = min(self.longest(played), episodes - played)
            count = min(max(math.ceil(STRETCH * played / length), FEWEST_LEAPS), MOST_LEAPS)
            leaps = self._leaps(played, length, min(count, (episodes - played) // length))
            made = self._make(leaps)
            totals = np.vstack([latest, leaps.history[:made]])
            latest = totals[-1]
            self._require_finite(latest[: len(accounts.NAMES)])
            ends = float(played) + np.append(0.0, leaps.lengths[:made].cumsum())
            played += length * (made - 1) + int(leaps.lengths[made - 1])
            self._require_valid_weights(played)
            due = (checkpoints > ends[0]) & (checkpoints <= float(played))
            if due.any():
                history[due] = _totals_at(checkpoints[due], ends, totals)
            outlook.add(made, played)
            show(outlook.share_done, played)
        show(1.0, played)
        result = self._result(checkpoints, history, None)
        return replace(result, leap=self.leap)


def _totals_at(checkpoints: np.ndarray, ends: np.ndarray, totals: np.ndarray) -> np.ndarray:
    """The totals within leaps, which grow evenly there. So checkpoints never cut a leap, or change a run."""
    found = np.column_stack([np.interp(checkpoints, ends, total) for total in totals.T])
    within = ends.searchsorted(checkpoints).clip(max=len(ends) - 1)
    found[:, accounts.WORST_Q_ERROR] = totals[within, accounts.WORST_Q_ERROR]
    return found
