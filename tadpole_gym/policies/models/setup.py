"""An environment's options, and the wrappers through which a model meets it.

An environment stamps its setup onto its spaces, where a model keeps it. That tells only which environment
the model was made with. `recording.py` notes the one that it was last trained in.
"""

import inspect
from collections.abc import Mapping
from typing import Any, NotRequired, TypedDict

import gymnasium as gym

from tadpole_gym.checks import show
from tadpole_gym.errors import TadpoleError
from tadpole_gym.exploration.games import game_with
from tadpole_gym.exploration.observations import Interface
from tadpole_gym.exploration.shield import (
    Shield,
    Slack,
    as_options,
    stated_shield,
    tightest,
)

STAMP = "tadpole_gym_setup"

_LIBRARIES = ("gymnasium", "stable_baselines3", "tadpole_agents")
_HARMLESS = (
    *("Autoreset", "HumanRendering", "Monitor", "NormalizeReward", "OrderEnforcing", "PassiveEnvChecker"),
    *("RecordEpisodeStatistics", "RecordVideo", "RenderCollection", "TimeLimit", "DictInfoToList"),
    *("VecCheckNan", "VecMonitor", "VecNormalize", "VecVideoRecorder"),
    *("DummyVecEnv", "SubprocVecEnv", "TadpoleVecEnv"),
)
_PLAYING = ("step", "step_async", "step_wait", "reset", "action_masks", "env_method", "get_wrapper_attr")
_FORWARDING = ("action_space", "observation_space", "get_wrapper_attr")


class Setup(TypedDict):
    actions: str
    observation: str
    max_vertices: int
    choices: int | None
    reward: str
    shield: float | None
    """The bound. Release 0.2 wrote 1 + the slack here too."""
    changing: list[str]
    """The wrappers whose class is made for changing observations or actions."""
    unchecked: list[str]
    """The other wrappers that might change those, or masks."""
    max_edges: NotRequired[int | None]
    slack: NotRequired[float | None]
    lower_bound: NotRequired[str]
    observation_version: NotRequired[int]
    version: NotRequired[int]
    """2. Release 0.2 wrote none of the fields that are not required."""


def setup_of(interface: Interface, reward: str, shield: Shield | None) -> Setup:
    fields: Any = {"choices": None, "max_edges": None, **interface.to_dict(), "reward": reward}
    return with_shield(fields | {"changing": [], "unchecked": [], "version": 2}, shield)


def with_shield(setup: Setup, shield: Shield | None) -> Setup:
    others = {key: value for key, value in setup.items() if key != "lower_bound"}
    return others | as_options(shield)  # type: ignore[return-value]


def shield_in(setup: Mapping[str, Any]) -> Shield | None:
    if (slack := setup.get("slack")) is None:
        return game_with(setup.get("choices")).shield.at(setup["shield"])
    return stated_shield(Slack, None, slack, lower_bound=setup.get("lower_bound"))


def suspects(setup: Mapping[str, Any]) -> list[str]:
    """The wrappers that may change what a model sees or does."""
    return sorted({*setup["changing"], *setup["unchecked"]})


def is_patched(layer: Any) -> bool:
    """Whether a method by which it plays was replaced on the object itself."""
    return not vars(layer).keys().isdisjoint(_PLAYING)


def is_harmless(wrapper: Any) -> bool:
    """Whether the class of a wrapper, or of the environment, shows that it leaves the play as it is."""
    kind = type(wrapper)
    if is_patched(wrapper):
        return False
    if kind.__module__.startswith("tadpole_gym.envs."):
        return True
    if kind.__name__ in _HARMLESS and kind.__module__.split(".")[0] in _LIBRARIES:
        return True
    if isinstance(wrapper, gym.wrappers.FlattenObservation):
        return isinstance(space := wrapper.env.observation_space, gym.spaces.Box) and len(space.shape) == 1
    return (
        kind.step in (gym.Wrapper.step, gym.RewardWrapper.step)
        and all(getattr(kind, name) is getattr(gym.Wrapper, name) for name in ("reset", "get_wrapper_attr"))
        and not (hasattr(kind, "action_masks") or hasattr(kind, "__getattr__"))
    )


def layers(env: Any) -> list[Any]:
    """A `VecEnv` and those inside it, outermost first."""
    return [env, *layers(env.venv)] if vars(env).get("venv") is not None else [env]


def calling_wrappers() -> list[Any]:
    """The wrappers through which the caller's attribute is being read, outermost first.

    Gymnasium tells an environment nothing of its wrappers. But each passes a request for a space or
    an attribute inwards, so they are on the call stack.
    """
    wrapper: Any = None
    frame, wrappers = inspect.currentframe(), []
    for _ in range(2):
        frame = frame and frame.f_back
    while frame and frame.f_code.co_name in _FORWARDING:
        if isinstance(caller := frame.f_locals.get("self"), gym.Wrapper):
            wrapper = caller
        frame = frame.f_back
    while isinstance(wrapper, gym.Wrapper):
        wrappers.append(wrapper)
        wrapper = wrapper.env
    return wrappers


def with_wrappers(setup: Setup, wrappers: list[Any]) -> Setup:
    """`setup`, and what these add: wrappers, layers of a `VecEnv`, or a subclass of the environment."""
    changing, unchecked, shield = {*setup["changing"]}, {*setup["unchecked"]}, shield_in(setup)
    for wrapper in wrappers:
        if any(kind.__name__ == "ShieldWrapper" for kind in type(wrapper).__mro__):
            shield = tightest(shield, getattr(wrapper, "_shield", None))
        if not is_harmless(wrapper):
            transforms = isinstance(wrapper, gym.ObservationWrapper | gym.ActionWrapper)
            (changing if transforms else unchecked).add(type(wrapper).__name__)
    return with_shield({**setup, "changing": sorted(changing), "unchecked": sorted(unchecked)}, shield)


def setups_of(env: Any) -> list[Setup]:
    """One for each way in which a `VecEnv`'s environments are played. None if they are not ours."""
    try:
        found = env.get_attr("training_setup") if env.has_attr("training_setup") else []
    except (AttributeError, NotImplementedError, TypeError):  # another library's VecEnv
        return []
    distinct = {way_of_play(setup): setup for setup in found}
    return [with_wrappers(setup, layers(env)) for setup in distinct.values()]


def _setups_in(env: Any) -> list[Setup]:
    """Those of one environment, of a Gymnasium batch or of a `VecEnv`."""
    if isinstance(env, gym.vector.VectorWrapper):
        return [with_wrappers(setup, [env]) for setup in _setups_in(env.env)]
    if isinstance(env, gym.vector.SyncVectorEnv | gym.vector.AsyncVectorEnv):
        ours = hasattr(env.single_action_space, STAMP) or any(env.call("has_wrapper_attr", "training_setup"))
        return list(env.get_attr("training_setup")) if ours else []
    if isinstance(env, gym.vector.VectorEnv):
        return [setup] if (setup := getattr(env.single_action_space, STAMP, None)) else []
    if isinstance(env, gym.Env):
        return [env.get_wrapper_attr("training_setup")] if env.has_wrapper_attr("training_setup") else []
    return setups_of(env)


def only_setup_of(env: Any) -> Setup:
    """That of an environment or a batch whose observations and actions are the bare ones."""
    if not (setups := _setups_in(env)):
        raise TadpoleError(f"expected an environment of Tadpole Gym, or a batch of them, not {show(env)}")
    if len({way_of_play(setup) for setup in setups}) > 1:
        raise TadpoleError("the batch's environments differ in their options; give one of them")
    scaling = [type(layer).__name__ for layer in layers(env) if vars(layer).get("norm_obs")]
    if wrappers := [*suspects(setups[0]), *scaling]:
        raise TadpoleError(
            f"{', '.join(wrappers)} may change observations or actions, and the policy would play without "
            "that. Make any such change in your function, and give the environment without the wrapper"
        )
    return setups[0]


def way_of_play(setup: Mapping[str, Any]) -> tuple[Any, ...]:
    """What two environments with equal spaces must share, for a policy to play alike in both."""
    return setup["actions"], setup["observation"], setup["choices"], shield_in(setup), *suspects(setup)
