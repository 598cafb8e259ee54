"""The lemmas behind Theorem 1, each against the counter that the engine keeps for it."""

from dataclasses import replace

import numpy as np

from optrlsvi.analysis import applicability
from optrlsvi.analysis.applicability import first_of
from optrlsvi.analysis.bounds import theorem_bound
from optrlsvi.analysis.cells import Cell, crossing_point, group
from optrlsvi.analysis.envelope import mean_of
from optrlsvi.analysis.findings import EPISODES, Evidence, Findings, joined
from optrlsvi.analysis.fits import late_rate, rates
from optrlsvi.analysis.kind import Kind
from optrlsvi.analysis.verdicts import at_least, at_most
from optrlsvi.theory import OPTIMISM_CHANCE, potential_bound

KIND = Kind(
    {"parts": "The proof's quantities against episodes. The three ratios are the worst over seeds."},
    agent_type="opt_rlsvi",
    counters=True,
    uses="warm_up",
)
AUTOMATIC = "it follows from algebra, whatever the agent does"


def _one(findings: Findings, cells: list[Cell]) -> None:
    cell, k = cells[0], cells[0].episodes
    agent, case, scaled = cell.agent, cell.mdp, applicability.no_guarantee(cell)

    panel = findings.panel("parts", "Optimism", EPISODES, "Share of episodes", y_scale="linear")
    panel.curve(agent, k, rates(k, mean_of(cells, "optimistic")), cell, series=case)
    panel.reference("Φ(−1)", k[[0, -1]], OPTIMISM_CHANCE)
    for claim, measure, chance, statement in (
        ("optimism", "optimistic", OPTIMISM_CHANCE, "Late share of optimistic episodes, against Φ(−1)"),
        (
            "near_optimism",
            "nearly_optimistic",
            OPTIMISM_CHANCE / 2,
            "The same with slack 4H²ε, against Φ(−1)/2",
        ),
    ):
        share, untested = (
            late_rate(k, mean_of(cells, measure)),
            first_of(scaled, applicability.mostly_warm_up(cells)),
        )
        findings.claim(claim, statement, cells, at_least(chance), share, case=case, untested=untested)

    # These three hold in every run or not at all.
    potential = potential_bound(cell.d, cell.horizon, k, max(one.l_phi for one in cells))
    warm_up = potential / np.minimum(cell.measures["alpha_lower"][0], 1) ** 2
    for claim, title, measure, bound, untested in (
        ("warm_up_lemma", "Warm-up steps ÷ bound", "warm_up_steps", warm_up, AUTOMATIC),
        ("potential", "Elliptical potential ÷ bound", "potential", potential, AUTOMATIC),
        ("bounded_q", "Largest |Q − Q*| ÷ (H − t + 1)", "worst_q_error", 1.0, scaled),
    ):
        worst = np.max([(one.measures[measure] / bound).max(axis=0) for one in cells], axis=0).round(9)
        panel = findings.panel("parts", title, EPISODES, "Worst over seeds", y_scale="linear")
        panel.curve(agent, k, worst, cell, series=case)
        panel.reference("bound", k[[0, -1]], 1.0)
        findings.claim(
            claim, f"{title}, worst of all runs", cells, at_most(1), worst.max(), case=case, untested=untested
        )

    for measure, formula in (("pessimism", "Σ (V* − V̄)"), ("estimation", "Σ (V̄ − V^π)")):
        total = mean_of(cells, measure)
        findings.panel("parts", f"{measure.capitalize()} term", EPISODES, formula, y_scale="symlog").curve(
            agent, k, total, cell, series=case
        )
        findings.question(
            measure,
            f"The {measure} term ÷ Theorem 1",
            cells,
            total[:, -1] / theorem_bound(cell)[-1],
            case=case,
        )


def analyse(evidence: Evidence, findings: Findings) -> None:
    guaranteed = [cell for cell in evidence.used if cell.guaranteed]
    base = crossing_point(guaranteed) if guaranteed else None
    cells = [cell for cell in guaranteed if (cell.d, cell.horizon) == base] + evidence.cells
    for same in group(cells, lambda cell: (cell.agent, cell.mdp, cell.gap, cell.episodes[-1])).values():
        gaps = {cell.gap for cell in cells if cell.mdp == same[0].mdp}
        _one(
            findings,
            [
                replace(cell, mdp=joined(cell.mdp, f"gap={cell.gap}" if len(gaps) > 1 else ""))
                for cell in same
            ],
        )
