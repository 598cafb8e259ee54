"""Fill the numbers in Markdown pages from the published tables, between markers that readers do not see.

<!--claim EXPERIMENT/CLAIM/AGENT[/CASE]-->…<!--/-->   an estimate, with its interval
<!--verdict EXPERIMENT/CLAIM/AGENT[/CASE]-->…<!--/--> its verdict, and whether a bound is attained
<!--table EXPERIMENT [CLAIM …]-->…<!--/-->            rows of claims.csv
<!--tally-->…<!--/-->                                 how many claims got each verdict
<!--manifest KEY-->…<!--/-->

Markdown ends a paragraph at a line that starts with a marker, so start such a line with a word.
"""

import math
import re
from pathlib import Path
from typing import Any

import pandas as pd

from optrlsvi.analysis.tables import read_csv
from optrlsvi.files import read_json

_MARKED = re.compile(r"(<!--(claim|verdict|table|tally|manifest) ?(.*?)-->).*?<!--/-->", re.DOTALL)


def _number(value: float) -> str:
    if math.isnan(value):
        return "–"
    if math.isinf(value):
        return "not reached"
    if abs(value) >= 1e5:
        mantissa, power = f"{value:.1e}".split("e")
        return f"{mantissa}e{int(power)}".replace("-", "−")
    digits = (
        0 if abs(value) >= 100 else 2 if abs(value) >= 0.1 or value == 0 else 3 if abs(value) >= 0.01 else 4
    )
    return f"{value:z.{digits}f}".replace("-", "−")


def _estimate(row: Any) -> str:
    low, high = _number(row.ci_low), _number(row.ci_high)
    return _number(row.estimate) + (f" [{low}, {high}]" if low != high else "")


def _verdict(row: Any) -> str:
    attained = {"yes": ", attained", "no": ", not attained"}.get(row.attained, "")
    return str(row.verdict + attained * (row.verdict == "consistent"))


def _text(words: str) -> str:
    return re.sub(r"([\\`*_\[\]<>|&])", r"\\\1", " ".join(words.split()))


def _table(claims: pd.DataFrame) -> str:
    lines = [["Quantity", "Agent", "Predicted", "Estimate [95%]", "Verdict", "Attained"], ["---"] * 6]
    row: Any
    for row in claims.itertuples():
        relation = "≤ " if row.agrees_from == -math.inf else "≥ " if row.agrees_to == math.inf else ""
        quantity = row.statement + f" ({row.case})" * bool(row.case)
        verdict = row.verdict + f": {row.note}" * bool(row.note)
        cells = [
            _text(quantity),
            _text(row.agent),
            relation + _number(row.predicted),
            _estimate(row),
            _text(verdict),
        ]
        lines.append([*cells, row.attained])
    width = 6 if claims.attained.any() else 5
    return "\n\n" + "".join(f"| {' | '.join(cells[:width])} |\n" for cells in lines) + "\n"


def fill(page: str, published: Path) -> str:
    """`page` with every marked passage rewritten from claims.csv and manifest.json in `published`."""
    claims, manifest = read_csv(published / "claims.csv"), read_json(published / "manifest.json")

    def content(kind: str, query: str) -> str:
        if kind == "manifest":
            return str(manifest[query])
        if kind == "tally":
            return ", ".join(f"{count} {verdict}" for verdict, count in claims.verdict.value_counts().items())
        if kind == "table":
            experiment, *wanted = query.split()
            rows = claims[claims.experiment == experiment]
            return _table(pd.concat([rows[rows.claim == claim] for claim in wanted]) if wanted else rows)
        parts = query.split("/", 3)
        rows = claims[(claims[["experiment", "claim", "agent", "case"][: len(parts)]] == parts).all(axis=1)]
        if len(rows) != 1:
            return "(not in this study)"
        return _estimate(rows.iloc[0]) if kind == "claim" else _verdict(rows.iloc[0])

    return _MARKED.sub(lambda match: f"{match[1]}{content(match[2], match[3])}<!--/-->", page)
