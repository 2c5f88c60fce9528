"""How a kernel gets its machine code at its first call: from the cache on disk, or else from the compiler.

A damaged or unwritable cache costs only time, and never makes a kernel run twice.
"""

import logging
import threading
from collections.abc import Callable
from contextlib import suppress
from functools import update_wrapper
from pathlib import Path
from typing import Any, cast

import numba
from numba.core import event

from tadpole_gym.kernels import uncompiled
from tadpole_gym.kernels.checksums import FOLDER_CHECKSUM, checksum_of
from tadpole_gym.kernels.compiler import compiler_on, njit_options

_logger = logging.getLogger("tadpole_gym.kernels.jit")


class _NotCached(BaseException):
    """Stops a compilation before it begins. It is no `Exception`, so that nothing on the way catches it."""


class _NotLoaded(Exception):
    """The machine code for a call's types could not be loaded, so the kernel has not begun to run."""


class _CompileListener(event.Listener):
    """Calls `before_compiling` for each compilation in the thread that created this listener."""

    def __init__(self) -> None:
        self._thread = threading.get_ident()

    def on_start(self, started: Any) -> None:
        if threading.get_ident() == self._thread:
            self.before_compiling(started.data["dispatcher"].py_func)

    def on_end(self, ended: Any) -> None:
        pass

    def before_compiling(self, function: Callable[..., object]) -> None:
        raise NotImplementedError


class _AnnounceCompiling(_CompileListener):
    """Tells the user, once in a process, why the program waits."""

    announced = False

    def before_compiling(self, function: Callable[..., object]) -> None:
        if not _AnnounceCompiling.announced:
            _AnnounceCompiling.announced = True
            _logger.warning(
                "Tadpole Gym is compiling what this needs; it takes some seconds, and is then kept"
            )


class _RefuseCompiling(_CompileListener):
    """Raises `_NotCached` if a kernel is about to be compiled. Numba's own functions may be."""

    def before_compiling(self, function: Callable[..., object]) -> None:
        if function.__qualname__.endswith(FOLDER_CHECKSUM):
            raise _NotCached


def _mark_load_failures(dispatcher: Any) -> None:
    """A dispatcher loads machine code when a call has new types. Make a failure of that a `_NotLoaded`."""
    load = dispatcher.compile

    def load_or_mark(signature: object) -> object:
        try:
            return load(signature)
        except Exception as error:  # damaged bytes can raise anything
            raise _NotLoaded from error

    dispatcher.compile = load_or_mark


class LazyKernel:
    """A kernel that loads its machine code when it is first called. `jit.kernel` describes the options.

    Attributes:
        source: The Python function.
        entry: What a call goes to: `_first_call`, until that has replaced it with the machine code.
    """

    def __init__(
        self,
        source: Callable[..., object],
        allocates: bool,
        check_types: bool,
        python_first: bool | Callable[..., bool],
    ) -> None:
        self.source = source
        self.python_first = python_first
        self.entry: Callable[..., object] = self._first_call
        self._options: dict[str, Any] = njit_options(allocates) | {"nogil": True}
        self._check_types = check_types
        self._may_be_cached = True
        self._dispatcher: object = None  # it owns the machine code, so it must live as long as `entry`

    def as_function(self) -> Callable[..., object]:
        """The kernel as a plain function, which Python calls faster than it calls an object."""

        def call(*arguments: object) -> object:
            try:
                return self.entry(*arguments)
            except _NotLoaded:
                pass  # the kernel has not begun to run, so it is safe to load it anew and call it again
            return self._load(arguments, _AnnounceCompiling())(*arguments)

        call.__qualname__ = self.source.__name__  # by which pickle finds it
        return update_wrapper(call, self.source, ("__module__", "__name__", "__doc__"))

    def _first_call(self, *arguments: object) -> object:
        if uncompiled.is_running():
            return self.source(*arguments)

        if not self._may_run_uncompiled(arguments):
            self.entry = self._load(arguments, _AnnounceCompiling())
        elif not self._load_if_cached(arguments):
            return uncompiled.run(self.source, arguments)
        return self.entry(*arguments)

    def _may_run_uncompiled(self, arguments: tuple[object, ...]) -> bool:
        is_quick = self.python_first(*arguments) if callable(self.python_first) else self.python_first
        return is_quick and uncompiled.can_afford(arguments)

    def _load_if_cached(self, arguments: tuple[object, ...]) -> bool:
        """Set `entry` if that needs no compiling, and return whether it did. The cache is tried only once."""
        if self._may_be_cached and self._has_cache_file():
            with suppress(_NotCached):
                self.entry = self._load(arguments, _RefuseCompiling())
                return True
        self._may_be_cached = False
        return False

    def _has_cache_file(self) -> bool:
        """Whether the cache has a file for this kernel. To ask numba would load all of its compiler first."""
        name = self._set_name_on_disk()
        try:
            with compiler_on():
                dispatcher: Any = numba.njit(cache=True)(self.source)
            return any(Path(dispatcher.stats.cache_path).glob(f"*{name}*"))
        except Exception:  # as in `_load`, a cache that does not work costs only time
            return False

    def _set_name_on_disk(self) -> str:
        """Put the checksum into the name under which numba caches the kernel, and return that name."""
        self.source.__qualname__ = f"{self.source.__name__}_{checksum_of(self.source)}"
        return self.source.__qualname__

    def _load(self, arguments: tuple[object, ...], listener: _CompileListener) -> Callable[..., object]:
        """The machine code for arguments of these types."""
        signature = tuple(map(numba.typeof, arguments))
        self._set_name_on_disk()

        with compiler_on(), event.install_listener("numba:compile", listener):
            # Damaged bytes can raise anything. A fault in the kernel itself shows in the last attempt.
            with suppress(Exception):
                return self._load_with_cache(signature, empty_first=False)
            with suppress(Exception):
                return self._load_with_cache(signature, empty_first=True)
            return self._compile_without_cache(signature)

    def _load_with_cache(self, signature: tuple[object, ...], empty_first: bool) -> Callable[..., object]:
        dispatcher: Any = numba.njit(cache=True, **self._options)(self.source)
        if empty_first:
            dispatcher.recompile()  # which empties its cache
        # `compile` returns the machine code's own entry point, which checks no types. numba does not promise
        # that, so the result is tested below.
        unchecked: Callable[..., object] | None = dispatcher.compile(signature)
        self._dispatcher = dispatcher
        if callable(unchecked) and not self._check_types:
            return unchecked

        _mark_load_failures(dispatcher)
        return cast(Callable[..., object], dispatcher)

    def _compile_without_cache(self, signature: tuple[object, ...]) -> Callable[..., object]:
        dispatcher: Any = numba.njit(signature, **self._options)(self.source)
        dispatcher.disable_compile(False)  # so that it takes other types too
        return cast(Callable[..., object], dispatcher)
