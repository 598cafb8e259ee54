"""Theorem 1's linear term, εdH(1 + εdH²)T, against a measured floor of regret per episode."""

import itertools
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from optrlsvi.analysis import applicability
from optrlsvi.analysis.applicability import first_of
from optrlsvi.analysis.bootstrap import largest, summarise
from optrlsvi.analysis.findings import Claim, Finding, Panel, Question, joined, y_label
from optrlsvi.analysis.fits import late_rate, ratio, staying_above
from optrlsvi.analysis.kinds.kind import Evidence, kind
from optrlsvi.analysis.kinds.rates import STEPS, over_time
from optrlsvi.analysis.kinds.sweeps import at_point, case_of, compared, lines_against
from optrlsvi.analysis.measures import LATE_REGRET, REGRET
from optrlsvi.analysis.reductions import reduced
from optrlsvi.analysis.sweep import Line, Sweep
from optrlsvi.analysis.verdicts import SIZE_TOLERANCE, at_least, at_most
from optrlsvi.catalogue.points import MISSPECIFICATION, REPLICATES
from optrlsvi.problems.certificate import LOW_RANK, epsilon_limit
from optrlsvi.tables.case import Case, group
from optrlsvi.theory.rates import PAPER

FEWEST_POINTS = 3
# As ε shrinks, a larger exponent means a lower floor: the bound is broken only by one below 1.
EXPONENTS = {
    "epsilon": ("rate_epsilon", at_least(1, SIZE_TOLERANCE)),
    "d": ("rate_floor_d", at_most(1, SIZE_TOLERANCE)),
    "horizon": ("rate_floor_H", at_most(2, SIZE_TOLERANCE)),
}


def _sizes(line: Line) -> dict[str, np.ndarray]:
    """Each point's d and H, and its ε as certified from the arrays."""
    certified = [max(case.certified_epsilon for case in cases) for cases in line.groups]
    return {
        "epsilon": np.round(certified, 9),
        "d": np.array([cases[0].d for cases in line.groups]),
        "horizon": np.array([cases[0].H for cases in line.groups]),
    }


def _papers_term(line: Line) -> np.ndarray:
    """At each point, for an episode, with hidden factors set to 1."""
    sizes = _sizes(line)
    leading = sizes["epsilon"] * sizes["d"] * sizes["horizon"] ** 2
    return leading * (1 + leading)


def _net(line: Line, cases: list[Case]) -> Line:
    """Less what the agent loses on the same MDPs without errors, which is the √T term and no floor."""

    def problem(case: Case) -> str:
        kept = sorted(item for item in case.point.items() if item[0] not in (*MISSPECIFICATION, *REPLICATES))
        return repr([case.agent, case.title, case.episodes, kept])

    exact = group([case for case in cases if case.certified_epsilon <= LOW_RANK], problem)
    twins = [exact.get(problem(own[0])) for own in line.groups]
    if all(twins):
        levels = [reduced(LATE_REGRET, group(twin, "mdp")[twin[0].mdp]) for twin in twins if twin]
        return replace(line, y=line.y - np.stack(levels, axis=1))
    return replace(line, y=line.y - line.y[:, :1]) if line.first.certified_epsilon <= LOW_RANK else line


def _floor_claims(net: Line, case: str) -> Iterator[Finding]:
    """Only an ε up to 1/(10H) is judged."""
    sizes = _sizes(net)
    limits = np.array([epsilon_limit(horizon) for horizon in sizes["horizon"]])
    line = net.only((sizes["epsilon"] > LOW_RANK) & (sizes["epsilon"] <= limits + LOW_RANK))
    if not line.groups:
        return
    not_ours = "" if line.first.rate == PAPER else "the term is OPT-RLSVI's"
    untested = first_of(not_ours, applicability.mostly_warm_up(line.cases))
    allowed = _papers_term(line)
    at_random = [
        max(late_rate(one.checkpoints, one["uniform_regret"][0]) for one in own) for own in line.groups
    ]
    vacuous = "" if (at_random > allowed).any() else "even uniform play stays below the bound"
    share = largest((line.y / allowed).T)
    alone = replace(line, moving=[])  # the term itself allows for whatever moves
    statement = "Largest floor ÷ εdH²(1 + εdH²)"
    yield Claim("floor", statement, [alone], share, at_most(1), case, first_of(untested, vacuous))
    varying = {axis: x for axis, x in _sizes(line).items() if len(set(x)) > 1}
    for axis, x in varying.items():
        name, prediction = EXPONENTS[axis]
        few = f"fewer than {FEWEST_POINTS} values within ε ≤ 1/(10H)" if len(set(x)) < FEWEST_POINTS else ""
        confounded = applicability.confounded([other for other in varying if other != axis])
        slope = replace(line, x=x, fitted=x > 0).slope
        statement = f"Exponent of {axis} in the floor"
        yield Claim(name, statement, [line], slope, prediction, case, first_of(untested, few, confounded))


@kind(
    {"epsilon": "Regret per episode in the second half of the run, at the worst gap if there are several."},
    options=("against",),
    by_label=True,
)
def floor(evidence: Evidence) -> Iterator[Finding]:
    """Late regret per episode against any argument, beside the paper's term."""
    lines = lines_against(evidence, LATE_REGRET)
    yield from compared(lines, "epsilon", "symlog")
    for line in lines:
        panel = Panel.of(line, "epsilon", line.first.title, "symlog")
        if (_sizes(line)["epsilon"] > LOW_RANK).all():
            yield panel.reference("paper's term", line.x, _papers_term(line))
        if len({case.point.get("draw") for case in line.cases}) > 1 and line.sweep.along != "draw":
            (worst,) = replace(line.sweep, reduce={"draw": "worst"}).lines(line.cases)
            worst = replace(worst, name=line.name)
            yield panel.curve(worst, joined(line.name, "worst draw"))
            yield at_point("worst_draw_first", f"the worst draw's {LATE_REGRET.words}", worst, 0)
            yield at_point("worst_draw_last", f"the worst draw's {LATE_REGRET.words}", worst, -1)
        yield from _floor_claims(_net(line, evidence.cases), case_of(line))


def _along_epsilon(late: Line, mode: str) -> Iterator[Finding]:
    net = _net(late, late.cases)
    yield from _floor_claims(net, mode)
    late = late.only(late.x > LOW_RANK)
    net = net.only(net.x > LOW_RANK)
    if not net.groups:
        return
    label = y_label(net).replace(LATE_REGRET.words, "floor") + ", per episode"
    title = f"{mode.capitalize()} errors, d = {net.first.d}, H = {net.first.H}"
    panel = Panel("epsilon", title, "Misspecification ε", label, "values")
    yield panel.power_law(net)
    yield panel.guide("paper: 1", net.x, 0.4 * abs(net.y[0, 0]), 1)
    panel = panel._replace(title=f"Beside the paper's term, {mode}")
    yield panel.curve(net)
    yield panel.reference("εdH²(1 + εdH²)", net.x, _papers_term(net))
    yield Question(
        "exponent_epsilon", "Exponent of ε in the floor, over all its values", [net], net.slope, case=mode
    )
    statement = f"Floor ÷ ε, at ε={net.x[-1]:g}"
    yield Question("floor_per_epsilon", statement, [net.only([-1])], net.y[:, -1] / net.x[-1], case=mode)
    statement = "The same exponent, with nothing taken off for ε = 0"
    yield Question("exponent_epsilon_raw", statement, [late], late.slope, case=mode)


def _along_horizon(cases: list[Case], mode: str) -> Iterator[Finding]:
    """At the largest ε that every horizon has."""
    by_horizon = [{case.epsilon for case in own} for own in group(cases, "H").values()]
    epsilon = max(set.intersection(*by_horizon), default=0)
    title = f"Against H, ε={epsilon:g}"
    panel = Panel("epsilon", title, "Horizon H", "Floor of regret per episode", "values")
    misspecified = [case for case in cases if 0 < case.epsilon == epsilon]
    for line in Sweep(LATE_REGRET, "horizon").lines(misspecified, fewest=2):
        net = _net(line, cases)
        yield panel.power_law(net, mode)
        yield from _floor_claims(net, joined(mode, title))


def _crossover(line: Line, mode: str, decades: float) -> Iterator[Finding]:
    """The bend is where regret becomes twice that at ε = 0. Balancing √T with εT puts it at ε⁻²."""
    runs = [run for cases in line.groups for run in over_time(cases, decades)]
    panel = Panel("crossover", f"{line.first.agent}, {mode}", STEPS, y_label(runs[0]))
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
    """For an agent that is told ε, and its twin that is not, on the gaps of the first."""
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
        "epsilon": "Regret per episode in the second half of the run, less that at ε = 0, against ε and H.",
        "crossover": "Regret at each ε, the episode from which ε doubles it, and the cost of being told ε.",
    },
    axes=("horizon", "epsilon", "mode", "target"),
    needs={"epsilon": None},
    one_length=True,
)
def misspecification(evidence: Evidence) -> Iterator[Finding]:
    """The floor against ε, at the horizon with the most values of it, and when it takes over from √T."""
    for mode, cases in group(evidence.cases, _mode).items():
        widest = max(group(cases, "H").values(), key=lambda same: len(group(same, "epsilon")))
        lines = [
            replace(line, x=_sizes(line)["epsilon"]) for line in Sweep(LATE_REGRET, "epsilon").lines(widest)
        ]
        for line in lines:
            yield from _along_epsilon(line, joined(mode, line.name))
            yield from _crossover(line, joined(mode, line.name), evidence.decades)
        for told, untold in itertools.permutations(lines, 2):
            yield from _told(told, untold, mode)
        for own in group(cases, "agent").values():
            yield from _along_horizon(own, mode)
