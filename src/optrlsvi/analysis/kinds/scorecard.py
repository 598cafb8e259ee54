"""Every agent on every problem, as a share of what uniform play loses."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
from tabulate import tabulate

from optrlsvi.analysis import measures
from optrlsvi.analysis.findings import Finding, Panel, Question, capitalised
from optrlsvi.analysis.kinds.kind import Evidence, Plot, kind
from optrlsvi.analysis.sweep import EPISODE, Sweep
from optrlsvi.analysis.verdicts import at_most
from optrlsvi.runs.case import Case, group
from optrlsvi.tables.formatting import number

PANELS = {False: "Learn every stage apart", True: "Pool the stages, or know the rewards"}
MEDIAN = "Median"
# The blocks of columns, each with the x at which it starts. Within a block, x orders the columns.
BLOCKS = {"ordinary": 0, "summary": 100, "trap": 200}
CAUGHT = 0.5  # of uniform play's regret


def _sentences(questions: Any, cases: list[Case]) -> Iterator[str]:
    """Each problem's two scores, and the traps that hold the agent although it was tuned for them."""
    scores = questions.set_index(["claim", "case"]).estimate.to_dict()
    rows = [
        (family, number(one), number(scores["score_shared", family]))
        for (claim, family), one in scores.items()
        if claim == "score"
    ]
    yield tabulate(rows, ["regret ÷ uniform play's", "tuned for each", "one setting"], disable_numparse=True)
    traps = [case for case in cases if case.trap and not case.shared]
    is_on_edge = {case.label: case.on_edge for case in traps if scores["score", case.label] > CAUGHT}
    caught = ", ".join(family for family in is_on_edge if not is_on_edge[family]) or "none"
    yield f"\nTuned for each family, the traps that catch it (over half of uniform play's regret): {caught}."
    for family in filter(is_on_edge.get, is_on_edge):
        yield f"It loses as much on {family}, but a setting there is on an edge, so that is not shown."


@kind(
    {
        "scores": Plot(
            "Final regret as a share of uniform play's: 0 is optimal, and 1 is not learning.",
            "Which agent learns which problem, when tuned for each?",
        ),
        "shared": Plot(
            "Final regret as a share of uniform play's, with one setting for all the problems.",
            "Which agent learns which problem, with one setting for all?",
        ),
    },
    sentences=_sentences,
    options=("reduce",),
    both_choices=True,
)
def scorecard(evidence: Evidence) -> Iterator[Finding]:
    """Each agent's score on each problem, and their median over the problems that are no traps."""
    blocks = {case.label: "trap" if case.trap else "ordinary" for case in evidence.cases}
    ordinary = [mdp for mdp, block in blocks.items() if block == "ordinary"]
    columns = {mdp: BLOCKS[block] + position for position, (mdp, block) in enumerate(blocks.items())}
    blocks[MEDIAN] = "summary"
    columns[MEDIAN] = BLOCKS["summary"]
    words = capitalised(measures.SCORE.words)
    for (shared, _), own in group(evidence.cases, lambda case: (case.shared, case.agent)).items():
        figure, name = ("shared", "score_shared") if shared else ("scores", "score")
        panel = Panel(
            figure, PANELS[own[0].informed], "", words, y_name=measures.SCORE.name, y_better="lower"
        )
        sweep = Sweep(measures.SCORE, EPISODE, evidence.reduce)
        scores = {mdp: sweep.lines(cases)[0].only([-1]) for mdp, cases in group(own, "label").items()}
        if ordinary and set(ordinary) <= set(scores):
            lines = [scores[mdp] for mdp in ordinary]
            median = np.median([line.y for line in lines], axis=0)
            scores[MEDIAN] = replace(lines[0], groups=[line.cases for line in lines], y=median)
        for mdp, line in scores.items():
            yield panel.curve(line, mdp, "score")._replace(x=[columns[mdp]], key=blocks[mdp])
            yield Question(name, words, [line], line.y[:, 0], at_most(1), mdp)
