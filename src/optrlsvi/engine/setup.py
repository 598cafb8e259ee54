"""Start an agent on a problem, with the arrays that the episode loop needs."""

from typing import Any

import numpy as np

from optrlsvi.agents.base import Agent, runs_compiled
from optrlsvi.agents.inheritance import require_dithering
from optrlsvi.agents.least_squares import LeastSquaresLearner
from optrlsvi.blocks.policies import is_stochastic
from optrlsvi.engine.diagnosis import check_state
from optrlsvi.engine.forms import form_of, kernel_of
from optrlsvi.engine.forms.form import SeedGroup, Setup
from optrlsvi.engine.kernel.sampled import Sampled


def _with_state(laid_out: Setup, agent: Agent, seeds: SeedGroup) -> Setup:
    task = laid_out.task
    task.seed(seeds.own, seeds.traced)
    task.leaping = seeds.leaping
    if runs_compiled(agent):
        return laid_out._replace(state=check_state(agent, agent.start(task)))  # type: ignore[attr-defined]
    rows = len(laid_out.world.q)
    learner = agent.learner(task.d, rows, task.horizon, np.random.default_rng(seeds.own[0]))
    if not isinstance(learner, LeastSquaresLearner):
        raise ValueError(
            f"{type(agent).__name__} has its own learner, which needs listed "
            "actions: give a number as actions"
        )
    return laid_out._replace(task=learner.task, state=learner.state)


def _started(problem: Any, agent: Agent, seeds: SeedGroup) -> Setup:
    """Lay out the problem and start the agent, with a row for every action if its policy is stochastic.

    Such a policy gives a chance of its own even to actions that are alike. Only its state tells that an agent
    has one, so the agent may have to start again.
    """
    kernel = kernel_of(problem)
    laid_out = kernel.lay_out(problem, agent, seeds)
    if not kernel.lay_out_every_row or laid_out.task.rows == problem.states * problem.actions:
        return _with_state(laid_out, agent, seeds)
    failure = None
    try:
        merged = _with_state(laid_out, agent, seeds)
        if not is_stochastic(merged.state):
            return merged
    except (ValueError, IndexError) as error:  # it may have counted on S·A rows
        failure = error
    whole = _with_state(kernel.lay_out_every_row(problem, agent, seeds), agent, seeds)
    if failure and not is_stochastic(whole.state):
        raise failure
    return whole


def set_up(problem: Any, agent: Agent, seeds: SeedGroup) -> Setup:
    """The agent before its first episode, in a world that chooses actions in the agent's way."""
    started = _started(problem, agent, seeds)
    require_dithering(agent, started.task)
    if not is_stochastic(started.state):
        return started
    form_of(problem).require("policy", agent)
    zeros = started.task.zeros
    world = started.world
    chooser = Sampled(world.chooser.first_row, seeds.choices, zeros(len(world.q)), zeros(1))
    return started._replace(world=world._replace(chooser=chooser))
