"""Everything that compiling a call would freeze: the code it reaches, and the constants that code reads."""

import dis
import enum
import functools
import hashlib
import inspect
import random
import sys
from collections.abc import Callable
from types import CodeType, ModuleType
from typing import Any

import numpy as np
from numba.core.imputils import builtin_registry as lowerings
from numba.core.typing.templates import builtin_registry as typings

from optrlsvi.files import is_users
from optrlsvi.simd import operations

# Their versions stand for their code.
_LIBRARIES = {"numpy", "numba", "llvmlite", *sys.stdlib_module_names} - {"__main__"}


@functools.cache
def _read(code: CodeType) -> tuple[str, tuple[str, ...], tuple[str, ...]]:
    """A digest of the instructions, the globals that they load, and all the names that they use."""
    inner = [_read(constant) for constant in code.co_consts if isinstance(constant, CodeType)]
    constants = [constant for constant in code.co_consts if not isinstance(constant, CodeType)]
    text = repr((code.co_code, constants, code.co_names, code.co_varnames, [one[0] for one in inner]))
    loaded = {one.argval for one in dis.get_instructions(code) if one.opname == "LOAD_GLOBAL"}
    return (
        hashlib.sha256(text.encode()).hexdigest(),
        tuple(sorted(loaded.union(*(one[1] for one in inner)))),
        tuple(sorted(set(code.co_names).union(*(one[2] for one in inner)))),
    )


def _in_library(name: Any) -> bool:
    """A user's own module may have the name of one of Python's."""
    file = getattr(sys.modules.get(str(name)), "__file__", None)
    return str(name).partition(".")[0] in _LIBRARIES and not (file and is_users(file))


def _extensions() -> list[Callable[..., Any]]:
    """The functions by which others have told numba how to compile a call, as `@overload` does."""
    templates = [*typings.functions, *typings.attributes]
    found = [getattr(template, "_overload_func", None) for template in templates]
    found += [entry[0] for entry in (*lowerings.functions, *lowerings.getattrs)]
    return [  # the functions that numba generates have no module
        function
        for function in found
        if inspect.isfunction(function)
        and not (function.__module__ or "numba.").startswith(("numba.", "optrlsvi."))
    ]


def _compiled_from(value: Any) -> Any:
    """The Python function behind one that numba's `njit`, `vectorize` or `cfunc` has wrapped, or None."""
    if not type(value).__module__.startswith("numba"):
        return None
    return next(
        (found for name in ("py_func", "_pyfunc", "__wrapped__") if (found := getattr(value, name, None))),
        None,
    )


def _global_draws(code: CodeType, known: dict[str, Any]) -> list[tuple[str, int]]:
    """The places where a dotted name, such as np.random.random, leads to a method of a global generator."""
    places = []
    value = None
    for name, argument, line in _loads(code):
        value = (
            known.get(argument)
            if name == "LOAD_GLOBAL"
            else vars(value).get(argument)
            if isinstance(value, ModuleType)
            else None
        )
        if isinstance(getattr(value, "__self__", None), np.random.RandomState | random.Random):
            places.append((code.co_filename, line))
    return places


@functools.cache
def _loads(code: CodeType) -> list[tuple[str, str, int]]:
    """Each instruction's name, argument and line."""
    return [
        (one.opname, str(one.argval), (one.positions and one.positions.lineno) or code.co_firstlineno)
        for one in dis.get_instructions(code)
    ]


class Reach:
    """The code and constants that a call can reach, described as text for the cache's key.

    `functions` maps each plain function that was reached to a description of its behaviour.
    """

    def __init__(self, function: Callable[..., Any], arguments: tuple[Any, ...]) -> None:
        self.functions: dict[Callable[..., Any], str] = {}
        self.unseeded: list[tuple[str, int]] = []  # the files and lines that draw from a global generator
        self._classes: dict[type, str] = {}
        self._describe(function)
        self._visit_tuples(arguments)

    @property
    def description(self) -> list[str]:
        return [*self.functions.values(), *self._classes.values()]

    @staticmethod
    def of_extensions() -> list[str]:
        """Describe all of numba's third-party extensions, since any call may go through one."""
        return [text for function in _extensions() for text in Reach(function, ()).description]

    def _visit_tuples(self, value: Any) -> None:
        if isinstance(value, tuple):
            self._describe(type(value))
            for item in value:
                self._visit_tuples(item)

    def _describe(self, value: Any, names: tuple[str, ...] = (), within: tuple[Any, ...] = ()) -> str:
        if (source := _compiled_from(value)) is not None:
            options = [str(getattr(value, name, None)) for name in ("types", "targetoptions", "locals")]
            return repr((type(value).__name__, options, self._describe(source)))
        if isinstance(value, ModuleType):
            if _in_library(value.__name__) or value in within:
                return value.__name__
            used = [name for name in names if name in vars(value)]
            return repr({name: self._describe(vars(value)[name], names, (*within, value)) for name in used})
        if isinstance(value, np.ndarray):
            return f"{value.dtype}{value.shape}{hashlib.sha256(value.tobytes()).hexdigest()}"
        if isinstance(value, tuple):
            self._describe(type(value))
            return repr([self._describe(item) for item in value])
        if not callable(value) or not hasattr(value, "__qualname__"):
            return repr(value)
        module = getattr(value, "__module__", None)
        if inspect.isfunction(value) and not _in_library(module) and module != operations.__name__:
            self._visit_function(value)
            return f"function {list(self.functions).index(value)}"
        if isinstance(value, type) and not _in_library(module) and value not in self._classes:
            self._visit_class(value)
        return f"{module}.{value.__qualname__}"

    def _visit_class(self, kind: type) -> None:
        self._classes[kind] = ""
        methods = {
            name: self._describe(member)
            for parent in reversed(kind.__mro__)
            for name, member in (
                vars(parent) | getattr(getattr(parent, "class_type", None), "methods", {})
            ).items()
            if inspect.isfunction(member) and not name.startswith("__")
        }
        members = list(kind) if issubclass(kind, enum.Enum) else getattr(kind, "_fields", ())
        self._classes[kind] = repr((kind.__module__, kind.__qualname__, members, methods))

    def _visit_function(self, function: Any) -> None:
        if function in self.functions:
            return
        self.functions[function] = ""
        code, loaded, names = _read(function.__code__)
        values = [function.__globals__[name] for name in loaded if name in function.__globals__]
        values += [cell.cell_contents for cell in function.__closure__ or ()]
        described = [self._describe(value, names) for value in (*values, function.__defaults__)]
        self.unseeded += _global_draws(function.__code__, function.__globals__)
        self.functions[function] = repr((code, described))
