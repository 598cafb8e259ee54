"""Drive a `tabular` agent's state from Python, in an environment whose action masks it learns as it goes."""

from collections import Counter, defaultdict
from collections.abc import Callable, Hashable
from typing import Any

import numpy as np

from optrlsvi.agents.learners import Decision, StateLearner
from optrlsvi.blocks import Step, Task
from optrlsvi.blocks.open_ended import OpenTabularTask, masked_softmax
from optrlsvi.blocks.rows import OneHotRows

STARVED = 1e-290  # a softmax gives this little only where its floor hides the logits


class _Masks:
    """The actions on offer in each state at each stage, as far as they were seen."""

    def __init__(self, horizon: int, states: int, actions: int) -> None:
        # All that were ever allowed there. At a stage where a state was not seen, its latest mask stands in.
        self.allowed = np.ones((horizon + 1, states, actions), bool)
        self._is_seen = np.zeros((horizon + 1, states), bool)
        self._counts: dict[tuple[int, int], Counter[bytes]] = defaultdict(Counter)
        self._varying: dict[int, set[int]] = defaultdict(set)

    def add(self, stage: int, state: int, mask: np.ndarray) -> None:
        if stage:  # a first state says nothing of where steps lead
            self.allowed[~self._is_seen[:, state], state] = mask
        self.allowed[stage, state] = mask | (self.allowed[stage, state] & self._is_seen[stage, state])
        self._is_seen[stage, state] = True
        counts = self._counts[stage, state]
        counts[mask.tobytes()] += 1
        if len(counts) > 1:
            self._varying[stage].add(state)

    def mean_of(self, stage: int, value: Callable[[Any, np.ndarray], np.ndarray]) -> np.ndarray:
        """Each state's `value`, which takes states and their masks, as a mean over the masks seen there."""
        values = value(slice(None), self.allowed[stage])
        for state in self._varying[stage]:
            counts = self._counts[stage, state]
            masks = np.array([np.frombuffer(mask, bool) for mask in counts])
            values[state] = np.average(value([state] * len(masks), masks), weights=list(counts.values()))
        return values


class TabularLearner(StateLearner):
    """The learner of a tabular agent. It sees one-hot features, and plans all states at once."""

    def __init__(
        self,
        agent: Any,
        start: Callable[[Task], Any],
        d: int,
        actions: int,
        horizon: int,
        rng: np.random.Generator,
    ) -> None:
        task = OpenTabularTask(d, horizon, actions)
        task.seed([np.random.SeedSequence(int(rng.integers(2**63)))])
        super().__init__(agent, start, task)
        self._states = d // actions
        shape = horizon, self._states, actions
        self._q = task.full(np.nan, *shape)
        self._weights_by_stage = task.full(np.nan, *shape)
        self._logits: list[np.ndarray | None] = [None] * horizon  # of the agent's softmax, if it has one
        self._masks = _Masks(*shape)
        self.idle_reward = 0.0  # what a step pays after the end, unless the last reward includes that

    def _decision(self, stage: int, states: Any, mask: Any) -> Decision:
        q = self._q[stage, states]
        if not self.is_stochastic:
            return Decision(q)
        weights = self._weights_by_stage[stage, states]
        logits = self._logits[stage]
        if logits is not None:  # the softmax may have favoured an action that this mask forbids
            is_starved = np.where(mask, weights, 0.0).max(axis=-1, keepdims=True) < STARVED
            weights = np.where(is_starved, masked_softmax(logits[states], mask), weights)
        return Decision(q, self._chances(stage, weights, mask))

    def _values(self, stage: int) -> np.ndarray:
        def value(states: Any, masks: np.ndarray) -> np.ndarray:
            decision = self._decision(stage, states, masks)
            return (
                decision.values() if self.is_stochastic else np.where(masks, decision.q, -np.inf).max(axis=1)
            )

        return self._masks.mean_of(stage, value)

    @np.errstate(over="ignore")  # the generator's words wrap around
    def plan(self, episode: int) -> None:
        self._begin(episode)
        task = self.task
        values = np.zeros(self._states + 1)
        for stage in reversed(range(task.horizon)):
            rewards = self.known_rewards(stage, np.eye(task.d)) if self.known_rewards else None
            self.state.fit(stage, values)
            rows = OneHotRows(float(task.horizon - stage), rewards, np.zeros(task.d))  # type: ignore[arg-type]
            q = self._q[stage].ravel()
            self.state.fill_q(stage, rows, q)
            if self.is_stochastic:
                self._weights_by_stage[stage].flat = self._weights(stage, rows, q, self._masks.allowed[stage])
                self._logits[stage] = task.softmax().logits
            values[:-1] = self._values(stage)
            values[-1] = self.idle_reward * (task.horizon - stage)

    def decide(self, stage: int, features: np.ndarray, allowed: np.ndarray | None = None) -> Decision:
        rows = features.argmax(axis=-1)
        if not self.is_stochastic:
            return Decision(self._q[stage].ravel()[rows])
        states = rows[..., 0] // self.task.actions
        if stage == 0 and rows.ndim == 1:
            self._masks.add(0, int(states), self._mask(rows % self.task.actions))
        return self._decision(stage, states, self._mask(allowed))

    @np.errstate(over="ignore")
    def observe(
        self,
        stage: int,
        phi: np.ndarray,
        reward: float,
        successor: np.ndarray | None,
        name: Hashable = None,
        allowed: np.ndarray | None = None,
    ) -> None:
        row = float(phi.argmax())
        actions = self.task.actions
        arrived = float(self._states)
        if successor is not None:
            # One-hot rows show the mask too, and a user's learner that wraps this one passes only those.
            (state, *_), offered = divmod(successor.argmax(axis=1), actions)
            self._masks.add(stage + 1, int(state), self._mask(offered))
            arrived = float(state)
        self.state.observe(stage, Step(phi, reward, row // actions, row % actions, row, arrived, arrived))
