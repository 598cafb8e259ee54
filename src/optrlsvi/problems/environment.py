"""A Gymnasium environment seen through features. No model is known, so its measure is reward."""

import copy
import random
import warnings
from collections.abc import Callable, Hashable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from optrlsvi import checks
from optrlsvi.problems import arrays
from optrlsvi.problems.noise import RewardNoise
from optrlsvi.problems.problem import Form, Measure, Place
from optrlsvi.problems.readers.registry import check_options, make_env
from optrlsvi.problems.rescaling import RewardMap

PROBE_STEPS = 100


class Environment:
    """`env` is the name of an environment with discrete actions, or an environment that is made already.

    `features(observation, action)` returns a vector of d numbers. With None they are one-hot in a discrete
    observation and the action. Rewards are mapped from `reward_range` into [0, 1], and `units` leads back.
    Steps after a termination or a truncation pay the environment's 0. `options` go to `gymnasium.make`.
    """

    form: Form = "open"
    measure: Measure = "reward"
    reward_noise: RewardNoise = None
    certificate = None
    optimal_value = float("nan")

    def __init__(
        self,
        env: Any,
        features: Callable[[Any, int], ArrayLike] | None,
        horizon: int,
        reward_range: tuple[float, float] = (0, 1),
        options: dict[str, Any] | None = None,
    ) -> None:
        import gymnasium  # slow to import, and most runs never need it

        check_options(env, options)
        if features is not None and not callable(features):
            raise ValueError("features must be a function of (observation, action) that returns a vector")
        self.horizon = checks.whole_number("horizon", horizon)
        self.units = RewardMap.covering(*RewardMap.checked(reward_range))
        self.notes: tuple[str, ...] = ()
        self._env, self._options = env, options or {}
        made = self.make()
        space, seen = getattr(made, "action_space", None), getattr(made, "observation_space", None)
        if not isinstance(space, gymnasium.spaces.Discrete) or isinstance(made, gymnasium.vector.VectorEnv):
            raise ValueError(f"env must be a Gymnasium environment with Discrete actions, not {space or env}")
        self.first_action, self.actions = int(space.start), int(space.n)
        self.states: int | None
        self.states, self._first_state = (
            (int(seen.n), int(seen.start)) if isinstance(seen, gymnasium.spaces.Discrete) else (None, 0)
        )
        if features is None and self.states is None:
            raise ValueError(f"one-hot features need Discrete observations, not {seen}: give features")
        self.one_hot, self.features = features is None, features or self._one_hot
        self.name = made.spec.id if made.spec else type(made.unwrapped).__name__
        self.d = int(np.size(self.features(self._probe(made), self.first_action)))

    def __repr__(self) -> str:
        return f"Environment({self.name}, H={self.horizon}, A={self.actions}, d={self.d})"

    def make(self) -> Any:
        return make_env(self._env, self._options) if isinstance(self._env, str) else self._env

    def _one_hot(self, observation: Any, action: int) -> np.ndarray:
        row = (int(observation) - self._first_state) * self.actions + action - self.first_action
        return np.eye(1, (self.states or 0) * self.actions, row)[0]

    def _replay(self, env: Any) -> list[Any]:
        seen = [copy.deepcopy(env.reset(seed=0)[0])]
        for action in np.random.default_rng(0).integers(self.actions, size=PROBE_STEPS).tolist():
            observation, reward, terminated, truncated, _ = env.step(self.first_action + action)
            seen.append(copy.deepcopy((observation, reward)))
            if terminated or truncated or len(seen) % (self.horizon + 1) == 0:
                seen.append(copy.deepcopy(env.reset()[0]))
        return seen

    def _probe(self, made: Any) -> Any:
        """Play a copy twice from one seed, warn if that gives two results, and return a first observation."""
        generators = np.random.get_state(), random.getstate()  # noqa: NPY002
        try:
            made = copy.deepcopy(made)  # a wrapper may learn from what it sees, and must not see this
            trial = copy.deepcopy(made.unwrapped)
            trial.render_mode = None
            first, second = self._replay(trial), self._replay(trial)
            problem = "" if repr(first) == repr(second) else "gives two results for one seed"
        except Exception as error:
            problem = f"could not be tried twice with one seed ({type(error).__name__}: {error})"
        observation = made.reset(seed=0)[0]
        np.random.set_state(generators[0])  # noqa: NPY002
        random.setstate(generators[1])
        if problem:
            self.notes = (
                f"{self.name} {problem}, so runs may not repeat: let it draw only from self.np_random.",
            )
            warnings.warn(self.notes[0], stacklevel=3)
        return observation

    def uniform_regret(self, episodes: np.ndarray) -> np.ndarray:
        return np.full(np.shape(episodes), np.nan)

    def remembered_states(self, episodes: int) -> int:
        return min(episodes, self.states or episodes)

    def contents(self) -> dict[str, Any]:
        sizes = [self.d, self.horizon, self.actions]
        return {
            "name": self.name,
            "sizes": sizes,
            "reward_range": self.units,
            "reward_noise": str(self.reward_noise),
        }

    def world(self, rng: np.random.Generator) -> "GymnasiumWorld":
        return GymnasiumWorld(self, rng)


class GymnasiumWorld:
    model: Any = None
    is_model = False
    known_rewards: Callable[[int, np.ndarray], np.ndarray] | None = None

    def __init__(self, problem: Environment, rng: np.random.Generator) -> None:
        self._problem, self._env = problem, problem.make()
        self._known: dict[Hashable, np.ndarray] = {}
        self._env.reset(seed=int(rng.integers(2**31)))

    def _place(self, observation: Any) -> Place:
        problem = self._problem
        features = np.empty((problem.actions, problem.d))
        for action in range(problem.actions):  # each is copied at once, as the function may refill one array
            row: Any = problem.features(observation, problem.first_action + action)
            if getattr(row, "dtype", None) != features.dtype:
                row = arrays.as_numbers("features", row)
            if row.shape != (problem.d,):
                raise ValueError(
                    f"features must always return a vector of length {problem.d}, not shape {row.shape}"
                )
            features[action] = row
        if np.count_nonzero(np.isfinite(features)) < features.size:
            arrays.finite_copy("features", features)  # it names the entry
        if problem.states is None:
            return Place(features)
        # Features may read more than the observation, and then equal numbers are not one state.
        same = np.array_equal(self._known.setdefault(int(observation), features), features)
        return Place(features, int(observation) if same else None)

    def reset(self, episode: int) -> Place:
        return self._place(self._env.reset()[0])

    def step(self, stage: int, place: Place, action: int) -> tuple[float, Place]:
        problem, rescale = self._problem, self._problem.units
        observation, raw, terminated, truncated, _ = self._env.step(problem.first_action + action)
        reward = rescale(float(raw))
        if not -arrays.ROUNDING <= reward <= 1 + arrays.ROUNDING:
            raise ValueError(f"env paid {raw}, outside reward_range = {tuple(rescale)}: widen reward_range")
        if terminated or truncated:
            # The steps left pay 0. Leaving out their rescaled value would change the best policy.
            return reward + rescale(0.0) * (problem.horizon - 1 - stage), Place(None)
        return reward, self._place(observation)
