"""How compiled code calls a subroutine: as LLVM instructions, which become a part of the calling kernel.

A function under `njit` is optimised and turned into machine code by itself, and then again inside each
caller, at every level of calls. Here that is done once, for the whole kernel.

This calls numba's compiler directly, as numba does for its own helpers. That is no promised interface, so
`make compat` tries the oldest numba that we admit.
"""

from collections.abc import Callable
from functools import cache
from typing import Any

from numba.core import compiler
from numba.core.codegen import JITCodeLibrary
from numba.core.registry import cpu_target

from tadpole_gym.kernels.compiler import declare, njit_options


class _InstructionsOnly(JITCodeLibrary):
    """A library that is only linked into others. Should numba rename these two steps, it is only slower."""

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


def _compile(source: Callable[..., object], types: tuple[object, ...], allocates: bool, inline: bool) -> Any:
    """Numba's result for a subroutine with arguments of these types. Python cannot call it."""
    flags: Any = compiler.Flags()
    options = njit_options(allocates) | {"nopython": True, "forceinline": inline}
    cpu_target.options.parse_as_flags(flags, options)
    flags.no_compile = True
    flags.no_cpython_wrapper = True

    context = cpu_target.target_context
    library = _InstructionsOnly(context.codegen(), source.__name__)  # type: ignore[no-untyped-call]
    return compiler.compile_extra(
        cpu_target.typing_context,
        context,
        source,
        args=types,
        return_type=None,
        flags=flags,
        locals={},
        library=library,
    )


def link(name: Callable[..., object], source: Callable[..., object], allocates: bool, inline: bool) -> None:
    """Make calls of `name` in compiled code go to `source`, compiled once for each set of argument types.

    A plain `njit` would compile it anew for each constant argument, and `overload` for each kind of caller.
    """

    @cache
    def compiled(*types: object) -> Any:
        return _compile(source, types, allocates, inline)

    def signature_for(context: Any, *types: object) -> object:
        return compiled(*types).signature

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> object:
        callee = compiled(*signature.args)
        context.add_linking_libs([callee.library])
        return context.call_internal(builder, callee.fndesc, signature, values)

    declare(name, signature_for, emit)
