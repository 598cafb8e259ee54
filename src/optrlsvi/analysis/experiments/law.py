"""Theorem 1's first form, σ·d·H·√K, with the exploration scale as a variable beside d, H and K.

Each label is one sweep. Agents with `theory` are left out of every fit, and are predicted from the others.
"""

from typing import NamedTuple

import numpy as np

from optrlsvi.analysis import applicability
from optrlsvi.analysis.applicability import first_of
from optrlsvi.analysis.cells import Cell, group
from optrlsvi.analysis.envelope import Envelope
from optrlsvi.analysis.findings import Evidence, Findings, joined, regret_label
from optrlsvi.analysis.fits import exponent, pooled_exponent, ratio
from optrlsvi.analysis.kind import Kind
from optrlsvi.analysis.sweeps import SYMBOLS
from optrlsvi.analysis.verdicts import LAW_TOLERANCE, T_TOLERANCE, at_most, within_factor
from optrlsvi.theory import LOWER, PAPER

KIND = Kind(
    {
        "d": "Regret against d at a fixed exploration scale, and at each of the scales.",
        "H": "The same against H, at a fixed number of episodes.",
        "collapse": (
            "Regret ÷ the law, and ÷ wrong laws, which fan out. The last panel predicts runs that no fit saw."
        ),
    },
    by_label=True,
    options=("multiples", "grid multiples"),
)
VARIABLES = ("scale", "d", "H", "K")
FIRST_FORM = (1, 1, 1, 0.5)
LAWS = {"σ·d·H·√K": FIRST_FORM, "σ·d^1.5·H·√K": (1, 1.5, 1, 0.5), "σ·d·H^1.5·√K": (1, 1, 1.5, 0.5)}
PREDICTED_WITHIN = 1.25


class Size(NamedTuple):
    """One agent at one d, H and exploration scale, on all the gaps."""

    cells: list[Cell]
    envelope: Envelope

    def in_play(self, axis: str) -> int:
        """d or H, less what the family says hides nothing."""
        cell = self.cells[0]
        return max(cell.d - cell.idle_features if axis == "d" else cell.horizon - cell.idle_stages, 1)

    @property
    def scale(self) -> float:
        """σ or β in the last episode, or else the setting that `multiples` multiplies."""
        cell = list(group(self.cells, "gap").values())[self.envelope.worst[-1]][
            0
        ]  # a formula may read the gap
        own = cell.settings.get(cell.scale or "", cell.multiple)
        return float(
            next((cell.measures[name][0, -1] for name in ("sigma", "beta") if name in cell.measures), own)
        )

    def logs(self, checkpoint: int = -1) -> np.ndarray:
        """The logarithms of the `VARIABLES`."""
        return np.log(
            [
                max(self.scale, 1e-12),
                self.in_play("d"),
                self.in_play("horizon"),
                self.envelope.episodes[checkpoint],
            ]
        )

    @property
    def untested(self) -> str:
        edge = (
            ""
            if self.envelope.interior_at(self.envelope.episodes[-1])
            else "a worst gap is on the grid's edge"
        )
        return first_of(applicability.for_size(self.cells, self.envelope), edge)


def _sizes(cells: list[Cell]) -> list[Size]:
    return [
        Size(same, Envelope.of(same))
        for same in group(cells, lambda cell: repr((cell.title, cell.pool))).values()
    ]


def _cells(sizes: list[Size]) -> list[Cell]:
    return [cell for size in sizes for cell in size.cells]


def _finals(sizes: list[Size]) -> np.ndarray:
    return np.stack([size.envelope.regret[:, -1] for size in sizes], axis=1)


def _scale_name(size: Size) -> str:
    return f"{'β' if 'beta' in size.cells[0].measures else 'σ'} = {size.scale:g}"


def _headline(findings: Findings, axis: str, sizes: list[Size]) -> None:
    """The sweep at the smallest scale: its curve and claim, and the same fit raw and on each half of the
    range.
    """
    cell, symbol, cells = sizes[0].cells[0], SYMBOLS[axis], _cells(sizes)
    x, regret, idle = (
        np.array([size.in_play(axis) for size in sizes]),
        _finals(sizes),
        getattr(cell, axis) - sizes[0].in_play(axis),
    )
    x_label = (
        {"d": "Features in play", "H": "Stages in play"}[symbol]
        + f", {symbol}"
        + (f" − {idle}" if idle else "")
    )
    held = f"H = {cell.horizon}" if axis == "d" else f"d = {cell.d}"
    panel = findings.panel(
        symbol, f"{held}, K = {cell.episodes[-1]:,}", x_label, regret_label(cells), x_scale="values"
    )
    slope = exponent(x, regret)
    panel.curve(
        cell.agent, x, regret, [size.cells[0] for size in sizes], series=_scale_name(sizes[0]), slope=slope
    )
    paper, lower = (rate.d if axis == "d" else rate.horizon + rate.steps for rate in (PAPER, LOWER))
    for name, power in (
        ("paper, at fixed σ", 1),
        ("paper, with its growing σ", paper),
        ("lower bound", lower),
    ):
        panel.guide(f"{name}: {power:g}", x, regret[0, 0] * (0.5 if name == "lower bound" else 1.5), power)
    untested, statement = (
        first_of(*(size.untested for size in sizes)),
        f"Exponent of {symbol} at a fixed scale",
    )
    findings.claim(
        f"rate_{symbol}",
        statement,
        cells,
        at_most(1, LAW_TOLERANCE),
        slope,
        case=cell.title,
        untested=untested,
    )
    findings.question(
        f"rate_{symbol}_raw", f"{statement}, raw", cells, exponent(x + idle, regret), case=cell.title
    )
    for name, part in (("small", slice((len(x) + 1) // 2)), ("large", slice(len(x) // 2, None))):
        if len(x) > 3:
            found = exponent(x[part], regret[:, part])
            findings.question(
                f"rate_{symbol}_{name}", f"{statement}, on the {name}er sizes", cells, found, case=cell.title
            )


def _sweep(findings: Findings, cells: list[Cell]) -> None:
    """One agent under one label."""
    axis = "d" if len({cell.d for cell in cells}) > 1 else "horizon"
    symbol, title = SYMBOLS[axis], cells[0].title
    by_scale = [
        sorted(_sizes(same), key=lambda size: size.in_play(axis))
        for same in group(cells, "multiple").values()
    ]
    _headline(findings, axis, by_scale[0])
    if len(by_scale) < 2:
        return
    panel = findings.panel(
        symbol, joined(cells[0].agent, "by scale"), f"{symbol} in play", regret_label(cells), x_scale="values"
    )
    for sizes in by_scale:
        x, regret = [size.in_play(axis) for size in sizes], _finals(sizes)
        panel.curve(
            cells[0].agent,
            x,
            regret,
            [size.cells[0] for size in sizes],
            series=_scale_name(sizes[0]),
            slope=exponent(x, regret),
        )
    findings.question(
        f"rate_{symbol}_other_scale",
        f"Exponent of {symbol} at the largest scale",
        cells,
        exponent(x, regret),
        case=title,
    )
    at_size = [_sizes(same) for same in group(cells, axis).values()]
    lines = [
        (np.array([size.scale for size in sizes]), _finals(sizes)) for sizes in at_size if len(sizes) > 1
    ]
    if lines:
        untested = first_of(*(size.untested for sizes in at_size for size in sizes))
        findings.claim(
            "rate_scale",
            "Exponent of the exploration scale",
            cells,
            at_most(1, LAW_TOLERANCE),
            pooled_exponent(lines),
            case=title,
            untested=untested,
        )


def _joint_fit(sizes: list[Size]) -> np.ndarray:
    """Draws of the log constant and the four exponents, NaN unless all four variables vary apart.

    Each size gives its regret at K and at K/4, where the grid brackets the worst gap. That gap doubles
    between them, so a grid of gaps that double is equally coarse at both.
    """
    points = [
        (size, position)
        for size in sizes
        for position in {-1, int(np.abs(size.envelope.episodes - size.envelope.episodes[-1] / 4).argmin())}
        if size.envelope.interior_at(size.envelope.episodes[position])
    ]
    design = np.array([[1, *size.logs(position)] for size, position in points]).reshape(-1, 5)
    if len(design) < 5 or np.linalg.matrix_rank(design) < 5:
        return np.full((len(sizes[0].envelope.regret), 5), np.nan)
    regrets = np.stack([size.envelope.regret[:, position] for size, position in points], axis=1)
    return np.log(np.where(regrets > 0, regrets, np.nan)) @ np.linalg.pinv(design).T


def _collapse(findings: Findings, sizes: list[Size], fit: np.ndarray) -> None:
    cells, firsts, logs = (
        _cells(sizes),
        [size.cells[0] for size in sizes],
        np.array([size.logs() for size in sizes]),
    )
    untested = first_of(*(size.untested for size in sizes))
    for name, stated, draws in zip(VARIABLES, FIRST_FORM, fit[:, 1:].T, strict=True):
        prediction = at_most(stated, T_TOLERANCE if name == "K" else LAW_TOLERANCE)
        findings.claim(
            f"law_{name}",
            f"Exponent of {name} in one fit of all four",
            cells,
            prediction,
            draws,
            untested=untested,
        )
    for name, powers in LAWS.items():
        x = np.exp(logs @ powers)
        shares = _finals(sizes) / x
        findings.panel("collapse", name, name, f"{regret_label(cells)} ÷ {name}").curve(
            cells[0].agent, x, shares, firsts, role="cloud"
        )
        spread = ratio(shares[:, shares[0].argmax()], shares[:, shares[0].argmin()])
        findings.question(
            "collapse", "Largest ÷ smallest regret, in units of a law", cells, spread, case=name
        )
        if powers == FIRST_FORM:
            constant = np.exp(np.log(np.where(shares > 0, shares, np.nan)).mean(axis=1))
            findings.question("constant", f"Regret ÷ {name}, geometric mean", cells, constant)


def _predict(findings: Findings, sizes: list[Size], fit: np.ndarray) -> None:
    cells, measured = _cells(sizes), _finals(sizes)
    predicted = np.exp(fit @ np.array([[1, *size.logs()] for size in sizes]).T)
    shares = measured / predicted
    if np.isfinite(shares[0]).all():
        panel = findings.panel(
            "collapse",
            "Runs at the theorems' formulas",
            "Predicted regret",
            "Measured ÷ predicted",
            y_scale="linear",
        )
        panel.curve(cells[0].agent, predicted[0], shares, [size.cells[0] for size in sizes], role="cloud")
        panel.reference("as predicted", [predicted[0].min(), predicted[0].max()], 1.0)
    for name, position in (("least", shares[0].argmin()), ("most", shares[0].argmax())):
        statement, untested = (
            f"Measured ÷ predicted regret, at its {name}",
            first_of(*(size.untested for size in sizes)),
        )
        findings.question(
            f"predicted_{name}",
            statement,
            cells,
            shares[:, position],
            within_factor(1, PREDICTED_WITHIN),
            untested=untested,
        )


def analyse(evidence: Evidence, findings: Findings) -> None:
    fits: dict[str, np.ndarray] = {}
    for own in group((cell for cell in evidence.cells if not cell.theory), "agent").values():
        for cells in group(own, "title").values():
            _sweep(findings, cells)
        sizes = _sizes(own)
        fit = _joint_fit(sizes)
        fits.setdefault(own[0].agent_type, fit)
        _collapse(findings, sizes, fit)
    for own in group((cell for cell in evidence.cells if cell.theory), "agent").values():
        if own[0].agent_type in fits:
            _predict(findings, _sizes(own), fits[own[0].agent_type])
