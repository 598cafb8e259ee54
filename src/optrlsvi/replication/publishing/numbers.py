"""Fill the numbers in Markdown pages from the published tables, between markers that readers do not see.

<!--claim EXPERIMENT/CLAIM/AGENT[/CASE]-->…<!--/-->   an estimate, with its interval
<!--value EXPERIMENT/CLAIM/AGENT[/CASE]-->…<!--/-->   the estimate alone
<!--verdict EXPERIMENT/CLAIM/AGENT[/CASE]-->…<!--/--> its verdict, and whether a bound is attained
<!--point EXPERIMENT/PANEL/AGENT/X[/SERIES]-->…<!--/--> a curve's value at X
<!--manifest KEY-->…<!--/-->
<!--rough value …--> or <!--rough point …-->   the same to two digits, for a sentence

Markdown ends a paragraph at a line that starts with a marker, so start such a line with a word.
"""

import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

import pandas as pd

from optrlsvi.files import read_json
from optrlsvi.tables.formatting import number, with_interval
from optrlsvi.tables.results import load_study

RAISED = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")
ABSENT = "(not in this study)"
_MARKED = re.compile(r"(<!--(rough )?(claim|value|verdict|point|manifest) ?(.*?)-->).*?<!--/-->", re.DOTALL)


def _verdict(row: Any) -> str:
    attained = {"yes": ", attained", "no": ", not attained"}.get(row.attained, "")
    return str(row.verdict + attained if row.verdict == "consistent" else row.verdict)


def _two_digits(value: float) -> str:
    """As in 6.3, 15,000 or 1.9·10⁹."""
    rounded = float(f"{value:.2g}")
    if abs(rounded) < 1e6:
        return f"{rounded:,g}"
    mantissa, power = f"{rounded:.1e}".split("e")
    return f"{mantissa}·10{str(int(power)).translate(RAISED)}"


def _point(curves: pd.DataFrame, query: str, write: Callable[[float], str]) -> str:
    experiment, panel, agent, x, *series = query.split("/", 4)
    wanted = [experiment, panel, agent, float(x), *series]
    rows = curves[
        (curves[["experiment", "panel", "agent", "x", "series"][: len(wanted)]] == wanted).all(axis=1)
    ]
    return write(rows.y.iloc[0]) if len(rows) == 1 else ABSENT


def fill(page: str, published: Path) -> str:
    """`page` with every marked passage rewritten from the tables and the manifest in `published`."""
    tables = load_study(published)
    manifest = read_json(published / "manifest.json")
    claims = pd.concat([table for table in (tables.claims, tables.questions) if len(table)])

    def content(is_rough: str | None, kind: str, query: str) -> str:
        write = _two_digits if is_rough else number
        if kind == "manifest":
            return str(manifest[query])
        if kind == "point":
            return _point(tables.curves, query, write)
        parts = query.split("/", 3)
        rows = claims[(claims[["experiment", "claim", "agent", "case"][: len(parts)]] == parts).all(axis=1)]
        if len(rows) != 1:
            return ABSENT
        row = rows.iloc[0]
        if kind == "verdict":
            return _verdict(row)
        return (
            with_interval(row.estimate, row.ci_low, row.ci_high) if kind == "claim" else write(row.estimate)
        )

    return _MARKED.sub(lambda match: f"{match[1]}{content(*match.groups()[1:])}<!--/-->", page)
