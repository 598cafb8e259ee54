"""The vector types, and arrays of them. LLVM maps a vector onto whatever registers the CPU has."""

import math
from typing import Any, TypeAlias

import numpy as np
from llvmlite import binding, ir
from numba import types
from numba.core.typeconv import Conversion
from numba.extending import models, register_model, typeof_impl

# Two hardware registers a vector: fewer leave the processor waiting on results, and more spill to memory.
# The width changes no result, since lanes never mix.
LANES = 16 if binding.get_host_cpu_features().get("avx512f") else 8

# One number for each of the seeds that run together: a SIMD vector, in which a lane is one seed's slot.
# Where one seed runs alone it is a plain float.
Lanes: TypeAlias = Any
# An array of such numbers.
Array: TypeAlias = Any


class Vector(types.Type):
    def __init__(self, element: Any) -> None:
        self.element = element
        super().__init__(name=f"lanes({element})")

    def can_convert_from(self, context: Any, other: Any) -> Any:
        """A number stands for itself in every lane, so that `total = 0.0` can start a sum of vectors."""
        scalar = {types.float64: types.Number, types.boolean: types.Boolean}.get(self.element)
        return Conversion.safe if scalar and isinstance(other, scalar) else None


FLOATS = Vector(types.float64)
BITS = Vector(types.uint64)
MASK = Vector(types.boolean)


@register_model(Vector)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, vector: Vector) -> None:
        element = manager.lookup(vector.element).get_value_type()
        super().__init__(manager, vector, ir.VectorType(element, LANES))


_FLOAT_RECORD = np.dtype([("lanes", np.float64, LANES)])
_BIT_RECORD = np.dtype([("lanes", np.uint64, LANES)])


class LaneArray(np.ndarray):
    """An array whose every element is a vector. `.lanes` shows it to NumPy, with lanes as the last axis."""

    @property
    def lanes(self) -> np.ndarray:
        return np.asarray(self)["lanes"]


@typeof_impl.register(LaneArray)
def _typeof_lane_array(array: LaneArray, context: Any) -> Any:
    layout = "C" if array.flags.c_contiguous else "A"
    # A copy may lie anywhere in memory, so compiled code must not count on the alignment of the original.
    return types.Array(BITS if array.dtype == _BIT_RECORD else FLOATS, array.ndim, layout, aligned=False)


def lane_array(*shape: int, bits: bool = False, width: int = LANES) -> Array:
    """Return an array of zero vectors, aligned so that none straddles two cache lines.

    A `width` of 1 gives a plain array.
    """
    if width == 1:
        return np.zeros(shape, np.uint64 if bits else np.float64)
    record = _BIT_RECORD if bits else _FLOAT_RECORD
    buffer = np.zeros((math.prod(shape) + 1) * record.itemsize, np.uint8)
    return LaneArray(shape, record, buffer, offset=-buffer.ctypes.data % record.itemsize)


def by_lane(array: Array) -> np.ndarray:
    """A view for NumPy, with the seeds on a last axis."""
    return array.lanes if isinstance(array, LaneArray) else array[..., None]
