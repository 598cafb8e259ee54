"""Does regret follow Theorem 1's first form, σ·d·H·√K, with σ as a variable beside d, H and K?"""

from collections.abc import Iterator

import numpy as np

from optrlsvi.analysis import applicability
from optrlsvi.analysis.bootstrap import EXTREMES
from optrlsvi.analysis.findings import SYMBOLS, Claim, Finding, Panel, Question, joined, y_label
from optrlsvi.analysis.growth import over_time
from optrlsvi.analysis.kinds.kind import Evidence, Plot, kind
from optrlsvi.analysis.kinds.sweep import case_of
from optrlsvi.analysis.measures import REGRET
from optrlsvi.analysis.sweep import Line, Sweep, common_slope
from optrlsvi.analysis.verdicts import LAW_TOLERANCE, T_TOLERANCE, at_most, within_factor
from optrlsvi.replication import rules, sizes
from optrlsvi.runs.case import Case, group
from optrlsvi.tables.formatting import in_symbols, whole
from optrlsvi.theory.rates import LOWER, PAPER

VARIABLES = ("scale", "d", "H", "K")
FIRST_FORM = (1, 1, 1, 0.5)
LAWS = {"σ·d·H·√K": FIRST_FORM, "σ·d^1.5·H·√K": (1, 1.5, 1, 0.5), "σ·d·H^1.5·√K": (1, 1, 1.5, 0.5)}
PREDICTED_WITHIN = 1.25


def _scale(cases: list[Case]) -> tuple[str, float]:
    """The last σ or β, or else the setting that `multiples` multiplies. A formula may read the gap."""
    case = list(group(cases, "gap").values())[applicability.worst_gap(cases)][0]
    for symbol, column in (("σ", "sigma"), ("β", "beta")):
        if np.isfinite(case[column][0, -1]):
            return symbol, float(case[column][0, -1])
    return case.scale or "scale", float(case.settings.get(case.scale or "", case.multiple))


def _series(line: Line) -> str:
    symbol, value = _scale(line.groups[0])
    return joined(f"{symbol} = {value:g}", line.name)


def _headline(raw: Line) -> Iterator[Finding]:
    """A sweep's curve and claim, and the same fit raw and on each half of its range."""
    line = sizes.in_play(raw)
    axis = line.sweep.along
    symbol = SYMBOLS[axis]
    case = case_of(line)
    held = in_symbols(sizes.held_size(line))
    panel = sizes.size_panel(line, f"{held}, K = {whole(line.first.episodes)}")
    yield panel.power_law(line, _series(line))
    for name, height, power in (
        ("paper, at fixed σ", 1.5, 1),
        ("paper, with its growing σ", 1.5, sizes.exponent_in(PAPER, axis)),
        ("lower bound", 0.5, sizes.exponent_in(LOWER, axis)),
    ):
        yield panel.guide(f"{name}: {power:g}", line.x, height * line.y[0, 0], power)
    statement = f"Exponent of {symbol} at a fixed scale"
    untested = rules.for_sizes([line])
    yield Claim(f"rate_{symbol}", statement, [line], line.slope, at_most(1, LAW_TOLERANCE), case, untested)
    yield Question(f"rate_{symbol}_raw", f"{statement}, raw", [raw], raw.slope, case=case)
    count = len(line.x)
    if count < 4:
        return
    for name, half in (("small", slice((count + 1) // 2)), ("large", slice(count // 2, None))):
        part = line.only(half)
        yield Question(
            f"rate_{symbol}_{name}", f"{statement}, on the {name}er sizes", [part], part.slope, case=case
        )


def _along(axis: str, cases: list[Case], decades: float) -> Iterator[Finding]:
    """One agent's exponent of d or H under one label. The headline is at the smallest scale."""
    sweep = Sweep(REGRET, axis, decades=decades)
    by_scale = [lines for same in group(cases, "multiple").values() if (lines := sweep.lines(same, fewest=2))]
    if not by_scale:
        return
    for line in by_scale[0]:
        yield from _headline(line)
    if len(by_scale) == 1:
        return
    for line in (sizes.in_play(line) for lines in by_scale for line in lines):
        yield sizes.size_panel(line, joined(line.first.agent, "by scale")).power_law(line, _series(line))
    for line in map(sizes.in_play, by_scale[-1]):
        statement = f"Exponent of {SYMBOLS[axis]} at the largest scale"
        yield Question(f"rate_{SYMBOLS[axis]}_other_scale", statement, [line], line.slope, case=case_of(line))


def _scale_claim(cases: list[Case], decades: float) -> Iterator[Finding]:
    if lines := Sweep(REGRET, "multiple", decades=decades).lines(cases, fewest=2):
        statement = "Exponent of the exploration scale"
        prediction = at_most(1, LAW_TOLERANCE)
        untested = rules.for_sizes(lines)
        yield Claim("rate_scale", statement, lines, common_slope(lines), prediction, cases[0].title, untested)


def _logarithms(run: Line, checkpoint: int = -1) -> np.ndarray:
    """The logarithms of the `VARIABLES` at a run's checkpoint."""
    scale = max(_scale(run.cases)[1], 1e-12)
    in_play = [sizes.size_in_play(run.first, axis) for axis in SYMBOLS]
    return np.log([scale, *in_play, run.x[checkpoint]])


def _joint_fit(runs: list[Line]) -> np.ndarray:
    """Draws of the log constant and the four exponents, NaN unless all four variables vary apart.

    Each size gives its regret at K and at K/4, where the grid brackets the worst gap. That gap doubles
    between them, so a grid of gaps that double is equally coarse at both.
    """
    points = [
        (run, checkpoint)
        for run in runs
        for checkpoint in (-1, int(np.abs(run.x - run.x[-1] / 4).argmin()))
        if not rules.gap_on_edge(run.cases, run.x[checkpoint])
    ]
    design = np.array([[1, *_logarithms(*point)] for point in points]).reshape(-1, 5)
    if len(design) < 5 or np.linalg.matrix_rank(design) < 5:
        return np.full((len(runs[0].y), 5), np.nan)
    regrets = np.stack([run.y[:, checkpoint] for run, checkpoint in points], axis=1)
    return np.log(np.where(regrets > 0, regrets, np.nan)) @ np.linalg.pinv(design).T


def _collapse(runs: list[Line], fit: np.ndarray) -> Iterator[Finding]:
    untested = rules.for_sizes(runs)
    for name, stated, draws in zip(VARIABLES, FIRST_FORM, fit[:, 1:].T, strict=True):
        prediction = at_most(stated, T_TOLERANCE if name == "K" else LAW_TOLERANCE)
        yield Claim(
            f"law_{name}", f"Exponent of {name} in one fit of all four", runs, draws, prediction, "", untested
        )
    logarithms = np.array(list(map(_logarithms, runs)))
    for name, powers in LAWS.items():
        x = np.exp(logarithms @ powers)
        shares = sizes.final_regret(runs) / x
        yield sizes.cloud(Panel("collapse", name, name, f"{y_label(runs[0])} ÷ {name}"), runs, x, shares)
        yield Question(
            "collapse",
            "Largest ÷ smallest regret, in units of a law",
            runs,
            sizes.largest_over_smallest(shares),
            case=name,
        )
        if powers == FIRST_FORM:
            constant = np.exp(np.log(np.where(shares > 0, shares, np.nan)).mean(axis=1))
            yield Question("constant", f"Regret ÷ {name}, geometric mean", runs, constant, case="")


def _predictions(runs: list[Line], fit: np.ndarray) -> Iterator[Finding]:
    predicted = np.exp(fit @ np.array([[1, *_logarithms(run)] for run in runs]).T)
    shares = sizes.final_regret(runs) / predicted
    if np.isfinite(shares[0]).all():
        panel = Panel(
            "collapse",
            "Runs at the theorems' formulas",
            "Predicted regret",
            "Measured ÷ predicted",
            y_scale="linear",
        )
        yield sizes.cloud(panel, runs, predicted[0], shares)
        yield panel.reference("as predicted", [predicted[0].min(), predicted[0].max()], 1.0)
    prediction = within_factor(1, PREDICTED_WITHIN)
    untested = rules.for_sizes(runs)
    for name, extreme in EXTREMES.items():
        statement = f"Measured ÷ predicted regret, at its {name}"
        yield Question(f"predicted_{name}", statement, runs, extreme(shares.T), prediction, "", untested)


@kind(
    {
        "d": Plot(
            "Regret against d at a fixed exploration scale, and at each of the scales.",
            "How does regret grow with the number of features?",
            regret_against="d",
        ),
        "H": Plot(
            "Regret against H at a fixed exploration scale, and a fixed number of episodes.",
            "How does regret grow with the horizon?",
            regret_against="H",
        ),
        "collapse": Plot(
            "Regret ÷ the law, and ÷ wrong laws, which fan out. The last panel predicts unseen runs.",
            "Which law makes regret level?",
        ),
    },
    headlines=("rate_d", "rate_H"),
    axes=("d", "horizon", "actions"),
    options=("multiples", "grid multiples"),
    by_label=True,
)
def law(evidence: Evidence) -> Iterator[Finding]:
    """Agents with `theory` are left out of every fit, and are predicted from the others."""
    fits: dict[str, np.ndarray] = {}
    for own in sorted(group(evidence.cases, "agent").values(), key=lambda own: own[0].theory):
        labelled = group(own, "title").values()
        runs = [run for cases in labelled for run in over_time(cases, evidence.decades)]
        if own[0].theory:
            if own[0].agent_type in fits:
                yield from _predictions(runs, fits[own[0].agent_type])
            continue
        for cases in labelled:
            for axis in SYMBOLS:
                yield from _along(axis, cases, evidence.decades)
            yield from _scale_claim(cases, evidence.decades)
        fit = _joint_fit(runs)
        fits.setdefault(own[0].agent_type, fit)
        yield from _collapse(runs, fit)
