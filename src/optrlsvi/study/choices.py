"""From a tuning experiment's runs to its choices, and from those to the settings of the cases that it
tunes.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

import numpy as np

from optrlsvi.catalogue.points import group_of
from optrlsvi.evaluation import tuner
from optrlsvi.evaluation.grids import Settings
from optrlsvi.evaluation.store import load_runs
from optrlsvi.evaluation.tuner import ALL_GROUPS
from optrlsvi.study.case import Case

Entry = dict[str, Any]  # a case as a receipt has it


def contests(cases: Iterable[Any], per: list[str]) -> dict[tuple[str, str], list[Any]]:
    """The cases of each agent in each group. One choice is made for each."""
    found = defaultdict(list)
    for case in cases:
        found[case["agent"], group_of(case["shown"], per)].append(case)
    return found


def _objective(entries: list[Entry]) -> float:
    return float(tuner.objective((one["mdp"], one["point"].get("gap"), one["loss"]) for one in entries))


def _mean_share(entries: list[Entry]) -> float:
    """Losses on unlike problems, each as a share of uniform play's regret, or of all the reward on offer."""
    scales = [np.nan_to_num(one["schedules"]["uniform_regret"][-1], nan=one["steps"]) for one in entries]
    return float(
        np.mean([one["loss"] / max(scale, 1e-12) for one, scale in zip(entries, scales, strict=True)])
    )


def _choose(entries: list[Entry], varied: list[str], loss: Callable[[list[Entry]], float]) -> tuner.Choice:
    """Among the candidates that met every problem. Searches share only the grid that they start from."""
    candidates = defaultdict(list)
    for entry in sorted(entries, key=lambda one: one["candidate"]):
        candidates[repr(entry["settings"])].append(entry)
    most = max(map(len, candidates.values()))
    return tuner.choose(
        [
            ({key: own[0]["settings"][key] for key in varied}, loss(own))
            for own in candidates.values()
            if len(own) == most
        ]
    )


def _sizes(entries: list[Entry]) -> list[list[int]]:
    return [list(size) for size in sorted({(one["facts"]["d"], one["facts"]["horizon"]) for one in entries})]


def tune(entries: list[Entry], per: list[str], runs: Path, output: Path) -> None:
    """Write each group's choice, and one for all groups."""
    for entry in entries:
        found = load_runs(runs / entry["key"], entry["seeds"], ["regret", "reward"])
        entry["steps"] = entry["episodes"] * entry["facts"]["horizon"]
        entry["loss"] = tuner.losses(found["regret"], found["reward"], entry["steps"]).mean()
    agents = {}
    for (agent, _), own in contests(entries, []).items():
        first = own[0]
        varied = [
            key
            for key, value in first["settings"].items()
            if any(one["settings"][key] != value for one in own)
        ]
        groups = {group: among for (_, group), among in contests(own, per).items()}
        choices = {group: _choose(among, varied, _objective) for group, among in groups.items()}
        if per:
            choices[ALL_GROUPS] = _choose(own, varied, _mean_share)
        sizes = {group: _sizes(among) for group, among in (groups | {ALL_GROUPS: own}).items()}
        left = [key for key in first["settings"] if key not in (*varied, *first["options"][0])]
        agents[agent] = tuner.Tuned(
            first["settings"], choices, first["defaults"] + left, first["searched"], sizes
        )
    tuner.write_choices(output, agents, per)


def settings_for(case: Case, tuned: dict[str, Any]) -> tuple[int, Settings, list[list[int]] | None]:
    """The case's candidate and settings, and the sizes on which they were tuned, if they were."""
    if case["candidate"] is not None:
        return case["candidate"], case["options"][0], None
    group = ALL_GROUPS if case["shared"] else group_of(case["shown"], tuned["per"])
    name = next(name for name in case["lineage"] if group in tuned["choices"].get(name, ()))
    candidate, record = tuned["choices"][name][group], tuned["search"][name]
    if not case["searched"]:
        return candidate, case["options"][candidate], record["sizes"][group]
    return candidate, tuned["settings"][name][group] | case["options"][0], record["sizes"][group]
