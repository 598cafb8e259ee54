"""How many leaps a run needs: before it starts, and as it goes. No clock is read, so every machine agrees."""

import math

MOST_LEAPS = 10**9  # an hour at the very least
LEAST_PATIENCE = 10**5  # leaps, before which no run is stopped
SLACK = 1.5  # the gain is an upper bound, and is renewed only now and then


class StalledError(ValueError):
    """A run could not end. That is a limit of leaps, and says nothing against its agent."""


def expected_leaps(dimensions: int, episodes: int, leap: float) -> float:
    """The leaps of a run in which every one of so many directions keeps being played."""
    single = SLACK * dimensions / leap  # the episodes that are played one by one
    return episodes if episodes <= single else single * (1 + math.log(episodes / single))


class Outlook:
    """It follows a run's leaps, to tell how far the run has come and to stop one that could not end.

    Whenever their number has doubled, it supposes that each further doubling multiplies the episodes as the
    last did. That is exact where leaps have stopped growing, and too gloomy where they grow.
    """

    def __init__(self, dimensions: int, horizon: int, episodes: int, leap: float) -> None:
        self.episodes = episodes
        self.leaps = 0
        self.needed = expected_leaps(dimensions, episodes, leap)
        # Stages may be learned one after another, so only a stall that outlasts them all is taken as final.
        self._patience = max(LEAST_PATIENCE, 20 * dimensions * horizon / leap)
        self._marked = 1, 1  # the leaps and the episodes at the last doubling

    @property
    def share_done(self) -> float:
        """A rough share of the run's work."""
        return self.leaps / max(self.needed, 1.02 * self.leaps)

    def add(self, leaps: int, played: int) -> None:
        """Count these leaps, after which so many episodes are `played`."""
        self.leaps += leaps
        earlier_leaps, earlier_played = self._marked
        if self.leaps < 2 * earlier_leaps or played >= self.episodes:
            return
        self._marked = self.leaps, played
        if self.leaps <= self.needed and self.leaps < self._patience:
            return
        power = math.log(self.leaps / earlier_leaps) / math.log1p((played - earlier_played) / earlier_played)
        self.needed = self.leaps * (self.episodes / played) ** min(power, 1.0)
        if self.leaps >= self._patience and self.needed > MOST_LEAPS:
            raise StalledError(
                f"leaps have stopped growing: the first {self.leaps:,} reached episode {played:.0e}, and "
                f"{self.episodes:.2g} episodes would take over {MOST_LEAPS:.0e} leaps. The agent seldom "
                "plays some action that could still teach it, as when it has learned the gaps or is locked "
                "in: lower episodes towards that episode, or use smaller gaps or more exploration"
            )
