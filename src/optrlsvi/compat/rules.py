"""The `LinearAgent` face of the paper's agents, for subclasses that build on `q_function` or `exploration`.

A subclass that replaces one of those, or `rule`, runs through them in NumPy. No other run comes here.
"""

from abc import abstractmethod
from enum import IntEnum
from typing import Any, NamedTuple

import numpy as np

from optrlsvi import checks
from optrlsvi.agents import base
from optrlsvi.agents.base import CompiledAgent, LinearAgent, Schedule, evaluate
from optrlsvi.agents.epsilon_greedy import EpsilonGreedy
from optrlsvi.agents.least_squares import QFunction, StageFit
from optrlsvi.agents.lsvi_ucb import LSVIUCB, optimistic_q
from optrlsvi.agents.opt_rlsvi import OptRLSVI, definition_1
from optrlsvi.agents.rlsvi import RLSVI


class Rule(IntEnum):
    """Each comment says what the rule's `level` is."""

    LINEAR = 0
    CLIPPED = 1
    DEFAULTING = 2  # 1/α_L²
    DEFAULTING_AS_PRINTED = 3  # 1/α_L²
    BONUS = 4  # β
    BONUS_STAGE_CAP = 5  # β


class Exploration(NamedTuple):
    """σ and the rule's level, for each of some episodes."""

    sigma: np.ndarray
    level: np.ndarray


def q_value(rule: int, level: float, linear: Any, squared_norm: Any, remaining: float, horizon: float) -> Any:
    if rule in (Rule.DEFAULTING, Rule.DEFAULTING_AS_PRINTED):
        return definition_1(linear, np.sqrt(squared_norm * level), remaining, rule != Rule.DEFAULTING)
    if rule in (Rule.BONUS, Rule.BONUS_STAGE_CAP):
        return optimistic_q(linear, squared_norm, level, horizon if rule == Rule.BONUS else remaining)
    return np.clip(linear, 0.0, remaining) if rule == Rule.CLIPPED else linear


class RuleAgent(LinearAgent):
    """Gaussian noise, and one of the rules above."""

    def __init_subclass__(cls) -> None:
        members = [getattr(cls, name) for name in ("q_function", "rule", "exploration")]
        replaced = any(getattr(getattr(one, "fget", one), "__module__", "") != __name__ for one in members)
        if replaced and cls.learner is CompiledAgent.learner:
            cls.learner = LinearAgent.learner  # type: ignore[method-assign]

    @property
    @abstractmethod
    def rule(self) -> Rule: ...

    @abstractmethod
    def exploration(self, episodes: np.ndarray) -> Exploration: ...

    def q_function(self, fit: StageFit, rng: np.random.Generator) -> QFunction:
        (sigma,), (level,) = self.exploration(np.array([float(fit.episode)]))
        theta = fit.theta + sigma * fit.draw_noise(rng)
        return lambda features: q_value(
            self.rule, level, features @ theta, fit.squared_norms(features), fit.remaining, fit.horizon
        )


def check_settings(agent: RuleAgent, *flags: str) -> None:
    """Try an agent's settings when it is made, and not halfway through a study."""
    checks.positive("ridge", agent.ridge)
    agent.exploration(np.ones(1))
    for flag in flags:
        checks.flag(flag, getattr(agent, flag))


class GreedyRule(RuleAgent):
    @property
    def rule(self) -> Rule:
        return Rule.LINEAR

    def exploration(self, episodes: np.ndarray) -> Exploration:
        return Exploration(np.zeros(len(episodes)), np.zeros(len(episodes)))


class NoiseRule(RuleAgent):
    sigma: Schedule
    clip: bool

    @property
    def rule(self) -> Rule:
        return Rule.CLIPPED if self.clip else Rule.LINEAR

    def exploration(self, episodes: np.ndarray) -> Exploration:
        return Exploration(evaluate("sigma", self.sigma, episodes), np.zeros(len(episodes)))


class DefaultingRule(RuleAgent):
    sigma: Schedule
    alpha_upper: Schedule
    as_printed: bool

    @property
    def rule(self) -> Rule:
        return Rule.DEFAULTING_AS_PRINTED if self.as_printed else Rule.DEFAULTING

    def exploration(self, episodes: np.ndarray) -> Exploration:
        alpha_upper = evaluate("alpha_upper", self.alpha_upper, episodes, strict=True)
        return Exploration(evaluate("sigma", self.sigma, episodes), np.square(2 / alpha_upper))


class BonusRule(RuleAgent):
    beta: Schedule
    stage_cap: bool

    @property
    def rule(self) -> Rule:
        return Rule.BONUS_STAGE_CAP if self.stage_cap else Rule.BONUS

    def exploration(self, episodes: np.ndarray) -> Exploration:
        return Exploration(np.zeros(len(episodes)), evaluate("beta", self.beta, episodes))


# The four agents gain their old parents here, so that their own files need not know of them.
for _agent, _parent in (
    (EpsilonGreedy, GreedyRule),
    (RLSVI, NoiseRule),
    (OptRLSVI, DefaultingRule),
    (LSVIUCB, BonusRule),
):
    _agent.__bases__ = (*_agent.__bases__, _parent)
vars(base).update(Exploration=Exploration, RuleAgent=RuleAgent, check_settings=check_settings)
