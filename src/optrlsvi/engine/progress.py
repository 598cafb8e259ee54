"""The progress bar of some runs. It counts the episodes of all their seeds."""

import sys
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from typing import Any, TypeAlias

from tqdm import tqdm

Progress: TypeAlias = bool | str | tqdm | None  # a bar that is given goes on from where it is
QUIET_SECONDS = 30.0


def progress_bar(total: int, progress: Progress, leaping: bool = False) -> AbstractContextManager[tqdm]:
    """Return a context that holds the progress bar.

    None shows a bar on a terminal once a run has lasted two seconds. Text shows one with that label.
    """
    if isinstance(progress, tqdm):
        return nullcontext(progress)
    return tqdm(
        total=float(total) if leaping else total,
        desc=progress if isinstance(progress, str) else None,
        disable=None if progress is None else not progress,
        delay=2 if progress is None else 0,
        unit=" episodes",
        unit_scale=True,
        bar_format="{l_bar}{bar}| {elapsed}{postfix}" if leaping else None,
        miniters=0 if leaping else None,
    )


def following_leaps(bar: tqdm, episodes: int) -> Callable[[float, int], None]:
    """A function that moves the bar to so many seeds' worth of work, and names the episode in hand.

    Most episodes fall in a run's last few leaps, so the bar goes by work and not by them.
    """
    first = bar.n

    def show(seeds: float, episode: int) -> None:
        if not bar.disable:
            bar.set_postfix_str(f"leaping, at episode {episode:.1e} of {episodes:.1e}", refresh=False)
            bar.update(min(first + seeds * episodes, bar.total or float("inf")) - bar.n)

    return show


class SlowLeaps(tqdm):
    """Where no bar can be shown, as in a job's log: a plain line for every so many seconds that leaps take.

    Nobody can tell their cost beforehand, since they may stop growing.
    """

    def __init__(self, label: str) -> None:
        words = "{desc}: {elapsed} so far{postfix}"
        pause = QUIET_SECONDS
        super().__init__(
            desc=label, bar_format=words, delay=pause, mininterval=pause, miniters=0, leave=False
        )

    def display(self, msg: str | None = None, pos: Any = None) -> None:
        if msg is None:
            print(self, file=sys.stderr, flush=True)
