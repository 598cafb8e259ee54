"""Every listed setting on the evaluation seeds: what each buys in regret, and in optimism."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from optrlsvi.analysis.bootstrap import worst
from optrlsvi.analysis.cells import Cell, group
from optrlsvi.analysis.envelope import Envelope, mean_of
from optrlsvi.analysis.findings import Evidence, Findings, joined, regret_label
from optrlsvi.analysis.fits import ratio
from optrlsvi.analysis.kind import Kind
from optrlsvi.analysis.verdicts import at_most

KIND = Kind(
    {
        "regret": (
            "Final regret against each agent's first listed setting, "
            "with a curve for each value of the others."
        ),
        "optimism": "The share of episodes with V̄ ≥ V* in the first state, for the same runs.",
    },
    counters=True,
    every_candidate=True,
)


class Row(NamedTuple):
    """The candidates that differ only in the first listed setting."""

    name: str
    cells: list[Cell]
    x: list[float]
    regret: np.ndarray
    optimism: np.ndarray


def _optimism(cells: list[Cell]) -> np.ndarray:
    shares = [
        mean_of(same, "optimistic")[:, -1] / same[0].episodes[-1] for same in group(cells, "gap").values()
    ]
    return -worst([-share for share in shares])


def _rows(own: list[Cell]) -> Iterator[Row]:
    scale = own[0].scale
    others = [
        key
        for key, value in own[0].settings.items()
        if key != scale and any(cell.settings[key] != value for cell in own)
    ]
    for name, cells in group(
        own, lambda cell: joined(*(f"{key}={cell.settings[key]}" for key in others))
    ).items():
        candidates = list(group(cells, "candidate").values())
        values = [same[0].settings.get(scale or "") for same in candidates]
        x = [
            float(value if isinstance(value, int | float) else number + 1)
            for number, value in enumerate(values)
        ]
        regret = np.stack([Envelope.of(same).regret[:, -1] for same in candidates], axis=1)
        yield Row(name, cells, x, regret, np.stack([_optimism(same) for same in candidates], axis=1))


def analyse(evidence: Evidence, findings: Findings) -> None:
    for mdp, on_mdp in group(evidence.cells, "mdp").items():
        rows = [row for own in group(on_mdp, "agent").values() for row in _rows(own)]
        for row in rows:
            cell, case, first = row.cells[0], joined(mdp, row.name), rows[0]
            x_label, against = cell.scale or "candidate", joined(first.cells[0].agent, first.name)
            findings.panel("regret", mdp, x_label, regret_label(row.cells), x_scale="values").curve(
                cell.agent, row.x, row.regret, cell, series=row.name
            )
            panel = findings.panel(
                "optimism", mdp, x_label, "Share of optimistic episodes", x_scale="values", y_scale="linear"
            )
            panel.curve(cell.agent, row.x, row.optimism, cell, series=row.name)
            findings.question(
                "best", f"Least regret over {x_label}", row.cells, row.regret.min(axis=1), case=case
            )
            findings.question(
                "first", f"Regret at {x_label}={row.x[0]:g}", row.cells, row.regret[:, 0], case=case
            )
            if row is not first and row.x == first.x:
                cells, share = (
                    row.cells + first.cells,
                    ratio(row.regret.min(axis=1), first.regret.min(axis=1)),
                )
                findings.question(
                    "gain", f"Least regret ÷ that of {against}", cells, share, at_most(1), case=case
                )
                change, statement = (
                    (row.optimism - first.optimism),
                    f"Share of optimistic episodes less that of {against}",
                )
                findings.question(
                    "optimism_least", f"{statement}, at its least", cells, change.min(axis=1), case=case
                )
                findings.question(
                    "optimism_most", f"{statement}, at its most", cells, change.max(axis=1), case=case
                )
