"""Theorem 1 as a bound, and how long the default value stays in use against its H²d/α_L²."""

from typing import NamedTuple

import numpy as np

from optrlsvi.analysis import sweeps
from optrlsvi.analysis.bounds import claim_theorem, theorem_bound
from optrlsvi.analysis.cells import Cell, crossing_point, group, sweep
from optrlsvi.analysis.envelope import mean_of
from optrlsvi.analysis.findings import EPISODES, Evidence, Findings
from optrlsvi.analysis.fits import exponent, first_reaching, rates, value_at
from optrlsvi.analysis.kind import Kind
from optrlsvi.analysis.verdicts import SIZE_TOLERANCE, at_most
from optrlsvi.constants import PaperConstants
from optrlsvi.theory import warm_up_term

KIND = Kind(
    {
        "theorem": (
            "Regret beside Theorem 1's bound and uniform play, and the share of steps that are warm-up."
        ),
        "length": (
            "Episodes of warm-up against d and H. Crosses are projections from the runs, and were not run."
        ),
    },
    axes=("d", "horizon", "agent"),
    agent_type="opt_rlsvi",
    counters=True,
)

# α_L keeps shrinking, so warm-up steps never quite stop. Their share of all steps falls like 1/k.
SHARE_AT_END = 0.5
ORDINARY_SIZES = (2, 4, 10, 20, 50)


class WarmUp(NamedTuple):
    """One agent's warm-up at one (d, H)."""

    cells: list[Cell]
    length: np.ndarray  # (draws,)
    alpha_lower: float  # when it ends

    @property
    def episodes_allowed(self) -> float:
        """H²d/α_L² is regret, and an episode can lose H."""
        cell = self.cells[0]
        return warm_up_term(cell.d, cell.horizon, self.alpha_lower) / cell.horizon


def length(cells: list[Cell]) -> np.ndarray:
    """Draws of the warm-up steps a stage, counted once they are under half of all steps. Else infinite."""
    episodes, steps = cells[0].episodes, mean_of(cells, "warm_up_steps") / cells[0].horizon
    return first_reaching(episodes, -steps / episodes, -SHARE_AT_END) * SHARE_AT_END


def _measure(cells: list[Cell]) -> WarmUp:
    cell, draws = cells[0], length(cells)
    return WarmUp(cells, draws, float(value_at(cell.episodes, cell.measures["alpha_lower"][0], draws[0])))


def _sweeps(findings: Findings, own: list[Cell], sizes: dict[tuple[int, int], WarmUp]) -> None:
    for axis, symbol in (("d", "d"), ("horizon", "H")):
        along = sweep(own, axis, crossing_point(own))
        if len(along) < 2:
            continue
        firsts = [cells[0] for cells in along.values()]
        measured = [sizes[cell.d, cell.horizon] for cell in firsts]
        x, lengths = list(along), np.stack([found.length for found in measured], axis=1)
        allowed, slope = np.array([found.episodes_allowed for found in measured]), exponent(x, lengths)
        panel = findings.panel(
            "length", f"Against {symbol}", sweeps.AXIS_LABELS[axis], "Warm-up episodes", x_scale="values"
        )
        panel.curve(own[0].agent, x, lengths, firsts, slope=slope)
        panel.curve(
            own[0].agent,
            x,
            allowed,
            firsts,
            series="Hd/α_L²",
            role="reference",
            slope=exponent(x, allowed[None]),
        )
        prediction = at_most(float(exponent(x, allowed)), SIZE_TOLERANCE)
        findings.claim(
            f"warm_up_{symbol}", f"Exponent of {symbol} in warm-up's length", own, prediction, slope
        )


def _projected(size: int, constant: np.ndarray) -> np.ndarray:
    """Solve k = constant·d/α_L(k)² at d = H = size."""
    k = 1e6
    for _ in range(8):  # k enters only through logarithms
        alpha_lower = PaperConstants(size, size, max(int(k), 1)).alpha_upper(k) / 2
        k = constant[0] * size / alpha_lower**2
    return constant * size / alpha_lower**2


def _theorem(findings: Findings, base: WarmUp) -> None:
    cells, cell = base.cells, base.cells[0]
    case, k = f"d={cell.d}, H={cell.horizon}", cell.episodes
    panel = findings.panel("theorem", f"{cell.agent}, {case}", EPISODES, "Mean regret")
    panel.curve(cell.agent, k, mean_of(cells), cell)
    panel.curve("Uniform", k, mean_of(cells, "uniform_regret")[0], cell)
    panel.reference("Theorem 1, hidden factors set to 1", k, theorem_bound(cell))
    share = rates(k, mean_of(cells, "warm_up_steps")) / cell.horizon
    findings.panel("theorem", "Warm-up", EPISODES, "Share of steps with ‖φ‖ > α_L", y_scale="linear").curve(
        cell.agent, k, share, cell
    )
    claim_theorem(findings, cells, case)
    untested = (
        "" if k[-1] * SHARE_AT_END >= base.episodes_allowed else "the run is too short to exceed the bound"
    )
    statement = "Warm-up episodes, against Hd/α_L²"
    findings.claim(
        "warm_up_length",
        statement,
        cells,
        at_most(base.episodes_allowed),
        base.length,
        case=case,
        untested=untested,
    )


def _projections(findings: Findings, sizes: list[WarmUp]) -> None:
    ended = [found for found in sizes if np.isfinite(found.length).all()]
    if not ended:
        return
    cells = ended[0].cells
    constant = np.mean([found.length * found.alpha_lower**2 / found.cells[0].d for found in ended], axis=0)
    lengths = np.stack([_projected(size, constant) for size in ORDINARY_SIZES], axis=1)
    panel = findings.panel("length", "Projected, not run", "d = H", "Warm-up episodes", x_scale="values")
    panel.curve(cells[0].agent, ORDINARY_SIZES, lengths[:1], role="projected")
    for size, draws in zip(ORDINARY_SIZES, lengths.T, strict=True):
        findings.question(
            "warm_up_projected",
            "Warm-up episodes",
            cells,
            draws[0],
            case=f"d=H={size}",
            untested="projected, not run",
        )


def analyse(evidence: Evidence, findings: Findings) -> None:
    for own in group(evidence.cells, "agent").values():
        sizes = {
            size: _measure(cells) for size, cells in group(own, lambda cell: (cell.d, cell.horizon)).items()
        }
        _sweeps(findings, own, sizes)
        _theorem(findings, sizes[crossing_point(own)])
        if own[0].guaranteed:
            _projections(findings, list(sizes.values()))
