"""What only keeps a released name alive."""

import inspect
import sys
from abc import ABCMeta
from importlib import import_module
from typing import Any

import gymnasium as gym

_MOVED = {
    "tadpole_gym.adversaries": "tadpole_gym.graphs.adversaries",
    "tadpole_gym.kernels.knowledge": "tadpole_gym.kernels.tadpoles.knowledge",
    "tadpole_baselines.oracles": "tadpole_baselines.advised",
    "tadpole_baselines.shielding": "tadpole_baselines",
}


def keep_moved_modules(package: str) -> None:
    """Those of a package that a release's docs or stored `EnvSpec`s name."""
    for old, new in _MOVED.items():
        if old.startswith(f"{package}."):
            parent, _, name = old.rpartition(".")
            sys.modules[old] = import_module(new)
            setattr(sys.modules[parent], name, sys.modules[old])


def calling_wrappers() -> list[Any]:
    """For the environments' `training_setup`: the wrappers through which it is read, outermost first.

    They are on the call stack, unless one of them forwards attributes in a way of its own. So nothing in this
    package relies on it.
    """
    wrapper: Any = None
    frame, wrappers = inspect.currentframe(), []
    for _ in range(2):
        frame = frame and frame.f_back
    while frame and frame.f_code.co_name == "get_wrapper_attr":
        wrapper = frame.f_locals.get("self")
        frame = frame.f_back
    while isinstance(wrapper, gym.Wrapper):
        wrappers.append(wrapper)
        wrapper = wrapper.env
    return wrappers


class StandsForTadpoles(ABCMeta):
    """Releases offered `View` and `Views` as the tadpoles' classes, to be made and looked into.

    So each answers for its subclass that is declared with `released=True`.
    """

    def __new__(mcs, name: str, bases: tuple[Any, ...], body: dict[str, Any], released: bool = False) -> Any:
        cls = super().__new__(mcs, name, bases, body)
        if released:
            base = bases[0]
            base._released = cls
            base.__new__ = lambda kind, *_, **__: object.__new__(cls if kind is base else kind)
            base.__signature__ = inspect.signature(lambda: None).replace(
                parameters=[*inspect.signature(body["__init__"]).parameters.values()][1:]
            )
        return cls

    def __getattr__(cls, name: str) -> Any:
        if "_released" not in vars(cls) or name.startswith("_"):
            raise AttributeError(f"type object {cls.__name__!r} has no attribute {name!r}")
        return getattr(cls._released, name)
