"""Does each agent's regret follow the rate that it claims, in T, d and H?"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from optrlsvi.analysis.applicability import first_of
from optrlsvi.analysis.bootstrap import largest, smallest
from optrlsvi.analysis.findings import SYMBOLS, Claim, Finding, Panel, Question, joined, y_label
from optrlsvi.analysis.fits import local_slopes
from optrlsvi.analysis.growth import growth_claim, over_time
from optrlsvi.analysis.kinds.kind import Evidence, Plot, kind
from optrlsvi.analysis.measures import REGRET
from optrlsvi.analysis.sweep import Line, Sweep, common_slope
from optrlsvi.analysis.verdicts import NO_PREDICTION, SIZE_TOLERANCE, at_most
from optrlsvi.replication import rules
from optrlsvi.replication.sizes import (
    after,
    central,
    cloud,
    exponent_in,
    final_regret,
    held_size,
    in_play,
    largest_over_smallest,
    size_in_play,
    size_panel,
)
from optrlsvi.runs.case import Case, group
from optrlsvi.tables.formatting import whole
from optrlsvi.theory.rates import LOWER, OPTIMISM, PAPER

# Along each size: the ends of its claims' names, and their words.
RATES = {"d": {"d": "d"}, "horizon": {"H_fixed_K": "H at fixed K", "H_fixed_T": "H at fixed T"}}


def _by_scale(symbol: str, lines: dict[float, list[Line]], references: dict[str, float]) -> Iterator[Finding]:
    """How an exponent moves with the multiple of the exploration scale."""
    if len(lines) < 2:
        return
    panel = Panel(
        symbol,
        "By exploration scale",
        "Multiple of the exploration scale",
        f"Exponent of {symbol}",
        "values",
        "linear",
    )
    slopes = np.stack([common_slope(own) for own in lines.values()], axis=1)
    groups = [[case for line in own for case in line.cases] for own in lines.values()]
    yield panel.curve(replace(lines[1][0], groups=groups, x=np.array(list(lines)), y=slopes))
    yield from (panel.reference(name, list(lines), height) for name, height in references.items())
    for (multiple, own), slope in zip(lines.items(), slopes.T, strict=True):
        yield Question(
            f"exponent_{symbol}", f"Exponent of {symbol} at one scale", own, slope, case=f"×{multiple:g}"
        )


def _growth(cases: list[Case], decades: float) -> Iterator[Finding]:
    lines = {multiple: over_time(same, decades) for multiple, same in group(cases, "multiple").items()}
    (line,) = lines[1]
    case = f"d={line.first.d}, H={line.first.H}"
    line = replace(line, x=line.x * line.first.H)
    panel = Panel.of(line, "T", case).in_steps()
    yield panel.power_law(line)
    yield panel.guide("paper and lower bound: 0.5", line.x[line.fitted], 0.5 * line.y[0, line.fitted][0], 0.5)
    apart = max(1, int(line.fitted.sum()) // 2)
    if len(line.x) > apart:
        middles, slopes = local_slopes(line.x, line.y, apart)
        panel = panel.showing("Local slope", "Exponent of T")
        yield panel.curve(replace(line, x=middles, y=slopes))
        yield panel.reference("√T", middles[[0, -1]], 0.5)
    yield growth_claim(line, case)
    yield from _by_scale("T", lines, {"√T": 0.5})


def _collapse(lines: list[Line]) -> Iterator[Finding]:
    """Regret over each published rate, in which one factor each of d and H counts only what is in play."""
    firsts = [line.first for line in lines]
    factors = np.array(
        [size_in_play(one, "d") / one.d * size_in_play(one, "horizon") / one.H for one in firsts]
    )
    label = f"{y_label(lines[0])} ÷ rate" + (", both corrected" if (factors < 1).any() else "")
    for rate in dict.fromkeys(filter(None, (PAPER, OPTIMISM, LOWER, firsts[0].rate))):
        x = np.array([rate.of(case.d, case.H, case.episodes) for case in firsts])
        shares = final_regret(lines) / (x * factors)
        yield cloud(Panel("collapse", rate.name, rate.name, label), lines, x, shares)
        if rate == LOWER:
            statement = f"Regret ÷ the lower bound's {rate.name}, at its"
            yield Question("lower_least", f"{statement} least", lines, smallest(shares.T), case="")
            yield Question("lower_most", f"{statement} most", lines, largest(shares.T), case="")
        if rate == firsts[0].rate:
            statement = f"Largest ÷ smallest regret, in units of {rate.name}"
            yield Question("collapse", statement, lines, largest_over_smallest(shares), case="")


def _size_claim(name: str, words: str, lines: list[Line], steeper: float, at_fixed_steps: bool) -> Claim:
    """One exponent for all the rows of a grid. On these lines' x, a rate's own is so many times `steeper`."""
    rate = lines[0].first.rate
    reasons = [rules.for_sizes(lines)]
    if at_fixed_steps:
        lengths = [line.first.episodes * line.x[0] / line.x for line in lines]
        for line, episodes in zip(lines, lengths, strict=True):
            reasons += map(rules.gap_on_edge, line.groups, episodes)
        lines = list(map(after, lines, lengths))
    prediction = NO_PREDICTION
    if rate:
        stated = steeper * exponent_in(rate, lines[0].sweep.along) - rate.steps * at_fixed_steps
        prediction = at_most(stated, SIZE_TOLERANCE)
    untested = first_of(*reasons, "" if rate else "the agent claims no rate")
    return Claim(name, f"Exponent of {words}", lines, common_slope(lines), prediction, "", untested)


def _size_rate(raw: dict[float, list[Line]]) -> Iterator[Finding]:
    """One agent along d or H, at each multiple of its scale."""
    by_multiple = {multiple: list(map(in_play, own)) for multiple, own in raw.items()}
    lines = by_multiple[1]
    axis = lines[0].sweep.along
    symbol = SYMBOLS[axis]
    steeper = float(common_slope([replace(line, y=in_play(line).x[None]) for line in raw[1]])[0])
    for name, words in RATES[axis].items():
        at_fixed_steps = name == "H_fixed_T"
        yield _size_claim(f"rate_{name}", f"{words}, in play", lines, 1.0, at_fixed_steps)
        yield _size_claim(f"rate_{name}_raw", f"{words}, raw", raw[1], steeper, at_fixed_steps)
    yield Question(
        f"slope_{symbol}", f"Exponent of {symbol} in play, at fixed K", lines, common_slope(lines), case=""
    )
    references = {rate.name: exponent_in(rate, axis) for rate in (PAPER, OPTIMISM, LOWER)}
    for line in lines:
        held = held_size(line)
        title, series = (held, "") if len(lines) == 1 else ("", held)
        panel = size_panel(line, joined(title, f"K={whole(line.first.episodes)}"))
        yield panel.power_law(line, series)
        panel = Panel(symbol, "Local slope", panel.x_label, f"Exponent of {symbol}", y_scale="linear")
        middles, slopes = local_slopes(line.x, line.y)
        yield panel.curve(replace(line, x=middles, y=slopes), series)
        yield from (panel.reference(name, line.x[[0, -1]], height) for name, height in references.items())
    yield from _by_scale(symbol, by_multiple, references)


def _price(measured: list[list[Line]]) -> Iterator[Finding]:
    """Each agent's exponent along one size, less that of the optimist. Others claim LSVI-UCB's rate too."""
    optimists = [lines for lines in measured if lines[0].first.rate == OPTIMISM]
    optimists.sort(key=lambda lines: lines[0].first.agent_type != "lsvi_ucb")

    def sizes(lines: list[Line]) -> set[tuple[int, int]]:
        return {(case.d, case.H) for line in lines for case in line.cases}

    if not optimists:
        return
    base = optimists[0]
    name, words = next(iter(RATES[base[0].sweep.along].items()))
    for lines in measured:
        if lines is not base and sizes(lines) == sizes(base):
            statement = f"Exponent of {words} in regret ÷ {base[0].first.agent}'s"
            yield Question(
                f"price_{name}", statement, lines + base, common_slope(lines) - common_slope(base), case=""
            )


@kind(
    {
        "T": Plot(
            "Regret against steps at the central size, and its local slope over half a decade.",
            "How does regret grow with time?",
            regret_against="T",
        ),
        "d": Plot(
            "Regret against d, its local slope, and how the exponent moves with the exploration scale.",
            "How does regret grow with the number of features?",
            regret_against="d",
        ),
        "H": Plot(
            "Regret against H at a fixed number of episodes, and its local slope.",
            "How does regret grow with the horizon?",
            regret_against="H",
        ),
        "collapse": Plot(
            "Final regret ÷ each published rate, at every size. An attained rate gives a level line.",
            "Which law makes regret level?",
        ),
    },
    headlines=("rate_T", "rate_d", "rate_H_fixed_K"),
    axes=("d", "horizon"),
    options=("multiples",),
    one_length=True,
)
def scaling(evidence: Evidence) -> Iterator[Finding]:
    """The exponents of T, d and H, the collapse onto each rate, and the price against LSVI-UCB."""
    at_centre = group(central(evidence.cases), "agent")
    measured: dict[str, list[list[Line]]] = {axis: [] for axis in SYMBOLS}
    for agent, own in group(evidence.cases, "agent").items():
        by_multiple = group(own, "multiple")
        if agent in at_centre:
            yield from _growth(at_centre[agent], evidence.decades)
        if len(sizes := over_time(by_multiple[1], evidence.decades)) > 1:
            yield from _collapse(sizes)
        for axis in SYMBOLS:
            along = Sweep(REGRET, axis, decades=evidence.decades)
            lines = {multiple: along.lines(cases, fewest=2) for multiple, cases in by_multiple.items()}
            if lines[1]:
                yield from _size_rate(lines)
                measured[axis].append(list(map(in_play, lines[1])))
    for lines_of_agents in measured.values():
        yield from _price(lines_of_agents)
