"""Where watching a training has shown too little, a copy of its environment is played at random."""

import copy
from typing import Any

import gymnasium as gym
import numpy as np

from tadpole_gym.policies.copying import global_generators_kept
from tadpole_gym.sb3.layers import is_harmless, is_patched
from tadpole_gym.sb3.setup import Setup, action_count
from tadpole_gym.sb3.watching import StepWatcher

_LEAST_STEPS = 256
_STEPS_FOR_EACH_ACTION = 16


def _copy_of_layer(layer: Any, copies: dict[int, Any]) -> Any:
    """A copy of an environment or a `VecEnv`, without its harmless wrappers, which may write files.

    `copies` has what is copied already, by the ID of its original, as `deepcopy`'s memo does.
    """
    if is_patched(layer):
        raise TypeError("a copy would go on calling the original")
    if isinstance(layer, gym.Env) and layer is layer.unwrapped:
        bare = copy.deepcopy(layer, copies)
        bare.render_mode = None
        return bare

    attributes = vars(layer)
    wrapped = attributes.get("venv", attributes.get("env"))
    inner_layers = attributes.get("envs", []) if wrapped is None else [wrapped]
    for inner in inner_layers:
        copies[id(inner)] = _copy_of_layer(inner, copies)
    if wrapped is not None and is_harmless(layer) and not hasattr(type(layer), "action_masks"):
        return copies[id(wrapped)]

    new = object.__new__(type(layer))
    copies[id(layer)] = new
    for name, value in attributes.items():
        vars(new)[name] = _copy_of_attribute(name, value, copies)
    return new


def _copy_of_attribute(name: str, value: object, copies: dict[int, Any]) -> object:
    """A deep copy where that can be made, and else the value itself."""
    if name == "class_attributes":  # a `VecEnvWrapper`'s list of its class's members
        return value
    try:
        return copy.deepcopy(value, copies)
    except Exception:  # it holds a file or a lock, and a user's object may raise anything
        if name == "batches":  # the trial must not step the user's own environments
            raise
        return value


def try_out(env: Any, setup: Setup, masked: bool) -> list[str] | None:
    """What the wrappers of a `VecEnv` in this process change, or None if no copy of it can be played."""
    steps = max(_LEAST_STEPS, _STEPS_FOR_EACH_ACTION * action_count(setup))
    try:
        with global_generators_kept():
            trial_env = _copy_of_layer(env, {})
            watcher = StepWatcher(trial_env, setup)
            action_space = copy.deepcopy(trial_env.action_space)
            action_space.seed(0)
            trial_env.seed(0)
            watcher.see_observations(trial_env.reset(), watcher.latest_steps())

            for _ in range(steps):
                actions = np.array([action_space.sample() for _ in range(trial_env.num_envs)])
                observations, _, dones, _ = trial_env.step(actions.copy())
                watcher.see_step(actions, observations, dones)
                if masked:
                    watcher.see_masks(trial_env.env_method("action_masks"), watcher.latest_steps())
    except Exception:  # a user's wrapper may need its own surroundings
        return None
    return sorted(watcher.changed)
