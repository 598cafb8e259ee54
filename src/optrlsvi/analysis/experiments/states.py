"""Regret follows the number of features, and not the number of states."""

import math

import numpy as np

from optrlsvi.analysis import applicability
from optrlsvi.analysis.cells import Cell, crossing_point, group
from optrlsvi.analysis.envelope import Envelope
from optrlsvi.analysis.findings import Evidence, Findings, regret_label
from optrlsvi.analysis.fits import exponent, ratio
from optrlsvi.analysis.kind import Kind
from optrlsvi.analysis.verdicts import (
    T_TOLERANCE,
    at_most,
    within_factor,
)

KIND = Kind(
    {"independence": "Final regret against the number of states, and against d."},
    axes=("d", "states"),
    one_length=True,
)


def _states(cell: Cell) -> float:
    return cell.states or math.inf


def _final(groups: dict[float, list[Cell]]) -> np.ndarray:
    return np.stack([Envelope.of(cells).regret[:, -1] for cells in groups.values()], axis=1)


def _against_states(findings: Findings, cells: list[Cell], series: str) -> None:
    by_states, case = group(cells, _states), f"d={cells[0].d}"
    x, regret = np.array(list(by_states), dtype=float), _final(by_states)
    finite = np.isfinite(x)
    slope, untested = exponent(x[finite], regret[:, finite]), applicability.mostly_warm_up(cells)
    panel = findings.panel("independence", "Against S", "States S", regret_label(cells), x_scale="values")
    panel.curve(
        cells[0].agent,
        x,
        regret,
        [own[0] for own in by_states.values()],
        series=series,
        slope=slope,
        fitted=finite,
    )
    if cells[0].rate:  # a rate in d and H alone claims that S plays no part
        findings.claim(
            "rate_S", "Exponent of S", cells, at_most(0, T_TOLERANCE), slope, case=case, untested=untested
        )
    else:
        findings.question(
            "exponent_S", "Exponent of S", cells, slope, at_most(0, T_TOLERANCE), case=case, untested=untested
        )
    if len(x) > 1 and not finite[-1]:
        statement, share = f"Regret, continuous ÷ S={x[-2]:.0f}", ratio(regret[:, -1], regret[:, -2])
        findings.question(
            "continuous", statement, cells, share, within_factor(1, 1.25), case=case, untested=untested
        )


def analyse(evidence: Evidence, findings: Findings) -> None:
    base = crossing_point(evidence.cells)[0]
    for agent, own in group(evidence.cells, "agent").items():
        for d, cells in group(own, "d").items():
            if len(group(cells, _states)) > 1 or d == base:
                _against_states(findings, cells, f"d={d}")
        for states, cells in group(own, _states).items():
            by_d, case = group(cells, "d"), f"S={states}" if states < math.inf else "continuous"
            if len(by_d) > 1:
                regret = _final(by_d)
                slope, firsts = exponent(list(by_d), regret), [same[0] for same in by_d.values()]
                panel = findings.panel(
                    "independence", "Against d", "Features d", regret_label(cells), x_scale="values"
                )
                panel.curve(agent, list(by_d), regret, firsts, series=case, slope=slope)
                findings.question(
                    "exponent_d",
                    "Exponent of d",
                    cells,
                    slope,
                    case=case,
                    untested=applicability.mostly_warm_up(cells),
                )
