"""One agent's scores, in words and among the published ones."""

from collections.abc import Callable, Iterator
from pathlib import Path

import pandas as pd

from optrlsvi.analysis.registry import kinds
from optrlsvi.plots import draw, save
from optrlsvi.study.schema import Config
from optrlsvi.tables.results import StudyTables
from optrlsvi.tables.runs import read_cases
from optrlsvi.tables.text import write_csv

TUNINGS = {"scores": "Tuned for each", "shared": "One setting for all"}  # by the scorecard's figure


def write_scorecard(own: pd.DataFrame, published: pd.DataFrame, table: Path, *figures: Path) -> None:
    """Write the agent's `own` scores among the `published` ones. Both are rows of curves.csv."""
    together = pd.concat([own, published])
    rows = together.assign(tuning=together.figure.map(TUNINGS), family=together.series, score=together.y)
    write_csv(rows[["tuning", "agent", "family", "score", "ci_low", "ci_high"]], table)
    figure = draw(together, "scores")
    for path in figures:
        save(figure, path)


def words(config: Config, tables: StudyTables, runs_of: Callable[[str], Path]) -> Iterator[str]:
    """The sentences that each experiment's kind has for the agent."""
    for name, experiment in config.experiments.items():
        if sentences := kinds()[experiment.kind].sentences:
            yield from sentences(
                tables.questions[tables.questions.experiment == name], read_cases(runs_of(name))
            )
