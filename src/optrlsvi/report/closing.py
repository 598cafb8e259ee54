"""What a study says when it ends: its exponents, the runs that it reused, and its tuned choices."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd
from tabulate import tabulate

from optrlsvi.files import read_json
from optrlsvi.study.orders import read_receipt
from optrlsvi.tables.formatting import number, with_interval
from optrlsvi.tables.text import read_csv
from optrlsvi.tuning.tuner import caveats

HEADLINES = (
    "rate_T",
    "rate_d",
    "rate_H",
    "rate_H_fixed_K",
    "rate_epsilon",
    "rate_S",
    "polynomial_H",
    "exponent",
)
MOST_LINES = 60


def headline_rows(tables: Iterable[pd.DataFrame], claims: Collection[str] = HEADLINES) -> list[Any]:
    """The main exponents, or else these `claims`, from tables of claims and questions."""
    return [row for table in tables for row in table.itertuples() if row.claim in claims]


def exponents(tables: Sequence[Path]) -> str:
    """The headline rows of these tables, for the console."""
    records = headline_rows(map(read_csv, tables))
    rows = [
        (
            row.experiment,
            row.claim,
            row.agent,
            row.case,
            with_interval(row.estimate, row.ci_low, row.ci_high),
            row.interval_over,
            f"{row.verdict}: {row.note}" if row.note else row.verdict,
        )
        for row in records[:MOST_LINES]
    ]
    header = ["experiment", "exponent", "agent", "case", "estimate", "95% over", "verdict"]
    more = f"\nThe tables have {len(records) - MOST_LINES} more." if len(records) > MOST_LINES else ""
    return tabulate(rows, header, disable_numparse=True) + more + "\n" if rows else ""


def beside_reported(tables: Sequence[Path]) -> str:
    """Our regrets beside those that a config quotes from elsewhere, for the console."""
    rows = [
        (
            row.agent,
            row.case,
            with_interval(row.estimate, row.ci_low, row.ci_high),
            number(row.predicted),
            row.verdict,
        )
        for row in headline_rows(map(read_csv, tables), ["reported"])
    ]
    header = ["agent", "case", "regret", "reported", "verdict"]
    return tabulate(rows[:MOST_LINES], header, disable_numparse=True) + "\n" if rows else ""


def reuse(receipts: Sequence[Path], made_now: Collection[Path]) -> str:
    """How many of the receipts' runs were in the store before this call."""
    read = {path: read_receipt(path) for path in receipts}
    runs = {
        (entry.case.run, seed)
        for one in read.values()
        for entry in one.entries
        for seed in range(*entry.order.seeds)
    }
    new = min(len(runs), sum(one.new_runs for path, one in read.items() if path in made_now))
    return f"Reused {len(runs) - new:,} of {len(runs):,} runs, and simulated {new:,}."


def _words(settings: Mapping[str, Any], keys: list[str]) -> str:
    return ", ".join(f"{key}={settings[key]}" if key in settings else f"the default {key}" for key in keys)


def tuning_notes(choices: Sequence[Path], before: Mapping[Path, Any]) -> Iterator[str]:
    """The choices that differ from those of `before`, lie on an edge, or were not made."""
    for path in choices:
        record = read_json(path)
        earlier = before.get(path, {}).get("settings", {})
        changes = []
        for agent, groups in record["settings"].items():
            for group, new in groups.items():
                old = earlier.get(agent, {}).get(group, new)
                if keys := [key for key in new | old if old.get(key) != new.get(key)]:
                    where = f" for {group}" if group else ""
                    changes.append(
                        f"{agent}'s choice{where} changed from {_words(old, keys)} to {_words(new, keys)}."
                    )
        unchanged = ["no tuned choice changed."] if earlier and not changes else []
        yield from (f"{path.stem}: {line}" for line in (*changes, *unchanged, *caveats(record)))
