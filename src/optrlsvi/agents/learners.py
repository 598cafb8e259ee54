"""Drive an agent's state from Python, a step at a time, on problems that the compiled loop cannot play."""

import math
from collections.abc import Callable, Hashable
from contextvars import ContextVar
from typing import Any, NamedTuple, Protocol, TypeAlias

import numpy as np

from optrlsvi.blocks import Step, Task
from optrlsvi.blocks.open_ended import ENDED, OpenRows, OpenTask, best_of_each_state
from optrlsvi.blocks.policies import fault_in, is_stochastic
from optrlsvi.blocks.seen_rows import SeenRows, with_room
from optrlsvi.problems.arrays import read_only

Table: TypeAlias = np.ndarray | SeenRows


class Learner(Protocol):
    """A learner is an agent's state in one run, which the engine drives from Python.

    In each episode the engine calls `plan`, then `action_values` as it needs them, and then `observe` for
    each step. It plays the action of highest value, and breaks ties at random.
    """

    def plan(self, episode: int) -> None:
        """Fix the policy for this `episode`, counted from 1."""

    def action_values(self, stage: int, features: np.ndarray) -> np.ndarray:
        """Return the Q values, of shape (..., A), for `features` of shape (..., A, d) at `stage` (from 0)."""

    def observe(
        self, stage: int, phi: np.ndarray, reward: float, successor: np.ndarray | None, name: Hashable = None
    ) -> None:
        """Learn from one step. The steps are reported in order, after their episode has ended.

        Args:
            stage: The step's stage, from 0.
            phi: The features of the state and the action taken, of shape (d,).
            reward: The observed reward.
            successor: The next state's features, of shape (A, d), or None at the end of the episode. The row
                of an action that may not be played repeats that of one which may.
            name: The next state's number if states are finite, and otherwise None.
        """


class Surroundings(NamedTuple):
    """What the present run tells each of our learners, also one that a user's agent makes and hands on."""

    lowest_reward: float
    known_rewards: Callable[[int, np.ndarray], np.ndarray] | None  # from a stage and features (n, d)
    learners: list[tuple[Any, "StateLearner"]]  # those made since the engine last looked, with their agents


SURROUNDINGS: ContextVar[Surroundings] = ContextVar("surroundings")


class Decision(NamedTuple):
    """A learner's Q values and action probabilities for some states. Both have the shape (..., A)."""

    q: np.ndarray
    chances: np.ndarray | None = None  # of playing each action; None plays the best

    def at(self, index: Any) -> "Decision":
        """Return the part of both arrays at this index of their first axis."""
        return Decision(self.q[index], None if self.chances is None else self.chances[index])

    def values(self) -> np.ndarray:
        """Each state's value to the learner, on one axis."""
        if self.chances is None:
            return best_of_each_state(self.q, self.q.shape[-1])
        return (self.chances * self.q).sum(axis=-1).ravel()


class StateLearner:
    """A learner that drives a `CompiledAgent`'s kind of state from Python.

    Unlike other learners it may have a stochastic policy, so it is told which actions are `allowed`.
    """

    task: Any

    def __init__(self, agent: Any, start: Callable[[Task], Any], task: Task) -> None:
        run = SURROUNDINGS.get(Surroundings(0.0, None, []))
        run.learners.append((agent, self))
        task.lowest_reward = run.lowest_reward
        task.dithering_in = agent.dithering_in
        self.task = task
        self.state = start(task)
        self.is_stochastic = is_stochastic(self.state)
        self.known_rewards = run.known_rewards if agent.knows_rewards else None

    def decide(self, stage: int, features: np.ndarray, allowed: np.ndarray | None = None) -> Decision:
        """Return the Q values, and any action probabilities, for features of shape (..., A, d).

        `allowed` lists the actions that may be played, if not all.
        """
        raise NotImplementedError

    def action_values(self, stage: int, features: np.ndarray) -> np.ndarray:
        return self.decide(stage, features).q

    def _begin(self, episode: int) -> None:
        values = self.task.schedules_at(np.array([float(episode)]))[:, 0]
        self.task.scheduled[: len(values)] = values
        if hasattr(self.state, "begin"):
            self.state.begin(episode)

    def _mask(self, allowed: np.ndarray | None) -> Any:
        return True if allowed is None else np.isin(range(self.task.actions), allowed)

    def _weights(self, stage: int, rows: Any, q: np.ndarray, mask: Any) -> np.ndarray:
        weights = np.full(len(q), np.nan)
        self.task.softmax().mask = mask
        self.state.fill_policy(stage, rows, read_only(q), weights)
        return weights

    def _chances(self, stage: int, weights: np.ndarray, mask: Any) -> np.ndarray:
        """Return action probabilities in proportion to the weights (..., A) that the mask allows."""
        kept = np.where(mask, weights, 0.0)
        if fault := fault_in(kept.reshape(-1, kept.shape[-1])):
            raise ValueError(f"after fill_policy at stage {stage}, {fault}")
        kept /= kept.max(axis=-1, keepdims=True)  # so that the sum cannot overflow
        return kept / kept.sum(axis=-1, keepdims=True)


class OpenLearner(StateLearner):
    """A learner for states that are not listed. As in the paper, it computes V at every next state seen.

    Next states that share a name are one state.
    """

    def __init__(
        self,
        agent: Any,
        start: Callable[[Task], Any],
        d: int,
        actions: int,
        horizon: int,
        rng: np.random.Generator,
    ) -> None:
        super().__init__(agent, start, OpenTask(d, horizon, actions, rng))
        self._numbers: list[dict[Hashable, int]] = [{} for _ in range(horizon)]
        self._successors = [SeenRows(d) for _ in range(horizon)]
        self._masks = [np.zeros((16, actions), bool) for _ in range(horizon)]  # for a stochastic policy
        self._together = True
        self._is_doubted = not type(self.state).__module__.startswith("optrlsvi.")

    def plan(self, episode: int) -> None:
        self._begin(episode)
        for stage in reversed(range(self.task.horizon)):
            values = np.zeros(0)
            if count := len(self._numbers[stage]):
                mask = self.is_stochastic and self._masks[stage][:count]
                values = self._decide(
                    stage + 1, self._successors[stage], (count, self.task.actions), mask
                ).values()
            self.state.fit(stage, values)

    def decide(self, stage: int, features: np.ndarray, allowed: np.ndarray | None = None) -> Decision:
        table = features if features.ndim == 2 else features.reshape(-1, features.shape[-1])
        return self._decide(stage, table, features.shape[:-1], self.is_stochastic and self._mask(allowed))

    def _fill(self, stage: int, table: Table, shape: tuple[int, ...], mask: Any, together: bool) -> Decision:
        rows = OpenRows(float(self.task.horizon - stage), table, together)
        if self.known_rewards:
            rows.rewards = self.known_rewards(stage, rows.table)
        q = np.empty(len(table))
        q.fill(np.nan)  # so that a row which is left unwritten is noticed
        self.state.fill_q(stage, rows, q)
        if not self.is_stochastic:
            return Decision(q.reshape(shape))
        weights = self._weights(stage, rows, q, mask).reshape(shape)
        return Decision(q.reshape(shape), self._chances(stage, weights, mask))

    def _decide(self, stage: int, table: Table, shape: tuple[int, ...], mask: Any) -> Decision:
        if self._together:
            try:
                found = self._fill(stage, table, shape, mask, together=True)
                if not self._is_doubted or self._agrees_alone(stage, table, mask, found):
                    return found
            except (ValueError, TypeError):
                pass
            self._together = False  # the agent branches on a row's numbers, or adds them up
        found = self._fill(stage, table, shape, mask, together=False)
        if self.is_stochastic and not self._agrees_alone(stage, table, mask, found):
            raise ValueError(
                f"{type(self.state).__name__} gives two policies for one state: where states are not listed, "
                "fill_q and fill_policy are called again for new rows, so draw and update only in fit"
            )
        return found

    def _agrees_alone(self, stage: int, table: Table, mask: Any, found: Decision) -> bool:
        """Whether the last row, or for a stochastic policy the last state, gets the same by itself."""
        count = self.task.actions if self.is_stochastic else 1
        last = table.since(len(table) - count) if isinstance(table, SeenRows) else table[-count:]
        alone = self._fill(stage, last, (count,), np.ravel(mask)[-count:], together=False)
        return all(
            math.isclose(ours, theirs, rel_tol=1e-6, abs_tol=1e-6)
            for by_itself, together in zip(alone, found, strict=True)
            if by_itself is not None and together is not None
            for ours, theirs in zip(by_itself, together.ravel()[-count:], strict=True)
        )

    def observe(
        self,
        stage: int,
        phi: np.ndarray,
        reward: float,
        successor: np.ndarray | None,
        name: Hashable = None,
        allowed: np.ndarray | None = None,
    ) -> None:
        number = ENDED
        numbers = self._numbers[stage]
        if successor is not None:
            known = len(numbers)
            number = numbers.setdefault(object() if name is None else name, known)
            if number == known:
                self._successors[stage].append(successor)
            if self.is_stochastic:
                self._masks[stage] = with_room(self._masks[stage], number)
                self._masks[stage][number] = self._mask(allowed)
        self.state.observe(stage, Step(phi, reward, None, None, None, float(number), None))
