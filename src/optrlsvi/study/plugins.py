"""Load a class or function that a config names as `file.py:name`, and call it with a config's arguments."""

import ast
import functools
import importlib.util
import inspect
import sys
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from types import ModuleType
from typing import Any

from optrlsvi.files import PACKAGE, digest
from optrlsvi.study.schema import suggestion


def is_plugin(name: str) -> bool:
    return ".py:" in name


def split(reference: str) -> tuple[Path, str]:
    path, _, name = reference.rpartition(":")
    return Path(path), name


@contextmanager
def blamed(reference: str) -> Iterator[None]:
    """Turn an exception in a user's file into one line that points at it."""
    try:
        yield
    except Exception as error:
        path = split(reference)[0]
        lines = [
            frame.lineno for frame in traceback.extract_tb(error.__traceback__) if frame.filename == str(path)
        ]
        if isinstance(error, SyntaxError):
            lines = [error.lineno]
        if not is_plugin(reference) or not lines:
            raise
        raise ValueError(f"{path.name}, line {lines[-1]}: {type(error).__name__}: {error}") from None


@functools.cache
def _import(path: Path, content: bytes) -> ModuleType:
    spec = importlib.util.spec_from_file_location(f"optrlsvi_plugin_{digest(str(path))}", path)
    assert spec is not None
    module = sys.modules[spec.name] = importlib.util.module_from_spec(spec)
    if str(path.parent) not in sys.path:
        sys.path.append(str(path.parent))  # the file may import its neighbours
    # Python's bytecode cache misses an edit made within a second, and the run's key would not.
    exec(compile(content, str(path), "exec"), module.__dict__)
    return module


def load(reference: str) -> Any:
    path, name = split(reference)
    with blamed(reference):
        module = _import(path, path.read_bytes())
    if not callable(getattr(module, name, None)):
        own = [
            key for key, value in vars(module).items() if getattr(value, "__module__", "") == module.__name__
        ]
        raise ValueError(f"{path.name} defines no {name!r}: {suggestion(name, own)}")
    return getattr(module, name)


def source_files(reference: str) -> list[Path]:
    """The file, and those beside it that it imports from, however indirectly."""
    path = split(reference)[0]
    found, pending = {path}, [_import(path, path.read_bytes())]
    while pending:
        module = pending.pop()
        imported = _imported_names(Path(str(module.__file__)))
        for other in filter(None, map(sys.modules.get, imported)):
            file = Path(getattr(other, "__file__", None) or PACKAGE)
            beside = (
                file.is_relative_to(path.parent)
                and "site-packages" not in file.relative_to(path.parent).parts
            )
            if beside and file.suffix == ".py" and not file.is_relative_to(PACKAGE) and file not in found:
                found.add(file)
                pending.append(other)
    return sorted(found)


def _imported_names(path: Path) -> Iterator[str]:
    for node in ast.walk(ast.parse(path.read_bytes())):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and node.module:
            yield from (node.module, *(f"{node.module}.{alias.name}" for alias in node.names))


def call(function: Callable[..., Any], leading: tuple[Any, ...], arguments: dict[str, Any]) -> Any:
    """`function(*leading, **arguments)`, with a misspelt or missing argument named."""
    parameters = list(inspect.signature(function).parameters.values())[len(leading) :]
    named = {one.name: one for one in parameters if one.kind not in (one.VAR_POSITIONAL, one.VAR_KEYWORD)}
    if not any(one.kind == one.VAR_KEYWORD for one in parameters):
        for key in sorted(arguments.keys() - named.keys()):
            raise ValueError(f"{key} is not a known key: {suggestion(key, named)}")
    for key, parameter in named.items():
        if key not in arguments and parameter.default is parameter.empty:
            raise ValueError(f"{key} is missing: add it")
    return function(*leading, **arguments)
