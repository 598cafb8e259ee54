"""Let compiled code call plain Python functions, and the methods of named tuples."""

import functools
import inspect
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypeVar

from llvmlite import binding
from numba import types
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import cpu_target
from numba.core.typing.templates import AbstractTemplate, AttributeTemplate, infer_getattr
from numba.extending import lower_builtin, register_jitable

from optrlsvi.files import PACKAGE

Function = TypeVar("Function", bound=Callable[..., Any])

OPTIONS = {"error_model": "numpy", "no_cfunc_wrapper": True}

_known: set[Callable[..., Any]] = set()


def inlined(function: Function) -> Function:
    """Leave `function` as plain Python, and inline it wherever compiled code calls it.

    A user's function has its indices checked, since a trial cannot reach every branch.
    """
    if function not in _known:
        _known.add(function)
        foreign = not Path(function.__code__.co_filename).is_relative_to(PACKAGE)
        register_jitable(forceinline=True, boundscheck=foreign, **OPTIONS)(function)
    return function


@contextmanager
def short_loops() -> Iterator[None]:
    """Compile without unrolling or vectorising. Both only add to the set-up of short loops."""
    codegen = cpu_target.target_context.codegen()

    def pass_builder(opt: int = 3, **ignored: Any) -> Any:
        options = binding.create_pipeline_tuning_options(speed_level=int(opt))
        options.loop_unrolling = options.loop_vectorization = options.slp_vectorization = False
        return binding.create_pass_builder(codegen._tm, options)

    with global_compiler_lock:
        codegen._pass_builder = pass_builder
        try:
            yield
        finally:
            del codegen._pass_builder


def _numba_type(function: Callable[..., Any]) -> Any:
    cpu_target.typing_context.refresh()
    return cpu_target.typing_context.resolve_value_type(inlined(function))


def forget_compiled() -> None:
    """Drop all compiled helpers. numba freezes the globals that they read, and one of those has changed."""
    for function in list(_known):
        for template in _numba_type(function).templates:
            template._impl_cache.clear()


@functools.cache
def _method_template(function: Callable[..., Any]) -> Any:
    inlined(function)
    called = _numba_type(function)

    class Method(AbstractTemplate):
        key = function, "method"

        def generic(self, given: Any, keywords: Any) -> Any:
            return called.get_call_type(self.context, (self.this, *given), keywords).as_method()

    @lower_builtin(Method.key, types.VarArg(types.Any))
    def lower(context: Any, builder: Any, call: Any, values: Any) -> Any:
        implementation = context.get_function(called, call)
        context.add_linking_libs(getattr(implementation, "libs", ()))
        return implementation(builder, values)

    return Method


@infer_getattr
class _Methods(AttributeTemplate):
    key = types.BaseNamedTuple

    def generic_resolve(self, owner: Any, name: str) -> Any:
        function = inspect.getattr_static(owner.instance_class, name, None)
        return (
            types.BoundFunction(_method_template(function), owner) if inspect.isfunction(function) else None
        )
