"""Try each case's problem and agent, estimate the work, and pack it into jobs."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace

from optrlsvi.analysis.registry import kinds
from optrlsvi.catalogue import plugins
from optrlsvi.catalogue.agents import code_digest
from optrlsvi.catalogue.problems import FAMILIES, Subject
from optrlsvi.catalogue.references import at
from optrlsvi.engine import cost
from optrlsvi.engine.run import check_fit, seeds_at_once, try_start
from optrlsvi.files import digest
from optrlsvi.runs.case import Case
from optrlsvi.runs.runner import multiplied, run_of
from optrlsvi.study.schema import Experiment
from optrlsvi.tuning.choices import RACE_COST
from optrlsvi.tuning.effort import USUAL_LANES, ample_seeds, default_confirm
from optrlsvi.tuning.search import LEADERS_SHARE

BATCH_SECONDS = 60  # long enough to dwarf a job's imports, short enough to keep all cores busy
MOST_BATCHES = 200  # for one experiment, roughly
SEEDS_TOGETHER = 16
MOST_TYPES = 3  # of agent in one tuning job, since each that it compiles stays in its memory


@dataclass(frozen=True)
class Batch:
    """Cases that one job carries out, with estimates of its time and memory."""

    cases: list[Case]
    seconds: float
    bytes: int
    weight: float  # its seconds on a fixed processor, so that every machine packs alike
    replays: bool  # others' Python takes part, so only playing tells whether its stored runs still serve


def _together(batches: list[Batch]) -> Batch:
    return Batch(
        cases=[case for batch in batches for case in batch.cases],
        seconds=sum(batch.seconds for batch in batches),
        bytes=max(batch.bytes for batch in batches),
        weight=sum(batch.weight for batch in batches),
        replays=any(batch.replays for batch in batches),
    )


def _pieces(case: Case, subject: Subject, run: cost.Run, tries: int) -> Iterator[Batch]:
    """The case, cut into as many seeds as fill a batch. One that is tried several times stays whole."""
    step = SEEDS_TOGETHER if seeds_at_once(run.problem, run.agent, run.leap) > 1 else 1

    def seconds(seeds: int, lanes: int = cost.LANES) -> float:
        steps, rest = divmod(seeds, step)
        counts = {step: steps, rest: 1} if rest else {step: steps}
        return tries * sum(n * run.seconds(size, lanes) for size, n in counts.items())

    size = case.seeds if tries > 1 else step * max(1, int(BATCH_SECONDS / seconds(step, USUAL_LANES)))
    for start in case.seed_range[::size]:
        count = min(size, case.seed_range.stop - start)
        piece = replace(case, first_seed=start, seeds=count)
        yield Batch(
            [piece],
            seconds(count),
            cost.run_bytes(run.problem, run.agent, run.episodes),
            seconds(count, USUAL_LANES),
            subject.is_live or plugins.is_plugin(case.agent_source),
        )


def _tried(experiment: Experiment, cases: list[Case], notes: list[str]) -> Iterator[Batch]:
    """Building each problem and agent is the surest check of their arguments."""
    subject = None
    started = set()
    for case in cases:
        with at(case.place):
            if subject is None or case.source != subject.point:
                subject = Subject.of(case.source)
                if case.source.get("family") not in FAMILIES:
                    notes += [f"{case.label}: {note}" for note in subject.problem.notes]
            problem = subject.problem
            if problem.measure == "reward" and not kinds()[experiment.kind].without_model:
                raise ValueError(f"kind {experiment.kind} needs regret, and no model is known: use compare")
        with at(f"agents.{case.agent}"):
            # Until a tuning has chosen, the agent's first candidate stands in for its choice.
            run = run_of(multiplied(case) if case.candidate is None else case, problem)
        # Real numbers seldom change the size of an agent's state, so one trial serves all their values.
        shape = repr(
            [
                case.agent,
                problem,
                case.label,
                [one for one in case.settings.values() if type(one) is not float],
            ]
        )
        with at(f"{case.place}: {case.agent}"), plugins.blamed(case.agent_source):
            check_fit(*run)
            if shape not in started:
                started.add(shape)
                try_start(problem, run.agent)
        if case.ample:
            case = replace(case, seeds=ample_seeds([run]))
        tries = experiment.tries if experiment.tries and case.searched else 1
        if experiment.search and case.searched:  # its leaders run on more seeds
            confirm = experiment.confirm or default_confirm([run], case.tuning_seeds)
            tries += int(RACE_COST * LEADERS_SHARE * confirm)
        yield from _pieces(replace(case, content=subject.content), subject, run, tries)


def batches_of(experiment: Experiment, cases: list[Case], notes: list[str]) -> dict[str, Batch]:
    """Batches by a digest of their cases and code. `notes` gains how users' MDPs were read."""
    # A search picks each candidate from the losses of those before it, so one job must do it whole.
    wholes = defaultdict(list)
    for position, piece in enumerate(_tried(experiment, cases, notes)):
        (case,) = piece.cases
        wholes[(case.agent, case.group) if experiment.tries and case.searched else position].append(piece)
    units = list(map(_together, wholes.values()))
    types = list(dict.fromkeys(case.agent_source for case in cases))
    most = max(BATCH_SECONDS, sum(unit.weight for unit in units) / MOST_BATCHES)
    at_once = MOST_TYPES if kinds()[experiment.kind].tunes else len(types)

    groups: list[list[Batch]] = []
    for first in range(0, len(types), at_once):
        filled = most
        for unit in (unit for unit in units if unit.cases[0].agent_source in types[first : first + at_once]):
            if filled + unit.weight > most:
                groups.append([])
                filled = 0.0
            groups[-1].append(unit)
            filled += unit.weight
    code = {name: code_digest(name) for name in types}
    batches = map(_together, groups)
    return {
        digest([[case.as_json(), code[case.agent_source]] for case in batch.cases])[:10]: batch
        for batch in batches
    }
