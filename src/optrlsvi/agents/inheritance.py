"""Refuse an agent that builds on another, if some part of either would never be used."""

import dataclasses
from typing import Any

import numpy as np

from optrlsvi.agents.base import Agent, LinearAgent, is_ours, runs_compiled
from optrlsvi.agents.learners import StateLearner
from optrlsvi.blocks import Task
from optrlsvi.blocks.policies import is_stochastic
from optrlsvi.problems.problem import Problem


def _shadowed_settings(agent: Any) -> list[str]:
    """Return the settings that a subclass wrote as plain attributes, and that are therefore ignored.

    A dataclass hands each instance its parent's default, whatever a plain attribute of the class says.
    """
    return [
        field.name
        for field in (dataclasses.fields(agent) if dataclasses.is_dataclass(agent) else ())
        if isinstance(written := getattr(type(agent), field.name, None), int | float)
        and getattr(agent, field.name) == field.default != written
    ]


def require_no_policy(owner: Any) -> None:
    """Refuse a `fill_policy` on an agent or on its own learner, since only a state's is ever called."""
    if is_stochastic(owner):
        raise ValueError(
            f"{type(owner).__name__}'s fill_policy would never be called: move it to the state that a "
            "CompiledAgent's start returns"
        )


def require_all_used(agent: Agent) -> None:
    """Raise if the agent has a method or a setting that would never be read."""
    name = type(agent).__name__
    start = getattr(agent, "start", None)
    q_function = getattr(agent, "q_function", None)
    if runs_compiled(agent) and is_ours(start) and q_function and not is_ours(q_function):
        raise ValueError(
            f"{name}'s q_function would never be called: subclass LinearAgent, OptRLSVI, RLSVI, LSVIUCB or "
            "EpsilonGreedy, or define start"
        )
    if (
        type(agent).learner is LinearAgent.learner
        and hasattr(agent, "compiled")
        and start
        and not is_ours(start)
    ):
        raise ValueError(f"{name}'s start would never be called, as it has a q_function too: keep one")
    require_no_policy(agent)
    for setting in _shadowed_settings(agent):
        raise ValueError(
            f"{name}'s {setting} = {getattr(type(agent), setting)!r} would be lost to its parent's default: "
            f"make {name} a frozen dataclass, and write `{setting}: float = ...`"
        )


def require_dithering(agent: Agent, task: Task) -> None:
    """Refuse an agent that wraps another whose random actions would be lost.

    The engine takes the chance of a random action only from the agent that it was given.
    """
    if task.dithering_in in (None, agent.dithering_in):
        return
    first, second = theirs = task.dithering_in(np.array([1.0, 2.0]))
    if first and not np.array_equal(theirs, agent.dithering_in(np.array([1.0, 2.0]))):
        name = type(agent).__name__
        mend = (
            f"write `dithering = {first:g}` in {name}" if first == second else f"make {name} a subclass of it"
        )
        raise ValueError(
            f"{name} builds on an agent whose dithering would be lost: {mend}, or give that agent dithering=0"
        )


def require_nothing_lost(
    problem: Problem, agent: Agent, played: Any, maker: Agent, learner: StateLearner
) -> None:
    """Refuse an agent that builds on another's learner, if part of that learner's behaviour would be lost.

    `agent` has had `maker` make this `learner`, and the engine drives `played`, which may wrap it.
    """
    name = type(agent).__name__
    theirs = f"{name} builds on {type(maker).__name__}'s learner"
    require_dithering(agent, learner.task)
    if maker.tabular and not problem.one_hot:
        raise ValueError(f"{theirs}, which is tabular, and would ignore features: give None")
    if maker.knows_rewards and not agent.knows_rewards:
        raise ValueError(f"{theirs}, which needs known rewards: write `knows_rewards = True` in {name}")
    pools = getattr(learner.task, "may_pool", False)
    if pools and (played is not learner or problem.measure == "regret"):
        raise ValueError(f"{theirs}, whose pooling would be lost: wrap that agent's state in a CompiledAgent")
    if played is not learner and learner.is_stochastic:
        raise ValueError(
            f"{theirs}, whose stochastic policy would be lost in a learner of its own: return that learner "
            "itself, or wrap its state in a CompiledAgent"
        )
