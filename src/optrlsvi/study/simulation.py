"""The workflow's `simulate`: run a batch of orders into the store, and write its receipt."""

import contextlib
import logging
from collections import defaultdict
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from optrlsvi.catalogue import plugins
from optrlsvi.catalogue.points import alternative_of
from optrlsvi.catalogue.problems import build_problem, users_code
from optrlsvi.catalogue.references import at
from optrlsvi.checks import AgentError
from optrlsvi.engine.forms import uses_kernel
from optrlsvi.engine.result import losses
from optrlsvi.engine.run import run_many
from optrlsvi.files import read_json
from optrlsvi.runs.evaluate import evaluate
from optrlsvi.study.description import describe, schedules
from optrlsvi.study.mdp_files import MdpFiles
from optrlsvi.study.orders import ORDERS, Entry, Order, Receipt
from optrlsvi.tuning import tuner
from optrlsvi.tuning.contest import Contest, LockIn, arena_of
from optrlsvi.tuning.effort import default_confirm
from optrlsvi.tuning.grids import Settings, Space
from optrlsvi.tuning.search import search

logger = logging.getLogger(__name__)


class Runner:
    """It carries out orders on the problems of one `index`, and lists them in its `receipt`."""

    def __init__(self, index: Path, store: Path) -> None:
        self.problems = MdpFiles(index)
        self.receipt = Receipt()
        self._store = store

    def run(self, order: Order, **tuned: Any) -> np.ndarray:
        """Returns each seed's loss. `tuned` are the fields of its description that a tuning decides."""
        subject = self.problems.load(order.content, order.source)
        problem = subject.problem
        seeds = range(*order.seeds)
        with at(f"{order.agent} on {order.mdp}"):
            runs = evaluate(
                subject,
                order.spec,
                order.episodes,
                seeds,
                self._store,
                checkpoints_per_decade=order.checkpoints_per_decade,
            )
        agent = order.spec.build(problem, order.episodes)
        case = replace(describe(order, problem, agent, runs), **tuned)
        files = {name: (self._store / runs.key / name).stat().st_size for name in runs.files}
        self.receipt.entries.append(Entry(order, case, files, schedules(problem, agent, runs.episodes)))
        self.receipt.new_runs += runs.new_runs
        self.receipt.new_seconds += runs.new_seconds
        logger.info(
            "%s %s on %s: %d runs, %d new", order.agent, case.settings, order.point, len(seeds), runs.new_runs
        )
        return losses(runs.regret, runs.reward, order.episodes * problem.horizon)

    def attempt(self, order: Order) -> np.ndarray:
        """As `run`, for a tuning's candidate. If its agent fails, the receipt says why."""
        try:
            with np.errstate(all="ignore"):
                return self.run(order)
        except AgentError as error:
            self.receipt.failures.append((order, str(error)))
            raise

    def contest(self, orders: list[Order], confirm: int | None) -> Contest:
        """Between the candidates of one agent, on the problems of these `orders`."""
        arenas = []
        runs = []
        for order in orders:
            problem = self.problems.load(order.content, order.source).problem
            arenas.append(
                arena_of(problem, order.episodes, order.first_seeds, order.mdp, alternative_of(order.point))
            )
            runs.append((problem, order.spec.build(problem, order.episodes), order.episodes))

        def play(number: int, settings: Settings, arena: int, seeds: range) -> np.ndarray:
            return self.attempt(
                replace(orders[arena], candidate=number, settings=settings, seeds=(seeds.start, seeds.stop))
            )

        return Contest(arenas, play, confirm or default_confirm(runs, max(arena.seeds for arena in arenas)))


def _search(
    runner: Runner, orders: list[Order], tries: int, adapts: bool, max_cost: float, confirm: int | None
) -> None:
    """Try settings for one agent on one group of problems."""
    contest = runner.contest(orders, confirm)
    spec = orders[0].spec
    length = tuner.squared_length(runner.problems.load(one.content, one.source).problem for one in orders)
    space = Space(spec.tunable(whole=adapts), spec.accepts, max_cost, length)
    search(
        space,
        tries,
        lambda tried, multiple: contest.objective(spec.settings | tried, multiple),
        adapts,
        contest.confirm,
    )


def _run_as_tuned(runner: Runner, order: Order, tuned: dict[str, Any]) -> None:
    """The choice fills each setting that the order varies or leaves out. One with a single value stays."""
    group = tuner.ALL_GROUPS if order.shared else order.group
    name = next(name for name in order.lineage if group in tuned["choices"].get(name, ()))
    record = tuned["search"][name]
    choice = record["groups"].get(group, record)
    filled = {
        key: value
        for key, value in choice["chosen"].items()
        if key in order.varied or key not in order.settings
    }
    problem = runner.problems.load(order.content, order.source).problem
    # A formula carries its constant from one size to another, and a plain number does not.
    is_elsewhere = not order.theory and [problem.d, problem.horizon] not in record["sizes"][group]
    settled = replace(
        order, candidate=tuned["choices"][name][group], settings=order.settings | filled, varied=[]
    )
    seen = LockIn(**choice["lock_in"][order.group])
    runner.run(
        settled,
        tuned_elsewhere=is_elsewhere,
        on_edge=bool(choice["on_edge"]),
        lock_in_loss=seen.loss,
        confirmed_on=seen.seeds,
    )


def run_batch(plan: dict[str, Any], index: Path, choices: list[Path], store: Path, receipt: Path) -> None:
    """The `plan` has the orders, and a tuning's also its `search`. Tuned orders have their `choices`."""
    runner = Runner(index, store)
    tuned = read_json(choices[0]) if choices else {}
    contests = defaultdict(list)
    for order in ORDERS.validate_python(plan["orders"]):
        if "search" in plan and order.searched:
            contests[order.agent, order.group].append(order)
        elif "search" in plan:
            with contextlib.suppress(AgentError):  # the candidate loses, and the job goes on
                runner.attempt(order)
        elif order.candidate is None:
            _run_as_tuned(runner, order, tuned)
        else:
            runner.run(order)
    for contest in contests.values():
        _search(runner, contest, **plan["search"])
    runner.receipt.write(receipt)


def warm_cache(plan: dict[str, Any]) -> None:
    """Compile the agent of each of the plan's orders, for that kind of problem."""
    for order in ORDERS.validate_python(plan["orders"]):
        problem = build_problem(order.source)
        agent = order.spec.build(problem, order.episodes)
        if uses_kernel(problem, agent):
            with at(f"agents.{order.agent}"), plugins.blamed(*users_code(order.source), order.type):
                run_many(problem, agent, 1, range(*order.seeds)[:2])
