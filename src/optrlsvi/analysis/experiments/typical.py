"""Random MDPs beside the worst case."""

import numpy as np

from optrlsvi.analysis.bounds import NOT_THE_WORST_CASE, beyond_the_bound, rate_for
from optrlsvi.analysis.cells import Cell, crossing_point, group, sweep
from optrlsvi.analysis.envelope import Envelope
from optrlsvi.analysis.findings import Evidence, Findings
from optrlsvi.analysis.fits import exponent, ratio, value_at
from optrlsvi.analysis.verdicts import SIZE_TOLERANCE, T_TOLERANCE, at_most


def _envelopes(by_d: dict[int, list[Cell]]) -> dict[int, Envelope]:
    return {d: Envelope.of(cells) for d, cells in by_d.items()}


def _regret(found: Envelope, episodes: int) -> np.ndarray:
    return value_at(found.episodes, found.regret, episodes)


def _against_d(
    findings: Findings, agent: str, series: str, by_d: dict[int, Envelope], episodes: int
) -> np.ndarray:
    regret = np.stack([_regret(found, episodes) for found in by_d.values()], axis=1)
    slope = exponent(list(by_d), regret)
    findings.curve(("comparison", "Against d"), agent, list(by_d), regret, series=series, slope=slope)
    return slope


def analyse(evidence: Evidence, findings: Findings) -> None:
    base, episodes = crossing_point(evidence.cells), int(evidence.cells[0].episodes[-1])
    used = group((cell for cell in evidence.used if cell.episodes[-1] >= episodes), "agent")
    for agent, own in group(evidence.cells, "agent").items():
        by_d = sweep(own, "d", base)
        if not by_d:
            continue
        typical, worst = _envelopes(by_d), _envelopes(sweep(used.get(agent, []), "d", base))
        slope = _against_d(findings, agent, "random", typical, episodes)
        prediction = at_most(rate_for(own[0]).d, SIZE_TOLERANCE)
        findings.claim("rate_d", "Exponent of d", agent, prediction, slope, excuse=NOT_THE_WORST_CASE)
        if worst:
            _against_d(findings, agent, "worst case", worst, episodes)
        shared = sorted(typical.keys() & worst.keys())
        for d in shared:
            share = ratio(_regret(typical[d], episodes), _regret(worst[d], episodes))
            findings.claim("typical", "Regret ÷ the worst case's", agent, at_most(1), share, case=f"d={d}")
        d = min(shared or typical)
        for series, found in (("random", typical[d]), ("worst case", worst.get(d))):
            if found:
                findings.curve(
                    ("comparison", f"Against episodes, d={d}"),
                    agent,
                    found.episodes,
                    found.regret,
                    series=series,
                    slope=found.slope,
                    fitted=found.window,
                )
        slope, excuse = typical[d].slope, beyond_the_bound(by_d[d][0])
        findings.claim(
            "rate_T", "Exponent of T", agent, at_most(0.5, T_TOLERANCE), slope, case=f"d={d}", excuse=excuse
        )
