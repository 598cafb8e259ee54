"""Play an environment beside its transition table, since a subclass may have left the table behind."""

import copy
import math
from collections import Counter, defaultdict
from collections.abc import Hashable
from typing import Any

import numpy as np

from optrlsvi.problems.readers.wrappers import numbers_of

STARTS = 1000
# Gymnasium's own `step` reads the table, so only the table's edits could show. Anyone else's is tried longer.
STEPS_OF_GYMNASIUM, STEPS_OF_OTHERS = 500, 20_000
FALSE_ALARM = 1e-9  # the chance that one count of a true table looks wrong


def start_of(source: Any) -> np.ndarray:
    """The distribution of the first state, under the name that Gymnasium or the older Gym gives it."""
    for name in ("initial_state_distrib", "isd"):
        if hasattr(source, name):
            return np.asarray(getattr(source, name), dtype=float)
    raise ValueError(
        "env has a table P, but no start: give it initial_state_distrib, one probability a state"
    )


def _unlikely(count: int, tries: int, chance: float) -> bool:
    """Whether Chernoff's bound rules out `count` hits in so many tries."""
    share = count / tries
    sides = [(seen, due) for seen, due in ((share, chance), (1 - share, 1 - chance)) if seen > 0]
    divergence = sum(seen * math.log(seen / due) if due > 0 else math.inf for seen, due in sides)
    return tries * divergence > -math.log(FALSE_ALARM)


def _compare(seen: Counter[Any], chances: dict[Any, float], what: str, table: str) -> None:
    for outcome in [*seen, *chances]:
        chance, share = chances.get(outcome, 0.0), seen[outcome] / seen.total()
        if _unlikely(seen[outcome], seen.total(), chance):
            raise ValueError(
                f"env's {what} is not in its {table}: it gives {outcome} with probability {share:.3g}, "
                f"and not {chance:.3g}. Mend the table, or play it as an Environment or with run_env"
            )


def _play(trial: Any, steps: int) -> tuple[Counter[int], dict[tuple[int, int], Counter[Hashable]]]:
    """The first states of some episodes, and the outcomes of each pair that random play tries."""
    trial.render_mode, state = None, None
    trial.reset(seed=0)
    starts = Counter(int(trial.reset()[0]) for _ in range(STARTS))
    outcomes: dict[tuple[int, int], Counter[Hashable]] = defaultdict(Counter)
    for action in np.random.default_rng(0).choice(numbers_of(trial.action_space), steps).tolist():
        state = int(trial.reset()[0]) if state is None else state
        successor, reward, terminated, truncated, _ = trial.step(action)
        outcomes[state, action][
            "truncation" if truncated else (int(successor), reward, bool(terminated))
        ] += 1
        state = None if terminated or truncated else int(successor)
    return starts, outcomes


def check_table(source: Any, start: np.ndarray) -> list[str]:
    """Refuse a table that play contradicts. Returns a note if the environment is a table and no more."""
    owner = getattr(getattr(source, "step", None), "__module__", "gymnasium.core")
    if owner == "gymnasium.core":
        return ["The environment has no step of its own, so its table was not checked against play."]
    try:
        steps = STEPS_OF_GYMNASIUM if owner.startswith("gymnasium.") else STEPS_OF_OTHERS
        starts, outcomes = _play(copy.deepcopy(source), steps)
    except NotImplementedError:
        return ["The environment cannot be played, so its table was not checked against play."]
    except Exception as error:
        raise ValueError(
            "env's table cannot be checked, as playing a copy of it fails "
            f"({type(error).__name__}: {error}): "
            "mend that, or build an MDP from the table's arrays"
        ) from None
    _compare(
        starts,
        dict(zip(numbers_of(source.observation_space), start, strict=True)),
        "reset",
        "initial_state_distrib",
    )
    for (state, action), seen in outcomes.items():
        chances: dict[Hashable, float] = defaultdict(float)
        for chance, successor, reward, terminated in source.P[state][action]:
            chances[int(successor), reward, bool(terminated)] += chance
        _compare(seen, chances, f"step from state {state}", "transition table")
    return []
