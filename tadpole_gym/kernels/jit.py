"""How kernels are compiled."""

import logging
import zlib
from collections.abc import Callable
from contextlib import suppress
from functools import cache, wraps
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core.caching import FunctionCache
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import CPUDispatcher
from numba.extending import intrinsic

Function = TypeVar("Function", bound=Callable[..., Any])

Record = Any
"""One element of a structured array. Compiled code reads its fields as attributes."""

# numba notices a change in a function's own file, but not in the files of the functions that it
# calls. A checksum of all kernels in the cached name keeps an update from running stale code.
_MODULES = [path for path in sorted(Path(__file__).parent.rglob("*.py")) if path.stem.isidentifier()]
_CHECKSUM = zlib.crc32(b"".join(path.read_bytes() for path in _MODULES if path.is_file()))

# Stepping never allocates, so reference counting (_nrt) is off: its atomic operations would be a
# large part of a step. There is no fastmath, so that results are the same on every platform.
_OPTIONS: dict[str, Any] = {"nopython": True, "nogil": True, "error_model": "numpy", "_nrt": False}
_NumbasCache: Any = FunctionCache


@cache
def _say_that_it_compiles() -> None:
    logging.getLogger(__name__).info("compiling what this needs; it takes up to a minute, and is then kept")


class _Cache(_NumbasCache):  # type: ignore[misc]
    """A damaged or unwritable cache costs only the time to compile."""

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            return super().load_overload(sig, target_context) or _say_that_it_compiles()
        except Exception:  # unpickling damaged bytes can raise anything
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, sig: Any, data: Any) -> None:
        with suppress(Exception):
            super().save_overload(sig, data)


class _Compiled(CPUDispatcher):
    """Compiles even under NUMBA_DISABLE_JIT, since plain Python cannot read a record's attributes."""

    def compile(self, sig: Any) -> Any:
        with global_compiler_lock:
            config: Any = numba.config
            disabled, config.DISABLE_JIT = config.DISABLE_JIT, 0
            try:
                return super().compile(sig)
            finally:
                config.DISABLE_JIT = disabled


def kernel(function: Function, **options: Any) -> Function:
    """Compile a function that Python calls, and cache it on disk where a folder is writable."""
    function.__qualname__ += f"_{_CHECKSUM:08x}"
    compiled: Any = _Compiled(function, targetoptions=_OPTIONS | options)
    with suppress(RuntimeError):
        compiled._cache = _Cache(function)
    return cast(Function, compiled)


def allocating(function: Function) -> Function:
    """A `kernel` that makes arrays of its own. Other such kernels may call it."""
    return kernel(function, _nrt=True)


def hot(function: Function) -> Function:
    """A `kernel` that only the engine calls, always with the same types and with contiguous arrays.

    Only its first call checks that, which for arrays of records takes longer than a step.
    """
    dispatcher: Any = kernel(function)
    entry: Any = None

    @wraps(function)
    def call(*arguments: Any) -> Any:
        nonlocal entry
        entry = entry or dispatcher.compile(tuple(map(numba.typeof, arguments)))
        return entry(*arguments)

    call.dispatcher = dispatcher  # type: ignore[attr-defined]
    return cast(Function, call)


def for_kernels(function: Function) -> Function:
    """A `hot` function in the form that another kernel can call."""
    return cast(Function, function.dispatcher)  # type: ignore[attr-defined]


def inline(function: Function) -> Function:
    """Compile a function that only kernels call."""
    options = _OPTIONS | {"forceinline": True, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    return cast(Function, _Compiled(function, targetoptions=options))


def pasted(function: Function) -> Function:
    """`inline` for a function that returns a tuple with a record in it, which a real call cannot."""
    return cast(Function, _Compiled(function, targetoptions=_OPTIONS | {"inline": "always"}))


def shared(function: Function) -> Function:
    """`inline` for a long function with several callers, which compiles sooner if it stays one."""
    options = _OPTIONS | {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    return cast(Function, _Compiled(function, targetoptions=options))


@inline
def index(value: Any) -> Any:
    """A number that is not negative, in a type that spares the check for a negative index."""
    return np.uint32(value)


def _pick(typing_context: Any, condition: Any, yes: Any, no: Any) -> Any:
    kind = typing_context.unify_types(yes, no)

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        choice = builder.select(*arguments)
        choice.set_metadata("unpredictable", builder.module.add_metadata([]))
        return choice

    return kind(numba.boolean, kind, kind), generate


pick = cast(Callable[[Any, Any, Any], Any], intrinsic(_pick))
"""`pick(condition, yes, no)` is `yes if condition else no`, with no branch to mispredict."""
