"""The one driver of the tuner: `try_candidates`, then `decide`, and then each case `as_tuned`.

A command takes these steps in a row. A study gives the first to many jobs, which hand their cases on.
"""

import contextlib
from collections.abc import Iterable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from optrlsvi.catalogue.points import alternative_of
from optrlsvi.checks import AgentError
from optrlsvi.engine.result import idle_loss
from optrlsvi.files import digest
from optrlsvi.problems.problem import Problem
from optrlsvi.runs.case import Case, group, whole_cases
from optrlsvi.runs.reading import losses_of
from optrlsvi.runs.runner import Runner, multiplied, run_of, spec_of
from optrlsvi.tuning.choices import ALL_GROUPS, Tuned, choose
from optrlsvi.tuning.contest import Arena, Contest, LockIn
from optrlsvi.tuning.effort import default_confirm
from optrlsvi.tuning.grids import Settings, Space, squared_length
from optrlsvi.tuning.search import search


class Search(NamedTuple):
    """How candidates are found for an agent that lists none."""

    tries: int
    adapts: bool  # each candidate follows from the losses of those before it
    max_cost: float  # how many times its default a whole number may be
    confirm: int | None = None  # the multiple of the seeds on which the winner must lead; by default, by cost


def _contest_of(case: Case) -> tuple[str, str]:
    return case.agent, case.group


def _contest(runner: Runner, cases: list[Case], confirm: int | None) -> Contest:
    """A contest between one agent's candidates, on the problems of these cases."""
    arenas = []
    runs = []
    for case in cases:
        problem = runner.subject_of(case).problem
        last = np.array([case.episodes])
        idle = float(idle_loss(runner.uniform_regret(case, last), problem.horizon * last)[0])
        arenas.append(Arena(case.label, alternative_of(case.point), case.tuning_seeds, idle, case.first_seed))
        runs.append(run_of(case, problem))

    def play(number: int, settings: Settings, arena: int, seeds: range) -> np.ndarray:
        case = replace(
            cases[arena], candidate=number, settings=settings, first_seed=seeds.start, seeds=len(seeds)
        )
        return losses_of(runner.attempt(case), runner.store)

    return Contest(arenas, play, confirm or default_confirm(runs, max(arena.seeds for arena in arenas)))


def _search(runner: Runner, cases: list[Case], rules: Search) -> None:
    contest = _contest(runner, cases, rules.confirm)
    spec = spec_of(cases[0])
    length = squared_length(runner.subject_of(case).problem for case in cases)
    space = Space(spec.tunable(whole=rules.adapts), spec.accepts, rules.max_cost, length)

    def loss(tried: Settings, multiple: int) -> float:
        return contest.objective(spec.settings | tried, multiple)

    search(space, rules.tries, loss, rules.adapts, contest.confirm)


def try_candidates(runner: Runner, cases: list[Case], rules: Search) -> None:
    """Run each listed candidate. For cases that are `searched`, find and run candidates by these `rules`."""
    for case in cases:
        if not case.searched:
            with contextlib.suppress(AgentError):  # the candidate loses, and the others go on
                runner.attempt(case)
    for contest in group((case for case in cases if case.searched), _contest_of).values():
        _search(runner, contest, rules)


def _sound(done: list[Case]) -> dict[tuple[str, str], list[Case]]:
    """Each contest's whole cases, less the candidates that failed. Those may have left some of their runs."""
    failed = {(*_contest_of(case), case.candidate) for case in done if case.failure}
    sound = whole_cases(case for case in done if (*_contest_of(case), case.candidate) not in failed)
    contests = group(sound, _contest_of)
    for case in done:
        if _contest_of(case) not in contests:
            raise ValueError(case.failure)
    return contests


def _problem_of(case: Case) -> str:
    return digest([case.source, case.title, case.leap])


def _resumed(runner: Runner, cases: list[Case], confirm: int | None) -> Contest:
    """The contest of these sound cases, as `try_candidates` left it."""
    failed = [case for case in runner.done if case.failure and _contest_of(case) == _contest_of(cases[0])]
    earliest = min(case.candidate or 0 for case in cases)
    problems = {_problem_of(case): case for case in cases if (case.candidate or 0) == earliest}
    contest = _contest(runner, list(problems.values()), confirm)
    for case in sorted([*cases, *failed], key=lambda one: one.candidate or 0):
        contest.number_of(case.settings)
    contest.failures |= {contest.number_of(case.settings): case.failure for case in failed}
    for case in cases:
        place = contest.number_of(case.settings), list(problems).index(_problem_of(case))
        contest.losses[place] = losses_of(case, runner.store)
    return contest


def _sizes(cases: Iterable[Case]) -> list[list[int]]:
    return [list(size) for size in sorted({(case.d, case.H) for case in cases})]


def _tuned(runner: Runner, cases: list[Case], confirm: int | None, is_shared: bool) -> Tuned:
    """One agent's choices, in terms of the settings that varied."""
    groups = group(cases, "group")
    contests = {name: _resumed(runner, own, confirm) for name, own in groups.items()}
    choices = choose(contests, is_shared)
    first = cases[0]
    everyone = [settings for contest in contests.values() for settings in contest.candidates]
    varied = [key for key, value in everyone[0].items() if any(one[key] != value for one in everyone)]
    choices = {
        name: choice._replace(tried=[({key: one[key] for key in varied}, loss) for one, loss in choice.tried])
        for name, choice in choices.items()
    }
    sizes = {name: _sizes(own) for name, own in groups.items()} | {ALL_GROUPS: _sizes(cases)}
    untuned = spec_of(first).untuned(()) + [key for key in first.varied if key not in varied]
    failures = [reason for contest in contests.values() for reason in contest.failures.values()]
    fixed = spec_of(first).changed(everyone[0]).all_settings()
    return Tuned(fixed, choices, untuned, first.searched, sizes, failures)


def decide(runner: Runner, confirm: int | None = None, is_shared: bool = False) -> dict[str, Tuned]:
    """Race the best of the runner's candidates on more seeds, and return each agent's choices.

    If the one choice for all groups `is_shared` with some experiment, it is confirmed too.
    The runner's `done` then holds each case once, with the chosen ones marked.
    """
    agents = group((case for cases in _sound(runner.done).values() for case in cases), "agent")
    tuned = {agent: _tuned(runner, cases, confirm, is_shared) for agent, cases in agents.items()}
    runner.done = [case for case in runner.done if case.failure] + [
        replace(case, chosen=case.candidate == tuned[agent].choices[name].position)
        for (agent, name), cases in _sound(runner.done).items()
        for case in cases
    ]
    return tuned


def as_tuned(case: Case, problem: Problem, record: dict[str, Any]) -> Case:
    """The case with the choice from a tuning's `record`, which `choices_as_json` gave.

    The choice fills each setting that the case varies or leaves out. One with a single value stays.
    """
    name = ALL_GROUPS if case.shared else case.group
    agent = next(agent for agent in case.lineage if name in record["choices"].get(agent, ()))
    found = record["search"][agent]
    choice = found["groups"].get(name, found)
    filled = {
        key: value
        for key, value in choice["chosen"].items()
        if key in case.varied or key not in case.settings
    }
    seen = LockIn(**choice["lock_in"][case.group])
    settled = replace(
        case,
        candidate=record["choices"][agent][name],
        settings=case.settings | filled,
        varied=list(case.swept),
        # A formula carries its constant from one size to another, and a plain number does not.
        tuned_elsewhere=not case.theory and [problem.d, problem.horizon] not in found["sizes"][name],
        on_edge=bool(choice["on_edge"]),
        lock_in_loss=seen.loss,
        confirmed_on=seen.seeds,
    )
    return multiplied(settled)
