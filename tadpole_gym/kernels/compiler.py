"""How numba is set up: its options, and how it learns of the functions that compiled code may call."""

import gc
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import wraps
from typing import Any

import numba
from numba.extending import lower_builtin, type_callable

_config: Any = numba.config  # its attributes are made at run time
_lock = threading.RLock()


def _if_supported(**options: bool) -> dict[str, bool]:
    """Those of numba's private options that this version of it has. Without them, kernels only get slower."""
    try:
        from numba.core.cpu import CPUTargetOptions
    except ImportError:
        return {}
    return {name: value for name, value in options.items() if hasattr(CPUTargetOptions, name)}


def njit_options(allocates: bool) -> dict[str, Any]:
    """The options of all compiled code.

    Reference counting is on only where arrays are made, since it would be a large part of a step. There is no
    fastmath, so that results are the same on every platform.
    """
    # With NumPy's error model, a division by zero gives infinity or NaN, and needs no test. `_nrt` is numba's
    # runtime, which allocates arrays and counts their references.
    return {"error_model": "numpy"} | _if_supported(_nrt=allocates, no_cfunc_wrapper=True)


@contextmanager
def compiler_on() -> Iterator[None]:
    """A context in which numba compiles, even under NUMBA_DISABLE_JIT.

    Python's garbage collector is off in it, since that would add a tenth to the compile time.
    """
    with _lock:
        was_disabled = _config.DISABLE_JIT
        was_collecting = gc.isenabled()
        _config.DISABLE_JIT = 0
        gc.disable()
        try:
            yield
        finally:
            _config.DISABLE_JIT = was_disabled
            if was_collecting:
                gc.enable()


def declare(
    function: Callable[..., object], signature_for: Callable[..., object], emit: Callable[..., object]
) -> None:
    """Tell numba what a call of `function` in compiled code means.

    Args:
        function: The Python function that such code names.
        signature_for: Called as `(typing_context, *argument_types)`. Returns the call's signature.
        emit: Called as `(target_context, builder, signature, values)`. Writes the call's LLVM instructions,
            and returns its result.
    """

    def make_typer(context: Any) -> Callable[..., object]:
        @wraps(function)  # numba reads the parameters from it
        def typer(*types: object) -> object:
            return signature_for(context, *types)

        return typer

    type_callable(function)(make_typer)
    lower_builtin(function, numba.types.VarArg(numba.types.Any))(emit)
