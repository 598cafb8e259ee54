"""What the table of runs says of an agent on a problem, beside the runs themselves."""

import dataclasses
import math

import numpy as np

from optrlsvi.agents import LSVIUCB, RLSVI, Agent, OptRLSVI
from optrlsvi.blocks.task import schedule_values
from optrlsvi.catalogue.problems import traits_of
from optrlsvi.catalogue.references import short_name
from optrlsvi.problems.certificate import epsilon_limit
from optrlsvi.problems.problem import Problem
from optrlsvi.runs.evaluate import Runs
from optrlsvi.study.orders import Order
from optrlsvi.tables.case import Description, Request
from optrlsvi.theory.constants import OPTIMISM_CHANCE, PaperConstants


def schedules(problem: Problem, agent: Agent, checkpoints: np.ndarray) -> dict[str, list[float]]:
    """At the checkpoints: uniform play's regret, and the σ, β and α_L that the bounds are written in."""
    k = checkpoints.astype(float)
    found = {"uniform_regret": problem.uniform_regret(checkpoints)}
    if isinstance(agent, OptRLSVI | RLSVI):
        found["sigma"] = schedule_values("sigma", agent.sigma, k)
    if isinstance(agent, OptRLSVI):
        found["alpha_lower"] = schedule_values("alpha_upper", agent.alpha_upper, k) / 2
    if isinstance(agent, LSVIUCB):
        found["beta"] = schedule_values("beta", agent.beta, k)
    return {name: values.tolist() for name, values in found.items()}


def _is_guaranteed(problem: Problem, agent: Agent, delta: float, checkpoints: np.ndarray) -> bool:
    """Whether Theorem 1 speaks of this run: Algorithm 1 with the paper's constants, within its conditions."""
    if type(agent) is not OptRLSVI or delta >= OPTIMISM_CHANCE or agent.as_printed or agent.ridge != 1:
        return False
    if problem.lowest_reward < 0:
        return False
    constants = PaperConstants.of(problem, int(checkpoints[-1]), delta)
    k = checkpoints.astype(float)
    used = [schedule_values("", schedule, k) for schedule in (agent.sigma, agent.alpha_upper)]
    are_the_papers = np.allclose(used, [constants.sigma(k), constants.alpha_upper(k)], rtol=1e-6, atol=0)
    return bool(are_the_papers and constants.epsilon < epsilon_limit(problem.horizon))


def describe(order: Order, problem: Problem, agent: Agent, runs: Runs) -> Description:
    """As of a case that took no tuned choice."""
    requested = {field.name: getattr(order, field.name) for field in dataclasses.fields(Request)}
    requested["settings"] = order.spec.settings
    certificate = problem.certificate
    return Description(
        **requested,
        run=runs.key,
        stream=runs.stream,
        d=problem.d,
        H=problem.horizon,
        S=problem.states,
        A=problem.actions if problem.actions < 2**63 else None,
        measure=problem.measure,
        unit_low=float(problem.units.low),
        unit_high=float(problem.units.high),
        lowest_reward=problem.lowest_reward,
        optimal_value=problem.optimal_value if certificate else math.nan,
        certified_epsilon=certificate.epsilon if certificate else math.nan,
        l_phi=certificate.l_phi if certificate else math.nan,
        l_psi=certificate.l_psi if certificate else math.nan,
        l_r=certificate.l_r if certificate else math.nan,
        coverage=certificate.coverage(problem.horizon) if certificate else "no model is known",
        notes=" ".join(problem.notes),
        **traits_of(order.source)._asdict(),
        agent_type=short_name(order.type),
        rate=agent.rate,
        explores=agent.explores,
        informed=agent.knows_rewards or bool(getattr(agent, "pooled", False)),
        guaranteed=order.theory
        and _is_guaranteed(problem, agent, order.settings.get("delta", 0.1), runs.episodes),
    )
