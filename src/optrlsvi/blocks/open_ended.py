"""The blocks where states cannot be listed. Each successor seen is one more state, as in the paper.

They grow with the history and meet new rows at every step, so they work on all rows at once, in NumPy or in
small compiled loops.
"""

import math
from typing import Any

import numpy as np

from optrlsvi.blocks import root
from optrlsvi.blocks.ridge import REFRESH_INTERVAL, REFRESH_LEVERAGE
from optrlsvi.blocks.rows import Step
from optrlsvi.blocks.seen_rows import SeenRows, checked_vector, with_room
from optrlsvi.blocks.task import OneHotTask, Task
from optrlsvi.problems.arrays import read_only
from optrlsvi.simd.cache import as_loop
from optrlsvi.simd.elementary import LEAST_EXPONENT
from optrlsvi.simd.operations import maximum
from optrlsvi.simd.vector import Array

ENDED = -1  # the successor of an episode's last step


class OpenRows:
    """The rows of some states, or all that were seen at a stage so far."""

    def __init__(self, remaining: float, rows: np.ndarray | SeenRows, together: bool) -> None:
        self.remaining = remaining
        self.rewards: Any = None
        self.work = np.empty(len(rows))
        self.source = rows
        self._table: np.ndarray | None = None
        self._together = together

    @property
    def table(self) -> np.ndarray:
        if self._table is None:
            self._table = read_only(self.source.table() if isinstance(self.source, SeenRows) else self.source)
        return self._table

    def each(self) -> Any:
        """All rows as one index, for code that treats them alike."""
        return [slice(None)] if self._together else range(len(self.work))

    def feature(self, row: Any, j: int) -> Any:
        return self.table[row, j]

    def dot(self, theta: Array, out: Array) -> None:
        out[:] = self.source.dot(theta)


class OpenRandom:
    def __init__(self, rng: np.random.Generator) -> None:
        self.uniform = rng.random
        self.normal = rng.standard_normal
        self.gamma = rng.standard_gamma

    def fill_normal(self, out: Array) -> None:
        out[:] = self.normal(len(out))


class OpenRidge:
    """`Ridge` for states that are not listed.

    It keeps a square root of Σ⁻¹, with which the norms of new rows are one matrix product.
    """

    def __init__(self, task: Task, ridge: float) -> None:
        self._initial = np.eye(task.d) / np.sqrt(ridge)
        self.roots = [self._initial] * task.horizon  # a stage that is never reached takes no memory
        self._work = np.empty(task.d)
        self._potential = task.potential()
        self._initial_log_det = task.d * math.log(ridge)
        self._log_dets = [self._initial_log_det] * task.horizon
        self._steps = [0] * task.horizon
        # The last step lowered each norm by (φᵀgain)². None asks for the norms to be computed afresh.
        self._gains: list[np.ndarray | None] = [None] * task.horizon
        # After so many steps, so many of the rows had these norms.
        self._norms: dict[tuple[int, SeenRows], tuple[int, int, np.ndarray]] = {}

    def add(self, t: int, step: Step, weight: float = 1.0) -> float:
        if self.roots[t] is self._initial:
            self.roots[t] = self._initial.copy()
        d = len(self._work)
        gain = np.empty(d)
        norm = root.add_observation(
            self.roots[t], checked_vector(step.phi, d), float(weight), gain, self._work
        )
        leverage = weight * norm
        self._steps[t] += 1
        exact = leverage <= REFRESH_LEVERAGE and self._steps[t] % REFRESH_INTERVAL
        self._gains[t] = gain if exact else None
        self._log_dets[t] += math.log1p(leverage)
        self._potential.add(min(leverage, 1.0))
        return norm

    def reset(self, t: int) -> None:
        self.roots[t] = self._initial
        self._log_dets[t] = self._initial_log_det
        self._steps[t] += 1
        self._gains[t] = None

    def log_det(self, t: int) -> float:
        return self._log_dets[t]

    def solve(self, t: int, vector: Array) -> None:
        vector[:] = self.roots[t].dot(vector.dot(self.roots[t]))

    def sample(self, t: int, vector: Array, sigma: float, random: OpenRandom) -> None:
        d = len(self._work)
        root.sample(self.roots[t], checked_vector(vector, d), float(sigma), random.normal(d), self._work)
        vector[:] = self._work

    def squared_norms(self, t: int, rows: OpenRows, out: Array) -> None:
        """Write each row's φᵀΣ⁻¹φ. A known row costs O(d), by a rank-one update, and a new one O(d²)."""
        seen = rows.source
        if not isinstance(seen, SeenRows):
            out[:] = root.squared_norms(self.roots[t], seen)
            return
        steps, known, norms = self._norms.get((t, seen)) or (0, 0, np.zeros(seen.count))
        behind = self._steps[t] - steps
        gain = self._gains[t]
        if behind == 1 and gain is not None:
            seen.lower(norms[:known], gain)
        elif behind:
            known = 0
        norms = with_room(norms, seen.count - 1)
        norms[known : seen.count] = root.squared_norms(self.roots[t], seen.since(known))
        out[:] = norms[: seen.count]
        self._norms[t, seen] = self._steps[t], seen.count, norms


class OpenSums:
    def __init__(self, task: Task) -> None:
        self._by_reward = np.zeros((task.horizon, task.d))
        self._by_successor = [SeenRows(task.d) for _ in range(task.horizon)]

    def add(self, t: int, step: Step, weight: float = 1.0) -> None:
        if step.reward:
            self._by_reward[t] += weight * step.reward * step.phi
        sums = self._by_successor[t]
        successor = int(step.successor)
        if successor == ENDED:
            return
        phi = step.phi if weight == 1.0 else weight * step.phi
        if successor < sums.count:
            sums.table()[successor] += phi
            return
        if successor > sums.count:  # the agent left some steps out
            sums.append(np.zeros((successor - sums.count, len(phi))))
        sums.append(phi)

    def reset(self, t: int) -> None:
        self._by_reward[t] = 0.0
        self._by_successor[t] = SeenRows(self._by_reward.shape[1])

    def next_values(self, t: int, values: Array, out: Array) -> None:
        out[:] = self._by_successor[t].combination(values)

    def targets(self, t: int, values: Array, out: Array) -> None:
        self.next_values(t, values, out)
        out += self._by_reward[t]


@as_loop
def _largest(by_row: np.ndarray, actions: int, out: np.ndarray) -> None:
    for state in range(len(out)):
        best = by_row[state * actions]
        for action in range(1, actions):
            best = maximum(by_row[state * actions + action], best)
        out[state] = best


def best_of_each_state(by_row: np.ndarray, actions: int) -> np.ndarray:
    """Return each state's maximum over its actions. NumPy would reduce a short last axis slowly."""
    out = np.empty(by_row.size // actions)
    _largest(np.ascontiguousarray(by_row, np.float64).ravel(), int(actions), out)
    return out


class OpenValues:
    def __init__(self, task: Task) -> None:
        self._actions = task.actions
        self._table = [np.zeros(0)] * (task.horizon + 1)

    def maximise(self, t: int, rows: OpenRows, by_row: Array) -> None:
        if isinstance(rows.source, SeenRows):
            self._table[t] = best_of_each_state(by_row, self._actions)

    def after(self, t: int) -> Array:
        return self._table[t + 1]


def masked_softmax(logits: np.ndarray, mask: Any) -> np.ndarray:
    """The chances of the actions that the mask allows, along the last axis. As in `Softmax`, none is 0."""
    largest = np.where(mask, logits, -np.inf).max(axis=-1, keepdims=True)
    weights = np.where(mask, np.exp(np.clip(logits - largest, LEAST_EXPONENT, 0.0)), 0.0)
    return weights / weights.sum(axis=-1, keepdims=True)


class OpenSoftmax:
    """`Softmax` over the allowed actions alone. The learner sets its `mask` before each `fill_policy`."""

    def __init__(self, actions: int) -> None:
        self._actions = actions
        self.mask: Any = True
        self.logits: np.ndarray | None = None  # those that it was given last, with a row for each state

    def fill(self, logits: Array, out: Array) -> None:
        self.logits = logits.reshape(-1, self._actions).copy()
        out[:] = masked_softmax(self.logits, self.mask).ravel()


class OpenTask(Task):
    def __init__(self, d: int, horizon: int, actions: int, rng: np.random.Generator) -> None:
        super().__init__(d, horizon, actions, None)
        self.random = OpenRandom(rng)
        self._softmax = OpenSoftmax(actions)

    def ridge(self, ridge: float) -> OpenRidge:
        return OpenRidge(self, ridge)

    def sums(self) -> OpenSums:
        return OpenSums(self)

    def values(self) -> OpenValues:
        return OpenValues(self)

    def softmax(self) -> OpenSoftmax:
        return self._softmax


class OpenCounts:
    """`Counts` where nobody knows which states a row can lead to. Only the arrivals seen are kept."""

    def __init__(self, task: Task) -> None:
        self.visits = task.zeros(task.horizon, task.d)
        self.rewards = task.zeros(task.horizon, task.d)
        self._arrivals: list[dict[int, dict[int, float]]] = [{} for _ in range(task.horizon)]

    def add(self, t: int, step: Step, weight: float = 1.0) -> None:
        row = int(step.row)
        successor = int(step.successor)
        self.visits[t, row] += weight
        self.rewards[t, row] += weight * step.reward
        arrivals = self._arrivals[t].setdefault(row, {})
        arrivals[successor] = arrivals.get(successor, 0.0) + weight

    def reset(self, t: int) -> None:
        self.visits[t] = self.rewards[t] = 0.0
        self._arrivals[t].clear()

    def _add_next_values(self, t: int, values: Array, out: Array) -> None:
        for row, arrivals in self._arrivals[t].items():
            for successor, count in sorted(arrivals.items()):
                out[row] += count * values[successor]

    def next_values(self, t: int, values: Array, out: Array) -> None:
        out[:] = 0.0
        self._add_next_values(t, values, out)

    def targets(self, t: int, values: Array, out: Array) -> None:
        out[:] = self.rewards[t]
        self._add_next_values(t, values, out)

    def arrivals_from(self, t: int, row: int, out: Array) -> None:
        out[:] = 0.0
        for successor, count in self._arrivals[t].get(row, {}).items():
            out[successor] = count


class OpenTabularTask(OneHotTask):
    """One-hot features in an environment. An added, last state stands for the end of an episode."""

    def __init__(self, d: int, horizon: int, actions: int) -> None:
        states = d // actions + 1
        super().__init__(np.zeros((1, d, 0)), horizon, actions, states)
        self.first_row = np.arange(states) * actions
        self.may_pool = False
        self._softmax = OpenSoftmax(actions)

    @property
    def poolable(self) -> bool:  # type: ignore[override]
        """Always True. Asking has an effect: the agent is then shown steps that suit one pooled model."""
        self.may_pool = True
        return True

    def sums(self) -> OpenCounts:  # type: ignore[override]
        return OpenCounts(self)

    def softmax(self) -> OpenSoftmax:
        return self._softmax
