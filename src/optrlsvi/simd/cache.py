"""Compile a call once, and keep the machine code on disk under a digest of all that decides it."""

import contextlib
import functools
import os
import platform
import re
import shutil
import tempfile
from collections.abc import Callable
from pathlib import Path
from types import FunctionType
from typing import Any, cast

import llvmlite
import numba
import numpy as np
from numba.core.caching import FunctionCache
from numba.core.registry import cpu_target
from platformdirs import user_cache_path

from optrlsvi.files import digest, digest_files
from optrlsvi.simd.jit import OPTIONS, Function, forget_compiled, inlined, short_loops
from optrlsvi.simd.reach import Reach
from optrlsvi.simd.vector import LANES

_CHECKSUM = "checksum"
_ANY_ORDER = {"reassoc", "contract"}
_TOOLS = [
    *(module.__version__ for module in (numba, llvmlite, np)),
    platform.python_version(),
    digest_files(sorted(Path(__file__).parent.glob("*.py"))),
]

dispatchers: dict[str, Any] = {}  # what this process has compiled or loaded
_failures: dict[str, str] = {}
_behaviour: dict[Callable[..., Any], str] = {}


class CompileError(Exception):
    """An error which says that code does not compile. Its message is usually numba's own report."""


class _Folder(FunctionCache):
    """numba's cache, kept in a folder that holds one entry. The folder's name is that entry's key."""

    def __init__(self, function: Callable[..., Any], folder: Path) -> None:
        previous = numba.config.CACHE_DIR
        numba.config.CACHE_DIR = str(folder)
        try:
            super().__init__(function)
        finally:
            numba.config.CACHE_DIR = previous
        if not Path(self.cache_path).is_relative_to(folder):
            raise OSError(f"{folder} cannot be written")  # numba has turned to __pycache__

    def _index_key(self, signature: Any, codegen: Any) -> str:
        return "entry"


def cache_folder() -> Path:
    """Where machine code is kept."""
    return Path(os.environ.get("NUMBA_CACHE_DIR") or user_cache_path("optrlsvi")).absolute()


def _checksum(folder: Path) -> str:
    return digest_files(sorted(folder.rglob("*.nb[ic]")))


def _load(dispatcher: Any, signature: Any, folder: Path) -> bool:
    # Damaged machine code would crash the process, so it is checked first. Any failure means compiling.
    with contextlib.suppress(Exception):
        if (folder / _CHECKSUM).read_text() == _checksum(folder):
            compiled = _Folder(dispatcher.py_func, folder).load_overload(signature, dispatcher.targetctx)
            dispatcher.add_overload(compiled)
            return True
    return False


def _save(dispatcher: Any, signature: Any, folder: Path) -> None:
    """Store the machine code atomically. With nowhere to write, the next process compiles again."""
    with contextlib.suppress(Exception):
        folder.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=folder.parent) as scratch:
            draft = Path(scratch, "draft")
            _Folder(dispatcher.py_func, draft).save_overload(signature, dispatcher.overloads[signature])
            (draft / _CHECKSUM).write_text(_checksum(draft))
            shutil.rmtree(folder, ignore_errors=True)
            draft.rename(folder)


def _type_of(value: Any) -> Any:
    try:
        return numba.typeof(value)
    except (ValueError, numba.core.errors.NumbaError):
        for name, field in getattr(value, "_asdict", dict)().items():
            try:
                numba.typeof(field)
            except (ValueError, numba.core.errors.NumbaError):
                raise CompileError(
                    f"{name} is a {type(field).__name__}, not a number, array or block"
                ) from None
        raise CompileError(
            f"{type(value).__name__} is not a NamedTuple of numbers, arrays and blocks"
        ) from None


def _register(reach: Reach) -> None:
    # A function's number depends on the order of the search, and is no part of its behaviour.
    found = {one: re.sub(r"function \d+", "", text) for one, text in reach.functions.items()}
    if any(_behaviour.get(one, text) != text for one, text in found.items()):
        forget_compiled()
    _behaviour.update(found)
    for one in found:
        inlined(one)


def compiled(
    function: Any, arguments: tuple[Any, ...], allocates: bool = False, vectorised: bool = False
) -> Callable[..., Any]:
    """`function` in machine code, for arguments of these very types.

    Code that `allocates` arrays needs numba's reference counting, which other code is faster without.
    If it is `vectorised`, the compiler may add in any order, as BLAS does.
    """
    reach = Reach(function, arguments)
    signature = tuple(map(_type_of, arguments))
    for file, line in reach.unseeded:
        raise ValueError(
            f"{Path(file).name}, line {line}: this draws numbers that no seed decides: use task.random"
        )
    processor = cpu_target.target_context.codegen().magic_tuple()
    place = function.__code__.co_filename
    key = digest(
        [
            _TOOLS,
            processor,
            LANES,
            place,
            allocates,
            vectorised,
            str(signature),
            reach.description,
            Reach.of_extensions(),
        ]
    )
    if key in _failures:
        raise CompileError(_failures[key])
    if key not in dispatchers:
        # A name of its own, or two agents whose types print alike would share a symbol.
        named = FunctionType(function.__code__, function.__globals__)
        named.__qualname__ = f"{function.__name__}_{key}"
        dispatcher = numba.njit(
            nogil=True, _nrt=allocates, fastmath=_ANY_ORDER if vectorised else False, **OPTIONS
        )(named)
        folder = cache_folder() / key
        if not _load(dispatcher, signature, folder):
            _register(reach)
            try:
                with contextlib.nullcontext() if vectorised else short_loops():
                    dispatcher.compile(signature)
            except Exception as error:
                _failures[key] = str(error)
                raise CompileError(str(error)) from None
            _save(dispatcher, signature, folder)
        dispatchers[key] = dispatcher
    (result,) = dispatchers[key].overloads.values()
    return result.entry_point


def as_loop(function: Function) -> Function:
    """Compile, at its first call, a plain loop that stands in for several NumPy calls.

    Nothing checks its arguments, so they must always have the types of that call.
    """
    code: list[Callable[..., Any]] = []

    @functools.wraps(function)
    def call(*arguments: Any) -> Any:
        if not code:
            code.append(
                function if numba.config.DISABLE_JIT else compiled(function, arguments, vectorised=True)
            )
        return code[0](*arguments)

    return cast(Function, call)
