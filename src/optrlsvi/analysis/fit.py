"""The workflow's `fit`: from an experiment's table of runs to all its other tables."""

import math
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from optrlsvi.analysis.coordinates import coordinates, names_of, parts_held_fixed
from optrlsvi.analysis.findings import Claim, Curve
from optrlsvi.analysis.kinds.kind import Evidence
from optrlsvi.analysis.registry import kinds
from optrlsvi.analysis.rows import Row, curve_rows, question_row, table_of
from optrlsvi.analysis.summary import final_rows, summary_rows
from optrlsvi.catalogue.points import REPLICATES
from optrlsvi.checks import one_of
from optrlsvi.runs.case import Case
from optrlsvi.tables.runs import read_cases
from optrlsvi.tables.text import COLUMNS, write_csv


def _strata(cases: list[Case], axes: Sequence[str]) -> list[tuple[str, list[Case]]]:
    """Problems that differ in more than a kind's own axes are analysed apart, each with all its agents."""
    if not axes:
        return [("", cases)]
    agents = {
        key for case in cases for key in coordinates(case) if key.removeprefix("mdp_") not in case.point
    }
    ignored = [*REPLICATES, *agents]
    parts = parts_held_fixed(cases, axes, ignored)
    return list(zip(names_of(parts, axes, ignored), parts, strict=True))


def analyse(experiment: str, kind: str, evidence: Evidence) -> dict[str, pd.DataFrame]:
    """Apply a kind of experiment to the evidence, and return each of the tables in `COLUMNS`."""
    rows: dict[str, list[Row]] = {name: [] for name in COLUMNS}
    for stratum, cases in _strata(evidence.cases, kinds()[kind].axes):
        for finding in kinds()[kind].analyse(evidence._replace(cases=cases)):
            if isinstance(finding, Curve):
                one_of(f"the figure of a panel of kind {kind}", finding.panel.figure, kinds()[kind].plots)
                # A curve that names no line is still derived from its agent's runs.
                leap = max((case.leap for case in cases if case.agent == finding.agent), default=0.0)
                common = {"experiment_kind": kind, "leap": leap}
                rows["curves"] += (common | row for row in curve_rows(finding, stratum))
            else:
                rows["claims" if isinstance(finding, Claim) else "questions"].append(
                    question_row(finding, stratum)
                )
    if not kinds()[kind].tunes:
        rows["summary"] += summary_rows(evidence.cases)
        rows["finals"] += final_rows(evidence.cases)
    return {name: table_of(name, own).assign(experiment=experiment) for name, own in rows.items()}


def styled(curves: pd.DataFrame, style: Mapping[str, Any]) -> pd.DataFrame:
    """The curves, with the columns that say how to draw them. `style` is an experiment's `figure_style`."""
    looks = [style["looks"].get(agent, ("", "")) for agent in curves.agent]
    return curves.assign(
        agent_colour=[colour for colour, _ in looks],
        agent_marker=[marker for _, marker in looks],
        figure_width=style["width"] or math.nan,
        figure_font_size=style["font_size"] or math.nan,
        **{scale: style[scale] for scale in ("x_scale", "y_scale") if style[scale]},
    )


def fit(
    plan: Mapping[str, Any], runs: Path, used: Sequence[Path], outputs: Mapping[str, Path], experiment: str
) -> None:
    """Write the tables of the experiment with these `runs`. `used` are other experiments' tables of runs."""
    evidence = Evidence(
        read_cases(runs), [case for path in used for case in read_cases(path)], **plan["options"]
    )
    tables = analyse(experiment, plan["kind"], evidence)
    tables["curves"] = styled(tables["curves"], plan["style"])
    for name, table in tables.items():
        write_csv(table, outputs[name])
