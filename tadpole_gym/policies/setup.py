"""How a model met its environment: the options, and the wrappers in between.

A saved model keeps its spaces and nothing else of its environment. So the environment writes its
setup onto its spaces as a plain dict, which travels in the `.zip` and needs no class of ours to load.
"""

import copy
import inspect
from typing import Any, TypedDict

import gymnasium as gym
import numpy as np
from gymnasium.utils.env_checker import data_equivalence

STAMP = "tadpole_gym_setup"

_LIBRARIES = ("gymnasium", "stable_baselines3", "tadpole_gym", "tadpole_baselines")
_HARMLESS = (
    *("Autoreset", "HumanRendering", "Monitor", "NormalizeReward", "OrderEnforcing", "PassiveEnvChecker"),
    *("RecordEpisodeStatistics", "RecordVideo", "RenderCollection", "ShieldWrapper", "TimeLimit"),
    *("VecCheckNan", "VecMonitor", "VecNormalize", "VecVideoRecorder"),
)
_FORWARDING = ("action_space", "observation_space", "get_wrapper_attr")


class Setup(TypedDict):
    actions: str
    observation: str
    max_vertices: int
    choices: int | None
    reward: str
    shield: float | None
    changing: list[str]
    """The wrappers that change observations, masks or actions."""
    unchecked: list[str]
    """The wrappers that might."""


def is_harmless(wrapper: Any) -> bool:
    """Whether a wrapper's class shows that it leaves observations, masks and actions alone."""
    kind = type(wrapper)
    if kind.__name__ in _HARMLESS and kind.__module__.split(".")[0] in _LIBRARIES:
        return True
    if isinstance(wrapper, gym.wrappers.FlattenObservation):
        return bool(wrapper.observation_space == wrapper.env.observation_space)
    plain = (gym.Wrapper.step, gym.RewardWrapper.step)
    return kind.step in plain and kind.reset is gym.Wrapper.reset and not hasattr(kind, "action_masks")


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


class _Spy(gym.Wrapper[Any, Any, Any, Any]):
    """Notes what passes on a wrapper's inner side."""

    def reset(self, **arguments: Any) -> Any:
        result = self.env.reset(**arguments)
        self.seen, self.taken = copy.deepcopy(result[0]), list[int]()
        return result

    def step(self, action: Any) -> Any:
        result = self.env.step(action)
        self.seen, self.taken = copy.deepcopy(result[0]), [*self.taken, int(action)]
        return result


def _changes_a_play(wrapper: Any) -> bool:
    """Play a copy of the wrapper at random, and see whether everything passes through it unchanged."""
    base = copy.deepcopy(wrapper.unwrapped)
    base.render_mode, spy, rng = None, _Spy(base), np.random.default_rng(0)
    try:
        twin = copy.deepcopy(wrapper, {id(wrapper.env): spy, id(wrapper.unwrapped): base})
    except TypeError:  # it holds a file or a lock
        twin = copy.copy(wrapper)
        twin.env = spy
    for seed in range(8):
        observation, sent, done = twin.reset(seed=seed)[0], list[int](), False
        while not done:
            masks = twin.get_wrapper_attr("action_masks")(), base.action_masks()
            if spy.taken != sent or not (data_equivalence(observation, spy.seen) and np.array_equal(*masks)):
                return True
            sent.append(int(rng.integers(3)))
            observation, _, terminated, truncated, _ = twin.step(sent[-1])
            done = terminated or truncated or len(sent) == 100
    return False


def with_wrappers(setup: Setup, wrappers: list[Any], try_out: bool = False) -> Setup:
    """`setup`, and what the wrappers add. With `try_out`, those whose class settles nothing are played."""
    changing, unchecked = {*setup["changing"]}, {*setup["unchecked"]}
    bounds = [setup["shield"], *(w.bound for w in wrappers if type(w).__name__ == "ShieldWrapper")]
    for wrapper in wrappers:
        if is_harmless(wrapper):
            continue
        name = type(wrapper).__name__
        if try_out:
            try:
                changing |= {name} if _changes_a_play(wrapper) else set()
                continue
            except Exception:  # a user's wrapper may need its own surroundings
                pass
        transforms = isinstance(wrapper, gym.ObservationWrapper | gym.ActionWrapper)
        (changing if transforms else unchecked).add(name)
    shield = min(filter(None, bounds), default=None)
    return {**setup, "shield": shield, "changing": sorted(changing), "unchecked": sorted(unchecked)}
