"""Copies of a user's policy, with the state that its closures and its module's globals hold."""

import hashlib
import io
import pickle
import random
import sys
import sysconfig
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import lru_cache
from pathlib import Path
from types import ModuleType
from typing import Any, NamedTuple, TypeVar

import cloudpickle
import numpy as np

from tadpole_gym.ownership import OUR_PACKAGES

T = TypeVar("T")

_MAX_BYTES = 2**28

_pickling = threading.RLock()  # cloudpickle's registry is global, and so is `_SHARED`
_SHARED: dict[int, object] = {}
"""The classes and modules that a copy shares with its original, by their IDs, while it is made."""


def _is_a_users_module(name: str, module: object, standard_library: str) -> bool:
    """Whether an entry of `sys.modules` is a source file that is neither installed, Python's nor ours."""
    if type(module) is not ModuleType:
        return False
    file = vars(module).get("__file__")
    if not file or module.__name__ != name or name.split(".")[0] in OUR_PACKAGES:
        return False
    is_installed = file.startswith(standard_library) or "-packages" in file
    return not is_installed and file.endswith(".py") and Path(file).is_file()


@lru_cache(maxsize=1)
def _users_modules(loaded_ids: tuple[int, ...]) -> list[ModuleType]:
    """The user's modules. They are sought anew only when the IDs of all loaded modules change."""
    standard_library = sysconfig.get_path("stdlib")
    loaded = list(sys.modules.items())
    return [module for name, module in loaded if _is_a_users_module(name, module, standard_library)]


@contextmanager
def users_code_by_value() -> Iterator[None]:
    """Make cloudpickle write out the functions of the user's modules, and not only their names."""
    with _pickling:
        registered = cloudpickle.list_registry_pickle_by_value()
        loaded_ids = tuple(map(id, sys.modules.copy().values()))
        modules = [module for module in _users_modules(loaded_ids) if module.__name__ not in registered]
        try:
            for module in modules:
                cloudpickle.register_pickle_by_value(module)
            yield
        finally:
            _SHARED.clear()
            for module in modules:
                cloudpickle.unregister_pickle_by_value(module)


def pickled_for_workers(value: object) -> bytes:
    """Pickle with the user's code by value, or by name if a module of theirs holds what cannot be pickled."""
    with users_code_by_value(), suppress(Exception):  # a user's object may raise anything
        return bytes(cloudpickle.dumps(value))
    return bytes(cloudpickle.dumps(value))


class _GlobalGenerator(NamedTuple):
    get_state: Callable[[], Any]
    set_state: Callable[[Any], object]


def _global_generators() -> list[_GlobalGenerator]:
    """Python's, NumPy's, and torch's if that is loaded."""
    generators = [
        _GlobalGenerator(random.getstate, random.setstate),
        _GlobalGenerator(np.random.get_state, np.random.set_state),
    ]
    torch = sys.modules.get("torch")
    if torch:
        generators.append(
            _GlobalGenerator(
                lambda: torch.get_rng_state().numpy(),
                lambda state: torch.set_rng_state(torch.from_numpy(state)),
            )
        )
    return generators


@contextmanager
def global_generators_kept() -> Iterator[None]:
    """Restore the global random generators, so that a trial leaves the user's seeded program as it was."""
    generators = _global_generators()
    states = [generator.get_state() for generator in generators]
    try:
        yield
    finally:
        for generator, state in zip(generators, states, strict=True):
            generator.set_state(state)


def _state_of_generator(value: object) -> object | None:
    """The state of a random generator, or None for any other value."""
    if isinstance(
        value, np.random.Generator | np.random.RandomState | np.random.BitGenerator | random.Random
    ):
        return pickle.dumps(value)
    torch = sys.modules.get("torch")
    if torch and isinstance(value, torch.Generator):
        state: np.ndarray = value.get_state().numpy()
        return state
    return None


def _shared(key: int) -> object:
    return _SHARED[key]


class _LimitedBuffer(io.BytesIO):
    def write(self, data: Any) -> int:
        if self.tell() + memoryview(data).nbytes > _MAX_BYTES:
            raise pickle.PicklingError("too large")
        return super().write(data)


class _Pickler(cloudpickle.Pickler):  # type: ignore[misc]
    """Pickles into its `buffer`, for use in this process.

    Args:
        generator_states: If given, random generators are left out, and their states are appended here.
        shares: Whether to refer to classes and modules. Loading one by value would overwrite the original.
    """

    def __init__(self, generator_states: list[object] | None = None, shares: bool = True) -> None:
        self.buffer = _LimitedBuffer()
        self._generator_states = generator_states
        self._shares = shares
        super().__init__(self.buffer)

    def reducer_override(self, value: object) -> Any:
        if self._shares and isinstance(value, type | ModuleType):
            _SHARED[id(value)] = value
            return _shared, (id(value),)
        if self._generator_states is not None:
            state = _state_of_generator(value)
            if state is not None:
                self._generator_states.append(state)
                return _shared, (0,)  # a placeholder, since this pickle is never loaded
        return super().reducer_override(value)


def copied(value: T) -> T | None:
    """A copy whose calls leave the original alone. None if it holds what cannot be copied, or is huge."""
    with users_code_by_value():
        try:
            pickler = _Pickler()
            pickler.dump(value)
            copy: T = pickle.loads(pickler.buffer.getbuffer())
        except Exception:  # a user's object may raise anything
            return None
    return copy


class Fingerprint(NamedTuple):
    """Hashes that change when an object's state does."""

    state: bytes | None
    """The hash of all that it holds but random generators. None if that cannot be read."""
    generators: bytes
    """The hash of its random generators, and of the global ones."""


def fingerprint(value: object) -> Fingerprint:
    """The hashes of a value as it is now."""
    state = None
    generator_states = [generator.get_state() for generator in _global_generators()]
    for shares in (False, True):  # with what the user's classes and modules hold, if that can be read
        with users_code_by_value(), suppress(Exception):
            pickler = _Pickler(generator_states, shares)
            pickler.dump(value)
            state = hashlib.blake2b(pickler.buffer.getbuffer()).digest()
            break
    return Fingerprint(state, hashlib.blake2b(pickle.dumps(generator_states)).digest())
