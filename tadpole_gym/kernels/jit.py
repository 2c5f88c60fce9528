"""The two decorators for compiled code: `kernel` for what Python calls, and `subroutine` for the rest.

Each kernel is compiled at its first call and then cached on disk, so a program waits only for those that it
uses. Compiled code can call kernels as well as subroutines. The options are all about time:

| write | for a function that | because |
|---|---|---|
| `@kernel` | Python calls | |
| `@kernel(allocates=True)` | makes arrays, or calls one that does | reference counts slow the others |
| `@kernel(check_types=False)` | an engine calls at each step | the check takes longer than the step |
| `@kernel(python_first=True)` | a first step needs | short programs then never wait for numba |
| `@subroutine` | only compiled code calls | |
| `@subroutine(inline=False)` | is long, and has several callers | one copy compiles sooner |
| `@subroutine(returns_records=True)` | returns a tuple with a record in it | a real call cannot do that |
"""

import inspect
from collections.abc import Callable
from functools import partial
from typing import Any, TypeVar, cast, overload

import numba

from tadpole_gym.kernels.compiler import compiler_on
from tadpole_gym.kernels.linking import link
from tadpole_gym.kernels.loading import LazyKernel

Function = TypeVar("Function", bound=Callable[..., object])

Record = Any
"""One element of a structured array. Compiled code reads its fields as attributes."""


@overload
def kernel(function: Function, *, allocates: bool = False, check_types: bool = True) -> Function: ...


@overload
def kernel(
    *, allocates: bool = False, check_types: bool = True, python_first: bool | Callable[..., bool] = False
) -> Callable[[Function], Function]: ...


def kernel(
    function: Callable[..., object] | None = None,
    *,
    allocates: bool = False,
    check_types: bool = True,
    python_first: bool | Callable[..., bool] = False,
) -> Callable[..., object]:
    """Compile a function that Python calls, with positional arguments.

    Args:
        function: A plain function, or a kernel of which a variant with other options is wanted.
        allocates: Whether it makes arrays. Only kernels that allocate can call one that does.
        check_types: If false, only the first call looks at the arguments' types. Every later call must pass
            the same types, with contiguous arrays, or it reads and writes the wrong memory.
        python_first: Whether the first calls run in plain Python if there is no cached machine code, as
            `uncompiled.py` describes. It may be a test, which gets a call's arguments and accepts those that
            are quick. Such a kernel can call no subroutine that has `returns_records`.
    """
    if function is None:
        return partial(kernel, allocates=allocates, check_types=check_types, python_first=python_first)

    # If `function` is a kernel already, its variant is made from the plain function inside.
    source = inspect.unwrap(function)
    call = LazyKernel(source, allocates, check_types, python_first).as_function()
    # `call` is a Python wrapper, which numba cannot compile. `link` tells numba that a call of it from
    # compiled code means `source`, so that one name serves both Python and other kernels.
    link(call, source, allocates=allocates, inline=not allocates)
    return call


@overload
def subroutine(function: Function) -> Function: ...


@overload
def subroutine(*, inline: bool = True, returns_records: bool = False) -> Callable[[Function], Function]: ...


def subroutine(
    function: Callable[..., object] | None = None, *, inline: bool = True, returns_records: bool = False
) -> Callable[..., object]:
    """Let compiled code call a function, which makes no arrays.

    Args:
        function: A plain function. It stays one for Python, unless it has `returns_records`.
        inline: Whether its machine code is copied into every caller. If false, LLVM decides.
        returns_records: Whether it returns a tuple with a record in it. Numba then compiles its body as a
            part of each caller.
    """
    if function is None:
        return partial(subroutine, inline=inline, returns_records=returns_records)

    if returns_records:
        with compiler_on():
            return cast(Callable[..., object], numba.njit(inline="always")(function))
    # Python keeps the plain function, and `link` tells numba to compile it wherever compiled code calls it.
    link(function, function, allocates=False, inline=inline)
    return function
