"""What an agent is told before its first episode, and where it gets its blocks."""

import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from optrlsvi import checks
from optrlsvi.blocks.cube import CubeRidge
from optrlsvi.blocks.gram import DiagonalGram, Gram
from optrlsvi.blocks.policies import Softmax
from optrlsvi.blocks.ridge import DiagonalRidge, FreshRidge, Ridge
from optrlsvi.blocks.samplers import Random
from optrlsvi.blocks.sums import Counts, SuccessorSums
from optrlsvi.blocks.values import Values
from optrlsvi.checks.limits import require_memory
from optrlsvi.simd.operations import where
from optrlsvi.simd.random import new_streams
from optrlsvi.simd.vector import Array, Lanes, by_lane, lane_array

# A constant, or a function from an array of episode numbers k ≥ 1 to as many values.
Schedule: TypeAlias = float | Callable[[np.ndarray], np.ndarray]

MOST_NAMES = 16  # of counters, and of schedules


def schedule_values(name: str, schedule: Any, episodes: np.ndarray, *, strict: bool = False) -> np.ndarray:
    """A schedule's values, which must be finite and non-negative (positive if `strict`)."""
    if not callable(schedule):
        return np.full(episodes.shape, checks.number(name, schedule, strict=strict))
    values = np.asarray(schedule(episodes), dtype=np.float64)
    if values.shape not in ((), episodes.shape):
        raise ValueError(f"{name} must give one value an episode, not an array of shape {values.shape}")
    for extreme in (values.min(), values.max()):
        checks.number(name, float(extreme), strict=strict)
    return values if values.shape else np.full(episodes.shape, values)


class Scheduled(NamedTuple):
    cell: np.ndarray

    def now(self) -> float:
        """The value in this episode."""
        return self.cell[0]


class Counter(NamedTuple):
    cell: Array

    def add(self, amount: Lanes) -> None:
        self.cell[0] += amount

    def add_if(self, happened: Lanes) -> None:
        self.cell[0] += where(happened, 1.0, 0.0)


class Task:
    """`d`, `horizon`, `actions` and `states` are the sizes; `states` is None if they cannot be listed.

    `stationary` says that features and transitions are the same at every stage, and `poolable`
    that transitions and rewards are. No step's mean reward is below `lowest_reward`.
    """

    poolable = False
    lowest_reward = 0.0
    dithering_in: Any = None  # that of an agent whose state or learner was made here, and which counts on it
    first_row: np.ndarray | None = None  # (S + 1,): where each state's rows begin, if they are listed

    def __init__(
        self, d: int, horizon: int, actions: int, states: int | None, width: int = 1, stationary: bool = False
    ) -> None:
        self.d = d
        self.horizon = horizon
        self.actions = actions
        self.states = states
        self.width = width
        self.stationary = stationary
        self.nbytes = 0
        self.counter_names: list[str] = []
        self.counters = self.zeros(MOST_NAMES)
        self.scheduled = np.zeros(MOST_NAMES)
        self._schedules: list[tuple[str, Schedule, bool]] = []
        self.random: Any = None

    @property
    def rows(self) -> int:
        """The number of rows, for an agent that keeps something for each. Only listed problems have one."""
        return int(self._first_rows()[-1])

    def _first_rows(self) -> np.ndarray:
        if self.first_row is None:
            raise ValueError(
                "this agent keeps a number for each state and action, so it needs them listed: give a finite "
                "MDP, with a number as actions"
            )
        return self.first_row

    def zeros(self, *shape: Any) -> Array:
        """An array in which each seed has numbers of its own. `zeros(H, d)` and `zeros((H, d))` are one."""
        sizes = shape[0] if len(shape) == 1 and isinstance(shape[0], tuple | list) else shape
        shape = tuple(checks.whole_number("an array's size", size, 0) for size in sizes)
        self.nbytes += 8 * self.width * math.prod(shape)
        require_memory(self.nbytes, f"the agent's state, with an array of shape {shape},")
        return lane_array(*shape, width=self.width)

    def full(self, values: ArrayLike, *shape: Any) -> Array:
        """An array like those of `zeros`, which starts from `values` broadcast to `shape`."""
        array = self.zeros(*shape)
        by_lane(array)[:] = np.asarray(values, dtype=np.float64)[..., None]
        return array

    def counter(self, name: str) -> Counter:
        """A running total that appears in `Result.counters`."""
        if name not in self.counter_names:
            self.counter_names.append(name)
            checks.number("the number of counters", len(self.counter_names), 0, MOST_NAMES)
        return Counter(self.counters[self.counter_names.index(name) :][:1])

    def schedule(self, name: str, schedule: Schedule, positive: bool = False) -> Scheduled:
        """A setting that may change with the episode. `name` is for error messages."""
        self._schedules.append((name, schedule, positive))
        checks.number("the number of schedules", len(self._schedules), 0, MOST_NAMES)
        return Scheduled(self.scheduled[len(self._schedules) - 1 :][:1])

    def schedules_at(self, episodes: np.ndarray) -> np.ndarray:
        """The value of each schedule in each of these episodes, with shape (schedules, episodes)."""
        rows = [
            schedule_values(name, one, episodes, strict=positive) for name, one, positive in self._schedules
        ]
        return np.array(rows).reshape(len(rows), len(episodes))

    def seed(self, seeds: Sequence[np.random.SeedSequence], traced: bool = False) -> None:
        self.random = Random(new_streams(seeds, self.width), self.zeros(self.d if traced else 0))

    def potential(self) -> Counter:
        """Where a ridge block counts the elliptical potential. Only an agent's first block is reported."""
        return Counter(self.zeros(1)) if "potential" in self.counter_names else self.counter("potential")

    def values(self) -> Any:
        """`Values`, for a maximum over each state's actions of any array of rows."""
        first_row = self._first_rows()
        return Values(self.zeros(self.horizon + 1, self.states), first_row)

    def softmax(self) -> Any:
        """A `Softmax`, which turns logits into a policy."""
        return Softmax(self.actions)

    def ridge(self, ridge: float) -> Any:
        """A `Ridge` that starts at Σ = ridge·I."""
        raise NotImplementedError

    def gram(self, ridge: float) -> Any:
        """A `Gram` that starts at Σ = ridge·I."""
        matrix = self.zeros(self.horizon, self.d, self.d)
        diagonal = np.arange(self.d)
        by_lane(matrix)[:, diagonal, diagonal] = ridge
        return Gram(matrix)

    def sums(self) -> Any:
        """`SuccessorSums`, which for a `tabular` agent are `Counts`."""
        raise NotImplementedError


class DenseTask(Task):
    def __init__(self, features: np.ndarray, *sizes: Any) -> None:
        super().__init__(features.shape[2], *sizes)
        self._features = features

    def ridge(self, ridge: float) -> Any:
        horizon = self.horizon
        rows = self._features.shape[1]
        d = self.d
        lengths = np.einsum("hrd,hrd->hr", self._features, self._features)
        return Ridge(
            lower=self.zeros(horizon, d, d),
            precision=self.full(1 / ridge, horizon, d),
            norms=self.full(lengths / ridge, horizon, rows),
            gain=self.zeros(horizon, d),
            leverage=self.zeros(horizon),
            steps=np.zeros((horizon, 2), np.int64),
            potential=self.potential().cell,
            work=self.zeros(d),
        )

    def sums(self) -> SuccessorSums:
        assert self.states is not None
        return SuccessorSums(self.zeros(self.horizon, self.d), self.zeros(self.horizon, self.d, self.states))


class CubeTask(DenseTask):
    def __init__(self, d: int, *sizes: Any) -> None:
        super().__init__(np.zeros((1, 0, d)), *sizes)

    def ridge(self, ridge: float) -> CubeRidge:
        shape = self.horizon, self.d
        return CubeRidge(
            super().ridge(ridge),
            self.zeros(shape),
            self.zeros(shape),
            self.full(1 / ridge, shape),
            self.zeros(self.d),
        )


class FreshArmsTask(DenseTask):
    """A bandit whose rows are other arms in each round."""

    def __init__(self, d: int, *sizes: Any) -> None:
        super().__init__(np.zeros((1, 0, d)), *sizes)

    @property
    def rows(self) -> int:
        raise ValueError(
            "this agent keeps a number for each action, and this bandit offers new arms each round: give an "
            "array as arms"
        )

    def ridge(self, ridge: float) -> FreshRidge:
        return FreshRidge(super().ridge(ridge), lane_array(self.d))


class OneHotTask(Task):
    def __init__(self, successors: np.ndarray, *sizes: Any) -> None:
        super().__init__(successors.shape[1], *sizes)
        self._successors = successors

    def ridge(self, ridge: float) -> DiagonalRidge:
        shape = (self.horizon, self.d)
        potential = self.potential().cell
        variances = self.full(1 / ridge, *shape)
        deviations = self.full(np.sqrt(1 / ridge), *shape)
        return DiagonalRidge(
            float(ridge), self.zeros(*shape), variances, deviations, potential, self.zeros(self.d)
        )

    def gram(self, ridge: float) -> DiagonalGram:
        return DiagonalGram(self.full(ridge, self.horizon, self.d))

    def sums(self) -> Counts:
        shape = self.horizon, self.d
        arrivals = self.zeros(*shape, self._successors.shape[2])
        return Counts(self.zeros(*shape), self.zeros(*shape), arrivals, self._successors)
