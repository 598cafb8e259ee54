"""Turn findings into the rows of claims.csv, questions.csv and curves.csv."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

from optrlsvi.analysis import applicability, verdicts
from optrlsvi.analysis.bootstrap import Estimate, summarise
from optrlsvi.analysis.findings import Claim, Curve, Question, joined
from optrlsvi.analysis.reductions import pooled_keys
from optrlsvi.analysis.sweep import Line
from optrlsvi.files import to_json
from optrlsvi.runs.case import Case, group
from optrlsvi.tables.text import COLUMNS, SIZES

Row = dict[str, Any]


def problem_columns(cases: Sequence[Case], table: str) -> Row:
    """The sizes, ε and the family's arguments that all these cases share, and their coarsest leap."""

    def columns_of(case: Case) -> Row:
        own: Row = {"d": case.d, "H": case.H, "S": case.S, "epsilon": case.epsilon}
        for key, value in case.point.items():
            is_taken = (
                own[key] != value
                if key in SIZES
                else key in COLUMNS[table] and key not in ("gap", "instance")
            )
            own[f"mdp_{key}" if is_taken else key] = (
                to_json(value) if isinstance(value, list | dict) else value
            )
        return own

    first, *others = map(columns_of, cases)
    shared = {key: value for key, value in first.items() if all(other.get(key) == value for other in others)}
    return shared | {"leap": max(case.leap for case in cases)}


def table_of(name: str, rows: Iterable[Row]) -> pd.DataFrame:
    """One of the tables in `COLUMNS`. What a config wrote stays in columns of objects, and so stays exact."""
    table = pd.DataFrame(list(rows), dtype=object)
    table = table.reindex(columns=list(dict.fromkeys([*COLUMNS[name], *table])))
    measured = [
        column for column in COLUMNS[name] if column not in (*SIZES, "x", "multiple", "gap", "instance")
    ]
    return table.assign(**table[measured].infer_objects())


def _interval_over(lines: Sequence[Line], estimate: Estimate, is_exact: bool) -> str:
    if is_exact or np.isnan(estimate.low).all():
        return ""
    is_pooled = any(pooled_keys(cases, line.sweep.reduce) for line in lines for cases in line.groups)
    return "instances" if is_pooled else "seeds"


def _scope(question: Question, case: Case) -> str:
    if not isinstance(question, Claim):
        return "question"
    if question.control or not case.explores:
        return "control"
    return "theorem" if case.guaranteed else "outside the guarantee"


def question_row(question: Question, stratum: str) -> Row:
    """The row of a claim or a question, with the verdict that all get by this one rule."""
    lines = question.lines
    prediction = question.prediction
    cases = [case for line in lines for case in line.cases]
    moving = list(dict.fromkeys(key for line in lines if len(line.groups) > 1 for key in line.moving))
    draws = question.draws
    estimate = draws if isinstance(draws, Estimate) else summarise(np.array(draws, dtype=float, ndmin=1))
    value, low, high = map(float, estimate)
    is_measurement = prediction is verdicts.NO_PREDICTION
    note = applicability.first_of(
        applicability.few_seeds(cases),
        applicability.confounded(moving),
        question.untested,
        "" if is_measurement else applicability.tuned_elsewhere(cases),
        "too few usable points" if np.isnan(estimate).any() else "",
        "a measurement, with no prediction" if is_measurement else "",
    )
    return {
        "claim": question.name,
        "agent": getattr(question, "control", "") or cases[0].agent,
        "case": joined(stratum, lines[0].name if question.case is None else question.case),
        "predicted": float(prediction.value),
        "estimate": value,
        "ci_low": low,
        "ci_high": high,
        "verdict": verdicts.NOT_TESTED if note else verdicts.verdict(prediction, low, high),
        "attained": "" if note else verdicts.attained(prediction, low, high),
        "agrees_from": float(prediction.low),
        "agrees_to": float(prediction.high),
        "statement": joined(question.statement, f"with {' and '.join(moving)} moving too" if moving else ""),
        "note": note,
        "scope": _scope(question, cases[0]),
        "interval_over": _interval_over(lines, estimate, np.size(draws) == 1),
    } | problem_columns(cases, "claims")


def _described(cases: Sequence[Case]) -> Row:
    fields = {"mdp": "label", "multiple": "multiple"}
    shared = {column: getattr(cases[0], key) for column, key in fields.items() if len(group(cases, key)) == 1}
    return shared | problem_columns(cases, "curves")


def curve_rows(curve: Curve, stratum: str = "") -> Iterator[Row]:
    """A row for each point. It carries its panel's labels, so that a figure needs nothing but the table."""
    x = np.ravel(curve.x)
    draws = np.array(curve.y, dtype=float, ndmin=2)
    estimate = summarise(draws)
    slope = summarise(np.array([np.nan]) if curve.slope is None else curve.slope)
    fitted = np.broadcast_to(curve.fitted, x.shape)
    lines = [curve.line] if curve.line else []
    groups = curve.line.groups if curve.line else []
    if len(groups) == len(x):
        described = [_described(cases) for cases in groups]
    else:
        described = [_described(lines[0].cases) if lines else {}] * len(x)
    labels = curve.panel._asdict()
    labels["panel"] = joined(stratum, labels.pop("title"))
    for point in range(len(x)):
        yield labels | {
            "agent": curve.agent,
            "series": curve.series,
            "series_key": curve.key,
            "role": curve.role,
            "x": float(f"{x[point]:.12g}"),
            "y": estimate.value[point],
            "ci_low": estimate.low[point],
            "ci_high": estimate.high[point],
            "fitted": bool(fitted[point]),
            "slope": float(slope.value),
            "slope_low": float(slope.low),
            "slope_high": float(slope.high),
            "interval_over": _interval_over(lines, estimate, len(draws) == 1),
            **described[point],
        }
