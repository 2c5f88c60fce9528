"""Code that exists only so that what earlier releases offered goes on working."""

import inspect
import sys
from abc import ABCMeta
from importlib import import_module
from typing import Any

import gymnasium as gym

_MOVED_MODULES = {
    "tadpole_gym.adversaries": "tadpole_gym.graphs.adversaries",
    "tadpole_gym.kernels.knowledge": "tadpole_gym.kernels.tadpoles.knowledge",
    "tadpole_baselines.oracles": "tadpole_baselines.advised",
    "tadpole_baselines.shielding": "tadpole_baselines",
}


def keep_moved_modules(package: str) -> None:
    """Let a package's moved modules be imported by the old names in a release's docs and `EnvSpec`s."""
    for old, new in _MOVED_MODULES.items():
        if old.startswith(f"{package}."):
            module = import_module(new)
            parent, _, name = old.rpartition(".")
            sys.modules[old] = module
            setattr(sys.modules[parent], name, module)


def calling_wrappers() -> list[gym.Wrapper[Any, Any, Any, Any]]:
    """For the environments' `training_setup`: the wrappers through which it is read, outermost first.

    They are on the call stack, unless one of them forwards attributes in a way of its own. So nothing in this
    package relies on it.
    """
    frame = inspect.currentframe()
    for _ in range(2):  # past this function and the property that calls it
        frame = frame and frame.f_back

    env = None
    while frame and frame.f_code.co_name == "get_wrapper_attr":
        env = frame.f_locals.get("self")
        frame = frame.f_back

    wrappers = []
    while isinstance(env, gym.Wrapper):
        wrappers.append(env)
        env = env.env
    return wrappers


class StandsForTadpoles(ABCMeta):
    """The metaclass of `View` and `Views`, which releases offered as the tadpoles' own classes.

    Users could make them and look up their members. So each stands for its subclass that is declared with
    `released=True`: calling it makes that subclass, and a member that it lacks is looked up there.
    """

    def __new__(mcs, name: str, bases: tuple[Any, ...], body: dict[str, Any], released: bool = False) -> Any:
        cls = super().__new__(mcs, name, bases, body)
        if released:
            _let_stand_for(bases[0], cls, inspect.signature(body["__init__"]))
        return cls

    def __getattr__(cls, name: str) -> Any:
        if "_released" not in vars(cls) or name.startswith("_"):
            raise AttributeError(f"type object {cls.__name__!r} has no attribute {name!r}")
        return getattr(cls._released, name)


def _let_stand_for(base: Any, subclass: type, constructor: inspect.Signature) -> None:
    """Make `base(...)` give an instance of `subclass`, and show the arguments of its `constructor`."""

    def new(wanted: type, *arguments: object, **keywords: object) -> object:
        return object.__new__(subclass if wanted is base else wanted)

    _, *without_self = constructor.parameters.values()
    base._released = subclass  # noqa: SLF001
    base.__new__ = new
    base.__signature__ = inspect.Signature(without_self)
