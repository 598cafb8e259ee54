"""The tidy table of an experiment, in Parquet: a row for each case, seed and checkpoint."""

import dataclasses
import functools
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from optrlsvi.engine.result import MOST_PLAYED, checked_episodes
from optrlsvi.files import atomic_path, from_json, to_json
from optrlsvi.runs.case import DESCRIBING, Case
from optrlsvi.runs.reading import COUNTS

# Version 4 added `case_id` and what describes a case, 5 what a tuning saw of lock-in, and 6 `label_parts`,
# `default_settings` and `leap`, with episodes beyond 2⁵³ as floats.
FORMAT_VERSION = 6
ROWS_AT_ONCE = 20_000
_TYPES: dict[Any, Any] = {
    str: pa.string(),
    str | None: pa.string(),
    bool: pa.bool_(),
    int: pa.int64(),
    int | None: pa.int64(),
    float: pa.float64(),
}
_FIELD_TYPES = {field.name: field.type for field in dataclasses.fields(Case)}
_COLUMNS = {column: _TYPES.get(_FIELD_TYPES[name]) for column, name in DESCRIBING.items()}  # None is JSON


def _as_written(values: list[Any]) -> pa.Array:
    """A column of numbers or of truth values if it can be one, and otherwise of text."""
    kinds = {type(value) for value in values if value is not None}
    if kinds == {bool} or (kinds <= {int, float} and all(abs(value or 0) <= 2**53 for value in values)):
        return pa.array(values, None if kinds else pa.float64())
    return pa.array([value if isinstance(value, str | None) else to_json(value) for value in values])


def _type_of_episodes(cases: Sequence[Case]) -> pa.DataType:
    return pa.float64() if any(case.episodes > MOST_PLAYED for case in cases) else pa.int64()


def _describing(cases: Sequence[Case], taken: set[str]) -> pa.Table:
    """A row for each case. An argument that is named like another column gets a prefix."""
    rows = [
        {column: getattr(case, name) for column, name in DESCRIBING.items()}
        | {"rate": case.rate and vars(case.rate)}
        for case in cases
    ]
    columns = {
        name: pa.array([row[name] if kind else to_json(row[name]) for row in rows], kind)
        for name, kind in (_COLUMNS | {"episodes": _type_of_episodes(cases)}).items()
    }
    points = [
        {"epsilon": case.epsilon, "horizon": case.H, "states": case.S, "actions": case.A, "gap": None}
        | case.point
        for case in cases
    ]
    for key in dict.fromkeys(key for point in points for key in point):
        if key == "d" and all(case.point.get("d", case.d) == case.d for case in cases):
            continue
        name = f"mdp_{key}" if key in taken or key in _COLUMNS else key
        columns[name] = _as_written([point.get(key) for point in points])
    return pa.table(columns)


def _gathered(parts: Iterable[pa.Table]) -> Iterator[pa.Table]:
    """Parquet keeps a long index for each group of rows, so small parts are written together."""
    waiting = []
    rows = 0
    for part in parts:
        waiting.append(part)
        rows += len(part)
        if rows >= ROWS_AT_ONCE:
            yield pa.concat_tables(waiting)
            waiting = []
            rows = 0
    if waiting:
        yield pa.concat_tables(waiting)


def write_runs(
    cases: Sequence[Case], numbers: Sequence[str], parts: Iterable[dict[str, Any]], path: Path
) -> None:
    """Each part has rows of one case: the `COUNTS` and any of the `numbers`, as arrays that broadcast."""
    counts = dict.fromkeys(COUNTS, pa.int64()) | {"episode": _type_of_episodes(cases)}
    varying = pa.schema(counts | dict.fromkeys(numbers, pa.float64()))
    describing = _describing(cases, {*varying.names, "experiment"})
    schema = pa.schema([*describing.schema, *varying], {"format_version": str(FORMAT_VERSION)})

    def rows_of(part: dict[str, Any]) -> pa.Table:
        arrays = np.broadcast_arrays(*(part.get(name, np.nan) for name in varying.names))
        return pa.table([array.ravel() for array in arrays], schema=varying)

    with atomic_path(path) as scratch, pq.ParquetWriter(scratch, schema, write_statistics=False) as writer:
        for rows in _gathered(map(rows_of, parts)):
            writer.write_table(pa.table([*describing.take(rows["case_id"]), *rows], schema=schema))


def read_cases(path: Path) -> list[Case]:
    """The cases of a table. A column of numbers is read only when an analysis first asks for it."""
    file = pq.ParquetFile(path)

    @functools.cache
    def column(name: str) -> np.ndarray:
        if name not in file.schema_arrow.names:
            raise ValueError(f"the runs have no column {name!r}: check the measure's name")
        return file.read([name], use_threads=False)[name].to_numpy()

    def read(rows: slice, name: str) -> np.ndarray:
        return column(name)[rows]

    first_rows: dict[int, dict[str, Any]] = {}
    for batch in file.iter_batches(ROWS_AT_ONCE, columns=["case_id", *_COLUMNS], use_threads=False):
        for row in batch.take(np.unique(batch["case_id"], return_index=True)[1]).to_pylist():
            first_rows.setdefault(row["case_id"], row)
    cases = []
    for case_id, row in first_rows.items():
        fields = {
            DESCRIBING[name]: row[name] if kind else from_json(row[name]) for name, kind in _COLUMNS.items()
        }
        rows = slice(*np.searchsorted(column("case_id"), [case_id, case_id + 1]))
        fields |= {"seeds": len(np.unique(column("seed")[rows])), "read": functools.partial(read, rows)}
        cases.append(Case.from_json(fields | {"episodes": checked_episodes(row["episodes"], row["leap"])}))
    return cases
