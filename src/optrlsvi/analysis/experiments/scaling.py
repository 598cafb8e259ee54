"""The rates of Theorem 1 in T, d and H."""

import numpy as np

from optrlsvi.analysis.bounds import claim_growth, size_factor
from optrlsvi.analysis.cells import Cell, crossing_point, group
from optrlsvi.analysis.envelope import Envelope
from optrlsvi.analysis.findings import Evidence, Findings, regret_label
from optrlsvi.analysis.fits import local_slopes, ratio
from optrlsvi.analysis.kind import Kind
from optrlsvi.analysis.size_rates import SWEEPS, Size, draw_by_scale, size_rate
from optrlsvi.theory import LOWER, OPTIMISM, PAPER

KIND = Kind(
    {
        "T": "Regret against steps at the central size, and its local slope over half a decade.",
        "d": "Regret against d, its local slope, and how the exponent moves with the exploration scale.",
        "H": "The same against H, at a fixed number of episodes.",
        "collapse": (
            "Final regret ÷ each published rate, at every size. A rate that is attained gives a level line."
        ),
    },
    axes=("d", "horizon"),
    one_length=True,
    options=("multiples",),
)


def _sizes(cells: list[Cell]) -> list[Size]:
    return [
        Size(same, Envelope.of(same)) for same in group(cells, lambda cell: (cell.d, cell.horizon)).values()
    ]


def _growth(findings: Findings, by_multiple: dict[float, list[Size]], base: tuple[int, int]) -> None:
    case = f"d={base[0]}, H={base[1]}"
    central = {
        multiple: size
        for multiple, sizes in by_multiple.items()
        for size in sizes
        if (size.cells[0].d, size.cells[0].horizon) == base
    }
    if 1 in central:
        cells, envelope = central[1]
        cell, steps = cells[0], envelope.episodes * base[1]
        panel = findings.panel("T", case, "Steps T = HK", regret_label(cells))
        panel.curve(cell.agent, steps, envelope.regret, cell, slope=envelope.slope, fitted=envelope.window)
        panel.guide(
            "paper and lower bound: 0.5",
            steps[envelope.window],
            0.5 * envelope.regret[0, envelope.window][0],
            0.5,
        )
        apart = max(1, int(envelope.window.sum()) // 2)
        if len(steps) > apart:
            middles, slopes = local_slopes(steps, envelope.regret, apart)
            panel = findings.panel("T", "Local slope", "Steps T = HK", "Exponent of T", y_scale="linear")
            panel.curve(cell.agent, middles, slopes, cell)
            panel.reference("√T", middles[[0, -1]], 0.5)
        claim_growth(findings, cells, envelope, case)
    if len(central) > 1:
        by_scale = {multiple: size.envelope.slope for multiple, size in central.items()}
        draw_by_scale(findings, "T", next(iter(central.values())).cells, by_scale, {"√T": 0.5})


def _collapse(findings: Findings, sizes: list[Size]) -> None:
    cells = [size.cells[0] for size in sizes]
    regret = np.stack([size.envelope.regret[:, -1] for size in sizes], axis=1)
    factors = np.array([size_factor(cell, "d") * size_factor(cell, "horizon") for cell in cells])
    label = f"{regret_label(sizes[0].cells)} ÷ rate" + (", both corrected" if (factors < 1).any() else "")
    for rate in dict.fromkeys(filter(None, (PAPER, OPTIMISM, LOWER, cells[0].rate))):
        x = np.array([rate.of(cell.d, cell.horizon, cell.episodes[-1]) for cell in cells])
        shares = regret / (x * factors)
        findings.panel("collapse", rate.name, rate.name, label).curve(
            cells[0].agent, x, shares, cells, role="cloud"
        )
        if rate == LOWER:
            for name, position in (("least", shares[0].argmin()), ("most", shares[0].argmax())):
                statement = f"Regret ÷ the lower bound's {rate.name}, at its {name}"
                findings.question(f"lower_{name}", statement, cells, shares[:, position])
        if rate == cells[0].rate:
            spread = ratio(shares[:, shares[0].argmax()], shares[:, shares[0].argmin()])
            findings.question(
                "collapse", f"Largest ÷ smallest regret, in units of {rate.name}", cells, spread
            )


def analyse(evidence: Evidence, findings: Findings) -> None:
    base, measured = crossing_point(evidence.cells), {}
    for agent, own in group(evidence.cells, "agent").items():
        by_multiple = {multiple: _sizes(cells) for multiple, cells in group(own, "multiple").items()}
        _growth(findings, by_multiple, base)
        if len(by_multiple[1]) > 1:
            _collapse(findings, by_multiple[1])
        measured[agent] = [size_rate(findings, along, by_multiple) for along in SWEEPS]
    claiming = [own[0] for own in group(evidence.cells, "agent").values() if own[0].rate == OPTIMISM]
    claiming.sort(key=lambda cell: cell.agent_type != "lsvi_ucb")  # others claim its rate too
    optimist = measured[claiming[0].agent] if claiming else []
    for found in measured.values():
        for along, one, other in zip(SWEEPS[:2], found, optimist, strict=False):
            if one and other and found is not optimist and one.sizes == other.sizes:
                statement = f"Exponent of {along.title} in regret ÷ {other.cells[0].agent}'s"
                findings.question(
                    f"price_{along.claim}", statement, one.cells + other.cells, one.slope() - other.slope()
                )
