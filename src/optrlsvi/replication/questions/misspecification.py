"""What do errors of size ε in the linear model cost, and from which episode on?"""

import itertools
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from optrlsvi.analysis.bootstrap import summarise
from optrlsvi.analysis.findings import Finding, Panel, Question, joined, y_label
from optrlsvi.analysis.fits import ratio, staying_above
from optrlsvi.analysis.growth import over_time
from optrlsvi.analysis.kinds.kind import Evidence, Plot, kind
from optrlsvi.analysis.measures import LATE_REGRET, REGRET
from optrlsvi.analysis.reductions import reduced
from optrlsvi.analysis.sweep import Line, Sweep
from optrlsvi.analysis.verdicts import at_most
from optrlsvi.problems.certificate import LOW_RANK
from optrlsvi.replication.floors import TERM, certified_sizes, floor_claims, net_of_exact, papers_term
from optrlsvi.runs.case import Case, group


def _along_epsilon(late: Line, mode: str) -> Iterator[Finding]:
    net = net_of_exact(late, late.cases)
    yield from floor_claims(net, mode)
    late = late.only(late.x > LOW_RANK)
    net = net.only(net.x > LOW_RANK)
    if not net.groups:
        return
    label = y_label(net).replace(LATE_REGRET.words, "floor") + ", per episode"
    title = f"{mode.capitalize()} errors, d = {net.first.d}, H = {net.first.H}"
    panel = Panel.of(net, "epsilon", title)._replace(
        x_label="Misspecification ε", y_label=label, y_name="floor"
    )
    yield panel.power_law(net)
    yield panel.guide("paper: 1", net.x, 0.4 * abs(net.y[0, 0]), 1)
    panel = panel._replace(title=f"Beside the paper's term, {mode}")
    yield panel.curve(net)
    yield panel.reference(TERM, net.x, papers_term(net))
    yield Question(
        "exponent_epsilon", "Exponent of ε in the floor, over all its values", [net], net.slope, case=mode
    )
    statement = f"Floor ÷ ε, at ε={net.x[-1]:g}"
    yield Question("floor_per_epsilon", statement, [net.only([-1])], net.y[:, -1] / net.x[-1], case=mode)
    statement = "The same exponent, with nothing taken off for ε = 0"
    yield Question("exponent_epsilon_raw", statement, [late], late.slope, case=mode)


def _along_horizon(cases: list[Case], mode: str) -> Iterator[Finding]:
    """The floor against H, at the largest ε that every horizon has."""
    by_horizon = [{case.epsilon for case in own} for own in group(cases, "H").values()]
    epsilon = max(set.intersection(*by_horizon), default=0)
    title = f"Against H, ε={epsilon:g}"
    panel = Panel(
        "epsilon",
        title,
        "Horizon H",
        "Floor of regret per episode",
        "values",
        "log",
        "horizon",
        "floor",
        "lower",
    )
    misspecified = [case for case in cases if 0 < case.epsilon == epsilon]
    for line in Sweep(LATE_REGRET, "horizon").lines(misspecified, fewest=2):
        net = net_of_exact(line, cases)
        yield panel.power_law(net, mode)
        yield from floor_claims(net, joined(mode, title))


def _crossover(line: Line, mode: str, decades: float) -> Iterator[Finding]:
    """The bend is where regret becomes twice that at ε = 0. Balancing √T with εT puts it at ε⁻²."""
    runs = [run for cases in line.groups for run in over_time(cases, decades)]
    panel = Panel.of(runs[0], "crossover", f"{line.first.agent}, {mode}").in_steps()
    for epsilon, run in zip(line.x, runs, strict=True):
        yield panel.power_law(replace(run, x=run.x * run.first.H), f"ε={epsilon:.3g}")
        yield Question("exponent_T", "Exponent of T", [run], run.slope, case=f"{mode}, ε={epsilon:.3g}")
    exact, *others = runs
    if line.x[0] > LOW_RANK or not others or len(group(exact.cases, "gap")) == 1:
        return
    times = np.stack([staying_above(exact.x, ratio(run.y, exact.y), 2) for run in others], axis=1)
    is_reached = np.isfinite(summarise(times).high)
    bends = replace(line.only(slice(1, None)), y=np.where(np.isinf(times), np.nan, times), fitted=is_reached)
    if is_reached.any():
        panel = Panel(
            "crossover", "Where √T gives way to εT", "Certified ε", "Episodes until ε doubles the regret"
        )
        yield panel.power_law(bends.only(is_reached), mode)
    yield Question(
        "crossover", "Exponent of ε in the episode where εT takes over", [line], bends.slope, case=mode
    )


def _told(told: Line, untold: Line, mode: str) -> Iterator[Finding]:
    """What it costs to be told ε: an agent against its twin that is not, on the gaps of the first."""
    agent = told.first
    is_told = agent.theory and agent.settings.get("epsilon") is None
    is_twin = (untold.first.agent_type, untold.first.settings) == (
        agent.agent_type,
        agent.settings | {"epsilon": 0},
    )
    shared = np.intersect1d(told.x[told.x > LOW_RANK], untold.x)
    pair = [line.only(np.isin(line.x, shared)) for line in (told, untold)]
    gaps = {case.gap for case in pair[0].cases}
    has_those_gaps = all(gaps <= {case.gap for case in own} for own in pair[1].groups)
    if not (is_told and is_twin and gaps and has_those_gaps):
        return
    regrets = [
        [reduced(REGRET, [one for one in own if one.gap in gaps]) for own in line.groups] for line in pair
    ]
    shares = ratio(*np.array(regrets)).T
    panel = Panel("crossover", "Told ÷ not told", "Certified ε", "Ratio of regrets", y_scale="linear")
    yield panel.curve(replace(pair[0], y=shares), mode)
    yield panel.reference("no difference", shared, 1.0)
    statement = f"Regret ÷ that of {untold.first.agent}, mean over ε"
    yield Question("told", statement, pair, shares.mean(axis=1), at_most(1), mode)


def _mode(case: Case) -> str:
    target = case.point.get("target", "both")
    return joined(case.point.get("mode", "random"), "" if target == "both" else target)


@kind(
    {
        "epsilon": Plot(
            "Regret per episode in the second half of the run, less that at ε = 0, against ε and H.",
            regret_against="ε",
        ),
        "crossover": Plot(
            "Regret at each ε, the episode from which ε doubles it, and the cost of being told ε.",
            "When do errors of size ε start to cost?",
            decades=3,
        ),
    },
    headlines=("exponent_epsilon", "rate_epsilon"),
    axes=("horizon", "epsilon", "mode", "target"),
    needs={"epsilon": None},
    one_length=True,
)
def misspecification(evidence: Evidence) -> Iterator[Finding]:
    """The floor against ε, at the horizon with the most values of it, and when it takes over from √T."""
    for mode, cases in group(evidence.cases, _mode).items():
        widest = max(group(cases, "H").values(), key=lambda same: len(group(same, "epsilon")))
        lines = [
            replace(line, x=certified_sizes(line)["epsilon"])
            for line in Sweep(LATE_REGRET, "epsilon").lines(widest)
        ]
        for line in lines:
            yield from _along_epsilon(line, joined(mode, line.name))
            yield from _crossover(line, joined(mode, line.name), evidence.decades)
        for told, untold in itertools.permutations(lines, 2):
            yield from _told(told, untold, mode)
        for own in group(cases, "agent").values():
            yield from _along_horizon(own, mode)
