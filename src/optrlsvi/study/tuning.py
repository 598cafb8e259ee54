"""Choose each agent's exploration scale, by one objective for all."""

from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np

from optrlsvi.files import write_json
from optrlsvi.study.cases import Case
from optrlsvi.study.catalogue import Point
from optrlsvi.study.store import load_runs

FORMAT_VERSION = 1


def group_of(point: Point, per: list[str]) -> str:
    """MDPs of one group share one choice."""
    return ", ".join(f"{key}={point.get(key)}" for key in per)


def objective(regrets: Iterable[tuple[str, Any, Any]]) -> Any:
    """From (MDP label, gap, regret): the geometric mean over MDPs of the worst gap's mean regret."""
    found: dict[str, dict[Any, list[Any]]] = defaultdict(lambda: defaultdict(list))
    for mdp, gap, regret in regrets:
        found[mdp][gap].append(regret)
    worst = [np.max([np.mean(values, axis=0) for values in gaps.values()], axis=0) for gaps in found.values()]
    return np.exp(np.mean(np.log(np.maximum(worst, 1e-12)), axis=0))


def tune(cases: list[dict[str, Any]], per: list[str], runs: Path, output: Path) -> None:
    regrets: dict[tuple[str, str], dict[int, list[Any]]] = defaultdict(lambda: defaultdict(list))
    for case in cases:
        final = load_runs(runs / case["key"], case["seeds"], ["regret"])["regret"][:, -1].mean()
        contest = regrets[case["agent"]["name"], group_of(case["point"], per)]
        contest[case["candidate"]].append((case["mdp"], case["point"].get("gap"), final))
    choices: dict[str, dict[str, int]] = defaultdict(dict)
    for (agent, group), contest in regrets.items():
        choices[agent][group] = min((objective(found), candidate) for candidate, found in contest.items())[1]
    write_json(output, {"format_version": FORMAT_VERSION, "per": per, "choices": choices})


def chosen_candidate(tuned: dict[str, Any], case: Case) -> int:
    if case["candidate"] is not None:
        return case["candidate"]
    group, choices = group_of(case["point"], tuned["per"]), tuned["choices"]
    return next(choices[name][group] for name in case["agent"]["lineage"] if group in choices.get(name, ()))
