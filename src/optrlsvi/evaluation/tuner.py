"""The one tuner. Candidates come from a grid or from `search`, and `choose` picks among them by one
objective.
"""

import itertools
import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from optrlsvi.evaluation.grids import WIDEST_STEP, Settings, crossed, rounded, standard_axes
from optrlsvi.files import write_json

FORMAT_VERSION = 1
FIRST_TUNING_SEED = 1_000_000  # evaluation counts from 0 and never gets this far
ALL_GROUPS = ""
MAX_COST = 16  # a whole number, such as a count of steps, is tried up to this many times its default
GRID_SHARE = 0.4  # of a search's budget, for the grid that it starts from

Tried = list[tuple[Settings, float]]  # each candidate, with its loss


def losses(regret: np.ndarray, reward: np.ndarray, steps: int) -> np.ndarray:
    """What tuning lowers, for each seed: final regret, or without a model the reward missed in these
    steps.
    """
    return np.where(np.isnan(regret[:, -1]), steps - reward[:, -1], regret[:, -1])


def objective(regrets: Iterable[tuple[str, Any, Any]]) -> Any:
    """From (problem's label, gap, loss): the geometric mean over problems of the worst gap's mean loss."""
    found: dict[str, dict[Any, list[Any]]] = defaultdict(lambda: defaultdict(list))
    for mdp, gap, regret in regrets:
        found[mdp][gap].append(regret)
    worst = [np.max([np.mean(values, axis=0) for values in gaps.values()], axis=0) for gaps in found.values()]
    return np.exp(np.mean(np.log(np.maximum(worst, 1e-12)), axis=0))


def _best(tried: Tried) -> int:
    """The position of the least loss, or of the first of them."""
    return min(range(len(tried)), key=lambda position: tried[position][1])


def _neighbours(centre: Settings, steps: dict[str, float], defaults: dict[str, float]) -> Iterator[Settings]:
    # A scale and the ridge pull against each other, so the way down is often along a diagonal.
    together = [(name, "ridge") for name in list(steps)[:1] if name != "ridge" and "ridge" in steps]
    for names, power in itertools.product([*together, *((name,) for name in steps)], (-1, 1)):
        yield centre | {name: rounded(centre[name] * steps[name] ** power, defaults[name]) for name in names}


def search(
    defaults: dict[str, float],
    budget: int,
    accepts: Callable[[Settings], bool],
    loss: Callable[[Settings], float],
    max_cost: float = MAX_COST,
) -> Tried:
    """Try up to `budget` settings: a crossed grid about the defaults, and then the best point's neighbours.

    Neighbours beyond all that was tried come first, and where none is left the steps are halved. A setting
    whose default is an int stays whole, and at most `max_cost` times that default.
    """

    def valid(settings: Settings) -> bool:
        counts = [name for name in settings if isinstance(defaults[name], int)]
        return all(settings[name] <= max_cost * defaults[name] for name in counts) and accepts(settings)

    def is_new(found: Settings) -> bool:
        return not any(
            all(math.isclose(found[key], one[key], rel_tol=0.02) for key in one) for one, _ in tried
        )

    def is_inside(found: Settings) -> bool:
        return all(
            min(one[key] for one, _ in tried) <= found[key] <= max(one[key] for one, _ in tried)
            for key in found
        )

    axes = standard_axes(defaults, max(1, round(GRID_SHARE * budget)), valid)
    steps = {name: values[1] / values[0] if len(values) > 1 else WIDEST_STEP for name, values in axes.items()}
    tried = [(settings, loss(settings)) for settings in list(filter(valid, crossed(axes))) or [defaults]]
    while len(tried) < budget and max(steps.values(), default=1) > 1.02:
        waiting = [
            one for one in _neighbours(tried[_best(tried)][0], steps, defaults) if is_new(one) and valid(one)
        ]
        if waiting:
            settings = min(waiting, key=is_inside)
            tried.append((settings, loss(settings)))
        else:
            steps = {name: math.sqrt(step) for name, step in steps.items()}
    return tried


class Choice(NamedTuple):
    tried: Tried  # the settings that varied, and none that were fixed
    position: int  # of the best
    on_edge: list[
        str
    ]  # settings whose chosen value is the least or the largest tried, so a better may lie beyond

    @property
    def chosen(self) -> Settings:
        return self.tried[self.position][0]


def choose(tried: Tried) -> Choice:
    position = _best(tried)
    chosen, edges = tried[position][0], []
    for key, value in chosen.items():
        values = [settings[key] for settings, _ in tried]
        if all(type(one) in (int, float) for one in values) and value in (min(values), max(values)):
            edges.append(key)
    return Choice(tried, position, edges)


class Tuned(NamedTuple):
    """One agent's tuning. Each group of problems has a choice, and `ALL_GROUPS` has the one for them all."""

    fixed: Settings
    choices: dict[str, Choice]
    untuned: list[str]  # numbers that kept their defaults
    searched: bool
    sizes: dict[str, list[list[int]]]  # each group's pairs of d and H


def write_choices(path: Path, agents: dict[str, Tuned], per: Sequence[str] = ()) -> dict[str, Any]:
    """Write, and return, the one record that `compare`, `score` and the workflow keep of their tuning."""

    def record(choice: Choice) -> dict[str, Any]:
        tried = [settings | {"regret": loss} for settings, loss in choice.tried if settings]
        return {"chosen": choice.chosen, "on_edge": choice.on_edge, "tried": tried}

    content: dict[str, Any] = {
        "format_version": FORMAT_VERSION,
        "per": list(per),
        "choices": {},
        "settings": {},
        "search": {},
    }
    for name, (fixed, choices, untuned, searched, sizes) in agents.items():
        groups = {group: record(choice) for group, choice in choices.items() if group != ALL_GROUPS}
        content["choices"][name] = {group: choice.position for group, choice in choices.items()}
        content["settings"][name] = {group: fixed | choice.chosen for group, choice in choices.items()}
        content["search"][name] = record(choices[ALL_GROUPS]) | {
            "groups": groups,
            "untuned": untuned,
            "searched": searched,
            "sizes": sizes,
        }
    write_json(path, content)
    return content


def caveats(content: dict[str, Any]) -> list[str]:
    """From what `write_choices` wrote: a line for each choice on an edge, and for all that was not tuned."""
    lines = []
    for name, found in content["search"].items():
        if not found["chosen"]:
            lines.append(f"{name} was not tuned: it has no free setting with a default above 0.")
        elif found["untuned"]:
            verb = "were" if len(found["untuned"]) > 1 else "was"
            lines.append(f"{name}'s {' and '.join(found['untuned'])} {verb} not tuned.")
        edges = defaultdict(list)
        for group, record in (found["groups"] or {ALL_GROUPS: found}).items():
            for key in record["on_edge"]:
                edges[key].append(f"{record['chosen'][key]:g}" + (f" for {group}" if group else ""))
        lines += [
            f"{name}'s {key} is on the edge of what was tried, at {'; '.join(places)}."
            for key, places in edges.items()
        ]
    return lines
