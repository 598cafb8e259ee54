"""Arithmetic on vectors. Every operation acts on each lane alone, in IEEE float64.

A scalar operand stands for itself in every lane. The named functions also take NumPy arrays.
"""

import itertools
import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.typing.templates import AbstractTemplate, infer_global, signature
from numba.extending import intrinsic, lower_builtin

from optrlsvi.simd.vector import BITS, FLOATS, LANES, MASK, Lanes, Vector

_INT32, _INT64, _DOUBLE = ir.IntType(32), ir.IntType(64), ir.DoubleType()


def _repeat(builder: Any, scalar: Any) -> Any:
    empty = ir.Constant(ir.VectorType(scalar.type, LANES), ir.Undefined)
    first = builder.insert_element(empty, scalar, _INT32(0))
    return builder.shuffle_vector(first, empty, ir.Constant(ir.VectorType(_INT32, LANES), None))


def _define(function: Any, operands: tuple[Vector, ...], result: Any, emit: Callable[..., Any]) -> None:
    """Teach numba `function` on these vector types, any but one of which may be given as a scalar."""

    class Template(AbstractTemplate):
        key = function

        def generic(self, given: Any, keywords: Any) -> Any:
            fits = len(given) == len(operands) and all(
                one == wanted or isinstance(one, types.Number)
                for one, wanted in zip(given, operands, strict=True)
            )
            return signature(result, *given) if fits and any(one in operands for one in given) else None

    def lower(context: Any, builder: Any, call: Any, values: Any) -> Any:
        vectors = [
            value
            if given == wanted
            else _repeat(builder, context.cast(builder, value, given, wanted.element))
            for value, given, wanted in zip(values, call.args, operands, strict=True)
        ]
        return emit(builder, *vectors)

    infer_global(function)(Template)
    for pattern in itertools.product(*((wanted, types.Number) for wanted in operands)):
        if any(isinstance(one, Vector) for one in pattern):
            lower_builtin(function, *pattern)(lower)


def _llvm(name: str) -> Callable[..., Any]:
    def emit(builder: Any, *values: Any) -> Any:
        kind = ir.FunctionType(values[0].type, [value.type for value in values])
        declared = cgutils.get_or_insert_function(builder.module, kind, f"llvm.{name}.v{LANES}f64")
        return builder.call(declared, values)

    return emit


def _compare(symbol: str) -> Callable[..., Any]:
    return lambda builder, left, right: builder.fcmp_ordered(symbol, left, right)


def _keep_if(symbol: str) -> Callable[..., Any]:
    return lambda builder, left, right: builder.select(builder.fcmp_ordered(symbol, left, right), left, right)


def _reinterpret(element: Any) -> Callable[..., Any]:
    return lambda builder, value: builder.bitcast(value, ir.VectorType(element, LANES))


def _any_lane(builder: Any, mask: Any) -> Any:
    packed = ir.IntType(LANES)
    return builder.icmp_unsigned("!=", builder.bitcast(mask, packed), packed(0))


def fma(left: Lanes, right: Lanes, addend: Lanes) -> Lanes:
    return left * right + addend


def sqrt(value: Lanes) -> Lanes:
    return np.sqrt(value)


def floor(value: Lanes) -> Lanes:
    return np.floor(value)


def minimum(left: Lanes, right: Lanes) -> Lanes:
    return np.minimum(left, right)


def maximum(left: Lanes, right: Lanes) -> Lanes:
    return np.maximum(left, right)


def where(mask: Lanes, chosen: Lanes, other: Lanes) -> Lanes:
    return np.where(mask, chosen, other)


def any_lane(mask: Lanes) -> bool:
    return bool(np.any(mask))


def as_bits(value: Lanes) -> Lanes:
    return value.view(np.uint64)


def as_floats(bits: Lanes) -> Lanes:
    return bits.view(np.float64)


_Builder = ir.IRBuilder
for _operands, _result, _table in (
    (
        (FLOATS, FLOATS),
        FLOATS,
        {
            operator.add: _Builder.fadd,
            operator.iadd: _Builder.fadd,
            operator.sub: _Builder.fsub,
            operator.mul: _Builder.fmul,
            operator.truediv: _Builder.fdiv,
            minimum: _keep_if("<"),
            maximum: _keep_if(">"),
        },
    ),
    (
        (FLOATS, FLOATS),
        MASK,
        {
            operator.lt: _compare("<"),
            operator.le: _compare("<="),
            operator.gt: _compare(">"),
            operator.ge: _compare(">="),
            operator.eq: _compare("=="),
        },
    ),
    (
        (BITS, BITS),
        BITS,
        {
            operator.add: _Builder.add,
            operator.and_: _Builder.and_,
            operator.or_: _Builder.or_,
            operator.xor: _Builder.xor,
            operator.lshift: _Builder.shl,
            operator.rshift: _Builder.lshr,
        },
    ),
    ((FLOATS,), FLOATS, {operator.neg: _Builder.fneg, abs: _llvm("fabs")}),
    ((FLOATS,), FLOATS, {sqrt: _llvm("sqrt"), floor: _llvm("floor")}),
    ((FLOATS, FLOATS, FLOATS), FLOATS, {fma: _llvm("fmuladd")}),
    ((MASK, FLOATS, FLOATS), FLOATS, {where: _Builder.select}),
    ((MASK,), types.boolean, {any_lane: _any_lane}),
    ((FLOATS,), BITS, {as_bits: _reinterpret(_INT64)}),
    ((BITS,), FLOATS, {as_floats: _reinterpret(_DOUBLE)}),
):
    for _function, _emit in _table.items():
        _define(_function, _operands, _result, _emit)


@intrinsic
def splat(typing: Any, value: Any) -> Any:
    """A number in every lane."""

    def emit(context: Any, builder: Any, call: Any, values: Any) -> Any:
        return _repeat(builder, values[0])

    return FLOATS(types.float64), emit


@intrinsic
def where_bits(typing: Any, mask: Any, chosen: Any, other: Any) -> Any:
    return BITS(MASK, BITS, BITS), lambda context, builder, call, values: builder.select(*values)


@intrinsic
def index_in(typing: Any, vector: Any, lane: Any) -> Any:
    """One lane's number, as an integer."""

    def emit(context: Any, builder: Any, call: Any, values: Any) -> Any:
        return builder.fptosi(builder.extract_element(*values), _INT64)

    return types.int64(FLOATS, types.int64), emit


@intrinsic
def only_lane(typing: Any, lane: Any) -> Any:
    """The mask of one lane."""

    def emit(context: Any, builder: Any, call: Any, values: Any) -> Any:
        numbers = ir.Constant(ir.VectorType(_INT64, LANES), list(range(LANES)))
        return builder.icmp_signed("==", numbers, _repeat(builder, values[0]))

    return MASK(types.int64), emit


@intrinsic
def gather(typing: Any, array: Any, positions: Any, offset: Any) -> Any:
    """`array.flat[position + offset]`, each lane at its own position. In an array of vectors a lane reads
    its own lane. Positions are floats, which hold any index exactly.
    """

    def emit(context: Any, builder: Any, call: Any, values: Any) -> Any:
        data = builder.gep(context.make_array(array)(context, builder, values[0]).data, [values[2]])
        indices = builder.fptosi(values[1], ir.VectorType(_INT64, LANES))
        gathered = ir.Constant(ir.VectorType(_DOUBLE, LANES), ir.Undefined)
        for lane in map(_INT32, range(LANES)):
            address = builder.gep(data, [builder.extract_element(indices, lane)])
            if array.dtype == FLOATS:
                address = builder.gep(builder.bitcast(address, _DOUBLE.as_pointer()), [lane])
            value = builder.load(address)
            if isinstance(array.dtype, types.Integer):
                value = builder.sitofp(value, _DOUBLE)
            gathered = builder.insert_element(gathered, value, lane)
        return gathered

    return FLOATS(array, FLOATS, types.int64), emit
