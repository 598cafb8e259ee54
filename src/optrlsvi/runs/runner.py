"""Run cases into the store, and fill in what their runs show. Every command and job does it this way."""

import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from optrlsvi.agents import Agent
from optrlsvi.catalogue import plugins
from optrlsvi.catalogue.agents import EXPLORATION_SCALES, AgentSpec
from optrlsvi.catalogue.points import as_pairs
from optrlsvi.catalogue.problems import Subject, traits_of, users_code
from optrlsvi.catalogue.references import at, short_name
from optrlsvi.checks import AgentError
from optrlsvi.engine.cost import Run
from optrlsvi.engine.forms import form_of
from optrlsvi.engine.progress import SlowLeaps
from optrlsvi.problems.problem import Problem, coverage_of
from optrlsvi.runs.case import Case
from optrlsvi.runs.evaluate import ProblemError, evaluate

logger = logging.getLogger(__name__)


def spec_of(case: Case) -> AgentSpec:
    """The case's agent, at its settings."""
    return AgentSpec(case.agent_source, case.theory, case.settings)


def run_of(case: Case, problem: Problem) -> Run:
    """The case's run on its problem, with its agent built."""
    return Run(problem, spec_of(case).build(problem, case.episodes), case.episodes, case.leap)


def multiplied(case: Case) -> Case:
    """The case, with its `multiple` applied to its exploration scale."""
    if case.multiple == 1:
        return case
    value = spec_of(case).all_settings().get(case.scale or "")
    if not isinstance(value, int | float):
        raise ValueError(
            f"multiples needs a number to multiply: give it one of {', '.join(EXPLORATION_SCALES)}"
        )
    return replace(case, settings=case.settings | {str(case.scale): value * case.multiple})


def lone_case(
    subject: Subject, name: str, spec: AgentSpec, episodes: int, seeds: int, leap: float = 0.0
) -> Case:
    """The case of an agent that a command names, outside any study."""
    return Case(
        point=subject.point,
        source=subject.point,
        agent=name,
        lineage=[name],
        agent_source=spec.type,
        theory=spec.theory,
        settings=spec.settings,
        episodes=episodes,
        leap=leap,
        seeds=seeds,
        as_in_library=True,
    )


def _of_problem(case: Case, problem: Problem) -> dict[str, Any]:
    fields = {
        "d": problem.d,
        "H": problem.horizon,
        "S": problem.states,
        "A": problem.actions if problem.actions < 2**63 else None,
        "measure": problem.measure,
        "unit_low": float(problem.units.low),
        "unit_high": float(problem.units.high),
        "lowest_reward": problem.lowest_reward,
        "optimal_value": problem.optimal_value,
        "coverage": coverage_of(problem),
        "notes": " ".join(problem.notes),
        **traits_of(case.source)._asdict(),
    }
    if not (certificate := problem.certificate):
        return fields
    return fields | {
        "certified_epsilon": certificate.epsilon,
        "l_phi": certificate.l_phi,
        "l_psi": certificate.l_psi,
        "l_r": certificate.l_r,
    }


def _of_agent(case: Case, problem: Problem, agent: Agent, episodes: np.ndarray) -> dict[str, Any]:
    settings = spec_of(case).all_settings()
    return {
        "agent_type": short_name(case.agent_source),
        "default_settings": {key: value for key, value in settings.items() if key not in case.settings},
        "rate": agent.rate,
        "explores": agent.explores,
        "informed": agent.knows_rewards or bool(getattr(agent, "pooled", False)),
        "guaranteed": case.theory and agent.meets_its_theorem(problem, episodes, settings.get("delta", 0.1)),
    }


@contextmanager
def _naming(agent: str, problem: str) -> Iterator[None]:
    """Begin an error with the name of whichever is to blame."""
    try:
        yield
    except ValueError as error:
        with at(problem if isinstance(error, ProblemError) else agent):
            raise


class Runner:
    """It runs cases into the folder `store`, and lists them in `done`. `subject_of` gives their problems."""

    def __init__(self, subject_of: Callable[[Case], Subject], store: Path) -> None:
        self.subject_of = subject_of
        self.store = store
        self.done: list[Case] = []
        self._uniform_regrets: dict[tuple[str, bytes], np.ndarray] = {}

    def uniform_regret(self, case: Case, checkpoints: np.ndarray) -> np.ndarray:
        """Uniform play's regret. It may take longer than a short run, and a tuning asks for it many times."""
        subject = self.subject_of(case)
        key = subject.content, checkpoints.tobytes()
        if key not in self._uniform_regrets:
            with at(case.label or repr(subject.problem)), plugins.blamed(*users_code(subject.point)):
                self._uniform_regrets[key] = subject.problem.uniform_regret(checkpoints)
        return self._uniform_regrets[key]

    def run(self, case: Case, progress: bool | str = False) -> Case:
        """Run the seeds that the store lacks, and return the case with all that its runs show."""
        subject = self.subject_of(case)
        problem = subject.problem
        name = f"{case.agent} on {case.label}" if case.label else f"agent {case.agent}"
        bar = SlowLeaps(name) if case.leap and not progress else nullcontext(progress)
        with _naming(name, case.label or repr(problem)), bar as shown:
            runs = evaluate(
                subject,
                spec_of(case),
                case.episodes,
                case.seed_range,
                self.store,
                stream="" if case.as_in_library else None,
                checkpoints=case.planned_checkpoints(),
                progress=shown,
                leap=case.leap,
            )
        agent = spec_of(case).build(problem, case.episodes)
        episodes = runs.episodes.astype(float)
        schedules = agent.recorded_scales(episodes)
        if not form_of(problem).is_fresh(problem):  # else each run has its own
            schedules = {"uniform_regret": self.uniform_regret(case, runs.episodes)} | schedules
        case = replace(
            case,
            **_of_problem(case, problem),
            **_of_agent(case, problem, agent, episodes),
            run=runs.key,
            stream=runs.stream,
            files={name: (self.store / runs.key / name).stat().st_size for name in runs.files},
            schedules={name: values.tolist() for name, values in schedules.items()},
            new_runs=runs.new_runs,
            new_seconds=runs.new_seconds,
        )
        self.done.append(case)
        logger.info(
            "%s %s on %s: %d runs, %d new", case.agent, case.settings, case.point, case.seeds, case.new_runs
        )
        return case

    def attempt(self, case: Case) -> Case:
        """Run a tuning's candidate. If its agent fails, note the reason in `done` before raising."""
        try:
            with np.errstate(all="ignore"):
                return self.run(case)
        except AgentError as error:
            failure = f"at {as_pairs(case.settings)}, {error}"
            self.done.append(replace(case, failure=failure, files={}, new_runs=0, new_seconds=0.0))
            raise AgentError(failure) from None
