"""How kernels are compiled: each at its first call, so that a program waits only for those that it uses."""

import gc
import logging
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache, update_wrapper, wraps
from typing import Any, TypeVar, cast

import numba
from numba.core import event
from numba.extending import lower_builtin, type_callable

from tadpole_gym.kernels import uncompiled
from tadpole_gym.kernels.checksums import OF_THIS_FOLDER, checksum_of

Function = TypeVar("Function", bound=Callable[..., Any])

_Test = Callable[..., bool]

Record = Any
"""One element of a structured array. Compiled code reads its fields as attributes."""

_config: Any = numba.config
_compiling = threading.RLock()


def _if_known(**options: bool) -> dict[str, bool]:
    """Options that numba does not promise to keep. Without them, kernels only get slower."""
    try:
        from numba.core.cpu import CPUTargetOptions
    except ImportError:
        return {}
    return {name: value for name, value in options.items() if hasattr(CPUTargetOptions, name)}


def _options(allocates: bool) -> dict[str, Any]:
    """Reference counting is on only where arrays are made, since it would be a large part of a step.

    There is no fastmath, so that results are the same on every platform.
    """
    return {"error_model": "numpy"} | _if_known(_nrt=allocates, no_cfunc_wrapper=True)


class _NotCached(BaseException):
    """Stops a compilation before it begins."""


class _NotLoaded(Exception):
    """The machine code for a call's types could not be loaded, so the kernel has not begun to run."""


def _marking_failures_to_load(dispatcher: Any) -> Any:
    """A dispatcher loads machine code when a call has new types. Make a failure of that a `_NotLoaded`."""
    load = dispatcher.compile

    def marked(signature: Any) -> Any:
        try:
            return load(signature)
        except Exception as error:  # damaged bytes can raise anything
            raise _NotLoaded from error

    dispatcher.compile = marked
    return dispatcher


class _Listener(event.Listener):
    """Hears of each compilation. It says once that the program waits, or else it `refuses`."""

    said = False

    def __init__(self, refuses: bool) -> None:
        self._refuses, self._thread = refuses, threading.get_ident()

    def on_start(self, started: Any) -> None:
        if threading.get_ident() != self._thread:
            return
        if self._refuses and started.data["dispatcher"].py_func.__qualname__.endswith(OF_THIS_FOLDER):
            raise _NotCached
        if not (self._refuses or _Listener.said):
            _Listener.said = True
            logging.getLogger(__name__).warning(
                "Tadpole Gym is compiling what this needs; it takes some seconds, and is then kept"
            )

    def on_end(self, ended: Any) -> None:
        pass


@contextmanager
def _compiler_on() -> Iterator[None]:
    """Even under NUMBA_DISABLE_JIT, and without the garbage collector, which slows it by a tenth."""
    with _compiling:
        disabled, _config.DISABLE_JIT, collects = _config.DISABLE_JIT, 0, gc.isenabled()
        gc.disable()
        try:
            yield
        finally:
            _config.DISABLE_JIT = disabled
            if collects:
                gc.enable()


class _Kernel:
    """`entry` is what a call goes to. Until the first has loaded the machine code, that is `_first_call`."""

    def __init__(
        self, function: Callable[..., Any], allocates: bool, checked: bool, at_once: _Test | None = None
    ) -> None:
        self._function, self._options, self._checked = function, _options(allocates), checked
        self._at_once, self._uncached = at_once, False
        self.entry: Callable[..., Any] = self._first_call

    def _load(self, arguments: tuple[Any, ...], only_cached: bool = False) -> Any:
        """What to call with arguments of these types. A damaged or unwritable cache costs only time."""
        signature = tuple(map(numba.typeof, arguments))
        self._function.__qualname__ = f"{self._function.__name__}_{checksum_of(self._function)}"
        with _compiler_on(), event.install_listener("numba:compile", _Listener(only_cached)):
            for repairs in (False, True):
                with suppress(
                    Exception
                ):  # damaged bytes can raise anything; a kernel's own fault shows below
                    dispatcher = numba.njit(cache=True, nogil=True, **self._options)(self._function)
                    if repairs:
                        dispatcher.recompile()  # which empties its cache
                    direct, self._owner = dispatcher.compile(signature), dispatcher  # of the machine code
                    if callable(direct) and not self._checked:
                        return direct
                    return _marking_failures_to_load(dispatcher)
            dispatcher = numba.njit(signature, nogil=True, **self._options)(self._function)
            dispatcher.disable_compile(False)
            return dispatcher

    def _first_call(self, *arguments: Any) -> Any:
        if uncompiled.is_running():
            return self._function(*arguments)
        if self._at_once and self._at_once(*arguments) and uncompiled.can_afford(arguments):
            if not self._uncached:
                with suppress(_NotCached):
                    self.entry = self._load(arguments, only_cached=True)
                    return self.entry(*arguments)
            self._uncached = True
            return uncompiled.run(self._function, arguments)
        self.entry = self._load(arguments)
        return self.entry(*arguments)

    def function(self) -> Any:
        """A plain function, since that is called sooner than an object."""

        def call(*arguments: Any) -> Any:
            try:
                return self.entry(*arguments)
            except _NotLoaded:
                pass
            return self._load(arguments)(*arguments)

        call.__qualname__ = self._function.__name__  # by which pickle finds it
        return update_wrapper(call, self._function, ("__module__", "__name__", "__doc__"))


def kernel(function: Function) -> Function:
    """A function that Python calls. It is cached on disk where a folder is writable."""
    return cast(Function, _Kernel(function, allocates=False, checked=True).function())


def hot(function: Function) -> Function:
    """A `kernel` that only an engine calls, always with the same types and with contiguous arrays.

    Only its first call checks that, which for arrays of records takes longer than a step.
    """
    bare = getattr(function, "__wrapped__", function)
    return cast(Function, _Kernel(bare, allocates=False, checked=False).function())


def at_once(function: Function) -> Function:
    """A `hot` kernel that runs `uncompiled` at first, unless it is cached. It can call nothing `pasted`."""
    return cast(
        Function, _Kernel(function, allocates=False, checked=False, at_once=lambda *_: True).function()
    )


def _for_kernels(name: Function, function: Callable[..., Any], allocates: bool, **options: bool) -> Function:
    """Let compiled code call `function` by `name`.

    A plain `njit` would compile it anew for each constant argument, and `overload` for each kind of caller.
    """

    @cache
    def compiled() -> Any:
        inner: Any = _options(allocates) | _if_known(no_cpython_wrapper=True) | options
        return numba.njit(**inner)(function)

    def typer(context: Any) -> Any:
        return wraps(function)(
            lambda *types: context.resolve_function_type(numba.typeof(compiled()), types, {})
        )

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return context.get_function(numba.typeof(compiled()), signature)(builder, values)

    type_callable(name)(typer)
    lower_builtin(name, numba.types.VarArg(numba.types.Any))(lower)
    return name


def allocating(function: Function, at_once: _Test | None = None) -> Function:
    """A `kernel` that makes arrays of its own. Other such kernels may call it."""
    call = _Kernel(function, allocates=True, checked=True, at_once=at_once).function()
    return cast(Function, _for_kernels(call, function, allocates=True, forceinline=False))


def at_once_if(is_quick: _Test) -> Callable[[Function], Function]:
    """An `allocating` kernel that runs `at_once` for the arguments that `is_quick` accepts."""
    return lambda function: allocating(function, is_quick)


_inline_once = cache(lambda function: inline(function.__wrapped__))


def for_kernels(function: Function) -> Function:
    """A `hot` kernel in the form that another kernel can call."""
    return cast(Function, _inline_once(function))


def inline(function: Function) -> Function:
    """A function that only kernels call."""
    return _for_kernels(function, function, allocates=False, forceinline=True)


def pasted(function: Function) -> Function:
    """`inline` for a function that returns a tuple with a record in it, which a real call cannot."""
    with _compiler_on():
        return cast(Function, numba.njit(inline="always")(function))


def shared(function: Function) -> Function:
    """`inline` for a long function with several callers, which compiles sooner if it stays one."""
    return _for_kernels(function, function, allocates=False, forceinline=False)
