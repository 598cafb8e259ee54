"""What an agent is: from any learner on features, down to the rules that the compiled engine knows."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable
from typing import Any, NamedTuple, Protocol, TypeAlias

import numpy as np

from optrlsvi import checks
from optrlsvi.agents.least_squares import LeastSquaresLearner, QFunction, StageFit
from optrlsvi.agents.rules import Rule, q_value, uses_norms

# A constant, or a function from an array of episode numbers k ≥ 1 to as many values.
Schedule: TypeAlias = float | Callable[[np.ndarray], np.ndarray]


class Learner(Protocol):
    """The state of one run. The engine plays the action of highest value, and breaks ties at random."""

    def plan(self, episode: int) -> None:
        """Fix the policy of episode k = 1, 2, ..."""

    def action_values(self, stage: int, features: np.ndarray) -> np.ndarray:
        """Map features of shape (..., A, d) to values of shape (..., A)."""

    def observe(
        self, stage: int, phi: np.ndarray, reward: float, successor: np.ndarray | None, name: Hashable = None
    ) -> None:
        """One step, told after its episode. `successor` holds the next state's (A, d) features, or None at
        the end. `name` is that state's number if states are finite.
        """


class Agent(ABC):
    """The settings of a learner. One agent can serve many runs."""

    dithering: float = 0.0  # the chance of a uniformly random action in place of the best

    @abstractmethod
    def learner(self, d: int, actions: int, horizon: int, rng: np.random.Generator) -> Learner: ...


class LinearAgent(Agent):
    """Least-squares value iteration. A subclass says how a stage's fit becomes a Q function."""

    ridge: float = 1.0

    @abstractmethod
    def q_function(self, fit: StageFit, rng: np.random.Generator) -> QFunction:
        """Draw any noise here, and return a function from features (n, d) to values (n,)."""

    def learner(self, d: int, actions: int, horizon: int, rng: np.random.Generator) -> Learner:
        ridge = checks.positive("ridge", self.ridge)
        return LeastSquaresLearner(lambda fit: self.q_function(fit, rng), ridge, d, actions, horizon)


class Exploration(NamedTuple):
    """σ and the rule's level, for each of some episodes."""

    sigma: np.ndarray
    level: np.ndarray


class RuleAgent(LinearAgent):
    """An agent made of Gaussian noise and one of the shared Q rules. These run compiled."""

    @property
    @abstractmethod
    def rule(self) -> Rule: ...

    @abstractmethod
    def exploration(self, episodes: np.ndarray) -> Exploration: ...

    def q_function(self, fit: StageFit, rng: np.random.Generator) -> QFunction:
        (sigma,), (level,) = self.exploration(np.array([float(fit.episode)]))
        theta, rule = fit.theta + sigma * fit.draw_noise(rng), int(self.rule)

        def q(features: np.ndarray) -> np.ndarray:
            squared_norms = fit.squared_norms(features) if uses_norms(rule) else None
            return q_value(rule, level, features @ theta, squared_norms, fit.remaining, fit.horizon)

        return q


def runs_compiled(agent: Agent) -> bool:
    """A subclass that replaces the Python behaviour must get that behaviour, not the compiled one."""
    kind = type(agent)
    return isinstance(agent, RuleAgent) and all(
        getattr(kind, method) is getattr(RuleAgent, method) for method in ("q_function", "learner")
    )


def evaluate(name: str, schedule: Any, episodes: np.ndarray, *, strict: bool = False) -> np.ndarray:
    """A schedule's values, which must be finite and non-negative (positive if `strict`)."""
    if not callable(schedule):
        return np.full(episodes.shape, checks.number(name, schedule, strict=strict))
    values = np.asarray(schedule(episodes), dtype=np.float64)
    if values.shape not in ((), episodes.shape):
        raise ValueError(f"{name} must give one value an episode, not an array of shape {values.shape}")
    for extreme in (values.min(), values.max()):
        checks.number(name, float(extreme), strict=strict)
    return values if values.shape else np.full(episodes.shape, values)


def check_settings(agent: RuleAgent, *flags: str) -> None:
    """Try an agent's settings when it is made, and not halfway through a study."""
    checks.positive("ridge", agent.ridge)
    agent.exploration(np.ones(1))
    for flag in flags:
        if not isinstance(getattr(agent, flag), bool | np.bool_):
            raise ValueError(f"{flag} must be true or false, not {getattr(agent, flag)!r}")
