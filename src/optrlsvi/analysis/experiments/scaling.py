"""The rates of Theorem 1 in T, d and H, on worst-case regret."""

from typing import NamedTuple

import numpy as np

from optrlsvi.analysis import bounds
from optrlsvi.analysis.bounds import LOWER, OPTIMISM, PAPER, rate_for, size_factor
from optrlsvi.analysis.cells import Cell, crossing_point, group
from optrlsvi.analysis.cells import sweep as cells_along
from optrlsvi.analysis.envelope import Envelope
from optrlsvi.analysis.findings import Evidence, Findings
from optrlsvi.analysis.fits import exponent, ratio, value_at
from optrlsvi.analysis.verdicts import SIZE_TOLERANCE, T_TOLERANCE, at_most


class Size(NamedTuple):
    """One agent at one (d, H)."""

    cell: Cell
    envelope: Envelope


class Sweep(NamedTuple):
    figure: str
    axis: str
    fixed: str  # K or T
    claim: str

    @property
    def title(self) -> str:
        return f"{self.figure} at fixed {self.fixed}" if self.figure == "H" else "d"

    def predicted(self, rate: bounds.Rate) -> float:
        return rate.d if self.axis == "d" else rate.horizon + 0.5 * (self.fixed == "K")


SWEEPS = (
    Sweep("d", "d", "K", "d"),
    Sweep("H", "horizon", "K", "H_fixed_K"),
    Sweep("H", "horizon", "T", "H_fixed_T"),
)


class Measured(NamedTuple):
    x: np.ndarray
    regret: np.ndarray  # (draws, sizes)
    factors: np.ndarray
    doubt: str
    held: str  # what the sweep holds fixed


def _growth(findings: Findings, agent: str, sizes: list[Size], base: tuple[int, int]) -> None:
    short = "the worst gap is the smallest tried"
    prediction = at_most(0.5, T_TOLERANCE)
    for cell, envelope in sizes:
        if (cell.d, cell.horizon) == base:
            case, slope = f"d={cell.d}, H={cell.horizon}", envelope.slope
            steps = envelope.episodes * cell.horizon
            findings.curve(("T", case), agent, steps, envelope.regret, slope=slope, fitted=envelope.window)
            doubt, excuse = short * envelope.grid_too_short, bounds.beyond_the_bound(cell)
            findings.claim(
                "rate_T", "Exponent of T", agent, prediction, slope, case=case, doubt=doubt, excuse=excuse
            )
    if len(sizes) > 1:
        mean = np.mean([envelope.slope for _, envelope in sizes], axis=0)
        doubt = short * any(envelope.grid_too_short for _, envelope in sizes)
        excuse = max(bounds.beyond_the_bound(cell) for cell, _ in sizes)
        statement = "Exponent of T, mean over all sizes"
        findings.claim("rate_T_all", statement, agent, prediction, mean, doubt=doubt, excuse=excuse)


def _measure(sweep: Sweep, sizes: list[Size], base: tuple[int, int]) -> Measured | None:
    envelopes: dict[Cell, Envelope] = dict(sizes)
    along = [
        Size(cell, envelopes[cell]) for (cell,) in cells_along(list(envelopes), sweep.axis, base).values()
    ]
    if len(along) < 2:
        return None
    x = np.array([getattr(cell, sweep.axis) for cell, _ in along])
    episodes = along[0].cell.episodes[-1] * (x[0] / x if sweep.fixed == "T" else np.ones(len(x)))
    regret, inside = [], True
    for (_, envelope), k in zip(along, episodes, strict=True):
        regret.append(value_at(envelope.episodes, envelope.regret, k))
        inside &= envelope.interior_at(k)
    factors = np.array([size_factor(cell, sweep.axis) for cell, _ in along])
    doubt = "" if inside else "a worst gap is on the grid's edge"
    other = f"H={base[1]}" if sweep.axis == "d" else f"d={base[0]}"
    length = episodes[0] * (x[0] if sweep.fixed == "T" else 1)
    return Measured(x, np.stack(regret, axis=1), factors, doubt, f"{other}, {sweep.fixed}={length:,.0f}")


def _size_rates(findings: Findings, sweep: Sweep, agent: str, rate: bounds.Rate, found: Measured) -> None:
    predicted, offset = sweep.predicted(rate), float(exponent(found.x, found.factors))
    for panel, suffix, regret, extra in (
        ("raw", "_raw", found.regret, offset),
        ("corrected", "", found.regret / found.factors, 0.0),
    ):
        slope = exponent(found.x, regret)
        findings.curve((sweep.figure, f"{found.held}: {panel}"), agent, found.x, regret, slope=slope)
        statement, prediction = (
            f"Exponent of {sweep.title}, {panel}",
            at_most(predicted + extra, SIZE_TOLERANCE),
        )
        findings.claim(f"rate_{sweep.claim}{suffix}", statement, agent, prediction, slope, doubt=found.doubt)


def _guides(findings: Findings, sweep: Sweep, found: Measured) -> None:
    for panel, factors in (("raw", found.factors), ("corrected", 1.0)):
        for rate in (PAPER, OPTIMISM):
            shape = found.x ** sweep.predicted(rate) * factors
            name = f"{rate.name}: {float(exponent(found.x, shape)):.2f}"
            findings.guide((sweep.figure, f"{found.held}: {panel}"), name, found.x, shape)


def _cloud(findings: Findings, panel: str, agent: str, x: np.ndarray, regret: np.ndarray) -> None:
    where, ends = ("collapse", panel), [x.min(), x.max()]
    findings.curve(where, agent, x, regret, role="cloud")
    findings.reference(where, "the rate, with constant 1", ends, ends)


def _collapse(findings: Findings, agent: str, sizes: list[Size]) -> None:
    shown = [(cell, found.episodes[found.window], found.regret[:, found.window]) for cell, found in sizes]
    regret = np.concatenate([values for _, _, values in shown], axis=1)
    for rate in (PAPER, OPTIMISM, LOWER):
        x = np.concatenate([rate.of(cell, episodes) for cell, episodes, _ in shown])
        _cloud(findings, rate.name, agent, x, regret)
        if rate == rate_for(sizes[0].cell):
            spread = ratio((regret / x).max(axis=1), (regret / x).min(axis=1))
            statement = f"Largest ÷ smallest regret, in units of {rate.name}"
            findings.claim(
                "collapse", statement, agent, at_most(2), spread, excuse="a bound need not be attained"
            )
    if sizes[0].cell.agent_type == "opt_rlsvi":
        x = np.concatenate([bounds.theorem_bound(cell)[found.window] for cell, found in sizes])
        _cloud(findings, "Theorem 1", agent, x, regret)
        statement, largest = "Largest regret ÷ Theorem 1 at the σ and α_L used", (regret / x).max(axis=1)
        findings.claim("theorem", statement, agent, at_most(1), largest, excuse=bounds.HIDDEN_LOGARITHMS)


def _price_of_noise(
    findings: Findings, sweep: Sweep, measured: dict[str, Measured], types: dict[str, str]
) -> None:
    """The paper's open question: is the √(dH) between its bound and LSVI-UCB's real?"""
    optimist = next((agent for agent in measured if types[agent] == "lsvi_ucb"), None)
    for agent, found in measured.items():
        if (
            optimist
            and types[agent] in ("opt_rlsvi", "rlsvi")
            and np.array_equal(found.x, measured[optimist].x)
        ):
            slope = exponent(found.x, ratio(found.regret, measured[optimist].regret))
            statement = f"Exponent of {sweep.title} in regret ÷ {optimist}'s"
            prediction, doubt = at_most(0.5, SIZE_TOLERANCE), found.doubt or measured[optimist].doubt
            findings.claim(f"price_{sweep.claim}", statement, agent, prediction, slope, doubt=doubt)


def analyse(evidence: Evidence, findings: Findings) -> None:
    base, agents = crossing_point(evidence.cells), {}
    for agent, own in group(evidence.cells, "agent").items():
        by_size = group(own, lambda cell: (cell.d, cell.horizon)).values()
        agents[agent] = sizes = [Size(cells[0], Envelope.of(cells)) for cells in by_size]
        _growth(findings, agent, sizes, base)
        if len(sizes) > 1:
            _collapse(findings, agent, sizes)
    steps = evidence.cells[0].episodes * base[1]
    findings.guide(("T", f"d={base[0]}, H={base[1]}"), "√T: 0.50", steps, np.sqrt(steps))
    for sweep in SWEEPS:
        measured = {
            agent: found for agent, sizes in agents.items() if (found := _measure(sweep, sizes, base))
        }
        for agent, found in measured.items():
            _size_rates(findings, sweep, agent, rate_for(agents[agent][0].cell), found)
        if measured:
            _guides(findings, sweep, next(iter(measured.values())))
        if sweep.fixed == "K":
            _price_of_noise(
                findings, sweep, measured, {cell.agent: cell.agent_type for cell in evidence.cells}
            )
