"""Agents side by side, on each of some problems."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from optrlsvi.analysis import measures
from optrlsvi.analysis.findings import Curve, Finding, Panel, Question, joined
from optrlsvi.analysis.fits import ratio, value_at
from optrlsvi.analysis.growth import growth_claim, over_time
from optrlsvi.analysis.kinds.kind import Evidence, Plot, kind
from optrlsvi.analysis.registry import measure_named
from optrlsvi.analysis.sweep import EPISODE, Line, Sweep
from optrlsvi.analysis.verdicts import Prediction, at_most, within_factor
from optrlsvi.runs.case import Case, group

REPORTED_FACTOR = 1.15  # others' numbers have sampling errors too, and are often read off a plot


def against(name: str, line: Line, base: Line, prediction: Prediction) -> Question:
    """The question of one line's final regret as a multiple of the `base`'s."""
    share = ratio(line.y[:, -1], base.y[:, -1])
    return Question(
        name, f"Regret ÷ that of {base.first.agent}", [line, base], share, prediction, line.first.label
    )


def _beside(source: str, reported: Mapping[str, Sequence[float]], lines: list[Line]) -> Iterator[Finding]:
    """Others report regret in the problem's own units, and so it is judged. Figures show it rescaled."""
    mdp = lines[0].first.label
    unit = lines[0].first.unit_high - lines[0].first.unit_low
    in_units = "" if unit == 1 else " in the problem's own units"
    rescaled = np.divide(reported["regret"], unit)
    yield Curve(Panel.of(lines[0], "regret", mdp), "", reported["episodes"], rescaled, source, "published")
    for line in lines:
        for episode, theirs in zip(reported["episodes"], reported["regret"], strict=True):
            yield Question(
                "reported",
                f"Regret{in_units}, against that of {source}",
                [line],
                unit * value_at(line.x, line.y, episode),
                within_factor(theirs, REPORTED_FACTOR),
                joined(mdp, source, f"K={episode}"),
            )


def _usual(cases: list[Case], evidence: Evidence) -> Iterator[Finding]:
    """One problem's regret, or without a model its reward, with all that is judged of it."""
    mdp = cases[0].label
    if cases[0].measure == "reward":
        for line in Sweep(measures.RECENT_REWARD, EPISODE).lines(cases):
            yield Panel.of(line, "regret", mdp, "linear").curve(line)
            yield Question("late_reward", "Reward per episode at the end", [line], line.y[:, -1], case=mdp)
        return
    lines = over_time(cases, evidence.decades)
    control = next((line for line in lines if not line.first.explores), None)
    for line in lines:
        yield Panel.of(line, "regret", mdp).power_law(line)
        yield growth_claim(line, mdp)
        if control and control is not line:
            yield against("beats_floor", line, control, at_most(1))
    for source, reported in evidence.reported.items():
        yield from _beside(source, reported, lines)


def _curves(name: str, cases: list[Case], title: str) -> Iterator[Curve]:
    measure = measure_named(name)
    for line in Sweep(measure, EPISODE).lines(cases):
        yield Panel.of(line, "regret", title, "log" if measure.better == "lower" else "linear").curve(line)


@kind(
    {
        "regret": Plot(
            "Regret against episodes, or the measure that the config names, with a panel for each problem. "
            "One with no model shows its own reward."
        )
    },
    headlines=("rate_T",),
    options=("reported", "measure", "checkpoints"),
    without_model=True,
)
def compare(evidence: Evidence) -> Iterator[Finding]:
    """Each agent's learning curves, and its regret against that of the first agent that does not explore."""
    for mdp, cases in group(evidence.cases, "label").items():
        usual = list(_usual(cases, evidence))
        yield from (finding for finding in usual if isinstance(finding, Question))
        for name in evidence.measure:
            if name == measures.REGRET.name:
                yield from (finding for finding in usual if isinstance(finding, Curve))
            else:
                yield from _curves(name, cases, joined(mdp, name if len(evidence.measure) > 1 else ""))
