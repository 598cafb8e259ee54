"""What a study says when it ends: its exponents and settings, what it reused, and its tuned choices."""

import itertools
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd
from tabulate import tabulate

from optrlsvi.analysis.findings import joined
from optrlsvi.analysis.registry import kinds
from optrlsvi.catalogue.points import as_pairs
from optrlsvi.files import read_json
from optrlsvi.report.captions import case_of, settings_in_words
from optrlsvi.study.receipts import read_receipts
from optrlsvi.study.schema import Config
from optrlsvi.tables.formatting import by_leaps, number, with_interval
from optrlsvi.tables.text import read_csv
from optrlsvi.tuning.choices import caveats

MOST_LINES = 12  # of one experiment, in each table


def headline_rows(config: Config, tables: Iterable[pd.DataFrame]) -> list[Any]:
    """The rows that each experiment's kind calls its headlines, from tables of claims and questions."""
    names = {name: kinds()[entry.kind].headlines for name, entry in config.experiments.items()}
    rows = [row for table in tables for row in table.itertuples() if row.claim in names[str(row.experiment)]]
    return sorted(rows, key=lambda row: list(names).index(str(row.experiment)))


def _table(header: list[str], rows: list[list[Any]]) -> str:
    """A table for the console. Its first column is the experiment, and no long one crowds out the others."""
    shown = [
        row
        for _, own in itertools.groupby(rows, lambda row: row[0])
        for row in itertools.islice(own, MOST_LINES)
    ]
    more = f"\nThe tables have {len(rows) - len(shown)} more." * (len(rows) > len(shown))
    return tabulate(shown, header, disable_numparse=True) + more + "\n" if rows else ""


def exponents(config: Config, tables: Sequence[Path]) -> str:
    """The headline rows of these tables, for the console."""
    rows = [
        [
            row.experiment,
            row.statement if row.claim == "exponent" else row.claim,  # a sweep's name does not say of what
            row.agent,
            case_of(row),
            with_interval(row.estimate, row.ci_low, row.ci_high),
            row.interval_over,
            f"{row.verdict}: {row.note}" if row.note else row.verdict,
        ]
        for row in headline_rows(config, map(read_csv, tables))
    ]
    return _table(["experiment", "finding", "agent", "case", "estimate", "95% over", "verdict"], rows)


def settings(summaries: Sequence[Path]) -> str:
    """Each agent's seeds and settings in these summaries, defaults included, for the console."""
    rows = []
    for summary in map(read_csv, summaries):
        for agent, own in summary.groupby("agent", sort=False):
            used = list(dict.fromkeys(map(settings_in_words, own.settings, own.default_settings)))
            others = f" (and {len(used) - 1} more, in summary.csv)" * (len(used) > 1)
            seeds = " to ".join(map(str, dict.fromkeys([own.seeds.min(), own.seeds.max()])))
            leaps = "some " * bool(0 == own.leap.min() < own.leap.max()) + by_leaps(own.leap)
            rows.append([own.experiment.iloc[0], agent, joined(seeds, leaps), used[0] + others])
    return _table(["experiment", "agent", "seeds", "settings"], rows)


def beside_reported(tables: Sequence[Path]) -> str:
    """Our regrets beside those that a config quotes from elsewhere, for the console."""
    reported: list[Any] = [
        row for table in map(read_csv, tables) for row in table.itertuples() if row.claim == "reported"
    ]
    rows = [
        (
            row.agent,
            case_of(row),
            with_interval(row.estimate, row.ci_low, row.ci_high),
            number(row.predicted),
            row.verdict,
        )
        for row in reported
    ]
    header = ["agent", "case", "regret", "reported", "verdict"]
    return tabulate(rows, header, disable_numparse=True) + "\n" if rows else ""


def reuse(receipts: Sequence[Path], made_now: Collection[Path]) -> str:
    """How many of the receipts' runs were in the store before this call."""
    read = {path: [case for case in read_receipts(path) if not case.failure] for path in receipts}
    runs = {(case.run, seed) for cases in read.values() for case in cases for seed in case.seed_range}
    new = min(len(runs), sum(case.new_runs for path in made_now for case in read.get(path, ())))
    return f"Reused {len(runs) - new:,} of {len(runs):,} runs, and simulated {new:,}."


def tuning_notes(choices: Sequence[Path], before: Mapping[Path, Any]) -> Iterator[str]:
    """The choices that differ from those of `before`, lie on an edge, or were not made."""
    for path in choices:
        record = read_json(path)
        earlier = before.get(path, {}).get("settings", {})
        changes = []
        for agent, groups in record["settings"].items():
            for group, new in groups.items():
                old = earlier.get(agent, {}).get(group, new)
                if keys := [key for key in old if key in new and old[key] != new[key]]:
                    where = f" for {group}" if group else ""
                    change = f"from {as_pairs(old, keys)} to {as_pairs(new, keys)}"
                    changes.append(f"{agent}'s choice{where} changed {change}.")
        unchanged = ["no tuned choice changed."] if earlier and not changes else []
        yield from (f"{path.stem}: {line}" for line in (*changes, *unchanged, *caveats(record)))
