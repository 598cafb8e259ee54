"""The lemmas behind Theorem 1, each against the counter that the engine keeps for it."""

from dataclasses import replace
from statistics import NormalDist

import numpy as np

from optrlsvi.agents.constants import potential_bound
from optrlsvi.analysis.bounds import HIDDEN_LOGARITHMS, beyond_the_lemmas, theorem_bound
from optrlsvi.analysis.cells import Cell, crossing_point, group
from optrlsvi.analysis.envelope import mean_of
from optrlsvi.analysis.findings import Evidence, Findings
from optrlsvi.analysis.fits import late_rate, rates
from optrlsvi.analysis.verdicts import at_least, at_most

OPTIMISM = NormalDist().cdf(-1)


def _one(findings: Findings, cells: list[Cell]) -> None:
    cell, k = cells[0], cells[0].episodes
    agent, case = cell.agent, cell.mdp
    scaled = beyond_the_lemmas(cell)

    findings.curve(("parts", "Optimism"), agent, k, rates(k, mean_of(cells, "optimistic")), series=case)
    for claim, measure, chance, statement in (
        ("optimism", "optimistic", OPTIMISM, "Late share of optimistic episodes, against Φ(−1)"),
        ("near_optimism", "nearly_optimistic", OPTIMISM / 2, "The same with slack 4H²ε, against Φ(−1)/2"),
    ):
        share = late_rate(k, mean_of(cells, measure))
        findings.claim(claim, statement, agent, at_least(chance), share, case=case, excuse=scaled)

    # These three hold in every run or not at all, so the estimate is the worst over seeds and checkpoints.
    potential = potential_bound(cell.d, cell.horizon, k, max(one.l_phi for one in cells))
    warm_up = potential / np.minimum(cell.measures["alpha_lower"][0], 1) ** 2
    small_ridge = "the lemma assumes a ridge of 1" * (cell.settings.get("ridge", 1) < 1)
    for claim, panel, measure, bound, excuse in (
        ("warm_up_lemma", "Warm-up steps ÷ bound", "warm_up_steps", warm_up, small_ridge),
        ("potential", "Elliptical potential ÷ bound", "potential", potential, small_ridge),
        ("bounded_q", "Largest |Q − Q*| ÷ (H − t + 1)", "worst_q_error", 1.0, scaled),
    ):
        findings.curve(("parts", panel), agent, k, mean_of(cells, measure) / bound, series=case)
        worst = max((one.measures[measure] / bound).max() for one in cells)
        findings.claim(
            claim, f"{panel}, worst of all runs", agent, at_most(1), round(worst, 9), case=case, excuse=excuse
        )

    for measure in ("pessimism", "estimation"):
        total = mean_of(cells, measure)
        findings.curve(("parts", f"{measure.capitalize()} term"), agent, k, total, series=case)
        statement, share = f"The {measure} term ÷ Theorem 1", total[:, -1] / theorem_bound(cell)[-1]
        findings.claim(measure, statement, agent, at_most(1), share, case=case, excuse=HIDDEN_LOGARITHMS)


def analyse(evidence: Evidence, findings: Findings) -> None:
    unscaled = [cell for cell in evidence.used if cell.unscaled]
    base = crossing_point(unscaled) if unscaled else None
    borrowed = [cell for cell in unscaled if (cell.d, cell.horizon) == base]
    cells = [replace(cell, mdp=f"d={cell.d}, H={cell.horizon}") for cell in borrowed] + evidence.cells
    for same in group(cells, lambda cell: (cell.agent, cell.mdp, cell.episodes[-1])).values():
        _one(findings, same)
    span = [1, max(cell.episodes[-1] for cell in cells)]
    findings.reference(("parts", "Optimism"), "Φ(−1)", span, OPTIMISM)
    findings.reference(("parts", "Optimism"), "Φ(−1)/2", span, OPTIMISM / 2)
    for panel in ("Warm-up steps ÷ bound", "Elliptical potential ÷ bound", "Largest |Q − Q*| ÷ (H − t + 1)"):
        findings.reference(("parts", panel), "bound", span, 1.0)
