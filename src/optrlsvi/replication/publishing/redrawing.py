"""Draw a published figure with another study's results in it. What that study lacks is as published."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import pandas as pd

from optrlsvi.analysis.registry import pictures
from optrlsvi.plots.description import Drawing, Words
from optrlsvi.plots.figures import figure_of, save
from optrlsvi.plots.looks import LEAD
from optrlsvi.tables.results import StudyTables


@dataclass(frozen=True)
class _Amended(StudyTables):
    """A study's tables, with the `published` rows of each figure or experiment that it has none of."""

    published: StudyTables

    def _table(self, name: str) -> pd.DataFrame:
        own = super()._table(name)
        others = self.published._table(name)
        keys = ["experiment", "figure"] if name == "curves" else ["experiment"]
        is_replaced = pd.MultiIndex.from_frame(others[keys]).isin(pd.MultiIndex.from_frame(own[keys]))
        return pd.concat([rows for rows in (own, others[~is_replaced]) if len(rows)], ignore_index=True)


def _figures_in(rows: pd.DataFrame) -> pd.Series:
    return rows.experiment + "_" + rows.figure


def _doubts(study: StudyTables, drawing: Drawing) -> str:
    """The sentence quotes exponents, so it must say if a rule leaves one of the study's own untested."""
    shown = [rows.experiment.iloc[0] for rows in drawing.panels]
    claims = study.claims.loc[lambda rows: rows.experiment.isin(shown) & (rows.agent == LEAD)]
    untested = claims[claims.claim.str.startswith("rate_") & (claims.verdict == "not tested")]
    doubts = [f" {row.statement}: not tested here, since {row.note}." for row in untested.itertuples()]
    return "".join(dict.fromkeys(doubts))


def describe_redrawn(study: StudyTables, published: StudyTables, name: str) -> Drawing:
    """The published figure of this name, with a note on which of its panels are the study's own."""
    picture = pictures()[name]
    own = set(_figures_in(study.curves)) & set(picture.shows)
    if not own:
        raise ValueError(f"redraw: this study has too few points for any panel of {name!r}: widen its grid")
    try:
        drawing: Drawing = picture.describe(_Amended(study.folder, published))
    except (LookupError, ValueError):
        raise ValueError(
            f"redraw: {name!r} needs the kinds, agents and axes that its experiments have in default.yaml: "
            "keep those, or leave it out of redraw"
        ) from None
    kept = [rows.panel.iloc[0] for rows in drawing.panels if not _figures_in(rows).isin(own).any()]
    note = f" As published, and not run again: {'; '.join(dict.fromkeys(kept))}." * bool(kept)
    title, answer, usual = drawing.words
    return replace(drawing, words=Words(title, answer + _doubts(study, drawing), usual + note))


def redraw(tables: Path, published: Path, paths: Sequence[Path]) -> None:
    """Write to each path the figure of its name, from the tables in these two folders."""
    studies = StudyTables(tables), StudyTables(published)
    drawings = {name: describe_redrawn(*studies, name) for name in dict.fromkeys(path.stem for path in paths)}
    for path in paths:
        save(figure_of(drawings[path.stem]), path)
