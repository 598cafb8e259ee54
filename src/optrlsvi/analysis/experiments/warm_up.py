"""How long OPT-RLSVI's default value stays in use, against Theorem 1's H²d/α_L²."""

from typing import NamedTuple

import numpy as np

from optrlsvi.agents.constants import PaperConstants, warm_up_term
from optrlsvi.analysis.bounds import HIDDEN_LOGARITHMS, theorem_bound
from optrlsvi.analysis.cells import Cell, crossing_point, group, sweep
from optrlsvi.analysis.envelope import mean_of
from optrlsvi.analysis.findings import Evidence, Findings
from optrlsvi.analysis.fits import exponent, first_reaching, value_at
from optrlsvi.analysis.verdicts import SIZE_TOLERANCE, at_most

# α_L keeps shrinking, so warm-up steps never quite stop. Their share of all steps falls like 1/k.
SHARE_AT_END = 0.5
ORDINARY_SIZES = (2, 4, 10, 20, 50)


class WarmUp(NamedTuple):
    """One agent's warm-up at one (d, H)."""

    cells: list[Cell]
    length: np.ndarray  # (draws,)
    term: float  # H²d/α_L² when warm-up ends


def length(cells: list[Cell]) -> np.ndarray:
    """Draws of the warm-up steps a stage, counted once they are under half of all steps. Else infinite."""
    episodes, steps = cells[0].episodes, mean_of(cells, "warm_up_steps") / cells[0].horizon
    return first_reaching(episodes, -steps / episodes, -SHARE_AT_END) * SHARE_AT_END


def _measure(cells: list[Cell]) -> WarmUp:
    cell, draws = cells[0], length(cells)
    alpha_lower = value_at(cell.episodes, cell.measures["alpha_lower"][0], draws[0])
    return WarmUp(cells, draws, float(warm_up_term(cell.d, cell.horizon, alpha_lower)))


def _sweeps(findings: Findings, agent: str, own: list[Cell], sizes: dict[tuple[int, int], WarmUp]) -> None:
    for axis, symbol in (("d", "d"), ("horizon", "H")):
        along = sweep(own, axis, crossing_point(own))
        measured = [sizes[cells[0].d, cells[0].horizon] for cells in along.values()]
        x, lengths = list(along), np.stack([found.length for found in measured], axis=1)
        terms, slope = np.array([found.term for found in measured]), exponent(x, lengths)
        where = "length", f"Against {symbol}"
        findings.curve(where, agent, x, lengths, slope=slope)
        findings.curve(
            where, agent, x, terms, series="H²d/α_L²", role="reference", slope=exponent(x, terms[None])
        )
        prediction = at_most(float(exponent(x, terms)), SIZE_TOLERANCE)
        findings.claim(
            f"warm_up_{symbol}", f"Exponent of {symbol} in warm-up's length", agent, prediction, slope
        )


def _projected(size: int, constant: np.ndarray) -> tuple[np.ndarray, float]:
    """Solve k = constant·d/α_L(k)² at d = H = size. Also returns H²d/α_L² there."""
    k = 1e6
    for _ in range(8):  # k enters only through logarithms
        alpha_lower = PaperConstants(size, size, max(int(k), 1)).alpha_upper(k) / 2
        k = constant[0] * size / alpha_lower**2
    return constant * size / alpha_lower**2, warm_up_term(size, size, alpha_lower)


def _paper_constants(findings: Findings, agent: str, sizes: list[WarmUp], base: WarmUp) -> None:
    cell, regret = base.cells[0], mean_of(base.cells)
    case = f"d={cell.d}, H={cell.horizon}"
    where = "length", f"Regret at {case}"
    findings.curve(where, agent, cell.episodes, regret)
    findings.reference(where, "Theorem 1", cell.episodes, theorem_bound(cell))
    statement, largest = "Largest regret ÷ Theorem 1", (regret / theorem_bound(cell)).max(axis=1)
    findings.claim("theorem", statement, agent, at_most(1), largest, case=case, excuse=HIDDEN_LOGARITHMS)
    statement, excuse = "Warm-up episodes, against H²d/α_L²", "the run ends first, or logarithms are hidden"
    findings.claim(
        "warm_up_length", statement, agent, at_most(base.term), base.length, case=case, excuse=excuse
    )

    ended = [found for found in sizes if np.isfinite(found.length).all()]
    if not ended:
        return
    constant = np.mean([found.length / found.term * found.cells[0].horizon ** 2 for found in ended], axis=0)
    projections = {size: _projected(size, constant) for size in ORDINARY_SIZES}
    lengths = np.stack([draws for draws, _ in projections.values()], axis=1)
    findings.curve(("length", "Projected"), agent, ORDINARY_SIZES, lengths)
    for size, (draws, term) in projections.items():
        case, doubt = f"d=H={size}", "projected, not run"
        findings.claim("warm_up_projected", statement, agent, at_most(term), draws, case=case, doubt=doubt)


def analyse(evidence: Evidence, findings: Findings) -> None:
    for agent, own in group(evidence.cells, "agent").items():
        by_size = group(own, lambda cell: (cell.d, cell.horizon))
        sizes = {size: _measure(cells) for size, cells in by_size.items()}
        _sweeps(findings, agent, own, sizes)
        if own[0].unscaled:
            _paper_constants(findings, agent, list(sizes.values()), sizes[crossing_point(own)])
