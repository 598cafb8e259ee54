"""Arithmetic that acts on each lane alone, in IEEE float64.

Each function has two forms that round alike: the Python below, for floats and NumPy arrays, and the LLVM
instruction that compiled code uses, for floats and vectors.
"""

import functools
import itertools
import math
import operator
from collections.abc import Callable
from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.typing.templates import AbstractTemplate, infer_global, signature
from numba.extending import lower_builtin, lower_cast, overload, type_callable

from optrlsvi.simd.vector import BITS, FLOATS, LANES, MASK, Array, Lanes, Vector

_INT32 = ir.IntType(32)
_INT64 = ir.IntType(64)
_DOUBLE = ir.DoubleType()

# An index of this type spares numba's test for negative indices.
unsigned: Callable[[Any], Any] = np.uint64


def fma(left: Lanes, right: Lanes, addend: Lanes) -> Lanes:
    """Return `left`·`right` + `addend` for each seed, rounded only once where the processor can."""
    plain = left * right + addend
    if isinstance(plain, np.ndarray) or numba.config.DISABLE_JIT:
        return plain
    return _fused(float(left), float(right), float(addend))


_fused = numba.njit(lambda left, right, addend: fma(left, right, addend))


def polynomial(coefficients: tuple[float, ...], x: Lanes) -> Lanes:
    """Evaluate a polynomial at x by Horner's rule. The coefficients come highest power first."""
    total = coefficients[0]
    for coefficient in coefficients[1:]:
        total = fma(total, x, coefficient)
    return total


def sqrt(value: Lanes) -> Lanes:
    """Return the square root of `value`, for each seed."""
    return np.sqrt(value)


def floor(value: Lanes) -> Lanes:
    """Return `value` rounded down, as a float, for each seed."""
    return np.floor(value)


def minimum(left: Lanes, right: Lanes) -> Lanes:
    """Return the smaller of `left` and `right`, for each seed. It is NaN if either is."""
    return np.minimum(left, right)


def maximum(left: Lanes, right: Lanes) -> Lanes:
    """Return the larger of `left` and `right`, for each seed. It is NaN if either is."""
    return np.maximum(left, right)


def where(mask: Lanes, chosen: Lanes, other: Lanes) -> Lanes:
    """Return `chosen` for the seeds where the condition `mask` holds, and `other` for the rest.

    It takes the place of `if` for numbers that differ from seed to seed. Both alternatives are computed.
    """
    if isinstance(mask, np.ndarray):
        return np.where(mask, chosen, other)
    return np.float64(chosen if mask else other)


def where_bits(mask: Lanes, chosen: Lanes, other: Lanes) -> Lanes:
    """Choose as `where` does, between 64-bit words and not floats."""
    return chosen if mask else other


def any_lane(mask: Lanes) -> bool:
    """Return whether the condition `mask` holds for at least one of the seeds that run together.

    A lane is one seed's slot in a SIMD vector. The result is a plain bool, so `if` can use it to skip work
    that no seed needs.
    """
    return bool(np.count_nonzero(mask))


def largest_magnitude(value: Lanes, so_far: Lanes) -> Lanes:
    """max(|value|, so_far) for so_far ≥ 0. It never loses a NaN."""
    return np.maximum(np.abs(value), so_far)


def as_bits(value: Lanes) -> Lanes:
    """Each lane's float, as its 64 bits."""
    return np.float64(value).view(np.uint64)


def as_floats(bits: Lanes) -> Lanes:
    """The floats that these bits spell."""
    return bits.view(np.float64)


def gather(array: Array, positions: Lanes, offset: int) -> Lanes:
    """Read an array at a position that differs from seed to seed: `array.flat[position + offset]`.

    Compiled code does not check that a position lies within the array.

    Args:
        array: A C-contiguous array. If each seed has its own numbers in it, each reads its own.
        positions: Each seed's index into the flattened array. It is a float, which holds any index exactly.
        offset: An integer that is added to every position.

    Returns:
        The number that each seed read.
    """
    return np.float64(array.flat[int(positions) + offset])


def scatter(array: Array, positions: Lanes, values: Lanes) -> None:
    """Write to an array at a position that differs from seed to seed: `array.flat[position] = value`.

    Compiled code does not check that a position lies within the array.

    Args:
        array: A C-contiguous array in which each seed has its own numbers, as from `Task.zeros`.
        positions: Each seed's index into the flattened array, as a float.
        values: The number that each seed writes.
    """
    array.flat[int(positions)] = values


def store_lanes(array: np.ndarray, start: int, vector: Lanes) -> None:
    """Write a vector's lanes to consecutive places of a plain array."""
    array[start : start + LANES] = vector


def lanes_in(array: Array) -> int:
    """How many seeds the array holds. Compiled code knows the answer before it runs."""
    return 1


@overload(lanes_in, strict=False, jit_options={"forceinline": True})
def _lanes_in(array: Any) -> Any:
    answer = LANES if isinstance(array.dtype, Vector) else 1
    return lambda array: answer


def call_if_present(owner: Any, method: str, argument: Any) -> None:
    """Call an optional method."""
    if hasattr(owner, method):
        getattr(owner, method)(argument)


@overload(call_if_present, prefer_literal=True, strict=False, jit_options={"forceinline": True})
def _call_if_present(owner: Any, method: Any, argument: Any) -> Any:
    if not isinstance(method, types.StringLiteral):
        return None
    function = getattr(owner.instance_class, method.literal_value, None)
    if function is None:
        return lambda owner, method, argument: None
    return lambda owner, method, argument: function(owner, argument)


def _repeat(builder: Any, scalar: Any) -> Any:
    empty = ir.Constant(ir.VectorType(scalar.type, LANES), ir.Undefined)
    first = builder.insert_element(empty, scalar, _INT32(0))
    return builder.shuffle_vector(first, empty, ir.Constant(ir.VectorType(_INT32, LANES), None))


@lower_cast(types.Number, Vector)
@lower_cast(types.Boolean, Vector)
def _spread(context: Any, builder: Any, given: Any, wanted: Vector, value: Any) -> Any:
    return _repeat(builder, context.cast(builder, value, given, wanted.element))


def _define(function: Any, operands: tuple[Vector, ...], result: Any, emit: Callable[..., Any]) -> None:
    """Teach numba `function` on these vector types, any of which may be given as a scalar."""
    scalars = [types.Boolean if wanted == MASK else types.Number for wanted in operands]
    ours = function.__module__ == __name__  # Python's own operators know scalars already

    class Template(AbstractTemplate):
        key = function

        def generic(self, given: Any, keywords: Any) -> Any:
            if len(given) != len(operands) or not all(
                one == wanted or isinstance(one, scalar)
                for one, wanted, scalar in zip(given, operands, scalars, strict=True)
            ):
                return None
            if any(isinstance(one, Vector) for one in given):
                return signature(result, *given)
            return signature(getattr(result, "element", result), *given) if ours else None

    def lower(context: Any, builder: Any, call: Any, values: Any) -> Any:
        wide = any(isinstance(one, Vector) for one in call.args)
        cast = [
            context.cast(builder, value, given, wanted if wide else wanted.element)
            for value, given, wanted in zip(values, call.args, operands, strict=True)
        ]
        return emit(builder, *cast)

    infer_global(function)(Template)
    for pattern in itertools.product(*zip(operands, scalars, strict=True)):
        if ours or any(isinstance(one, Vector) for one in pattern):
            lower_builtin(function, *pattern)(lower)


def _is_wide(value: Any) -> bool:
    return isinstance(value.type, ir.VectorType)


def _llvm(name: str) -> Callable[..., Any]:
    def emit(builder: Any, *values: Any) -> Any:
        kind = ir.FunctionType(values[0].type, [value.type for value in values])
        suffix = f"v{LANES}f64" if _is_wide(values[0]) else "f64"
        return builder.call(
            cgutils.get_or_insert_function(builder.module, kind, f"llvm.{name}.{suffix}"), values
        )

    return emit


def _compare(symbol: str) -> Callable[..., Any]:
    """A comparison as Python makes it: with a NaN on either side, only != holds."""
    method = "fcmp_unordered" if symbol == "!=" else "fcmp_ordered"
    return lambda builder, left, right: getattr(builder, method)(symbol, left, right)


def _keep_if(symbol: str) -> Callable[..., Any]:
    """Python's `min` and `max`: the right operand wins only if the comparison holds."""
    return lambda builder, left, right: builder.select(builder.fcmp_ordered(symbol, right, left), right, left)


def _keep_nan(symbol: str) -> Callable[..., Any]:
    """NumPy's `minimum` and `maximum`: a NaN on either side is the result."""
    return lambda builder, left, right: builder.select(
        builder.fcmp_unordered("uno", right, right), right, _keep_if(symbol)(builder, left, right)
    )


def _reinterpret(element: Any) -> Callable[..., Any]:
    return lambda builder, value: builder.bitcast(
        value, ir.VectorType(element, LANES) if _is_wide(value) else element
    )


def _any_lane(builder: Any, mask: Any) -> Any:
    packed = ir.IntType(LANES)
    return builder.icmp_unsigned("!=", builder.bitcast(mask, packed), packed(0)) if _is_wide(mask) else mask


def _largest_magnitude(builder: Any, value: Any, so_far: Any) -> Any:
    # As integers, the bits of non-negative floats keep their order, and NaN lies above them all.
    left, right = (_reinterpret(_INT64)(builder, one) for one in (_llvm("fabs")(builder, value), so_far))
    return builder.bitcast(builder.select(builder.icmp_signed(">", left, right), left, right), value.type)


_Builder = ir.IRBuilder
for _operands, _result, _table in (
    (
        (FLOATS, FLOATS),
        FLOATS,
        {
            **dict.fromkeys((operator.add, operator.iadd), _Builder.fadd),
            **dict.fromkeys((operator.sub, operator.isub), _Builder.fsub),
            **dict.fromkeys((operator.mul, operator.imul), _Builder.fmul),
            **dict.fromkeys((operator.truediv, operator.itruediv), _Builder.fdiv),
            min: _keep_if("<"),
            max: _keep_if(">"),
            minimum: _keep_nan("<"),
            maximum: _keep_nan(">"),
            largest_magnitude: _largest_magnitude,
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
            operator.ne: _compare("!="),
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
    ((MASK, MASK), MASK, {operator.and_: _Builder.and_, operator.or_: _Builder.or_}),
    ((FLOATS,), FLOATS, {operator.neg: _Builder.fneg, abs: _llvm("fabs")}),
    ((FLOATS,), FLOATS, {sqrt: _llvm("sqrt"), math.sqrt: _llvm("sqrt"), floor: _llvm("floor")}),
    ((FLOATS, FLOATS, FLOATS), FLOATS, {fma: _llvm("fmuladd")}),
    ((MASK, FLOATS, FLOATS), FLOATS, {where: _Builder.select}),
    ((MASK, BITS, BITS), BITS, {where_bits: _Builder.select}),
    ((MASK,), types.boolean, {any_lane: _any_lane}),
    ((FLOATS,), BITS, {as_bits: _reinterpret(_INT64)}),
    ((BITS,), FLOATS, {as_floats: _reinterpret(_DOUBLE)}),
):
    for _function, _emit in _table.items():
        _define(_function, _operands, _result, _emit)


def _addresses(context: Any, builder: Any, call: Any, values: Any, offset: Any, wide: bool) -> list[Any]:
    """Where each lane's element lies."""
    array = call.args[0]
    kind = FLOATS if wide else types.float64
    data = builder.gep(context.make_array(array)(context, builder, values[0]).data, [offset])
    positions = context.cast(builder, values[1], call.args[1], kind)
    if not wide:
        return [builder.gep(data, [builder.fptosi(positions, _INT64)])]
    indices = builder.fptosi(positions, ir.VectorType(_INT64, LANES))
    addresses = []
    for lane in map(_INT32, range(LANES)):
        address = builder.gep(data, [builder.extract_element(indices, lane)])
        if array.dtype == FLOATS:
            address = builder.gep(builder.bitcast(address, _DOUBLE.as_pointer()), [lane])
        addresses.append(address)
    return addresses


def _is_flat(array: Any) -> bool:
    return isinstance(array, types.Array) and array.layout == "C"


@type_callable(gather)
def _type_gather(context: Any) -> Any:
    def result(array: Any, positions: Any, offset: Any) -> Any:
        if not _is_flat(array):
            return None
        return FLOATS if FLOATS in (array.dtype, positions) else types.float64

    return result


@lower_builtin(gather, types.Array, types.Any, types.Integer)
def _gather(context: Any, builder: Any, call: Any, values: Any) -> Any:
    wide = call.return_type == FLOATS
    offset = context.cast(builder, values[2], call.args[2], types.int64)
    loaded = [builder.load(address) for address in _addresses(context, builder, call, values, offset, wide)]
    loaded = [
        context.cast(builder, one, getattr(call.args[0].dtype, "element", call.args[0].dtype), types.float64)
        for one in loaded
    ]
    if not wide:
        return loaded[0]
    gathered = ir.Constant(ir.VectorType(_DOUBLE, LANES), ir.Undefined)
    for lane, value in enumerate(loaded):
        gathered = builder.insert_element(gathered, value, _INT32(lane))
    return gathered


@type_callable(scatter)
def _type_scatter(context: Any) -> Any:
    def result(array: Any, positions: Any, values: Any) -> Any:
        alone = FLOATS not in (positions, values)
        fits = _is_flat(array) and (array.dtype == FLOATS or (array.dtype == types.float64 and alone))
        return types.none if fits else None

    return result


@lower_builtin(scatter, types.Array, types.Any, types.Any)
def _scatter(context: Any, builder: Any, call: Any, values: Any) -> Any:
    wide = call.args[0].dtype == FLOATS
    stored = context.cast(builder, values[2], call.args[2], call.args[0].dtype)
    for lane, address in enumerate(_addresses(context, builder, call, values, _INT64(0), wide)):
        builder.store(builder.extract_element(stored, _INT32(lane)) if wide else stored, address)
    return context.get_dummy_value()


@type_callable(polynomial)
def _type_polynomial(context: Any) -> Any:
    return lambda coefficients, x: x


@lower_builtin(polynomial, types.UniTuple, types.Any)
def _polynomial(context: Any, builder: Any, call: Any, values: Any) -> Any:
    terms = [
        context.cast(builder, one, types.float64, call.args[1])
        for one in cgutils.unpack_tuple(builder, values[0])
    ]
    return functools.reduce(lambda total, term: _llvm("fmuladd")(builder, total, values[1], term), terms)


@type_callable(store_lanes)
def _type_store_lanes(context: Any) -> Any:
    return lambda array, start, vector: (
        types.none if _is_flat(array) and array.dtype == types.float64 else None
    )


@lower_builtin(store_lanes, types.Array, types.Integer, Vector)
def _store_lanes(context: Any, builder: Any, call: Any, values: Any) -> Any:
    address = builder.gep(context.make_array(call.args[0])(context, builder, values[0]).data, [values[1]])
    builder.store(values[2], builder.bitcast(address, values[2].type.as_pointer()), align=8)
    return context.get_dummy_value()
