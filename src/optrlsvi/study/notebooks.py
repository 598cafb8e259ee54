"""What a notebook reads of its study. Its script says so, and no list has to be kept beside it."""

import re
from collections.abc import Collection

from optrlsvi.analysis.registry import pictures
from optrlsvi.study.layout import NOTEBOOKS, TABLES_VARIABLE


def _script(notebook: str) -> str:
    path = NOTEBOOKS / f"{notebook}.py"
    return path.read_text("utf-8") if path.is_file() else ""


def reads_tables(notebook: str) -> bool:
    """Whether the notebook opens the study's tables."""
    return TABLES_VARIABLE in _script(notebook)


def experiments_read(notebook: str, experiments: Collection[str]) -> set[str]:
    """Those of the `experiments` that the notebook names, or whose published figures it names."""
    names = set(re.findall(r'"(\w+)"', _script(notebook))) if reads_tables(notebook) else set()
    shown = {one for name in names & pictures().keys() for one in pictures()[name].experiments}
    return (names | shown) & set(experiments)
