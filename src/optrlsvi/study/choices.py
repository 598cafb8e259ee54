"""The workflow's `tune`: race a tuning's best candidates on more seeds, and write down its choices."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from optrlsvi.engine.result import losses
from optrlsvi.files import digest
from optrlsvi.study.orders import Entry, Order, read_receipt, whole_cases
from optrlsvi.study.simulation import Runner
from optrlsvi.tuning import tuner
from optrlsvi.tuning.contest import Contest
from optrlsvi.tuning.tuner import ALL_GROUPS


def _problem_of(order: Order) -> str:
    return digest([order.source, order.title])


def _resumed(entries: list[Entry], runner: Runner, store: Path, confirm: int | None) -> Contest:
    """One agent's contest on one group of problems, as the jobs with these `entries` left it."""
    first = entries[0].order
    failed = [
        one for one in runner.receipt.failures if (one[0].agent, one[0].group) == (first.agent, first.group)
    ]
    earliest = min(entry.order.candidate or 0 for entry in entries)
    problems = {
        _problem_of(one.order): one.order for one in entries if (one.order.candidate or 0) == earliest
    }
    contest = runner.contest(list(problems.values()), confirm)
    for order in sorted(
        [*(entry.order for entry in entries), *(one for one, _ in failed)], key=lambda one: one.candidate or 0
    ):
        contest.number_of(order.settings)
    contest.failures |= {contest.number_of(order.settings): reason for order, reason in failed}
    for entry in entries:
        runs = entry.load(store, ["regret", "reward"])
        place = contest.number_of(entry.order.settings), list(problems).index(_problem_of(entry.order))
        contest.losses[place] = losses(runs["regret"], runs["reward"], entry.case.episodes * entry.case.H)
    return contest


def _sizes(entries: Iterable[Entry]) -> list[list[int]]:
    return [list(size) for size in sorted({(entry.case.d, entry.case.H) for entry in entries})]


def _tuned(groups: dict[str, list[Entry]], contests: dict[str, Contest], is_shared: bool) -> tuner.Tuned:
    """One agent's choices, in terms of the settings that varied."""
    choices = tuner.choose(contests, is_shared)
    entries = [entry for own in groups.values() for entry in own]
    first = entries[0].order
    everyone = [settings for contest in contests.values() for settings in contest.candidates]
    varied = [key for key, value in everyone[0].items() if any(one[key] != value for one in everyone)]
    choices = {
        name: choice._replace(tried=[({key: one[key] for key in varied}, loss) for one, loss in choice.tried])
        for name, choice in choices.items()
    }
    sizes = {name: _sizes(own) for name, own in groups.items()} | {ALL_GROUPS: _sizes(entries)}
    untuned = first.spec.untuned(()) + [key for key in first.varied if key not in varied]
    failures = [reason for contest in contests.values() for reason in contest.failures.values()]
    return tuner.Tuned(everyone[0], choices, untuned, first.searched, sizes, failures)


def _sound(entries: list[Entry], failures: list[tuple[Order, str]]) -> list[Entry]:
    """Whole cases, without the candidates that failed. Those may have left only some of their runs."""
    failed = {(order.agent, order.group, order.candidate) for order, _ in failures}
    return [
        one
        for one in whole_cases(entries)
        if (one.case.agent, one.case.group, one.case.candidate) not in failed
    ]


def choose_settings(
    receipts: list[Path],
    index: Path,
    store: Path,
    choices: Path,
    receipt: Path,
    per: list[str],
    confirm: int | None,
    is_shared: bool,
) -> None:
    """The final `receipt` lists all the tuning's cases, with the chosen ones marked."""
    runner = Runner(index, store)
    final = runner.receipt
    for earlier in map(read_receipt, receipts):
        final.entries += earlier.entries
        final.failures += earlier.failures

    def sound_by_contest() -> dict[tuple[str, str], list[Entry]]:
        found = defaultdict(list)
        for entry in _sound(final.entries, final.failures):
            found[entry.case.agent, entry.case.group].append(entry)
        for order, reason in final.failures:
            if (order.agent, order.group) not in found:
                raise ValueError(reason)
        return found

    agents: dict[str, dict[str, list[Entry]]] = defaultdict(dict)
    for (agent, group), entries in sound_by_contest().items():
        agents[agent][group] = entries
    tuned = {}
    for agent, groups in agents.items():
        contests = {group: _resumed(entries, runner, store, confirm) for group, entries in groups.items()}
        tuned[agent] = _tuned(groups, contests, is_shared)
    final.entries = [
        replace(
            entry,
            case=replace(entry.case, chosen=entry.case.candidate == tuned[agent].choices[group].position),
        )
        for (agent, group), entries in sound_by_contest().items()
        for entry in entries
    ]
    final.write(receipt)
    tuner.write_choices(choices, tuned, per)
