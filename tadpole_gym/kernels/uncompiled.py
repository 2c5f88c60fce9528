"""A kernel's first calls in plain Python, so that a short program never waits for the compiler.

Only kernels with `python_first` run so, and with them whatever they call. They must give the same results
either way, so the tests play the recorded episodes both ways.
"""

import threading
import time
from collections.abc import Callable

import numpy as np

seconds_left = 0.5
"""The seconds that all uncompiled calls of this process may still take. At first, some hundred steps."""

_MOST_BYTES = 2**16  # of one call's arrays; a larger call is worth compiling for
_thread = threading.local()


def _size_in_bytes(value: object) -> int:
    if isinstance(value, tuple):
        return sum(map(_size_in_bytes, value))
    return getattr(value, "nbytes", 0)


def can_afford(arguments: tuple[object, ...]) -> bool:
    """Whether there is time left for an uncompiled call, and these arguments are small enough for one."""
    return seconds_left > 0.0 and _size_in_bytes(arguments) <= _MOST_BYTES


def is_running() -> bool:
    """Whether this thread is inside an uncompiled kernel, so that kernels that it calls need not compile."""
    return getattr(_thread, "running", False)


def _fields_as_attributes(value: object) -> object:
    """An argument with the same memory, in which a record's fields are attributes, as in compiled code."""
    if isinstance(value, tuple):
        make = getattr(value, "_make", tuple)  # a named tuple keeps its class
        return make(map(_fields_as_attributes, value))
    if isinstance(value, np.ndarray) and value.dtype.names:
        return value.view((np.record, value.dtype))
    return value


def _with_python_numbers(value: object) -> object:
    """A result with Python's numbers in place of NumPy's, as compiled code returns it."""
    if isinstance(value, tuple):
        return tuple(map(_with_python_numbers, value))
    if isinstance(value, np.generic):
        return value.item()
    return value


def run(source: Callable[..., object], arguments: tuple[object, ...]) -> object:
    """Call a kernel's Python function, and take the time off `seconds_left`."""
    global seconds_left
    began = time.perf_counter()
    _thread.running = True
    try:
        with np.errstate(all="ignore"):  # as in compiled code, the random stream's numbers wrap round
            result = source(*map(_fields_as_attributes, arguments))
    finally:
        _thread.running = False
    seconds_left -= time.perf_counter() - began
    return _with_python_numbers(result)
