"""Final regrets: each seed's, and each agent's with its ratio to the first agent's."""

import json

import numpy as np
import pandas as pd

from optrlsvi.analysis.bootstrap import over_replicates, summarise
from optrlsvi.analysis.cells import Cell, group
from optrlsvi.analysis.envelope import Envelope
from optrlsvi.analysis.findings import joined
from optrlsvi.analysis.fits import ratio

SUMMARY_COLUMNS = [
    *("experiment", "mdp", "agent", "variant", "settings", "episodes", "seeds", "gaps"),
    *("regret", "ci_low", "ci_high", "ratio_to", "ratio", "ratio_low", "ratio_high"),
    *("regret_unit", "reward", "reward_low", "reward_high"),
]
FINAL_COLUMNS = [
    "experiment",
    "mdp",
    "gap",
    "instance",
    "agent",
    "variant",
    "episodes",
    "seed",
    "regret",
    "regret_unit",
    "reward",
]


def _variants(cells: list[Cell]) -> dict[Cell, str]:
    """What tells apart the runs of one agent on one MDP."""
    names = {}
    for same in group(cells, lambda cell: (cell.agent, cell.mdp, cell.multiple, cell.shared)).values():
        varied = [
            key
            for key, value in same[0].settings.items()
            if any(cell.settings.get(key) != value for cell in same)
        ]
        for cell in same:
            multiple = f"×{cell.multiple:g}" if cell.multiple != 1 else ""
            names[cell] = joined(
                *(f"{key}={cell.settings[key]}" for key in varied),
                multiple,
                "one setting" if cell.shared else "",
            )
    return names


def _reward(cells: list[Cell]) -> np.ndarray:
    """Draws of the reward per episode over the whole run, in the problem's own units, at the first gap
    listed.
    """
    same = [cell for cell in cells if cell.gap == cells[0].gap]
    return over_replicates([cell.own_reward[:, -1] / cell.episodes[-1] for cell in same], same[0].run)


def summary(experiment: str, cells: list[Cell]) -> pd.DataFrame:
    rows, variants = [], _variants(cells)
    for mdp, on_mdp in group(cells, "mdp").items():
        agents = group(on_mdp, lambda cell: (cell.agent, variants[cell]))
        regrets = {key: Envelope.of(own).regret[:, -1] for key, own in agents.items()}
        for (agent, variant), own in agents.items():
            base = next(
                (key for key in agents if key[1] == variant and key[0] == on_mdp[0].agent), next(iter(agents))
            )
            settings = json.dumps(own[0].settings, ensure_ascii=False)
            sizes = own[0].episodes[-1], min(cell.seeds for cell in own), len({cell.gap for cell in own})
            regret, share = regrets[agent, variant], ratio(regrets[agent, variant], regrets[base])
            numbers = *map(float, summarise(regret)), joined(*base), *map(float, summarise(share))
            rows.append(
                [
                    experiment,
                    mdp,
                    agent,
                    variant,
                    settings,
                    *sizes,
                    *numbers,
                    own[0].units.span,
                    *map(float, summarise(_reward(own))),
                ]
            )
    return pd.DataFrame(rows, columns=SUMMARY_COLUMNS)


def finals(experiment: str, cells: list[Cell]) -> pd.DataFrame:
    variants = _variants(cells)
    rows = [
        [
            experiment,
            cell.mdp,
            cell.gap,
            str(cell.point.get("instance", "")),
            cell.agent,
            variants[cell],
            cell.episodes[-1],
            seed,
            regret,
            cell.units.span,
            reward / cell.episodes[-1],
        ]
        for cell in cells
        for seed, (regret, reward) in enumerate(
            zip(cell.measures["regret"][:, -1], cell.own_reward[:, -1], strict=True)
        )
    ]
    return pd.DataFrame(rows, columns=FINAL_COLUMNS).astype({"gap": float})
