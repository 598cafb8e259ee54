"""Try each order's problem and agent, estimate the work, and pack it into jobs."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace

from optrlsvi.agents import Agent
from optrlsvi.analysis.kinds import KINDS
from optrlsvi.catalogue import plugins
from optrlsvi.catalogue.agents import code_digest
from optrlsvi.catalogue.problems import FAMILIES, Subject
from optrlsvi.catalogue.references import at
from optrlsvi.engine import cost
from optrlsvi.engine.run import check_fit, seeds_at_once, try_start
from optrlsvi.files import digest
from optrlsvi.problems.problem import Problem
from optrlsvi.study.orders import Order
from optrlsvi.study.schema import Experiment
from optrlsvi.tuning.effort import USUAL_LANES, ample_seeds, default_confirm
from optrlsvi.tuning.search import LEADERS_SHARE
from optrlsvi.tuning.tuner import RACE_COST

BATCH_SECONDS = 60  # long enough to dwarf a job's imports, short enough to keep all cores busy
MOST_BATCHES = 200  # for one experiment, roughly
SEEDS_TOGETHER = 16
MOST_TYPES = 3  # of agent in one tuning job, since each that it compiles stays in its memory


@dataclass(frozen=True)
class Batch:
    """Orders that one job carries out, with estimates of its time and memory."""

    orders: list[Order]
    seconds: float
    bytes: int
    weight: float  # its seconds on a fixed processor, so that every machine packs alike


def _together(batches: list[Batch]) -> Batch:
    return Batch(
        orders=[order for batch in batches for order in batch.orders],
        seconds=sum(batch.seconds for batch in batches),
        bytes=max(batch.bytes for batch in batches),
        weight=sum(batch.weight for batch in batches),
    )


def _pieces(order: Order, problem: Problem, agent: Agent, tries: int) -> Iterator[Batch]:
    """The order, cut into as many seeds as fill a batch. One that is tried several times stays whole."""
    step = SEEDS_TOGETHER if seeds_at_once(problem, agent) > 1 else 1

    def seconds(seeds: int, lanes: int = cost.LANES) -> float:
        steps, rest = divmod(seeds, step)
        counts = {step: steps, rest: 1} if rest else {step: steps}
        return tries * sum(
            n * cost.run_seconds(problem, agent, order.episodes, size, lanes) for size, n in counts.items()
        )

    first, end = order.seeds
    size = end - first if tries > 1 else step * max(1, int(BATCH_SECONDS / seconds(step, USUAL_LANES)))
    for start in range(first, end, size):
        count = min(size, end - start)
        piece = replace(order, seeds=(start, start + count))
        yield Batch(
            [piece],
            seconds(count),
            cost.run_bytes(problem, agent, order.episodes),
            seconds(count, USUAL_LANES),
        )


def _tried(experiment: Experiment, orders: list[Order], notes: list[str]) -> Iterator[Batch]:
    """Building each problem and agent is the surest check of their arguments."""
    subject = None
    started = set()
    for order in orders:
        with at(order.place):
            if subject is None or order.source != subject.point:
                subject = Subject.of(order.source)
                if order.source.get("family") not in FAMILIES:
                    notes += [f"{order.mdp}: {note}" for note in subject.problem.notes]
            problem = subject.problem
            if problem.measure == "reward" and not KINDS[experiment.kind].without_model:
                raise ValueError(f"kind {experiment.kind} needs regret, and no model is known: use compare")
        with at(f"agents.{order.agent}"):
            agent = order.spec.build(problem, order.episodes)
        # Real numbers seldom change the size of an agent's state, so one trial serves all their values.
        shape = repr(
            [
                order.agent,
                problem,
                order.mdp,
                [one for one in order.settings.values() if type(one) is not float],
            ]
        )
        with at(f"{order.place}: {order.agent}"), plugins.blamed(order.type):
            check_fit(problem, agent, order.episodes)
            if shape not in started:
                started.add(shape)
                try_start(problem, agent)
        if order.ample:
            order = replace(order, seeds=(0, ample_seeds([(problem, agent, order.episodes)])))
        tries = experiment.tries if experiment.tries and order.searched else 1
        if experiment.search and order.searched:  # its leaders run on more seeds
            run = problem, agent, order.episodes
            confirm = experiment.confirm or default_confirm([run], order.first_seeds)
            tries += int(RACE_COST * LEADERS_SHARE * confirm)
        yield from _pieces(replace(order, content=subject.content), problem, agent, tries)


def batches_of(experiment: Experiment, orders: list[Order], notes: list[str]) -> dict[str, Batch]:
    """Batches by a digest of their orders and code. `notes` gains how users' MDPs were read."""
    # A search picks each candidate from the losses of those before it, so one job must do it whole.
    wholes = defaultdict(list)
    for position, piece in enumerate(_tried(experiment, orders, notes)):
        (order,) = piece.orders
        wholes[(order.agent, order.group) if experiment.tries and order.searched else position].append(piece)
    units = list(map(_together, wholes.values()))
    types = list(dict.fromkeys(order.type for order in orders))
    most = max(BATCH_SECONDS, sum(unit.weight for unit in units) / MOST_BATCHES)
    at_once = MOST_TYPES if KINDS[experiment.kind].tunes else len(types)

    groups: list[list[Batch]] = []
    for first in range(0, len(types), at_once):
        filled = most
        for unit in (unit for unit in units if unit.orders[0].type in types[first : first + at_once]):
            if filled + unit.weight > most:
                groups.append([])
                filled = 0.0
            groups[-1].append(unit)
            filled += unit.weight
    code = {name: code_digest(name) for name in types}
    batches = map(_together, groups)
    return {
        digest([[vars(order), code[order.type]] for order in batch.orders])[:10]: batch for batch in batches
    }
