"""The layers around an environment, and which of them might change a play.

Layers are found by walking inwards from the outermost, along the attributes that each object itself holds.
So it does not matter how a wrapper forwards other attributes.
"""

from collections.abc import Sequence
from typing import Any

import gymnasium as gym

from tadpole_gym.envs.inspection import BatchHolder, Inspectable
from tadpole_gym.envs.shield import ShieldWrapper
from tadpole_gym.envs.shield_slot import slot_of
from tadpole_gym.exploration.shield import tightest
from tadpole_gym.exploration.task import stored_shield
from tadpole_gym.ownership import is_ours
from tadpole_gym.sb3.setup import Setup, with_shield

_HARMLESS_BY_LIBRARY = {
    "gymnasium": {
        "Autoreset",
        "DictInfoToList",
        "HumanRendering",
        "NormalizeReward",
        "OrderEnforcing",
        "PassiveEnvChecker",
        "RecordEpisodeStatistics",
        "RecordVideo",
        "RenderCollection",
        "TimeLimit",
    },
    "stable_baselines3": {
        "DummyVecEnv",
        "Monitor",
        "SubprocVecEnv",
        "VecCheckNan",
        "VecMonitor",
        "VecNormalize",  # a model's record carries its statistics
        "VecVideoRecorder",
    },
}
_METHODS_OF_PLAY = (
    "step",
    "step_async",
    "step_wait",
    "reset",
    "action_masks",
    "env_method",
    "get_wrapper_attr",
)


def is_a(thing: object, kind: type | tuple[type, ...]) -> bool:
    """`isinstance` by the true class. A wrapper that forwards every attribute may forward `__class__` too."""
    return issubclass(type(thing), kind)


def own_attribute(thing: object, name: str) -> Any:
    """What the object itself holds under that name, or None. No code of its class is run."""
    try:
        return object.__getattribute__(thing, "__dict__").get(name)
    except AttributeError:
        return None


def _chain(outermost: object, link: str) -> list[Any]:
    """An object, the one that it holds as `link`, and so on, until there is no new one."""
    chain = [outermost]
    while True:
        inner = own_attribute(chain[-1], link)
        if inner is None or any(inner is layer for layer in chain):
            return chain
        chain.append(inner)


def vec_layers(env: Any) -> list[Any]:
    """A `VecEnv` and those inside it, outermost first."""
    return _chain(env, "venv")


def gym_layers(env: Any) -> list[Any]:
    """A Gymnasium environment and those inside it, outermost first."""
    return _chain(env, "env")


def is_patched(layer: Any) -> bool:
    """Whether a method by which it plays was replaced on the object itself."""
    return any(own_attribute(layer, name) is not None for name in _METHODS_OF_PLAY)


def _passes_the_masks_on(wrapper: Any) -> bool:
    """Whether asking it for `action_masks` finds the same method as asking the layer inside."""
    try:
        return bool(wrapper.get_wrapper_attr("action_masks") == wrapper.env.get_wrapper_attr("action_masks"))
    except Exception:  # a user's forwarding may raise anything
        return False


def is_harmless(wrapper: Any) -> bool:
    """Whether the class of a wrapper, or of the environment, shows that it leaves the play as it is."""
    kind = type(wrapper)
    if is_patched(wrapper):
        return False
    if is_ours(wrapper) and is_a(wrapper, (Inspectable, ShieldWrapper, BatchHolder, gym.vector.VectorEnv)):
        return True
    library = kind.__module__.split(".")[0]
    if kind.__name__ in _HARMLESS_BY_LIBRARY.get(library, ()):
        return True
    if not isinstance(wrapper, gym.Wrapper):
        return False
    if kind is gym.wrappers.FlattenObservation:
        space = wrapper.env.observation_space
        return isinstance(space, gym.spaces.Box) and len(space.shape) == 1
    passes_steps_on = kind.step in (gym.Wrapper.step, gym.RewardWrapper.step)
    return passes_steps_on and kind.reset is gym.Wrapper.reset and _passes_the_masks_on(wrapper)


def with_wrappers(setup: Setup, wrappers: Sequence[Any]) -> Setup:
    """`setup`, and what these add: wrappers, layers of a `VecEnv`, or a subclass of the environment."""
    changing = set(setup["changing"])
    unchecked = set(setup["unchecked"])
    shield = stored_shield(setup)
    for wrapper in wrappers:
        if is_a(wrapper, ShieldWrapper):
            shield = tightest(shield, slot_of(wrapper).shield)
        if is_harmless(wrapper):
            continue
        if isinstance(wrapper, gym.ObservationWrapper | gym.ActionWrapper):
            changing.add(type(wrapper).__name__)
        else:
            unchecked.add(type(wrapper).__name__)
    return with_shield({**setup, "changing": sorted(changing), "unchecked": sorted(unchecked)}, shield)
