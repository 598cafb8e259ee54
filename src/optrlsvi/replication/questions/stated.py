"""Does regret follow the theorem as it is stated? The four laws, with each agent at its paper's constants."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from optrlsvi.analysis import applicability
from optrlsvi.analysis.bootstrap import EXTREMES, largest
from optrlsvi.analysis.findings import (
    AXIS_LABELS,
    STEPS,
    SYMBOLS,
    Claim,
    Curve,
    Finding,
    Panel,
    Question,
    joined,
)
from optrlsvi.analysis.kinds.kind import Evidence, Plot, kind
from optrlsvi.analysis.measures import LATE_REGRET, REGRET
from optrlsvi.analysis.sweep import Line, Sweep
from optrlsvi.analysis.verdicts import (
    NO_PREDICTION,
    SIZE_TOLERANCE,
    T_TOLERANCE,
    at_least,
    at_most,
    close_to,
    within_factor,
)
from optrlsvi.replication import bounds, paths
from optrlsvi.replication.questions import price
from optrlsvi.replication.questions.warm_up import LATE_WARM_UP
from optrlsvi.replication.sizes import exponent_in
from optrlsvi.runs.case import Case, group
from optrlsvi.tables.formatting import number, whole
from optrlsvi.theory.rates import PAPER

MEASURES = {"epsilon": LATE_REGRET, "d": REGRET, "horizon": REGRET, "episodes": REGRET}
FIGURES = {"episodes": "T", "epsilon": "epsilon"} | SYMBOLS
HEADINGS = {"episodes": "Time", "d": "Features", "horizon": "Horizon", "epsilon": "Model error"}
FIXED_STEPS = "fixed_T"  # the `series_key` of a line along H whose runs all have one T
CLOSED_FORM_WITHIN = 1.25
SAME_EXPONENT = 0.03  # at two sizes of leap
# What decides the lasting loss at some ε.
NOISE, WARM_UP, RANDOM = "noise", "warm_up", "random"


def _regime(cases: list[Case], worst: Case) -> str:
    """It is read off the steps and the gaps, and never off the loss's own slope."""
    if applicability.mostly_warm_up(cases):
        return RANDOM
    return WARM_UP if worst.gap == paths.LARGEST_GAP else NOISE


def _regimes(line: Line) -> np.ndarray:
    return np.array(list(map(_regime, line.groups, paths.at_worst_gap(line))))


def _lines(cases: list[Case]) -> Iterator[Line]:
    """Time is counted in steps. The exponent of ε is fitted where the noise decides the loss."""
    for line in paths.paths(cases, MEASURES):
        if line.sweep.along == "episodes":
            line = replace(line, x=line.x * line.first.H)
        if line.sweep.along == "epsilon":
            line = replace(line, fitted=line.fitted & (_regimes(line) == NOISE))
        yield line


def _has_fixed_steps(line: Line) -> bool:
    steps = [float(case.episodes) * case.H for case in line.cases]
    return line.sweep.along == "horizon" and max(steps) < 1.001 * min(steps)


def _panel(line: Line) -> Panel:
    """Its title says what is held fixed."""
    first = line.first
    along = line.sweep.along
    length = (
        f"T = {whole(first.episodes * first.H)}" if _has_fixed_steps(line) else f"K = {whole(first.episodes)}"
    )
    held = {"d": f"d = {first.d}", "horizon": f"H = {first.H}"}
    held |= {"episodes": length} if along in SYMBOLS else {}
    title = f"{first.title or HEADINGS[along]}: " + joined(*(held[axis] for axis in held if axis != along))
    panel = Panel.of(line, FIGURES[along], title)._replace(y_label="Worst-case regret")
    if along == "epsilon":
        return panel._replace(x_label="Model error ε", x_scale="log", y_label="Lasting regret per episode")
    return panel._replace(x_label=AXIS_LABELS[STEPS], x_name="") if along == "episodes" else panel


def _rates(line: Line) -> Iterator[Finding]:
    """Exponents are raw. An agent that claims no rate of its own is held to the paper's."""
    along = line.sweep.along
    name = f"rate_{FIGURES[along]}"
    case = line.first.title
    fitted = line.only(line.fitted)
    if len(fitted.x) < 2:
        return
    untested = applicability.first_of(paths.not_worst(fitted), applicability.mostly_warm_up(fitted.cases))
    if line.first.explores and any(
        len(group(cases, "gap")) < applicability.FEWEST_GAPS for cases in fitted.groups
    ):
        untested = (
            f"the bound is on the worst case, which takes at least {applicability.FEWEST_GAPS} gaps up to 1"
        )
    if along == "epsilon":
        statement = "Exponent of ε in the lasting loss, while the noise decides it"
        yield Claim(name, statement, [fitted], line.slope, at_least(1, SIZE_TOLERANCE), case, untested)
        return
    rate = line.first.rate or PAPER
    untested = applicability.first_of(applicability.not_low_rank(line.cases), untested)
    if along == "episodes":
        yield Claim(
            name, "Exponent of T", [line], line.slope, at_most(rate.steps, T_TOLERANCE), case, untested
        )
        return
    stated = exponent_in(rate, along) - rate.steps * _has_fixed_steps(line)
    words = f"Exponent of {SYMBOLS[along]} at fixed {'T' if _has_fixed_steps(line) else 'K'}, raw"
    for suffix, where, part in paths.whole_and_upper_half(line)[: 1 + (len(line.x) > 2)]:
        prediction = at_most(stated + paths.idle_exponent(part), SIZE_TOLERANCE)
        yield Claim(name + suffix, words + where, [part], part.slope, prediction, case, untested)


def _beyond_the_noise(line: Line) -> Iterator[Finding]:
    """The loss for each unit of ε at first, and what follows at a larger ε."""
    regimes = _regimes(line)
    case = line.first.title
    if line.first.guaranteed:
        share = Sweep(LATE_WARM_UP, "epsilon").through(paths.at_worst_gap(line))
        panel = _panel(line).showing("Warm-up at the worst gap", "Share of late steps", "log")
        yield panel._replace(y_name=LATE_WARM_UP.name).curve(share)
    if line.fitted.any():
        small = line.only(line.fitted)
        statement = "Lasting loss ÷ ε, while the noise decides it"
        yield Question("per_epsilon", statement, [small], (small.y / small.x).mean(axis=1), case=case)
    if (regimes == WARM_UP).sum() > 1:
        middle = replace(line, fitted=line.x > 0).only(regimes == WARM_UP)
        statement = "Exponent of ε in the lasting loss, while warm-up decides it"
        yield Claim(
            "rate_epsilon_warm_up", statement, [middle], middle.slope, at_most(2, SIZE_TOLERANCE), case
        )
    if (regimes == RANDOM).any():
        large = line.only(regimes == RANDOM)
        statement = "The least ε tried at which most steps are warm-up for good"
        yield Question("random_from", statement, [large], large.x[0], case=case)


def _shares(name: str, words: str, line: Line, of: np.ndarray) -> Iterator[tuple[str, str, np.ndarray]]:
    for end, extreme in EXTREMES.items():
        yield f"{name}_{end}", f"Regret ÷ {words}, at its {end}", extreme((line.y / of).T)


def _beside_theorem(line: Line, controls: list[Line]) -> Iterator[Finding]:
    """The bound with hidden factors of 1. Random play on the same points is its control."""
    panel = _panel(line)
    case = line.first.title
    bound = paths.theorem_beside(line)
    # A bound far above the H that an episode can lose would only squeeze the panel.
    is_shown = (bound < 10 * line.first.H) | (line.sweep.measure is REGRET)
    slope = replace(line, y=bound[None]).slope[0]
    name = "Theorem 1" + f", slope {number(slope)}" * (line.sweep.measure is REGRET)
    yield panel.reference(name, line.x[is_shown], bound[is_shown])._replace(key=paths.BOUND)
    untested = paths.not_worst(line)
    for name, statement, share in _shares("theorem", "Theorem 1", line, bound):
        yield Claim(name, statement, [line], share, at_most(1), case, untested)
    for control in controls:
        if (control.first.title, list(control.x)) == (case, list(line.x)):
            statement = "Regret ÷ Theorem 1, at its most"
            yield Claim(
                "theorem_most", statement, [control], largest((control.y / bound).T), at_most(1), case
            )


def _beside_closed_form(line: Line) -> Iterator[Finding]:
    cases = paths.at_worst_gap(line)
    predicted = np.array(
        [bounds.closed_form(one.d, one.H, one["sigma"][0, -1], one.episodes) for one in cases]
    )
    yield Curve(_panel(line), "", line.x, predicted, "Closed form", "predicted")
    for name, statement, share in _shares("closed_form", "the closed form", line, predicted):
        yield Question(name, statement, [line], share, within_factor(1, CLOSED_FORM_WITHIN), line.first.title)


def _at_another_leap(line: Line, others: list[Line]) -> Iterator[Finding]:
    """How far the exponent moves from that of the same sweep in the experiment that this one `uses`."""
    for other in others:
        is_twin = (other.first.agent, other.first.title) == (line.first.agent, line.first.title)
        if is_twin and np.array_equal(other.x[other.fitted], line.x[line.fitted]):
            statement = f"The exponent, less that by leaps of {other.first.leap:g}"
            prediction = close_to(0, SAME_EXPONENT) if other.first.leap != line.first.leap else NO_PREDICTION
            yield Question("moved", statement, [line], line.slope - other.slope, prediction, line.first.title)


def _plot(symbol: str, words: str) -> Plot:
    caption = f"Worst-case regret against {symbol}, beside Theorem 1 with hidden factors of 1."
    return Plot(caption, f"How does regret grow with {words}?", regret_against=symbol)


@kind(
    {
        "T": _plot("T", "time"),
        "d": _plot("d", "the number of features"),
        "H": _plot("H", "the horizon"),
        "epsilon": _plot("ε", "the model's error"),
        "price": Plot("Regret ÷ LSVI-UCB's, beside σ ÷ β.", "What does randomising cost?"),
    },
    headlines=("rate_T", "rate_d", "rate_H", "rate_epsilon"),
    check=lambda cases: paths.require_paths(cases, MEASURES),
    uses="stated",
    many_lengths=True,
    by_label=True,
)
def stated(evidence: Evidence) -> Iterator[Finding]:
    """Each label is a sweep, along the first of ε, d, H and K that varies under it."""
    lines = list(_lines(evidence.cases))
    used = list(_lines(evidence.used))
    controls = [line for line in lines if not line.first.explores]
    for line in lines:
        curve = _panel(line).power_law(line)
        yield curve._replace(key=FIXED_STEPS * _has_fixed_steps(line))
        yield from _rates(line)
        yield from _at_another_leap(line, used)
        if line.sweep.along == "epsilon" and line.first.explores:
            yield from _beyond_the_noise(line)
        if all(case.guaranteed for case in line.cases):
            yield from _beside_theorem(line, controls)
            if line.first.point.get("family") == "hard" and line.sweep.measure is REGRET:
                yield from _beside_closed_form(line)
    yield from price.against_optimism(lines)
