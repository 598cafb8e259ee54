"""Agents side by side, on each of some problems."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from optrlsvi.analysis import applicability, measures
from optrlsvi.analysis.findings import Claim, Curve, Finding, Panel, Question, capitalised, joined
from optrlsvi.analysis.fits import ratio, value_at
from optrlsvi.analysis.kinds.kind import Evidence, kind
from optrlsvi.analysis.kinds.rates import growth_claim, over_time
from optrlsvi.analysis.sweep import EPISODE, Line, Sweep
from optrlsvi.analysis.verdicts import Prediction, at_least, at_most, within_factor
from optrlsvi.tables.case import group

PANELS = {False: "Learn every stage apart", True: "Pool the stages, or know the rewards"}
MEDIAN = "Median"
# A scorecard's x says where a column goes. The figure leaves a gap between the hundreds.
SUMMARY_COLUMN = 100
FIRST_TRAP_COLUMN = 200
REPORTED_FACTOR = 1.15  # others' numbers have sampling errors too, and are often read off a plot


def _against(name: str, line: Line, base: Line, prediction: Prediction) -> Question:
    share = ratio(line.y[:, -1], base.y[:, -1])
    return Question(
        name, f"Regret ÷ that of {base.first.agent}", [line, base], share, prediction, line.first.mdp
    )


def _beside(source: str, reported: Mapping[str, Sequence[float]], lines: list[Line]) -> Iterator[Finding]:
    """Others report regret in the problem's own units, and so it is judged. Figures show it rescaled."""
    mdp = lines[0].first.mdp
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


@kind(
    {"regret": "Regret against episodes, a panel for each problem. One with no model shows its own reward."},
    options=("reported",),
    without_model=True,
)
def compare(evidence: Evidence) -> Iterator[Finding]:
    """Each agent's learning curve, and its regret against that of the first agent that does not explore."""
    for mdp, cases in group(evidence.cases, "mdp").items():
        if cases[0].measure == "reward":
            for line in Sweep(measures.RECENT_REWARD, EPISODE).lines(cases):
                yield Panel.of(line, "regret", mdp, "linear").curve(line)
                yield Question(
                    "late_reward", "Reward per episode at the end", [line], line.y[:, -1], case=mdp
                )
            continue
        lines = over_time(cases, evidence.decades)
        control = next((line for line in lines if not line.first.explores), None)
        for line in lines:
            yield Panel.of(line, "regret", mdp).power_law(line)
            yield growth_claim(line, mdp)
            if control and control is not line:
                yield _against("beats_floor", line, control, at_most(1))
        for source, reported in evidence.reported.items():
            yield from _beside(source, reported, lines)


@kind({"ablation": "Regret, and the largest error of Q so far, on each MDP."})
def default_value(evidence: Evidence) -> Iterator[Finding]:
    """What the default value buys: the first agent against its ablations."""
    for mdp, cases in group(evidence.cases, "mdp").items():
        lines = over_time(cases, evidence.decades)
        for line, error in zip(lines, Sweep(measures.Q_ERROR, EPISODE).lines(cases), strict=True):
            words = capitalised(measures.Q_ERROR.words)
            panel = Panel.of(error, "ablation", f"Q error, {mdp}")._replace(y_label=words)
            yield Panel.of(line, "ablation", mdp).curve(line)
            yield panel.curve(error)
            untested = applicability.no_guarantee(line.first)
            yield Claim(
                "bounded_q", f"{words} in a run", [error], error.y[:, -1].round(9), at_most(1), mdp, untested
            )
            if line is not lines[0]:
                yield _against("default_gain", line, lines[0], at_least(1))
        yield panel.reference("bound", [1, cases[0].episodes], 1.0)


@kind(
    {
        "scores": "Final regret as a share of uniform play's: 0 is optimal, and 1 is not learning.",
        "shared": "Final regret as a share of uniform play's, with one setting for all the problems.",
    },
    options=("reduce",),
    both_choices=True,
)
def scorecard(evidence: Evidence) -> Iterator[Finding]:
    """The summary is the median over the problems that are no traps, which one column cannot decide."""
    traps = {case.mdp: case.trap for case in evidence.cases}
    columns = {mdp: position % 100 + FIRST_TRAP_COLUMN * traps[mdp] for position, mdp in enumerate(traps)}
    columns[MEDIAN] = SUMMARY_COLUMN
    ordinary = [mdp for mdp in traps if not traps[mdp]]
    words = capitalised(measures.SCORE.words)
    for (shared, _), own in group(evidence.cases, lambda case: (case.shared, case.agent)).items():
        figure, name = ("shared", "score_shared") if shared else ("scores", "score")
        panel = Panel(figure, PANELS[own[0].informed], "", words)
        sweep = Sweep(measures.SCORE, EPISODE, evidence.reduce)
        scores = {mdp: sweep.lines(cases)[0].only([-1]) for mdp, cases in group(own, "mdp").items()}
        if ordinary and set(ordinary) <= set(scores):
            lines = [scores[mdp] for mdp in ordinary]
            median = np.median([line.y for line in lines], axis=0)
            scores[MEDIAN] = replace(lines[0], groups=[line.cases for line in lines], y=median)
        for mdp, line in scores.items():
            yield panel.curve(line, mdp, "score")._replace(x=[columns[mdp]])
            yield Question(name, words, [line], line.y[:, 0], at_most(1), mdp)
