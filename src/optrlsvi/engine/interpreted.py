"""The episode loop in Python, for any agent in any world."""

from collections.abc import Callable

import numpy as np

from optrlsvi.agents.base import Agent, Learner
from optrlsvi.engine.result import Result, Trace
from optrlsvi.engine.worlds import FiniteWorld, World
from optrlsvi.mdps import policy_value


def _action_values(learner: Learner, stage: int, features: np.ndarray) -> np.ndarray:
    q = np.asarray(learner.action_values(stage, features), dtype=np.float64)
    if q.shape != features.shape[:-1] or np.isnan(q).any():
        found = "NaN" if q.shape == features.shape[:-1] else f"shape {q.shape}"
        raise ValueError(
            f"agent gave {found} at stage {stage}: return numbers of shape {features.shape[:-1]}"
        )
    return q


def _choose(q: np.ndarray, dithering: float, rng: np.random.Generator) -> np.ndarray:
    """The best action along the last axis, with ties broken at random."""
    candidates = q == q.max(axis=-1, keepdims=True)
    if dithering:
        candidates |= rng.random((*q.shape[:-1], 1)) < dithering
    return (candidates + rng.random(q.shape)).argmax(axis=-1)


def simulate(
    world: World,
    agent: Agent,
    checkpoints: np.ndarray,
    rng: np.random.Generator,
    trace: bool,
    tick: Callable[[int], object],
) -> Result:
    agent_rng, choice_rng = rng.spawn(2)
    learner = agent.learner(world.d, world.actions, world.horizon, agent_rng)
    model, horizon = world.model, world.horizon
    regret, reward = 0.0 if model else np.nan, 0.0
    history: list[tuple[float, float]] = []
    traced = []
    for episode in range(1, int(checkpoints[-1]) + 1):
        learner.plan(episode)
        if model:
            q = np.array([_action_values(learner, stage, model.features[stage]) for stage in range(horizon)])
            policy = _choose(q, agent.dithering, choice_rng)
            regret += max(model.optimal_value - policy_value(model, policy), 0.0)

        place, steps, actions = world.reset(), [], []
        names = [place.name]
        for stage in range(horizon):
            assert place.features is not None
            if isinstance(world, FiniteWorld):  # the very policy whose regret was counted
                action = int(policy[stage][place.name])
            else:
                action = int(
                    _choose(_action_values(learner, stage, place.features), agent.dithering, choice_rng)
                )
            phi = place.features[action]
            paid, place = world.step(stage, place, action)
            steps.append((stage, phi, paid, place.features if stage + 1 < horizon else None, place.name))
            reward += paid
            names.append(place.name)
            actions.append(action)
            if place.features is None or place.truncated:
                break
        for step in steps:
            learner.observe(*step)

        if trace:
            traced.append((names, actions, q, policy))
        if episode == checkpoints[len(history)]:
            history.append((regret, reward))
        tick(1)
    regrets, rewards = np.array(history).T
    if not trace:
        return Result(checkpoints, regrets, rewards)
    states, played, values, policies = map(np.array, zip(*traced, strict=True))
    return Result(checkpoints, regrets, rewards, trace=Trace(states, played, None, values, policies))
