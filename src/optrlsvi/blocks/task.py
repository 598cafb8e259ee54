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
from optrlsvi.blocks.ridge import LEAPING_REFRESH_INTERVAL, REFRESH_INTERVAL, DiagonalRidge, FreshRidge, Ridge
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
    """A scheduled setting is one that may change with the episode. Get one from `Task.schedule`.

    Attributes:
        cell: An array of shape (1,), into which the engine writes each episode's value.
    """

    cell: np.ndarray

    def now(self) -> float:
        """Return the setting's value in this episode."""
        return self.cell[0]


class Counter(NamedTuple):
    """A counter is a running total for each seed, reported in `Result.counters`. `Task.counter` makes one.

    Attributes:
        cell: An array of shape (1,) that holds the total.
    """

    cell: Array

    def add(self, amount: Lanes) -> None:
        """Add `amount` to the total. In a leap it counts once for each of the steps or episodes at hand."""
        self.cell[0] += amount

    def add_if(self, happened: Lanes) -> None:
        """Add 1 to the total of each seed for which the condition `happened` holds."""
        self.cell[0] += where(happened, 1.0, 0.0)


class Task:
    """A task tells an agent the sizes of its problem, and hands out the blocks that suit that problem.

    The engine makes one and passes it to `CompiledAgent.start`. The arguments become attributes.

    Args:
        d: The number of features that the agent sees. For a tabular agent it is the number of rows.
        horizon: The number of stages H in an episode.
        actions: The number of actions A.
        states: The number of states S, or None if they cannot be listed.
        width: The number of seeds that each array has room for, one in each lane.
        stationary: Whether features and transitions are the same at every stage.

    Attributes:
        poolable: Whether transitions and rewards are the same at every stage.
        lowest_reward: A number that no step's mean reward is below: 0, or −1 in some bandits.
        random: The agent's source of random numbers, with the methods of `Random`.
    """

    poolable = False
    lowest_reward = 0.0
    leaping = False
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
        self.dense_ridges: list[Ridge] = []
        self.counters = self.zeros(MOST_NAMES)
        self.scheduled = np.zeros(MOST_NAMES)
        self._schedules: list[tuple[str, Schedule, bool]] = []
        self.random: Any = None

    @property
    def rows(self) -> int:
        """The number of rows at a stage, for an agent that keeps something for each state-action pair.

        A problem that does not list its pairs raises a ValueError.
        """
        return int(self._first_rows()[-1])

    def _first_rows(self) -> np.ndarray:
        if self.first_row is None:
            raise ValueError(
                "this agent keeps a number for each state and action, so it needs them listed: give a finite "
                "MDP, with a number as actions"
            )
        return self.first_row

    def zeros(self, *shape: Any) -> Array:
        """Return an array of zeros of this `shape`, in which each seed has numbers of its own.

        `zeros(H, d)` and `zeros((H, d))` mean the same.
        """
        sizes = shape[0] if len(shape) == 1 and isinstance(shape[0], tuple | list) else shape
        shape = tuple(checks.whole_number("an array's size", size, 0) for size in sizes)
        self.nbytes += 8 * self.width * math.prod(shape)
        require_memory(self.nbytes, f"the agent's state, with an array of shape {shape},")
        return lane_array(*shape, width=self.width)

    def full(self, values: ArrayLike, *shape: Any) -> Array:
        """Return an array like those of `zeros`, which starts from `values` broadcast to `shape`."""
        array = self.zeros(*shape)
        by_lane(array)[:] = np.asarray(values, dtype=np.float64)[..., None]
        return array

    def counter(self, name: str) -> Counter:
        """Return a `Counter`, whose total appears under `name` in `Result.counters`. There may be 16."""
        if name not in self.counter_names:
            self.counter_names.append(name)
            checks.number("the number of counters", len(self.counter_names), 0, MOST_NAMES)
        return Counter(self.counters[self.counter_names.index(name) :][:1])

    def schedule(self, name: str, schedule: Schedule, positive: bool = False) -> Scheduled:
        """Register a setting that may change with the episode. There may be 16.

        Args:
            name: What error messages call the setting.
            schedule: A number, or a function from an array of episode numbers to as many values. They must be
                finite and at least 0.
            positive: Whether 0 is refused too.

        Returns:
            A `Scheduled`, whose `now()` gives the present episode's value.
        """
        self._schedules.append((name, schedule, positive))
        checks.number("the number of schedules", len(self._schedules), 0, MOST_NAMES)
        return Scheduled(self.scheduled[len(self._schedules) - 1 :][:1])

    def schedules_at(self, episodes: np.ndarray) -> np.ndarray:
        """Return each schedule's value in each of `episodes`, in an array of shape (schedules, episodes)."""
        rows = [
            schedule_values(name, one, episodes, strict=positive) for name, one, positive in self._schedules
        ]
        return np.array(rows).reshape(len(rows), len(episodes))

    def seed(self, seeds: Sequence[np.random.SeedSequence], traced: bool = False) -> None:
        """Set up `random`. The engine calls this before the agent starts.

        Args:
            seeds: One seed sequence for each seed that runs, and at most `width` of them.
            traced: Whether to keep the noise that a ridge block draws, for a trace.
        """
        self.random = Random(new_streams(seeds, self.width), self.zeros(self.d if traced else 0))

    def potential(self) -> Counter:
        """Return the `Counter` in which a ridge block adds up the elliptical potential, Σ min(1, φᵀΣ⁻¹φ).

        Only the first that is asked for is reported.
        """
        return Counter(self.zeros(1)) if "potential" in self.counter_names else self.counter("potential")

    def values(self) -> Any:
        """Return a `Values` block, which takes a maximum over each state's actions. A cube refuses it."""
        first_row = self._first_rows()
        return Values(self.zeros(self.horizon + 1, self.states), first_row)

    def softmax(self) -> Any:
        """Return a `Softmax` block, which turns logits into a policy."""
        return Softmax(self.actions)

    def ridge(self, ridge: float) -> Any:
        """Return a `Ridge` block, in which every stage starts at Σ = `ridge`·I."""
        raise NotImplementedError

    def gram(self, ridge: float) -> Any:
        """Return a `Gram` block, in which every stage starts at Σ = `ridge`·I."""
        matrix = self.zeros(self.horizon, self.d, self.d)
        diagonal = np.arange(self.d)
        by_lane(matrix)[:, diagonal, diagonal] = ridge
        return Gram(matrix, float(ridge))

    def sums(self) -> Any:
        """Return an empty history of steps: `SuccessorSums`, which for a `tabular` agent are `Counts`."""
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
        block = Ridge(
            lower=self.zeros(horizon, d, d),
            precision=self.full(1 / ridge, horizon, d),
            norms=self.full(lengths / ridge, horizon, rows),
            gain=self.zeros(horizon, d),
            leverage=self.zeros(horizon),
            steps=np.zeros((horizon, 2), np.int64),
            potential=self.potential().cell,
            work=self.zeros(d),
            interval=LEAPING_REFRESH_INTERVAL if self.leaping else REFRESH_INTERVAL,
            ridge=float(ridge),
        )
        self.dense_ridges.append(block)
        return block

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
            self.leaping,
        )


class FreshArmsTask(DenseTask):
    """A bandit whose rows are other arms in each round."""

    def __init__(self, d: int, *sizes: Any) -> None:
        super().__init__(np.zeros((1, 0, d)), *sizes)

    @property
    def rows(self) -> int:
        raise ValueError(
            "this agent keeps a number for each action, and this bandit offers new arms each round: use a "
            "LinearBandit with an array as arms, or task.actions if an arm's place has a meaning"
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
        return DiagonalGram(self.full(ridge, self.horizon, self.d), float(ridge))

    def sums(self) -> Counts:
        shape = self.horizon, self.d
        arrivals = self.zeros(*shape, self._successors.shape[2])
        return Counts(self.zeros(*shape), self.zeros(*shape), arrivals, self._successors)
