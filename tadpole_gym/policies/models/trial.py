"""Where watching a training has shown too little, a copy of its environment is played at random."""

import copy
from typing import Any

import gymnasium as gym
import numpy as np

from tadpole_gym.policies.copying import global_generators_kept
from tadpole_gym.policies.models.setup import Setup
from tadpole_gym.policies.models.witness import Witness
from tadpole_gym.policies.models.wrappers import is_harmless, is_patched

_STEPS, _STEPS_FOR_EACH_ACTION = 256, 16


def _twin(layer: Any, memo: dict[int, Any]) -> Any:
    """A copy of an environment or a `VecEnv`, without its harmless wrappers, which may write files."""
    if is_patched(layer):
        raise TypeError("a copy would go on calling the original")
    parts = vars(layer)
    if isinstance(layer, gym.Env) and layer is layer.unwrapped:
        twin = copy.deepcopy(layer, memo)
        twin.render_mode = None
        return twin
    inner = parts.get("venv", parts.get("env"))
    for part in parts.get("envs", []) if inner is None else [inner]:
        memo[id(part)] = _twin(part, memo)
    if inner is not None and is_harmless(layer) and not hasattr(type(layer), "action_masks"):
        return memo[id(inner)]
    twin = memo[id(layer)] = object.__new__(type(layer))
    for name, value in parts.items():
        try:
            vars(twin)[name] = value if name == "class_attributes" else copy.deepcopy(value, memo)
        except Exception:  # it holds a file or a lock, and a user's object may raise anything
            if name == "batches":
                raise
            vars(twin)[name] = value
    return twin


def try_out(env: Any, setup: Setup, masked: bool) -> list[str] | None:
    """What the wrappers of a `VecEnv` in this process change, or None if no copy of it can be played."""
    try:
        with global_generators_kept():
            twin = _twin(env, {})
            witness, space = Witness(twin, setup), copy.deepcopy(twin.action_space)
            space.seed(0)
            twin.seed(0)
            witness.see_observations(twin.reset())
            for _ in range(max(_STEPS, _STEPS_FOR_EACH_ACTION * (setup["choices"] or 3))):
                actions = np.array([space.sample() for _ in range(twin.num_envs)])
                observations, _, dones, _ = twin.step(actions.copy())
                witness.see(actions, observations, dones)
                if masked:
                    witness.see_masks(twin.env_method("action_masks"), witness.inside())
    except Exception:  # a user's wrapper may need its own surroundings
        return None
    return sorted(witness.found)
