"""Small operations that become single instructions, with no function for numba to compile.

Each is written twice: as a Python function, which says what it means and serves uncompiled kernels, and
below that as the LLVM instructions that numba puts in place of a call.
"""

import operator
from collections.abc import Callable
from functools import partial
from typing import Any, SupportsInt, TypeVar

import numba
import numpy as np
from llvmlite import ir
from numba.core import cgutils
from numba.core.types import Type

from tadpole_gym.kernels.compiler import declare

Number = TypeVar("Number", bound=float)

_CACHE_LINE = 64  # bytes


def index(value: SupportsInt) -> int:
    """A number that is not negative, as a uint32. To index with that spares the test for a negative index."""
    return int(value) & 0xFFFFFFFF


def widen(value: SupportsInt) -> int:
    """A record's narrow integer as an int64, which `int` does not make it in compiled code.

    A subroutine is compiled anew for each type of argument, and tuples must agree in their types.
    """
    return int(value)


def pick(condition: bool, yes: Number, no: Number) -> Number:
    """`yes if condition else no`, with no branch for the processor to mispredict."""
    return yes if condition else no


def lesser(a: Number, b: Number) -> Number:
    """`min(a, b)`, for which numba would compile two functions."""
    return b if b < a else a


def greater(a: Number, b: Number) -> Number:
    """`max(a, b)`, for which numba would compile two functions."""
    return b if b > a else a


def lowest_bit(bits: int) -> int:
    """The position of the lowest 1 in a number that is not 0."""
    # In two's complement, `bits & -bits` keeps only the lowest 1.
    return int(bits & -bits).bit_length() - 1


def prefetch(array: np.ndarray, count: int) -> None:
    """Ask the processor to load the first `count` elements of a contiguous array into its cache."""


# The signatures. Numba casts a call's arguments to the types in them.


def _index_signature(context: Any, value: Type) -> object:
    return numba.uint32(value)


def _widen_signature(context: Any, value: Type) -> object:
    return numba.int64(value)


def _pick_signature(context: Any, condition: Type, yes: Type, no: Type) -> object:
    common = context.unify_types(yes, no)
    return common(numba.boolean, common, common)


def _pair_signature(context: Any, a: Type, b: Type) -> object:
    common = context.unify_types(a, b)
    return common(common, common)


def _lowest_bit_signature(context: Any, bits: Type) -> object:
    return numba.int64(numba.int64)


def _prefetch_signature(context: Any, array: Type, count: Type) -> object:
    return numba.void(array, numba.int64)


# The instructions.


def _emit_cast(context: Any, builder: Any, signature: Any, values: Any) -> object:
    return context.cast(builder, *values, *signature.args, signature.return_type)


def _emit_pick(context: Any, builder: Any, signature: Any, values: Any) -> object:
    choice = builder.select(*values)
    choice.set_metadata("unpredictable", builder.module.add_metadata([]))
    return choice


def _emit_winner(
    beats: Callable[..., object], context: Any, builder: Any, signature: Any, values: Any
) -> object:
    """`b if beats(b, a) else a`."""
    a, b = values
    emit_comparison = context.get_function(beats, numba.boolean(*signature.args))
    return builder.select(emit_comparison(builder, (b, a)), b, a)


def _emit_lowest_bit(context: Any, builder: Any, signature: Any, values: Any) -> object:
    is_never_zero = context.get_constant(numba.boolean, 1)
    return builder.cttz(*values, is_never_zero)


def _emit_prefetch(context: Any, builder: Any, signature: Any, values: Any) -> object:
    array_value, count = values
    array_type, _ = signature.args
    array = context.make_array(array_type)(context, builder, array_value)
    first_byte = builder.bitcast(array.data, cgutils.voidptr_t)
    size = builder.mul(count, array.itemsize)

    int32 = cgutils.int32_t
    intrinsic_type = ir.FunctionType(ir.VoidType(), [first_byte.type, int32, int32, int32])
    intrinsic = builder.module.declare_intrinsic("llvm.prefetch", [first_byte.type], intrinsic_type)
    for_reading = int32(0)
    into_every_cache = int32(3)
    as_data = int32(1)

    with cgutils.for_range_slice(builder, size.type(0), size, size.type(_CACHE_LINE)) as (offset, _):
        address = builder.gep(first_byte, [offset])
        builder.call(intrinsic, [address, for_reading, into_every_cache, as_data])
    return context.get_dummy_value()


declare(index, _index_signature, _emit_cast)
declare(widen, _widen_signature, _emit_cast)
declare(pick, _pick_signature, _emit_pick)
declare(lesser, _pair_signature, partial(_emit_winner, operator.lt))
declare(greater, _pair_signature, partial(_emit_winner, operator.gt))
declare(lowest_bit, _lowest_bit_signature, _emit_lowest_bit)
declare(prefetch, _prefetch_signature, _emit_prefetch)
