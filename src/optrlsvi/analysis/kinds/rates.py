"""What the checks of a rate share, and the rate on typical MDPs and in S."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from optrlsvi.analysis import applicability
from optrlsvi.analysis.bootstrap import largest, smallest
from optrlsvi.analysis.findings import SYMBOLS, Claim, Finding, Panel, Question
from optrlsvi.analysis.fits import ratio, value_at
from optrlsvi.analysis.kinds.kind import Evidence, kind
from optrlsvi.analysis.measures import REGRET
from optrlsvi.analysis.reductions import reduced
from optrlsvi.analysis.sweep import EPISODE, Line, Sweep
from optrlsvi.analysis.verdicts import NO_PREDICTION, SIZE_TOLERANCE, T_TOLERANCE, at_most, within_factor
from optrlsvi.tables.case import Case, group
from optrlsvi.theory.rates import Rate

STEPS = "Steps T = HK"


def central(cases: list[Case]) -> list[Case]:
    """Those at the (d, H) that the sweeps over d and over H share."""
    sizes = group(cases, lambda case: (case.d, case.H))
    ds = Counter(d for d, _ in sizes)
    horizons = Counter(horizon for _, horizon in sizes)
    return sizes[max(sizes, key=lambda size: ds[size[0]] + horizons[size[1]])] if cases else []


def over_time(cases: list[Case], decades: float) -> list[Line]:
    """Worst-case regret along the run, for each agent and problem."""
    return Sweep(REGRET, EPISODE, decades=decades).lines(cases)


def growth_claim(line: Line, case: str) -> Claim:
    """The same check of √T for every agent, controls included."""
    rate = line.first.rate
    statement = "Exponent of T" if rate else "Exponent of T, against √T"
    prediction = at_most(rate.steps if rate else 0.5, T_TOLERANCE)
    return Claim(
        "rate_T", statement, [line], line.slope, prediction, case, applicability.for_growth(line.cases)
    )


def size_in_play(case: Case, axis: str) -> int:
    """d or H, less what the family says hides nothing."""
    return max(case.d - case.idle_features if axis == "d" else case.H - case.idle_stages, 1)


def in_play(line: Line) -> Line:
    """The line against the size in play, as every rate in d or H is fitted."""
    return replace(
        line, x=np.array([size_in_play(cases[0], line.sweep.along) for cases in line.groups], float)
    )


def held_size(line: Line) -> str:
    """In words, the H of a line along d, or the d of one along H."""
    return f"H={line.first.H}" if line.sweep.along == "d" else f"d={line.first.d}"


def size_panel(line: Line, title: str) -> Panel:
    """The panel of a line that is `in_play`."""
    symbol = SYMBOLS[line.sweep.along]
    idle = getattr(line.first, symbol) - line.x[0]
    label = "Features in play, d" if symbol == "d" else "Stages in play, H"
    if idle:
        label += f" − {idle:g}"
    return Panel.of(line, symbol, title)._replace(x_label=label)


def exponent_in(rate: Rate, axis: str) -> float:
    """A rate's exponent of d or H at a fixed K. Since T = HK, that of H gains that of T."""
    return rate.d if axis == "d" else rate.horizon + rate.steps


def final_regret(lines: Sequence[Line]) -> np.ndarray:
    """Draws of each run's end, of shape (draws, lines)."""
    return np.stack([line.y[:, -1] for line in lines], axis=1)


def cloud(panel: Panel, lines: Sequence[Line], x: np.ndarray, y: np.ndarray) -> Finding:
    """A point for each of some lines along runs."""
    return panel.curve(replace(lines[0], groups=[line.cases for line in lines], x=x, y=y), role="cloud")


def largest_over_smallest(shares: np.ndarray) -> np.ndarray:
    """Draws of the largest share over the smallest."""
    return ratio(largest(shares.T), smallest(shares.T))


def after(line: Line, episodes: Sequence[float] | np.ndarray) -> Line:
    """With each point's regret read at an episode of its own."""
    curves = [(cases[0].checkpoints, reduced(REGRET, cases, whole_run=True)) for cases in line.groups]
    return replace(
        line, y=np.stack([value_at(*one, k) for one, k in zip(curves, episodes, strict=True)], axis=1)
    )


@kind(
    {"comparison": "Regret on these MDPs beside the scaling experiment's, against d and episodes."},
    axes=("d", "horizon"),
    uses="scaling",
    one_length=True,
)
def typical(evidence: Evidence) -> Iterator[Finding]:
    """Random MDPs beside the worst case."""
    centre = central(evidence.cases)[0]
    used = [
        one
        for one in evidence.used
        if one.H == centre.H and one.episodes >= centre.episodes and one.multiple == 1
    ]
    hardest = {
        line.first.agent: after(line, [centre.episodes] * len(line.x))
        for line in Sweep(REGRET, "d").lines(used)
    }
    for line in Sweep(REGRET, "d").lines([case for case in evidence.cases if case.H == centre.H]):
        worst = hardest.get(line.first.agent)
        shared = np.intersect1d(line.x, worst.x if worst else [])
        shown = (shared if len(shared) else line.x)[0]
        for series, one in (("typical", line), ("scaling experiment", worst)):
            if one:
                yield Panel("comparison", "Against d", "Features d", "Regret", "values").power_law(
                    one, series
                )
                panel = Panel("comparison", f"Against episodes, d={shown:g}", "Episodes K", "Regret")
                runs = over_time(one.only(one.x == shown).cases, evidence.decades)
                yield from (panel.power_law(run, series) for run in runs)
        prediction = at_most(line.first.rate.d, SIZE_TOLERANCE) if line.first.rate else NO_PREDICTION
        untested = "the bound is on the worst case, and these MDPs are typical"
        yield Claim("rate_d", "Exponent of d", [line], line.slope, prediction, untested=untested)
        for d in shared:
            pair = [one.only(one.x == d) for one in (line, worst) if one]
            share = ratio(pair[0].y[:, 0], pair[1].y[:, 0])
            yield Question(
                "typical", "Regret ÷ the scaling experiment's", pair, share, at_most(1), f"d={d:g}"
            )
        yield growth_claim(over_time(line.only(line.x == shown).cases, evidence.decades)[0], f"d={shown:g}")


@kind(
    {"independence": "Final regret against the number of states, and against d."},
    axes=("d", "states"),
    one_length=True,
)
def states(evidence: Evidence) -> Iterator[Finding]:
    """Regret follows the number of features, and not the number of states."""
    for line in Sweep(REGRET, "states").lines(evidence.cases, fewest=2):
        case = f"d={line.first.d}"
        untested = applicability.mostly_warm_up(line.cases)
        yield Panel.of(line, "independence", "Against S").power_law(line, case)
        # A rate in d and H alone claims that S plays no part.
        check, name = (Claim, "rate_S") if line.first.rate else (Question, "exponent_S")
        yield check(name, "Exponent of S", [line], line.slope, at_most(0, T_TOLERANCE), case, untested)
        if line.x[-1] == np.inf:
            statement = f"Regret, continuous ÷ S={line.x[-2]:.0f}"
            share = ratio(line.y[:, -1], line.y[:, -2])
            yield Question("continuous", statement, [line], share, within_factor(1, 1.25), case, untested)
    for line in Sweep(REGRET, "d").lines(evidence.cases, fewest=2):
        case = f"S={line.first.S}" if line.first.S else "continuous"
        untested = applicability.mostly_warm_up(line.cases)
        yield Panel.of(line, "independence", "Against d").power_law(line, case)
        yield Question("exponent_d", "Exponent of d", [line], line.slope, case=case, untested=untested)
