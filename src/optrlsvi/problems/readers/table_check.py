"""Check an environment's transition table by playing it, since a subclass's `step` may not follow it."""

import math
from collections import Counter, defaultdict
from collections.abc import Hashable
from typing import Any

import numpy as np

from optrlsvi.problems import playing
from optrlsvi.problems.outcomes import Outcomes
from optrlsvi.problems.readers.wrappers import numbers_of

STARTS = 1000
# Gymnasium's own `step` reads the table, so only the table's edits could show. Anyone else's is tried longer.
STEPS_OF_GYMNASIUM = 500
STEPS_OF_OTHERS = 20_000
ROUNDS = 50  # after each, play turns to the steps that it has tried least
FALSE_ALARM = 1e-9  # the chance that one count of a true table looks wrong


def start_of(source: Any) -> np.ndarray:
    """The distribution of the first state, under the name that Gymnasium or the older Gym gives it."""
    for name in ("initial_state_distrib", "isd"):
        if hasattr(source, name):
            return np.asarray(getattr(source, name), dtype=float)
    raise ValueError(
        "env has a table P, but no start: give it initial_state_distrib, one probability a state"
    )


def outcomes_of(source: Any) -> Outcomes:
    """The table as arrays of shape (S + 1, A, M). A step that terminates leads to the last state."""
    states = numbers_of(source.observation_space)
    actions = numbers_of(source.action_space)
    try:
        listed = [[source.P[state][action] for action in actions] for state in states]
    except (KeyError, IndexError) as error:
        raise ValueError(
            f"env's table P lacks a state or an action ({error}): list them all, or play it as an Environment"
        ) from None
    shape = len(states) + 1, len(actions), max(len(outcomes) for row in listed for outcomes in row)
    table = Outcomes(np.zeros(shape), np.full(shape, len(states)), np.zeros(shape))
    table.outcome_chances[-1, :, 0] = 1
    for state, action in np.ndindex(len(states), len(actions)):
        for position, (chance, successor, reward, terminated) in enumerate(listed[state][action]):
            values = chance, len(states) if terminated else successor - states[0], reward
            for array, value in zip(table, values, strict=True):
                array[state, action, position] = value
    return table


def _q(table: Outcomes, rewards: np.ndarray, horizon: int) -> np.ndarray:
    """Q*, of shape (H, S + 1, A), for these mean rewards."""
    q = np.empty((horizon, *rewards.shape))
    values = np.zeros(len(rewards))
    for stage in reversed(range(horizon)):
        following = (table.outcome_chances * values[table.outcome_states]).sum(axis=-1)
        q[stage] = rewards + following
        values = q[stage].max(axis=1)
    return q


def _unlikely(count: int, tries: int, chance: float) -> bool:
    """Whether Chernoff's bound rules out `count` hits in so many tries."""
    share = count / tries
    sides = [(seen, due) for seen, due in ((share, chance), (1 - share, 1 - chance)) if seen > 0]
    divergence = sum(seen * math.log(seen / due) if due > 0 else math.inf for seen, due in sides)
    return tries * divergence > -math.log(FALSE_ALARM)


def _compare(seen: Counter[Any], chances: dict[Any, float], what: str, table: str) -> None:
    for outcome in [*seen, *chances]:
        chance = chances.get(outcome, 0.0)
        share = seen[outcome] / seen.total()
        if _unlikely(seen[outcome], seen.total(), chance):
            raise ValueError(
                f"env's {what} is not in its {table}: it gives {outcome} with probability {share:.3g}, "
                f"and not {chance:.3g}. Mend the table, or play it as an Environment or with run_env"
            )


def _only_advises(source: Any) -> bool:
    """Whether its mask is Gymnasium's own, such as Taxi's, which marks legal moves that change nothing."""
    return getattr(getattr(source, "action_mask", None), "__module__", "").startswith("gymnasium.")


class _Play:
    """What the environment was seen to do."""

    def __init__(self, source: Any, table: Outcomes, horizon: int) -> None:
        self._source = source
        self._table = table
        self._horizon = horizon
        self._states = numbers_of(source.observation_space)
        self._actions = numbers_of(source.action_space)
        self._rewards = (table.outcome_chances * table.outcome_rewards).sum(axis=-1)
        self._tries = np.zeros(self._rewards.shape)
        self.has_mask = False
        playing.seed_all(source, 0)
        self.starts = Counter(int(playing.reset(source)[0]) for _ in range(STARTS))
        self.outcomes: dict[tuple[int, int], Counter[Hashable]] = defaultdict(Counter)

    def _episode(self, q: np.ndarray, curious: bool) -> int:
        """Follow `q`, though a `curious` episode takes any untried action first. Returns the steps taken."""
        observation, info = playing.reset(self._source)
        for stage in range(self._horizon):
            state = int(observation) - self._states[0]
            self.has_mask |= playing.allowed_actions(info, q.shape[-1]) is not None
            if not 0 <= state < len(self._states) or (self.has_mask and not _only_advises(self._source)):
                break
            action = int(np.where(curious & (self._tries[state] == 0), np.inf, q[stage, state]).argmax())
            observation, reward, terminated, truncated, info = playing.step(
                self._source, self._actions[action]
            )
            outcome = "truncation" if truncated else (int(observation), reward, bool(terminated))
            self.outcomes[self._states[state], self._actions[action]][outcome] += 1
            self._tries[state, action] += 1
            if terminated or truncated:
                break
        return stage + 1

    def go_on(self, steps: int) -> None:
        """Random play would miss a distant goal, so take turns at the best policy and at the rarest steps."""
        for turn in range(ROUNDS):
            curious = turn % 5 > 0
            rarity = (1 + self._tries) ** -2.0
            rarity[-1] = 0
            q = _q(self._table, rarity if curious else self._rewards, self._horizon)
            played = 0
            while played < steps / ROUNDS:
                played += self._episode(q, curious)


def check_table(source: Any, table: Outcomes, start: np.ndarray, horizon: int) -> list[str]:
    """Refuse a table that play contradicts. Returns notes on what the table leaves out, or stands for."""
    owner = getattr(getattr(source, "step", None), "__module__", "gymnasium.core")
    only_a_table = ["The environment cannot be played, so its table alone defines it."]
    if owner == "gymnasium.core":
        return only_a_table
    try:
        with playing.unseen(source):
            play = _Play(source, table, horizon)
            play.go_on(STEPS_OF_GYMNASIUM if owner.startswith("gymnasium.") else STEPS_OF_OTHERS)
    except NotImplementedError:
        return only_a_table
    except Exception as error:
        raise ValueError(
            f"env's table cannot be checked, as playing it fails ({type(error).__name__}: {error}): "
            "mend that, or build an MDP from the table's arrays"
        ) from None
    if play.has_mask and not _only_advises(source):
        raise ValueError(
            "env's action_mask forbids some actions, and a table offers them all: play it as an Environment, "
            "which follows the mask"
        )
    stated = dict(zip(numbers_of(source.observation_space), start, strict=True))
    _compare(play.starts, stated, "reset", "initial_state_distrib")
    for (state, action), seen in play.outcomes.items():
        chances: dict[Hashable, float] = defaultdict(float)
        for chance, successor, reward, terminated in source.P[state][action]:
            chances[int(successor), reward, bool(terminated)] += chance
        _compare(seen, chances, f"step from state {state}", "transition table")
    return ["Its action_mask only advises, so every action is offered."] if play.has_mask else []
