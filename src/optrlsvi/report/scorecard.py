"""One agent's scores, in words and among the published ones."""

from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import pandas as pd
from tabulate import tabulate

from optrlsvi.plots import draw, save
from optrlsvi.tables.formatting import number
from optrlsvi.tables.results import StudyTables
from optrlsvi.tables.runs import read_cases
from optrlsvi.tables.text import write_csv

CAUGHT = 0.5  # of uniform play's regret
TUNINGS = {"scores": "Tuned for each", "shared": "One setting for all"}  # by the scorecard's figure


def write_scorecard(own: pd.DataFrame, published: pd.DataFrame, table: Path, *figures: Path) -> None:
    """Both are the rows of a table of curves whose role is `score`."""
    together = pd.concat([own, published])
    rows = together.assign(tuning=together.figure.map(TUNINGS), family=together.series, score=together.y)
    write_csv(rows[["tuning", "agent", "family", "score", "ci_low", "ci_high"]], table)
    figure = draw(together, "scores")
    for path in figures:
        save(figure, path)


def words(tables: StudyTables, runs_of: Callable[[str], Path]) -> Iterator[str]:
    """Each family's two scores, the traps that hold the agent although tuned for them, and its depth."""
    questions = tables.questions
    experiment = questions.query("claim == 'score'").experiment.iloc[0]
    scores = questions[questions.experiment == experiment].set_index(["claim", "case"]).estimate.to_dict()
    rows = [
        (family, number(one), number(scores["score_shared", family]))
        for (claim, family), one in scores.items()
        if claim == "score"
    ]
    yield tabulate(rows, ["regret ÷ uniform play's", "tuned for each", "one setting"], disable_numparse=True)

    cases = [case for case in read_cases(runs_of(experiment)) if case.trap and not case.shared]
    is_on_edge = {case.mdp: case.on_edge for case in cases if scores["score", case.mdp] > CAUGHT}
    caught = ", ".join(family for family in is_on_edge if not is_on_edge[family]) or "none"
    yield f"\nTuned for each family, the traps that catch it (over half of uniform play's regret): {caught}."
    for family in filter(is_on_edge.get, is_on_edge):
        yield f"It loses as much on {family}, but a setting there is on an edge, so that is not shown."

    depths: list[Any] = [
        list(questions[questions.claim == claim].itertuples()) for claim in ("polynomial_H", "largest_H")
    ]
    for growth, deepest in zip(*depths, strict=True):
        cases = read_cases(runs_of(growth.experiment))
        is_doubtful = any(case.on_edge for case in cases if deepest.estimate < case.H)
        answers = {
            "consistent": "yes",
            "inconsistent": "not shown, as a setting is on an edge" if is_doubtful else "no",
        }
        answer = answers.get(growth.verdict, "not shown")
        tried = max(case.H for case in cases)
        reach = f"It learns the lock up to H = {deepest.estimate:g}, of {tried} tried."
        yield f"Explores deeply: {answer}. {reach}"
