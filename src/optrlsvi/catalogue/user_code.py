"""Find the files that a user's code may import later, by reading it."""

import ast
import os
import re
import site
import sys
import sysconfig
from collections.abc import Iterator
from pathlib import Path

from optrlsvi.files import PACKAGE

_INSTALLED = [
    Path(folder).resolve()
    for folder in (
        str(PACKAGE),
        sysconfig.get_path("stdlib"),
        site.getusersitepackages(),
        *site.getsitepackages(),
    )
]
_BY_COMPUTED_NAME = re.compile(
    rb"\b(import_module|__import__|run_path|run_module|spec_from_file_location|exec)\("
)


def is_users(path: Path) -> bool:
    path = path.resolve()
    return "site-packages" not in path.parts and not any(map(path.is_relative_to, _INSTALLED))


def _files_of(name: str, folders: list[Path]) -> Iterator[Path]:
    """The module's file, and those of the packages above it."""
    for place in () if name.partition(".")[0] == PACKAGE.name else folders:
        for part in filter(None, name.split(".")):
            place = place / part
            yield from filter(Path.is_file, (place / "__init__.py", place.with_suffix(".py")))


def _everything_in(folder: Path) -> Iterator[Path]:
    for root, inner, files in os.walk(folder):
        inner[:] = [
            name for name in inner if name.isidentifier() and not Path(root, name, "pyvenv.cfg").exists()
        ]
        yield from (Path(root, name) for name in files if name.endswith(".py"))


def _named_in(file: Path, folders: list[Path]) -> Iterator[Path]:
    source = file.read_bytes()
    if _BY_COMPUTED_NAME.search(source):
        yield from _everything_in(file.parent)  # no reading can tell which it will be
    try:
        nodes = list(ast.walk(ast.parse(source)))
    except (SyntaxError, ValueError):
        return  # importing it will say so
    for node in nodes:
        if isinstance(node, ast.Import):
            for alias in node.names:
                yield from _files_of(alias.name, folders)
        elif isinstance(node, ast.ImportFrom):
            searched = list(file.parents[node.level - 1 : node.level]) if node.level else folders
            for alias in node.names:
                yield from _files_of(f"{node.module or ''}.{alias.name}", searched)


def imported_by(files: set[Path], folders: list[Path]) -> list[Path]:
    folders = [*folders, *filter(is_users, map(Path, sys.path))]
    found, pending = set(files), list(files)
    while pending:
        new = {file.resolve() for file in _named_in(pending.pop(), folders) if is_users(file)} - found
        found |= new
        pending += new
    return sorted(found)
