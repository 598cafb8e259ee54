"""Random MDPs beside the worst case."""

import numpy as np

from optrlsvi.analysis.bounds import NOT_THE_WORST_CASE, beyond_the_bound, rate_for
from optrlsvi.analysis.cells import Cell, crossing_point, group, sweep
from optrlsvi.analysis.envelope import Envelope
from optrlsvi.analysis.findings import Evidence, Findings
from optrlsvi.analysis.fits import exponent, ratio, value_at
from optrlsvi.analysis.verdicts import SIZE_TOLERANCE, T_TOLERANCE, at_most


def _regret(cells: list[Cell], episodes: int) -> np.ndarray:
    found = Envelope.of(cells)
    return value_at(found.episodes, found.regret, episodes)


def _against_d(findings: Findings, series: str, by_d: dict[int, list[Cell]], episodes: int) -> np.ndarray:
    regret = np.stack([_regret(cells, episodes) for cells in by_d.values()], axis=1)
    slope, agent = exponent(list(by_d), regret), next(iter(by_d.values()))[0].agent
    findings.curve(("comparison", "Against d"), agent, list(by_d), regret, series=series, slope=slope)
    return slope


def analyse(evidence: Evidence, findings: Findings) -> None:
    base, episodes = crossing_point(evidence.cells), int(evidence.cells[0].episodes[-1])
    worst = group((cell for cell in evidence.used if cell.episodes[-1] >= episodes), "agent")
    for agent, own in group(evidence.cells, "agent").items():
        by_d, worst_by_d = sweep(own, "d", base), sweep(worst.get(agent, []), "d", base)
        if not by_d:
            continue
        slope = _against_d(findings, "random", by_d, episodes)
        prediction = at_most(rate_for(own[0]).d, SIZE_TOLERANCE)
        findings.claim("rate_d", "Exponent of d", agent, prediction, slope, excuse=NOT_THE_WORST_CASE)
        if worst_by_d:
            _against_d(findings, "worst case", worst_by_d, episodes)
        shared = sorted(by_d.keys() & worst_by_d.keys())
        for d in shared:
            share = ratio(_regret(by_d[d], episodes), _regret(worst_by_d[d], episodes))
            findings.claim("typical", "Regret ÷ the worst case's", agent, at_most(1), share, case=f"d={d}")
        d = min(shared or by_d)
        for series, cells in (("random", by_d[d]), ("worst case", worst_by_d.get(d))):
            if cells:
                found = Envelope.of(cells)
                where = "comparison", f"Against episodes, d={d}"
                findings.curve(
                    where,
                    agent,
                    found.episodes,
                    found.regret,
                    series=series,
                    slope=found.slope,
                    fitted=found.window,
                )
        slope, excuse = Envelope.of(by_d[d]).slope, beyond_the_bound(by_d[d][0])
        findings.claim(
            "rate_T", "Exponent of T", agent, at_most(0.5, T_TOLERANCE), slope, case=f"d={d}", excuse=excuse
        )
