"""Vectors of LANES float32 numbers, which the processor adds and multiplies all at once.

As in `primitives.py`, each operation is written twice: in Python, which says what it means, and as LLVM
instructions. LLVM splits a vector into as many registers as the processor needs. Each lane rounds as a single
number would, so results are the same on every platform.
"""

from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba.core import cgutils
from numba.core.types import Type
from numba.extending import models, register_model

from tadpole_gym.kernels.compiler import declare

LANES = 32

Vector = np.ndarray

_ALIGNMENT = 64  # bytes: a cache line, and the widest register


def zero_rows(count: int) -> np.ndarray:
    """A matrix of zeros with a row for each of `count` vectors. No register's load crosses a cache line."""
    size = count * LANES
    memory = np.zeros(size + _ALIGNMENT, np.float32)
    first = -memory.ctypes.data % _ALIGNMENT // memory.itemsize
    return memory[first : first + size].reshape(count, LANES)


def spread(value: np.float32) -> Vector:
    """A vector with this value in every lane."""
    return np.full(LANES, value, np.float32)


def weighted_row(rows: np.ndarray, row: int, weight: np.float32) -> Vector:
    """A row of a contiguous matrix with LANES columns, times a weight."""
    return np.asarray(rows[row] * weight)


def plus(a: Vector, b: Vector) -> Vector:
    """`a + b`."""
    return np.asarray(a + b)


def store_row(rows: np.ndarray, row: int, vector: Vector) -> None:
    """Write a row of a contiguous matrix with LANES columns."""
    rows[row] = vector


# The type, for numba and for LLVM.


class _VectorType(Type):
    pass


_VECTOR = _VectorType("float32 vector")
_LLVM_VECTOR = ir.VectorType(ir.FloatType(), LANES)


@register_model(_VectorType)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, vector_type: Type) -> None:
        super().__init__(manager, vector_type, _LLVM_VECTOR)  # type: ignore[no-untyped-call]


# The signatures. Numba casts a call's arguments to the types in them.

_ROWS = numba.float32[:, ::1]


def _spread_signature(context: Any, value: Type) -> object:
    return _VECTOR(numba.float32)


def _weighted_row_signature(context: Any, rows: Type, row: Type, weight: Type) -> object:
    return _VECTOR(_ROWS, numba.int64, numba.float32)


def _plus_signature(context: Any, a: Type, b: Type) -> object:
    return _VECTOR(_VECTOR, _VECTOR)


def _store_row_signature(context: Any, rows: Type, row: Type, vector: Type) -> object:
    return numba.void(_ROWS, numba.int64, _VECTOR)


# The instructions.


def _in_every_lane(builder: Any, value: Any) -> object:
    blank = _LLVM_VECTOR(ir.Undefined)
    in_first_lane = builder.insert_element(blank, value, cgutils.int32_t(0))
    all_from_the_first = ir.VectorType(cgutils.int32_t, LANES)(None)
    return builder.shuffle_vector(in_first_lane, blank, all_from_the_first)


def _row_address(context: Any, builder: Any, rows: Any, row: Any) -> object:
    first_number = context.make_array(_ROWS)(context, builder, rows).data
    first_row = builder.bitcast(first_number, _LLVM_VECTOR.as_pointer())
    return builder.gep(first_row, [row])


def _emit_spread(context: Any, builder: Any, signature: Any, values: Any) -> object:
    return _in_every_lane(builder, *values)


def _emit_weighted_row(context: Any, builder: Any, signature: Any, values: Any) -> object:
    rows, row, weight = values
    vector = builder.load(_row_address(context, builder, rows, row), align=4)
    return builder.fmul(vector, _in_every_lane(builder, weight))


def _emit_plus(context: Any, builder: Any, signature: Any, values: Any) -> object:
    return builder.fadd(*values)


def _emit_store_row(context: Any, builder: Any, signature: Any, values: Any) -> object:
    rows, row, vector = values
    builder.store(vector, _row_address(context, builder, rows, row), align=4)
    return context.get_dummy_value()


declare(spread, _spread_signature, _emit_spread)
declare(weighted_row, _weighted_row_signature, _emit_weighted_row)
declare(plus, _plus_signature, _emit_plus)
declare(store_row, _store_row_signature, _emit_store_row)
