"""What an interpreted agent can play in: a finite MDP, the continuous one, or a Gymnasium environment."""

from collections.abc import Callable, Hashable
from typing import Any, NamedTuple, Protocol

import numpy as np

from optrlsvi.mdps import MDP, SmoothMDP, arrays
from optrlsvi.mdps.rescaling import RewardMap


class Place(NamedTuple):
    """A state as the agent sees it."""

    features: np.ndarray | None  # (A, d); None once the episode has terminated
    name: Hashable = None  # the state's number, if states are finite
    truncated: bool = False


class World(Protocol):
    d: int
    actions: int
    horizon: int
    model: MDP | None  # regret is computed on this

    def reset(self) -> Place: ...

    def step(self, stage: int, place: Place, action: int) -> tuple[float, Place]: ...


def _draw(probabilities: np.ndarray, rng: np.random.Generator) -> int:
    cumulative = probabilities.cumsum()
    return int(cumulative.searchsorted(rng.random() * cumulative[-1], side="right"))


class FiniteWorld:
    def __init__(self, mdp: MDP, rng: np.random.Generator) -> None:
        self.d, self.actions, self.horizon = mdp.d, mdp.actions, mdp.horizon
        self.mdp, self.rng = mdp, rng
        self.model: MDP | None = mdp

    def _place(self, stage: int, state: int) -> Place:
        return Place(self.mdp.features[stage, state] if stage < self.horizon else None, state)

    def reset(self) -> Place:
        return self._place(0, _draw(self.mdp.initial, self.rng))

    def step(self, stage: int, place: Place, action: int) -> tuple[float, Place]:
        assert isinstance(place.name, int)
        successor = _draw(self.mdp.next_state_distribution(stage, place.name, action), self.rng)
        return float(self.mdp.rewards[stage, place.name, action]), self._place(stage + 1, successor)


class SmoothWorld:
    def __init__(self, mdp: SmoothMDP, rng: np.random.Generator) -> None:
        self.d, self.actions, self.horizon = mdp.d, mdp.actions, mdp.horizon
        self.mdp, self.rng = mdp, rng
        self.model: MDP | None = mdp.quadrature

    def reset(self) -> Place:
        return Place(self.mdp.features(self.rng.random()))

    def step(self, stage: int, place: Place, action: int) -> tuple[float, Place]:
        assert place.features is not None
        phi = place.features[action]
        return float(phi @ self.mdp.theta[stage]), Place(
            self.mdp.features(self.mdp.draw_next_state(phi, self.rng))
        )


class GymnasiumWorld:
    def __init__(
        self,
        env: Any,
        features: Callable[[Any, int], Any],
        horizon: int,
        rescale: RewardMap,
        rng: np.random.Generator,
    ) -> None:
        import gymnasium  # slow to import, and most runs never need it

        space = getattr(env, "action_space", None)
        if not isinstance(space, gymnasium.spaces.Discrete):
            raise ValueError(f"env must be a Gymnasium environment with Discrete actions, not {space or env}")
        self.env, self.features, self.rescale = env, features, rescale
        self.finite = isinstance(env.observation_space, gymnasium.spaces.Discrete)
        self.first_action, self.actions, self.horizon = int(space.start), int(space.n), horizon
        self.model: MDP | None = None
        observation, _ = env.reset(seed=int(rng.integers(2**31)))
        self.d = int(np.size(features(observation, self.first_action)))

    def _place(self, observation: Any, truncated: bool = False) -> Place:
        rows = [self.features(observation, self.first_action + action) for action in range(self.actions)]
        features = arrays.finite_copy("features", arrays.as_numbers("features", rows))
        if features.shape != (self.actions, self.d):
            raise ValueError(
                f"features must always return a vector of length {self.d}, not shape {features.shape[1:]}"
            )
        return Place(features, int(observation) if self.finite else None, truncated)

    def reset(self) -> Place:
        return self._place(self.env.reset()[0])

    def step(self, stage: int, place: Place, action: int) -> tuple[float, Place]:
        observation, raw, terminated, truncated, _ = self.env.step(self.first_action + action)
        reward = self.rescale(float(raw))
        if not -arrays.ROUNDING <= reward <= 1 + arrays.ROUNDING:
            raise ValueError(
                f"env paid {raw}, outside reward_range = {tuple(self.rescale)}: widen reward_range"
            )
        if terminated:
            # The steps left would pay 0. Leaving out their rescaled value would change the best policy.
            return reward + self.rescale(0.0) * (self.horizon - 1 - stage), Place(None)
        return reward, self._place(observation, truncated)
