"""A Gymnasium environment seen through features. No model is known, so its measure is reward."""

import copy
import hashlib
from collections.abc import Callable, Hashable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from typing import Any, Literal, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from optrlsvi import checks
from optrlsvi.checks.forking import in_a_copy_or_here
from optrlsvi.checks.limits import require_horizon
from optrlsvi.problems import arrays, playing
from optrlsvi.problems.noise import RewardNoise, checked_noise
from optrlsvi.problems.problem import Measure, Place, World
from optrlsvi.problems.readers.registry import check_options, is_made
from optrlsvi.problems.rescaling import RewardMap

PROBE_STEPS = 100
_FLOATS = np.dtype(np.float64)

Features: TypeAlias = Callable[[Any, int], ArrayLike]
# What each run gets a copy of. With "wrappers" the innermost environment is played itself, so features may
# read it. A feature function that is an object is copied in both ways.
Copied: TypeAlias = Literal["wrappers", "all"] | None


def _shared(env: Any, way: Copied) -> list[Any]:
    return playing.layers_of(env)[-1:] if way == "wrappers" else []


class _Spaces(NamedTuple):
    """What an environment's first reset shows."""

    name: str
    actions: int
    first_action: int
    states: int | None
    first_state: int
    d: int


class _Behaviour(NamedTuple):
    """What some random steps from one seed show."""

    digest: str  # of all that an agent would see
    l_phi: float


class Environment:
    """A Gymnasium environment that agents see through a feature function.

    It follows the `Problem` protocol. No model is known, so regret is NaN and agents are judged by their
    reward. Only the actions that `info["action_mask"]` allows are played.

    A name or a function gives each run a new environment. One that is made already is played as it is, unless
    that would change the next run: then each run plays a copy.

    Args:
        env: A Gymnasium environment with discrete actions: its registered name, a function that makes it, or
            the environment itself.
        features: A function of (observation, action) that returns a vector of d numbers. With None, features
            are one-hot in a discrete observation and the action.
        horizon: The number of stages H in an episode. Steps after a termination or a truncation pay the
            environment's 0.
        reward_range: The lowest and the highest reward of a step. Unless the range lies within [0, 1], it is
            widened to include 0 and mapped onto [0, 1]. The attribute `units` converts back.
        options: Keyword arguments for `gymnasium.make`, or for the function that makes the environment.
        reward_noise: The noise on the rewards that agents observe: a Gaussian's standard deviation,
            "bernoulli", or None for none. It acts on the rescaled rewards.
        repeatable: Whether to refuse an environment that gives two results for one seed.
    """

    form = "open"
    measure: Measure = "reward"
    lowest_reward = 0.0
    notes: tuple[str, ...] = ()
    certificate = None
    optimal_value = float("nan")

    def __init__(
        self,
        env: Any,
        features: Features | None,
        horizon: int,
        reward_range: tuple[float, float] = (0, 1),
        options: dict[str, Any] | None = None,
        *,
        reward_noise: RewardNoise = None,
        repeatable: bool = True,
    ) -> None:
        check_options(env, options)
        if features is not None and not callable(features):
            raise ValueError("features must be a function of (observation, action) that returns a vector")
        self.horizon = checks.whole_number("horizon", horizon)
        require_horizon(self.horizon)
        self.units = RewardMap.covering(*RewardMap.checked(reward_range))
        self.reward_noise = checked_noise(reward_noise)
        self.repeatable = checks.flag("repeatable", repeatable)
        self.one_hot = features is None
        self._features = features
        self._env = env
        self._options = options or {}
        self._copied: Copied = None
        import gymnasium  # noqa: F401  (so that no copy of this process has to)

        self.spaces = in_a_copy_or_here(self._read_spaces)
        self.name = self.spaces.name
        self.actions = self.spaces.actions
        self.states = self.spaces.states
        self.d = self.spaces.d
        if self.repeatable and in_a_copy_or_here(self._remembers):
            ways: list[Copied] = ["wrappers", "all"]
            self._copied = next(
                (way for way in ways if in_a_copy_or_here(partial(self._copies_serve, way))), None
            )
        self._behaviour, again = in_a_copy_or_here(lambda: (self._probe(), self._probe()))
        self.l_phi = self._behaviour.l_phi
        self._require_the_same(again)

    def __repr__(self) -> str:
        return f"Environment({self.name}, H={self.horizon}, A={self.actions}, d={self.d})"

    @contextmanager
    def opened(self, seed: int) -> Iterator[tuple[Any, Features | None]]:
        """Return a context manager that yields the environment and the features for a run with `seed`."""
        with playing.opened(self._env, self._options, seed) as env:
            parts = env, self._features
            yield playing.seeded_copy(parts, seed, _shared(env, self._copied)) if self._copied else parts

    def _read_spaces(self) -> _Spaces:
        from gymnasium import spaces, vector  # slow to import, and most runs never need it

        with self.opened(0) as (env, features), playing.unseen(env):
            space = getattr(env, "action_space", None)
            seen = getattr(env, "observation_space", None)
            if not isinstance(space, spaces.Discrete) or isinstance(env, vector.VectorEnv):
                raise ValueError(
                    f"env must be a Gymnasium environment with Discrete actions, not {space or env}"
                )
            actions = int(space.n)
            states = int(seen.n) if isinstance(seen, spaces.Discrete) else None
            if features is not None:
                playing.seed_all(env, 0)
                observation, info = playing.reset(env)
                allowed = playing.allowed_actions(info, actions)
                first = 0 if allowed is None else int(allowed.min(initial=actions - 1))
                d = _vector(features(observation, int(space.start) + first)).size
            elif states:
                d = states * actions
            else:
                raise ValueError(f"one-hot features need Discrete observations, not {seen}: give features")
            name = env.spec.id if env.spec else type(env.unwrapped).__name__
            return _Spaces(
                name, actions, int(space.start), states, int(getattr(seen, "start", 0)) if states else 0, d
            )

    def _play_briefly(self, env: Any, features: Features | None) -> _Behaviour:
        seen = hashlib.sha256()
        rng = np.random.default_rng(0)
        stage = 0
        longest = 0.0
        with playing.unseen(env):
            world = GymnasiumWorld(self, env, features, 0)
            place = world.reset(1)
            for _ in range(PROBE_STEPS):
                if place.features is None or stage == self.horizon:
                    place = world.reset(1)
                    stage = 0
                assert place.features is not None
                seen.update(place.features.tobytes())
                longest = max(longest, np.linalg.norm(place.features, axis=1).max())
                action = int(rng.choice(self.actions if place.allowed is None else place.allowed))
                reward, place = world.step(stage, place, action)
                seen.update(repr((action, reward, place.features is None)).encode())
                stage += 1
        return _Behaviour(seen.hexdigest(), float(longest))

    def _probe(self) -> _Behaviour:
        with self.opened(0) as parts:
            return self._play_briefly(*parts)

    def _remembers(self) -> bool:
        """Whether one play changes the next, as a wrapper's running statistics do."""
        with self.opened(0) as parts:
            return self._play_briefly(*parts) != self._play_briefly(*parts)

    def _copies_serve(self, way: Copied) -> bool:
        """Return whether successive copies, made in this way, play as the environment itself does."""
        with self.opened(0) as parts, suppress(Exception):  # not everything can be copied
            shared = {id(one): one for one in _shared(parts[0], way)}
            played = {self._play_briefly(*copy.deepcopy(parts, shared.copy())) for _ in range(2)}
            return played == {self._play_briefly(*parts)}
        return False

    def _require_the_same(self, behaviour: _Behaviour) -> None:
        if self.repeatable and behaviour != self._behaviour:
            mend = "give a function that makes it, and " if is_made(self._env) else ""
            raise ValueError(
                f"env {self.name} or its features give two results for one seed: {mend}let them draw "
                "only from its np_random, and keep their state in it. If it cannot repeat, pass "
                "repeatable=False"
            )

    def uniform_regret(self, episodes: np.ndarray) -> np.ndarray:
        """Return NaN for each count in `episodes`, since regret needs a model."""
        return np.full(np.shape(episodes), np.nan)

    def remembered_states(self, episodes: int) -> int:
        """Return the most states that a learner must keep for one stage, in a run of so many `episodes`."""
        return min(episodes, self.states or episodes)

    def contents(self) -> dict[str, Any]:
        """Return the values that identify this problem: its name, sizes, noise and a digest of brief play."""
        sizes = [self.d, self.horizon, self.actions]
        return {
            "name": self.name,
            "sizes": sizes,
            "behaviour": self._behaviour.digest if self.repeatable else "",
            "reward_noise": str(self.reward_noise),
        }

    def world(self, rng: np.random.Generator) -> "GymnasiumWorld":
        """Return a simulator for one run, which is seeded from `rng` and must be closed afterwards."""
        if self.repeatable:  # the last run may have left something that the first probes did not
            self._require_the_same(in_a_copy_or_here(self._probe))
        seed = int(rng.integers(2**31))
        with ExitStack() as stack:
            world = GymnasiumWorld(self, *stack.enter_context(self.opened(seed)), seed)
            world.held = stack.pop_all()
        return world


def _vector(row: Any) -> np.ndarray:
    """What a feature function returned, as an array. A sparse vector may be a row or a column."""
    if type(row) is np.ndarray and row.dtype is _FLOATS:
        return row
    array = arrays.as_numbers("features", row)
    return array.ravel() if arrays.is_sparse(row) and 1 in array.shape else array


class GymnasiumWorld(World):
    model: Any = None
    is_model = False
    known_rewards: Callable[[int, np.ndarray], np.ndarray] | None = None

    def __init__(self, problem: Environment, env: Any, features: Features | None, seed: int) -> None:
        self._problem = problem
        self._env = env
        self._row = self._one_hot if features is None else features
        self.idle_reward = problem.units(0.0)
        self.held = ExitStack()  # what the run must give back
        self._known: dict[Hashable, np.ndarray] = {}
        playing.seed_all(env, seed)

    def close(self) -> None:
        self.held.close()

    def _one_hot(self, observation: Any, action: int) -> np.ndarray:
        spaces = self._problem.spaces
        state = int(observation) - spaces.first_state
        if not 0 <= state < (spaces.states or 0):
            raise ValueError(
                f"env gave the observation {observation}, outside its observation_space: widen it"
            )
        return np.eye(1, spaces.d, state * spaces.actions + action - spaces.first_action)[0]

    def _features(self, observation: Any, allowed: np.ndarray | None) -> np.ndarray:
        problem = self._problem
        first_action = problem.spaces.first_action
        features = np.empty((problem.actions, problem.d))
        for action in range(problem.actions) if allowed is None else allowed.tolist():
            row = _vector(self._row(observation, first_action + action))
            if row.shape != (problem.d,):
                raise ValueError(
                    f"features must always return a vector of length {problem.d}, not shape {row.shape}"
                )
            features[action] = row  # copied at once, as the function may refill one array
        if allowed is not None:  # so that a maximum over all rows is one over the allowed actions
            features[np.setdiff1d(range(problem.actions), allowed)] = features[allowed[0]]
        if np.count_nonzero(np.isfinite(features)) < features.size:
            arrays.finite_copy("features", features)  # it names the entry
        return features

    def _place(self, observation: Any, info: dict[str, Any], last: bool = False) -> Place:
        allowed = playing.allowed_actions(info, self._problem.actions)
        if allowed is not None and not len(allowed):
            if last:
                return Place(None)
            raise ValueError("env's action_mask allows no action: end the episode there, or allow one")
        features = self._features(observation, allowed)
        if self._problem.states is None:
            return Place(features, allowed=allowed)
        # Features may read more than the observation, and then equal numbers are not one state.
        same = np.array_equal(self._known.setdefault(int(observation), features), features)
        return Place(features, int(observation) if same else None, allowed=allowed)

    def reset(self, episode: int) -> Place:
        return self._place(*playing.reset(self._env))

    def step(self, stage: int, place: Place, action: int) -> tuple[float, Place]:
        problem = self._problem
        last = stage + 1 == self._problem.horizon
        observation, raw, terminated, truncated, info = playing.step(
            self._env, problem.spaces.first_action + action
        )
        reward = problem.units(float(raw))
        if not -arrays.ROUNDING <= reward <= 1 + arrays.ROUNDING:
            raise ValueError(
                f"env paid {raw}, outside reward_range = {tuple(problem.units)}: widen reward_range"
            )
        if terminated or (truncated and not last):
            return reward, Place(None, timed_out=not terminated)
        return reward, self._place(observation, info, last)
