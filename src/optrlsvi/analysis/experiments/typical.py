"""Random MDPs beside the worst case."""

import numpy as np

from optrlsvi.analysis.bounds import claim_growth
from optrlsvi.analysis.cells import Cell, crossing_point, group, sweep
from optrlsvi.analysis.envelope import Envelope
from optrlsvi.analysis.findings import EPISODES, Evidence, Findings
from optrlsvi.analysis.fits import exponent, ratio, value_at
from optrlsvi.analysis.kind import Kind
from optrlsvi.analysis.verdicts import NO_PREDICTION, SIZE_TOLERANCE, at_most

KIND = Kind(
    {
        "comparison": (
            "Regret on these MDPs beside that of the scaling experiment, against d and against episodes."
        )
    },
    axes=("d", "horizon"),
    one_length=True,
    uses="scaling",
)


def _regret(cells: list[Cell], episodes: int) -> np.ndarray:
    return value_at(cells[0].episodes, Envelope.of(cells).regret, episodes)


def analyse(evidence: Evidence, findings: Findings) -> None:
    base, episodes = crossing_point(evidence.cells), int(evidence.cells[0].episodes[-1])
    used = group(
        (cell for cell in evidence.used if cell.episodes[-1] >= episodes and cell.multiple == 1), "agent"
    )
    panel = findings.panel("comparison", "Against d", "Features d", "Regret", x_scale="values")
    for agent, own in group(evidence.cells, "agent").items():
        typical, worst = sweep(own, "d", base), sweep(used.get(agent, []), "d", base)
        if not typical:
            continue
        shared = sorted(typical.keys() & worst.keys())
        shown = min(shared or typical)
        for series, by_d in (("typical", typical), ("scaling experiment", worst)):
            if not by_d:
                continue
            regret = np.stack([_regret(cells, episodes) for cells in by_d.values()], axis=1)
            slope = exponent(list(by_d), regret)
            panel.curve(
                agent, list(by_d), regret, [cells[0] for cells in by_d.values()], series=series, slope=slope
            )
            if by_d is typical:
                prediction = at_most(own[0].rate.d, SIZE_TOLERANCE) if own[0].rate else NO_PREDICTION
                findings.claim(
                    "rate_d",
                    "Exponent of d",
                    own,
                    prediction,
                    slope,
                    untested="the bound is on the worst case, and these MDPs are typical",
                )
            if shown in by_d:
                found = Envelope.of(by_d[shown])
                findings.panel("comparison", f"Against episodes, d={shown}", EPISODES, "Regret").curve(
                    agent,
                    found.episodes,
                    found.regret,
                    by_d[shown][0],
                    series=series,
                    slope=found.slope,
                    fitted=found.window,
                )
        for d in shared:
            share = ratio(_regret(typical[d], episodes), _regret(worst[d], episodes))
            findings.question(
                "typical",
                "Regret ÷ the scaling experiment's",
                typical[d] + worst[d],
                share,
                at_most(1),
                case=f"d={d}",
            )
        claim_growth(findings, typical[shown], Envelope.of(typical[shown]), f"d={shown}")
