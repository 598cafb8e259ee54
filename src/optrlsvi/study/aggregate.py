"""The workflow's `aggregate`: from an experiment's receipts and the store to its table of runs."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from optrlsvi.catalogue.plugins import is_plugin
from optrlsvi.runs.case import Case, whole_cases
from optrlsvi.runs.reading import COUNTS, DERIVED, columns_of
from optrlsvi.study.receipts import read_receipts
from optrlsvi.tables.runs import ROWS_AT_ONCE, write_runs

# Every table has these, which are NaN where a problem or an agent lacks them.
STORED = (
    *("cpu_seconds", "regret", "reward", "pessimism", "estimation", "optimistic", "nearly_optimistic"),
    *("warm_up_steps", "potential", "unbounded", "worst_q_error", "full_rewards"),
)


def _parts(cases: list[Case], store: Path) -> Iterator[dict[str, Any]]:
    """The table, a few seeds at a time, so that memory does not grow with it."""
    for case_id, case in enumerate(cases):
        size = max(1, ROWS_AT_ONCE // len(case.planned_checkpoints()))
        for start in range(0, case.seeds, size):
            yield columns_of(case, store, slice(start, start + size)) | {"case_id": case_id}


def aggregate(receipts: list[Path], store: Path, output: Path) -> None:
    """Write the table of the receipts' cases."""
    cases = whole_cases(case for case in read_receipts(*receipts) if not case.failure)
    # The totals of our own agents follow from their type. A user's may follow from its settings too.
    unlike = {
        case.identity if is_plugin(case.agent_source) else (case.agent_source, case.measure): case
        for case in cases
    }
    stored = [name for case in unlike.values() for name in columns_of(case, store, slice(1))]
    numbers = [name for name in dict.fromkeys([*STORED, *DERIVED, *stored]) if name not in COUNTS]
    write_runs(cases, numbers, _parts(cases, store), output)
