"""A tuning's choices, and their record. Candidates come from lists or a `search`, and a `Race` picks."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from optrlsvi.tuning.contest import Contest, LockIn
from optrlsvi.tuning.grids import Settings
from optrlsvi.tuning.race import Race, Tried

FORMAT_VERSION = 3  # version 2 added `failures` and a regret of null, and version 3 `lock_in`
ALL_GROUPS = ""
RACE_COST = 4  # the seeds of a usual race, in units of its winner's; only estimates of cost read this


class Choice(NamedTuple):
    """The outcome of one race."""

    tried: Tried  # the settings that varied, and none that were fixed
    position: int  # of the winner
    lock_in: dict[str, LockIn]  # on each group of problems that it serves

    @property
    def chosen(self) -> Settings:
        """The winner's settings."""
        return self.tried[self.position][0]

    @property
    def on_edge(self) -> list[str]:
        """Settings whose chosen value is the least or the largest tried, so that a better may lie beyond."""
        edges = []
        for key, value in self.chosen.items():
            values = [settings[key] for settings, _ in self.tried]
            if all(type(one) in (int, float) for one in values) and value in (min(values), max(values)):
                edges.append(key)
        return edges


def _one_for_all(contests: Mapping[str, Contest], winners: Iterable[Settings], confirm: int) -> Choice:
    """Race the candidates that every group has tried, and these `winners`."""

    def mean_share(settings: Settings, multiple: int) -> float:
        return float(
            np.mean([share for one in contests.values() for share in one.shares(settings, multiple)])
        )

    first, *others = contests.values()
    entrants = [
        settings for settings in first.candidates if all(settings in one.candidates for one in others)
    ]
    for winner in winners:
        if winner not in entrants:
            entrants.append(winner)
    race = Race(mean_share, entrants)
    position = race.winner(confirm, lambda settings: max(one.noise(settings) for one in contests.values()))
    return Choice(
        race.tried, position, {name: one.lock_in(entrants[position]) for name, one in contests.items()}
    )


def choose(contests: Mapping[str, Contest], is_shared: bool = False) -> dict[str, Choice]:
    """A choice for each group's contest, and one for `ALL_GROUPS`, confirmed too if it `is_shared`."""

    def own_choice(name: str, shared: Settings | None = None) -> Choice:
        contest = contests[name]
        most_loss = math.inf if shared is None else contest.objective(shared, contest.confirm)
        race = Race(contest.objective, contest.candidates)
        position = race.winner(contest.confirm, contest.noise, most_loss)
        return Choice(race.tried, position, {name: contest.lock_in(contest.candidates[position])})

    choices = {name: own_choice(name) for name in contests}
    if ALL_GROUPS in contests:
        return choices
    if not is_shared:
        return choices | {ALL_GROUPS: _one_for_all(contests, [], 1)}
    confirm = max(contest.confirm for contest in contests.values())
    for_all = _one_for_all(contests, [choice.chosen for choice in choices.values()], confirm)
    # Each group has now met the other groups' winners too.
    return {name: own_choice(name, for_all.chosen) for name in contests} | {ALL_GROUPS: for_all}


class Tuned(NamedTuple):
    """One agent's tuning. Each group of problems has a choice, and `ALL_GROUPS` has the one for them all."""

    fixed: Settings
    choices: dict[str, Choice]
    untuned: list[str]  # numbers that kept their defaults
    searched: bool
    sizes: dict[str, list[list[int]]]  # each group's pairs of d and H
    failures: list[str]  # why each candidate that failed did so


def choices_as_json(agents: dict[str, Tuned], per: Sequence[str] = ()) -> dict[str, Any]:
    """The one record that `compare`, `score` and the workflow keep of their tuning."""

    def record(choice: Choice) -> dict[str, Any]:
        tried = [
            settings | {"regret": loss if math.isfinite(loss) else None}
            for settings, loss in choice.tried
            if settings
        ]
        lock_in = {group: seen._asdict() for group, seen in choice.lock_in.items()}
        return {"chosen": choice.chosen, "on_edge": choice.on_edge, "lock_in": lock_in, "tried": tried}

    content: dict[str, Any] = {
        "format_version": FORMAT_VERSION,
        "per": list(per),
        "choices": {},
        "settings": {},
        "search": {},
    }
    for name, (fixed, choices, untuned, searched, sizes, failures) in agents.items():
        groups = {group: record(choice) for group, choice in choices.items() if group != ALL_GROUPS}
        content["choices"][name] = {group: choice.position for group, choice in choices.items()}
        content["settings"][name] = {group: fixed | choice.chosen for group, choice in choices.items()}
        content["search"][name] = record(choices[ALL_GROUPS]) | {
            "groups": groups,
            "untuned": untuned,
            "searched": searched,
            "sizes": sizes,
            "failures": failures,
        }
    return content


def caveats(content: dict[str, Any]) -> list[str]:
    """Lines on the choices that lie on an edge, and on what failed or was not tuned, from their record."""
    lines = []
    for name, found in content["search"].items():
        if not found["chosen"]:
            lines.append(f"{name} was not tuned: it has no free setting with a default above 0.")
        elif found["untuned"]:
            verb = "were" if len(found["untuned"]) > 1 else "was"
            lines.append(f"{name}'s {' and '.join(found['untuned'])} {verb} not tuned.")
        if failures := found.get("failures"):
            lines.append(
                f"{name} failed at {len(failures)} of its settings, which lost. The first: {failures[0]}"
            )
        edges = defaultdict(list)
        for group, record in (found["groups"] or {ALL_GROUPS: found}).items():
            for key in record["on_edge"]:
                edges[key].append(f"{record['chosen'][key]:g}" + (f" for {group}" if group else ""))
        lines += [
            f"{name}'s {key} is on the edge of what was tried, at {'; '.join(places)}."
            for key, places in edges.items()
        ]
    return lines
