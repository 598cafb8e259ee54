"""What a study says when it ends: its exponents, and where its outputs are."""

from typing import Any

import pandas as pd
from tabulate import tabulate

from optrlsvi.analysis.results import load_study
from optrlsvi.evaluation.tuner import caveats
from optrlsvi.files import read_json
from optrlsvi.formatting import with_interval
from optrlsvi.study.layout import Layout

HEADLINES = ("rate_T", "rate_d", "rate_H", "rate_H_fixed_K", "rate_epsilon", "rate_S", "polynomial_H")
MOST_ROWS = 60


def exponents(tables: pd.DataFrame) -> str:
    headlines: list[Any] = list(tables[tables.claim.isin(HEADLINES)].head(MOST_ROWS).itertuples())
    rows = [
        (
            row.experiment,
            row.claim,
            row.agent,
            row.case,
            with_interval(row.estimate, row.ci_low, row.ci_high),
            f"{row.verdict!s}: {row.note!s}" if row.note else row.verdict,
        )
        for row in headlines
    ]
    header = ["experiment", "exponent", "agent", "case", "estimate", "verdict"]
    return tabulate(rows, header, disable_numparse=True) + "\n\n" if rows else ""


def tuning_caveats(layout: Layout) -> str:
    """Every choice that lies on an edge, and all that was not tuned."""
    records = {path.stem: read_json(path) for path in sorted(layout.choices("").parent.glob("*.json"))}
    lines = [
        f"{name}: {line}"
        for name, record in records.items()
        if "search" in record
        for line in caveats(record)
    ]
    return "".join(f"{line}\n" for line in lines) + "\n" * bool(lines)


def closing_words(layout: Layout, whole: bool) -> str:
    """The tables are this config's only if the `whole` study has run."""
    root = layout.root.absolute()
    if not whole or not layout.claims.exists():
        return f"{tuning_caveats(layout)}Outputs are in {root}"
    tables = load_study(root)
    found = exponents(
        pd.concat([table for table in (tables.claims, tables.questions) if len(table)] or [tables.claims])
    )
    return (
        f"\n{found}{tuning_caveats(layout)}Figures: {root / 'figures'}\nTables: "
        f" {root / 'tables'} (start with summary.csv)"
    )
