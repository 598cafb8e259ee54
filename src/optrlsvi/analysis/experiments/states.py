"""Regret follows the number of features, and not the number of states."""

import math

import numpy as np

from optrlsvi.analysis.bounds import NOT_THE_WORST_CASE, rate_for
from optrlsvi.analysis.cells import Cell, group
from optrlsvi.analysis.envelope import Envelope
from optrlsvi.analysis.findings import Evidence, Findings
from optrlsvi.analysis.fits import exponent, ratio
from optrlsvi.analysis.verdicts import SIZE_TOLERANCE, T_TOLERANCE, at_most, close_to, within_factor


def _states(cell: Cell) -> float:
    return cell.states or math.inf


def _final(groups: dict[float, list[Cell]]) -> np.ndarray:
    return np.stack([Envelope.of(cells).regret[:, -1] for cells in groups.values()], axis=1)


def analyse(evidence: Evidence, findings: Findings) -> None:
    for agent, own in group(evidence.cells, "agent").items():
        for d, cells in group(own, "d").items():
            by_states, case = group(cells, _states), f"d={d}"
            x, regret = np.array(list(by_states), dtype=float), _final(by_states)
            finite = np.isfinite(x)
            slope = exponent(x[finite], regret[:, finite])
            findings.curve(
                ("independence", "Against S"), agent, x, regret, series=case, slope=slope, fitted=finite
            )
            findings.claim("rate_S", "Exponent of S", agent, close_to(0, T_TOLERANCE), slope, case=case)
            if len(x) > 1 and not finite[-1]:
                statement, share = f"Regret, continuous ÷ S={x[-2]:.0f}", ratio(regret[:, -1], regret[:, -2])
                findings.claim("continuous", statement, agent, within_factor(1, 1.25), share, case=case)
        for states, cells in group(own, _states).items():
            by_d, case = group(cells, "d"), f"S={states}" if states < math.inf else "continuous"
            regret = _final(by_d)
            slope = exponent(list(by_d), regret)
            findings.curve(("independence", "Against d"), agent, list(by_d), regret, series=case, slope=slope)
            prediction = at_most(rate_for(own[0]).d, SIZE_TOLERANCE)
            findings.claim(
                "rate_d", "Exponent of d", agent, prediction, slope, case=case, excuse=NOT_THE_WORST_CASE
            )
