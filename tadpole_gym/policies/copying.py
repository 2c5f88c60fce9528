"""Copies of a user's policy, with the state that its closures and its module's globals hold."""

import hashlib
import io
import pickle
import random
import sys
import sysconfig
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import lru_cache
from pathlib import Path
from types import ModuleType
from typing import Any, NamedTuple, TypeVar

import cloudpickle
import numpy as np

T = TypeVar("T")

OUR_PACKAGES = ("tadpole_gym", "tadpole_baselines", "tadpole_agents", "tadpole_cli")
_MAX_BYTES = 2**28

_pickling = threading.RLock()  # cloudpickle's registry is global, and so is `_SHARED`
_SHARED: dict[int, Any] = {}


def is_ours(thing: Any) -> bool:
    """Whether an object's class is one of ours. A user's subclass of one is not."""
    return type(thing).__module__.partition(".")[0] in OUR_PACKAGES


@lru_cache(maxsize=1)
def _users_modules(loaded: tuple[int, ...]) -> list[ModuleType]:
    """The modules that are neither installed nor Python's. They are sought anew when the `loaded` change."""
    standard, modules = sysconfig.get_path("stdlib"), []
    for name, module in list(sys.modules.items()):
        file = vars(module).get("__file__") if type(module) is ModuleType else None
        if (
            not file
            or module.__name__ != name
            or name.split(".")[0] in OUR_PACKAGES
            or file.startswith(standard)
        ):
            continue
        if file.endswith(".py") and "-packages" not in file and Path(file).is_file():
            modules.append(module)
    return modules


@contextmanager
def users_code_by_value() -> Iterator[None]:
    """Make cloudpickle write out the functions of the user's modules, and not only their names."""
    with _pickling:
        already = cloudpickle.list_registry_pickle_by_value()
        modules = [
            module
            for module in _users_modules(tuple(map(id, sys.modules.copy().values())))
            if module.__name__ not in already
        ]
        try:
            for module in modules:
                cloudpickle.register_pickle_by_value(module)
            yield
        finally:
            _SHARED.clear()
            for module in modules:
                cloudpickle.unregister_pickle_by_value(module)


def pickled_for_workers(value: Any) -> bytes:
    """With the user's code by value. If one of their modules holds what cannot be pickled, by name."""
    with users_code_by_value(), suppress(Exception):  # a user's object may raise anything
        return bytes(cloudpickle.dumps(value))
    return bytes(cloudpickle.dumps(value))


def _global_generators() -> list[tuple[Any, Any]]:
    """A function that reads the state of each, and one that sets it."""
    pairs = [(random.getstate, random.setstate), (np.random.get_state, np.random.set_state)]
    torch = sys.modules.get("torch")
    return [*pairs, (lambda: torch.get_rng_state().numpy(), _set_torchs)] if torch else pairs


def _set_torchs(state: np.ndarray) -> None:
    torch = sys.modules["torch"]
    torch.set_rng_state(torch.from_numpy(state))


@contextmanager
def global_generators_kept() -> Iterator[None]:
    """A trial leaves the user's seeded program as it would have run without it."""
    states = [(restore, read()) for read, restore in _global_generators()]
    try:
        yield
    finally:
        for restore, state in states:
            restore(state)


def _shared(key: int) -> Any:
    return _SHARED[key]


class _Limited(io.BytesIO):
    def write(self, data: Any) -> int:
        if self.tell() + memoryview(data).nbytes > _MAX_BYTES:
            raise pickle.PicklingError("too large")
        return super().write(data)


class _Pickler(cloudpickle.Pickler):  # type: ignore[misc]
    """It `shares` classes and modules, since loading one by value into its own process would overwrite it."""

    def __init__(self, generators: list[Any] | None = None, shares: bool = True) -> None:
        self.file, self._generators, self._shares = _Limited(), generators, shares
        super().__init__(self.file)

    def reducer_override(self, value: Any) -> Any:
        if self._shares and isinstance(value, type | ModuleType):
            _SHARED[id(value)] = value
            return _shared, (id(value),)
        if self._generators is not None and (state := _state_of_generator(value)) is not None:
            self._generators.append(state)
            return _shared, (0,)
        return super().reducer_override(value)


def _state_of_generator(value: Any) -> Any:
    if isinstance(
        value, np.random.Generator | np.random.RandomState | np.random.BitGenerator | random.Random
    ):
        return pickle.dumps(value)
    torch = sys.modules.get("torch")
    return value.get_state().numpy() if torch and isinstance(value, torch.Generator) else None


def copied(value: T) -> T | None:
    """A copy whose calls leave the original alone. None if it holds what cannot be copied, or is huge."""
    with users_code_by_value():
        try:
            (pickler := _Pickler()).dump(value)
            return pickle.loads(pickler.file.getbuffer())  # type: ignore[no-any-return]
        except Exception:  # a user's object may raise anything
            return None


class Fingerprint(NamedTuple):
    state: bytes | None
    """Of all that it holds but random generators. None if that cannot be read."""
    generators: bytes
    """Of those, and of the global ones."""


def fingerprint(value: Any) -> Fingerprint:
    state, generators = None, [read() for read, _ in _global_generators()]
    for shares in (False, True):  # with what the user's classes and modules hold, if that can be read
        with users_code_by_value(), suppress(Exception):
            (pickler := _Pickler(generators, shares)).dump(value)
            state = hashlib.blake2b(pickler.file.getbuffer()).digest()
            break
    return Fingerprint(state, hashlib.blake2b(pickle.dumps(generators)).digest())
