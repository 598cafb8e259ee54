"""An exactly low-rank MDP on the interval [0, 1], and its finite versions."""

import math
from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np

from optrlsvi import checks
from optrlsvi.checks.limits import require_horizon, require_memory
from optrlsvi.problems.certificate import Certificate, Factors
from optrlsvi.problems.model import MDP
from optrlsvi.problems.noise import RewardNoise
from optrlsvi.problems.problem import Measure, Place, Problem, World
from optrlsvi.problems.rescaling import RewardMap


def _bernstein(x: np.ndarray, count: int) -> np.ndarray:
    """The `count` Bernstein polynomials at x, on a new last axis. They are non-negative and sum to 1."""
    power = np.arange(count)
    binomials = np.array([math.comb(count - 1, j) for j in range(count)], dtype=float)
    return binomials * x[..., None] ** power * (1 - x[..., None]) ** power[::-1]


class SmoothMDP:
    """An exactly low-rank MDP whose states are the points of the interval [0, 1].

    Action a in state s aims at (1 + sin 2π(s + a/A))/2, and φ(s, a) is the Bernstein basis there. A component
    j drawn from φ(s, a) sends the agent to s′ ~ Beta(j + 1, d − j), and the reward is φᵀθ. The start is
    uniform. The MDP follows the `Problem` protocol.

    Args:
        d: The number of features, from 2 to 500.
        horizon: The number of stages H in an episode.
        actions: The number of actions A.
        instance: The seed of the rewards' weights θ.
        nodes: The number of cells on which the midpoint rule integrates over states, as regret needs.
    """

    form = "open"
    measure: Measure = "regret"
    lowest_reward = 0.0
    units = RewardMap()
    reward_noise: RewardNoise = None
    notes: tuple[str, ...] = ()
    states = None
    one_hot = False

    def __init__(self, d: int, horizon: int, actions: int = 4, instance: int = 0, nodes: int = 512) -> None:
        self.d = checks.whole_number("d", d, 2)
        self.horizon = checks.whole_number("horizon", horizon)
        checks.number("d", self.d, 2, 500)  # beyond this, the binomials leave float64's range
        self.actions = checks.whole_number("actions", actions)
        self.nodes = checks.whole_number("nodes", nodes)
        require_memory(8 * self.horizon * self.d, f"horizon {horizon}")
        require_horizon(self.horizon)
        rng = np.random.default_rng([checks.whole_number("instance", instance, 0), self.d, self.horizon])
        # Rewards span [0, 1] at every d, so that d changes the rank and not the stakes.
        self.theta = rng.permuted(np.tile(np.linspace(0, 1, self.d), (self.horizon, 1)), axis=1)

    def __repr__(self) -> str:
        return f"SmoothMDP(H={self.horizon}, A={self.actions}, d={self.d})"

    def features(self, states: np.ndarray | float) -> np.ndarray:
        """Return every action's φ, of shape (..., A, d), for `states` in [0, 1] of shape (...)."""
        phase = np.asarray(states)[..., None] + np.arange(self.actions) / self.actions
        return _bernstein((1 + np.sin(2 * np.pi * phase)) / 2, self.d)

    def draw_next_state(self, phi: np.ndarray, rng: np.random.Generator) -> float:
        """Return a next state, drawn with `rng`, for a step whose features are `phi`, of shape (d,)."""
        component = min(int(phi.cumsum().searchsorted(rng.random(), side="right")), self.d - 1)
        return float(rng.beta(component + 1, self.d - component))

    def discretised(self, states: int) -> MDP:
        """Return the finite `MDP`, of the same rank, on the midpoints of `states` equal cells."""
        states = checks.whole_number("states", states)
        require_memory(8 * states * self.actions * (3 * self.d + self.horizon), f"a grid of {states} states")
        # The j-th Beta distribution function is the sum of the next Bernstein basis from j + 1 onwards.
        above = _bernstein(np.linspace(0, 1, states + 1), self.d + 1)[:, :0:-1].cumsum(axis=1)[:, ::-1]
        psi = np.maximum(np.diff(above, axis=0).T, 0.0)
        features = self.features((np.arange(states) + 0.5) / states)
        rewards = np.einsum("sad,hd->hsa", features, self.theta)
        return MDP(features, None, rewards, np.full(states, 1 / states), factors=Factors(psi, self.theta))

    @cached_property
    def quadrature(self) -> MDP:
        """The finite `MDP` on `nodes` cells, whose dynamic programming approximates the continuous one's."""
        return self.discretised(self.nodes)

    @property
    def optimal_value(self) -> float:
        """The optimal expected return V*₁ of an episode, computed on `quadrature`."""
        return self.quadrature.optimal_value

    @property
    def certificate(self) -> Certificate:
        """The `Certificate` of `quadrature`, which stands for the continuous MDP's."""
        return self.quadrature.certificate

    def uniform_regret(self, episodes: np.ndarray) -> np.ndarray:
        """Return uniformly random play's expected total regret after each count in `episodes`."""
        return self.quadrature.uniform_regret(episodes)

    def remembered_states(self, episodes: int) -> int:
        """Return the states that a learner handles at a stage: one for each of `episodes`, and the cells."""
        return episodes + self.nodes

    def contents(self) -> dict[str, Any]:
        """Return the values that identify this MDP: the arrays of `quadrature`, marked as continuous."""
        return self.quadrature.contents() | {"continuous": True, "reward_noise": str(self.reward_noise)}

    def world(self, rng: np.random.Generator) -> "SmoothWorld":
        """Return a simulator for one run, which draws states from `rng`."""
        return SmoothWorld(self, rng)


class SmoothWorld(World):
    is_model = False

    def __init__(self, mdp: SmoothMDP, rng: np.random.Generator) -> None:
        self._mdp = mdp
        self._rng = rng
        self.model = mdp.quadrature
        self.known_rewards: Callable[[int, np.ndarray], np.ndarray] | None = lambda stage, features: (
            features @ mdp.theta[stage]
        )

    def reset(self, episode: int) -> Place:
        position = self._rng.random()
        return Place(self._mdp.features(position), model_state=int(position * self._mdp.nodes))

    def step(self, stage: int, place: Place, action: int) -> tuple[float, Place]:
        assert place.features is not None
        mdp = self._mdp
        phi = place.features[action]
        return float(phi @ mdp.theta[stage]), Place(mdp.features(mdp.draw_next_state(phi, self._rng)))


def smooth(d: int, horizon: int, states: int | None = None, actions: int = 4, instance: int = 0) -> Problem:
    """Build an exactly low-rank MDP on the interval [0, 1], or a finite version of it.

    `SmoothMDP` describes its features and transitions.

    Args:
        d: The number of features, from 2 to 500.
        horizon: The number of stages H in an episode.
        states: The number of equal cells that become the states, or None to keep them continuous.
        actions: The number of actions A.
        instance: The seed of the rewards' weights θ.

    Returns:
        A `SmoothMDP` if `states` is None, and otherwise an `MDP`.
    """
    continuous = SmoothMDP(d, horizon, actions, instance)
    return continuous if states is None else continuous.discretised(states)
