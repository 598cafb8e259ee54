"""The question that each of a study's figures asks, and the order in which its panels answer it."""

import re
from typing import NamedTuple

import pandas as pd

from optrlsvi.tables.formatting import in_a_row, in_symbols


class Question(NamedTuple):
    """Without a `title`, the axes make one."""

    title: str = ""
    first: str = ""  # the y label of the panels that answer it, if they do not come first anyway
    decades: float | None = None  # along a run, only so many of the last show anything


# By the name of the figure, as the kinds of experiment give it.
QUESTIONS = {
    "T": Question("How does regret grow with time?"),
    "d": Question("How does regret grow with the number of features?"),
    "H": Question("How does regret grow with the horizon?"),
    "epsilon": Question(),
    "regret": Question(),
    "optimism": Question(),
    "collapse": Question("Which law makes regret level?"),
    "crossover": Question("When do errors of size ε start to cost?", decades=3),
    "terms": Question("Do Theorem 1's three terms add up to the regret?"),
    "theorem": Question("Does regret stay under Theorem 1's bound?"),
    "length": Question("How long does warm-up last?"),
    "parts": Question("Do the proof's lemmas hold?"),
    "ablation": Question("What does the default value buy?"),
    "threshold": Question("How much exploration is enough?", first="Exploration scale"),
    "quantiles": Question("How badly do unlucky seeds do?"),
    "episodes": Question("How long does learning take?", first="episodes to learn"),
    "published": Question("Do we reproduce the published chain?"),
    "solved": Question("How long does the deep sea take to solve?"),
    "comparison": Question("Are typical MDPs easier than the worst?"),
    "independence": Question("Does regret follow the states or the features?"),
    "sensitivity": Question("How much do the settings matter?"),
    "scores": Question("Which agent learns which problem, when tuned for each?"),
    "shared": Question("Which agent learns which problem, with one setting for all?"),
}
LAWS = ("T", "d", "H", "epsilon")


def is_along_run(rows: pd.DataFrame) -> pd.Series:
    """Whether each row's x is time."""
    return rows.x_label.isin(["Episodes K", "Steps T = HK"])


def _mid_sentence(label: str) -> str:
    return label[0].lower() + label[1:] if label[1:2].islower() else label


def title_from_axes(panels: list[pd.DataFrame]) -> str:
    """The question that these panels' own axes ask."""
    firsts = pd.concat([rows.iloc[:1] for rows in panels])
    if firsts.figure.nunique() > 1 and firsts.figure.isin(LAWS).all():
        return f"How does regret grow with {in_a_row(map(in_symbols, firsts.figure))}?"
    labels = [_mid_sentence(label.partition(",")[0]) for label in firsts.y_label]
    measures = [re.sub("^(mean|median|worst-case) ", "", label) for label in labels]
    subject = f"{'do' if len(set(measures)) > 1 else 'does'} {in_a_row(measures)}"
    if is_along_run(firsts).all():
        return f"How {subject} change as an agent learns?"
    axes = [_mid_sentence(in_symbols(label)) for label in firsts.x_label]
    return f"How {subject} depend on {in_a_row(axes)}?"


def in_reading_order(rows: pd.DataFrame, question: Question) -> list[pd.DataFrame]:
    """The panels that answer come first, and those with the same axes stand together."""
    if question.decades:
        times = rows.x[is_along_run(rows)]
        rows = rows.drop(times.index[times < times.max() / 10**question.decades])
    panels = [own for _, own in rows.groupby("panel", sort=False)]
    measures = [own.y_label.iloc[0] for own in panels]
    axes = [(own.y_label.iloc[0], own.x_label.iloc[0]) for own in panels]

    def rank(place: int) -> tuple[bool, int, int]:
        return question.first not in measures[place], measures.index(measures[place]), axes.index(axes[place])

    return [panels[place] for place in sorted(range(len(panels)), key=rank)]
