"""Load a class or function that a config names as `file.py:name`, and call it with a config's arguments."""

import importlib
import inspect
import io
import re
import sys
import traceback
import warnings
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, redirect_stdout
from pathlib import Path
from types import ModuleType
from typing import Any

from optrlsvi.catalogue.reads import Reads
from optrlsvi.checks import suggestion
from optrlsvi.files import digest, is_users
from optrlsvi.problems.playing import seeded_globals

MODULE_PREFIX = "optrlsvi_plugin_"


def is_plugin(name: str) -> bool:
    """Whether the name is written file.py:name."""
    return ".py:" in name


def split(reference: str) -> tuple[Path, str]:
    """The file and the name of a file.py:name."""
    path, _, name = reference.rpartition(":")
    return Path(path), name


class _Plugin:
    """One file, with the modules that it imports from beside it. No other plugin sees those."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.folders = [str(path.parent)]
        self.modules: dict[str, ModuleType] = {}
        self.reads = Reads(path.parent)
        self.loaded_code = ""
        self.module: ModuleType | None = None
        self.is_second_load = False

    def _owns(self, module: Any) -> bool:
        known = getattr(module, "__dict__", {})
        places = [known["__file__"]] if known.get("__file__") else list(known.get("__path__", ()))
        return any(
            is_users(Path(place)) and Path(place).is_relative_to(folder)
            for place in places
            for folder in self.folders
        )

    @contextmanager
    def active(self) -> Iterator[None]:
        """Let the file's own modules be imported within this context, and note what is read."""
        if self in _active:
            yield
            return
        path = sys.path[:]
        names = set(sys.modules)
        no_bytecode = sys.dont_write_bytecode
        sys.modules.update({name: module for name, module in self.modules.items() if name not in names})
        sys.path[:0] = self.folders[1:]
        sys.path.append(self.folders[0])
        # Python's bytecode cache misses an edit made within a second, and the run's key would not.
        sys.dont_write_bytecode = True
        _active.append(self)
        try:
            with self.reads.watching():
                yield
        finally:
            _active.pop()
            added = (str(Path(folder).resolve()) for folder in sys.path if folder not in path)
            self.folders = list(dict.fromkeys([*self.folders, *added]))
            for name in [name for name in set(sys.modules) - names if self._owns(sys.modules[name])]:
                self.modules[name] = sys.modules.pop(name)
            sys.path[:] = path
            sys.dont_write_bytecode = no_bytecode

    def load(self) -> ModuleType:
        if self.module is None:
            module = ModuleType(MODULE_PREFIX + digest(str(self.path)))
            module.__file__ = str(self.path)
            sys.modules[module.__name__] = module
            importlib.invalidate_caches()
            with seeded_globals(0):  # numbers that the file draws as it loads are then the same every time
                exec(compile(self.path.read_bytes(), str(self.path), "exec"), module.__dict__)
            self.module = module
            beside = [
                state for file, state in self.reads.code.items() if file.is_relative_to(self.path.parent)
            ]
            self.loaded_code = digest(beside)
        return self.module


_plugins: dict[Path, _Plugin] = {}
_active: list[_Plugin] = []


def _plugin(reference: str) -> _Plugin:
    path = split(reference)[0]
    known = _plugins.get(path)
    if not known or not (known in _active or known.reads.are_unchanged(known.reads.states)):
        _plugins[path] = _Plugin(path)
    return _plugins[path]


@contextmanager
def blamed(*references: str) -> Iterator[None]:
    """Run users' code with its own modules, and turn an exception in it into one line that points at it."""
    used = [_plugin(reference) for reference in references if is_plugin(reference)]
    try:
        with ExitStack() as stack:
            for plugin in used:
                stack.enter_context(plugin.active())
            yield
    except Exception as error:
        places = [(Path(frame.filename), frame.lineno) for frame in traceback.extract_tb(error.__traceback__)]
        if isinstance(error, SyntaxError):
            places.append((Path(error.filename or ""), error.lineno))
        files = {file for plugin in used for file in (plugin.path, *plugin.reads.code)}
        own = [(file, line) for file, line in places if file in files]
        if not own:
            raise
        said = ", ".join([str(error), *getattr(error, "__notes__", ())])
        raise ValueError(f"{own[-1][0].name}, line {own[-1][1]}: {type(error).__name__}: {said}") from None


def load(reference: str) -> Any:
    """The class or function that a file.py:name stands for."""
    path, name = split(reference)
    with blamed(reference):
        module = _plugin(reference).load()
    if not callable(getattr(module, name, None)):
        own = [
            key for key, value in vars(module).items() if getattr(value, "__module__", "") == module.__name__
        ]
        raise ValueError(f"{path.name} defines no {name!r}: {suggestion(name, own)}")
    return getattr(module, name)


def load_again(reference: str) -> None:
    """Load the file a second time, once, to show what it does differently in each process."""
    plugin = _plugin(reference)
    if not plugin.is_second_load and plugin not in _active:
        _plugins[plugin.path] = _Plugin(plugin.path)
        _plugins[plugin.path].is_second_load = True
        with warnings.catch_warnings(action="ignore"), redirect_stdout(io.StringIO()):
            load(reference)


def reads_of(reference: str) -> Reads:
    """What the reference's file has read so far."""
    load(reference)
    return _plugin(reference).reads


def loaded_code(reference: str) -> str:
    """A digest of the file, and of the modules from beside it that it imports as it loads."""
    load(reference)
    return _plugin(reference).loaded_code


def call(function: Callable[..., Any], leading: tuple[Any, ...], arguments: dict[str, Any]) -> Any:
    """`function(*leading, **arguments)`, with a misspelt or missing argument named."""
    taken = list(parameters(function).values())[len(leading) :]
    named = {one.name: one for one in taken if one.kind not in (one.VAR_POSITIONAL, one.VAR_KEYWORD)}
    if not any(one.kind == one.VAR_KEYWORD for one in taken):
        for key in sorted(arguments.keys() - named.keys()):
            raise ValueError(f"{key} is not a known key: {suggestion(key, named)}")
    for key, parameter in named.items():
        if key not in arguments and parameter.default is parameter.empty:
            raise ValueError(f"{key} is missing: add it")
    return function(*leading, **arguments)


def defaults(function: Callable[..., Any]) -> dict[str, Any]:
    """The defaults of the function's parameters, by name."""
    return {one.name: one.default for one in parameters(function).values() if one.default is not one.empty}


def parameters(function: Callable[..., Any]) -> Mapping[str, inspect.Parameter]:
    """The function's parameters, by name."""
    return inspect.signature(function).parameters


def takes_none(function: Callable[..., Any], name: str) -> bool:
    """Whether the function has this parameter, and no annotation of it rules out None."""
    parameter = parameters(function).get(name)
    return parameter is not None and (
        parameter.default is None
        or parameter.annotation is parameter.empty
        or bool(re.search(r"None|Optional|Any|object", str(parameter.annotation)))
    )
