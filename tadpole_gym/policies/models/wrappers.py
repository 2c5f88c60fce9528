"""The layers around an environment, and which of them might change a play.

Layers are found by walking inwards from the outermost, along the attributes that each object itself holds.
So it does not matter how a wrapper forwards other attributes.
"""

from typing import Any

import gymnasium as gym

from tadpole_gym.exploration.shield import tightest
from tadpole_gym.policies.models.setup import Setup, shield_in, with_shield

_LIBRARIES = ("gymnasium", "stable_baselines3", "tadpole_agents")
_HARMLESS = (
    *("Autoreset", "HumanRendering", "Monitor", "NormalizeReward", "OrderEnforcing", "PassiveEnvChecker"),
    *("RecordEpisodeStatistics", "RecordVideo", "RenderCollection", "TimeLimit", "DictInfoToList"),
    *("VecCheckNan", "VecMonitor", "VecNormalize", "VecVideoRecorder"),
    *("DummyVecEnv", "SubprocVecEnv", "TadpoleVecEnv"),
)
_PLAYING = ("step", "step_async", "step_wait", "reset", "action_masks", "env_method", "get_wrapper_attr")


def own_attribute(thing: Any, name: str) -> Any:
    """What the object itself holds under that name, or None. No code of its class is run."""
    try:
        return object.__getattribute__(thing, "__dict__").get(name)
    except AttributeError:
        return None


def _chain(outermost: Any, link: str) -> list[Any]:
    chain = [outermost]
    while (inner := own_attribute(chain[-1], link)) is not None and not any(inner is one for one in chain):
        chain.append(inner)
    return chain


def layers(env: Any) -> list[Any]:
    """A `VecEnv` and those inside it, outermost first."""
    return _chain(env, "venv")


def gym_layers(env: Any) -> list[Any]:
    """A Gymnasium environment and those inside it, outermost first."""
    return _chain(env, "env")


def is_patched(layer: Any) -> bool:
    """Whether a method by which it plays was replaced on the object itself."""
    return any(own_attribute(layer, name) is not None for name in _PLAYING)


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
    if kind.__module__.startswith("tadpole_gym.envs."):
        return True
    if kind.__name__ in _HARMLESS and kind.__module__.split(".")[0] in _LIBRARIES:
        return True
    if not isinstance(wrapper, gym.Wrapper):
        return False
    if kind is gym.wrappers.FlattenObservation:
        return isinstance(space := wrapper.env.observation_space, gym.spaces.Box) and len(space.shape) == 1
    passes_steps_on = kind.step in (gym.Wrapper.step, gym.RewardWrapper.step)
    return passes_steps_on and kind.reset is gym.Wrapper.reset and _passes_the_masks_on(wrapper)


def with_wrappers(setup: Setup, wrappers: list[Any]) -> Setup:
    """`setup`, and what these add: wrappers, layers of a `VecEnv`, or a subclass of the environment."""
    changing = {*setup["changing"]}
    unchecked = {*setup["unchecked"]}
    shield = shield_in(setup)
    for wrapper in wrappers:
        if any(kind.__name__ == "ShieldWrapper" for kind in type(wrapper).__mro__):
            shield = tightest(shield, own_attribute(wrapper, "_shield"))
        if not is_harmless(wrapper):
            transforms = isinstance(wrapper, gym.ObservationWrapper | gym.ActionWrapper)
            (changing if transforms else unchecked).add(type(wrapper).__name__)
    return with_shield({**setup, "changing": sorted(changing), "unchecked": sorted(unchecked)}, shield)
