"""The task of whatever a user trains in, for `FunctionPolicy.like`."""

from contextlib import closing
from typing import Any

import gymnasium as gym

from tadpole_gym.checks import show
from tadpole_gym.errors import TadpoleError
from tadpole_gym.exploration.task import Task
from tadpole_gym.sb3.finding import is_inspectable, setup_under, setups_of
from tadpole_gym.sb3.layers import gym_layers, own_attribute, vec_layers, with_wrappers
from tadpole_gym.sb3.setup import STAMP, Setup, suspects, way_of_play


def _setups_in(env: Any) -> list[Setup]:
    """The setups of one environment, of a Gymnasium batch or of a `VecEnv`. Empty if they are not ours."""
    if isinstance(env, gym.vector.VectorWrapper):
        return [with_wrappers(setup, [env]) for setup in _setups_in(env.env)]
    if isinstance(env, gym.vector.SyncVectorEnv):
        return [setup for single in env.envs for setup in _setups_in(single)]
    if isinstance(env, gym.vector.AsyncVectorEnv):  # its own are in other processes, so make them again
        setups = []
        for make in env.env_fns:
            with closing(make()) as single:
                setups += _setups_in(single)
        return setups
    if isinstance(env, gym.vector.VectorEnv):
        stamp = getattr(env.single_action_space, STAMP, None)
        return [stamp] if stamp else []
    if isinstance(env, gym.Env):
        *wrappers, innermost = gym_layers(env)
        return [setup_under(innermost, wrappers)] if is_inspectable(innermost) else []
    return setups_of(env)


def bare_task_of(env: Any) -> Task:
    """The one task of an environment or a batch.

    Raises:
        TadpoleError: If it is not ours, has several tasks, or has wrappers that may change the play.
    """
    setups = _setups_in(env)
    if not setups:
        raise TadpoleError(f"expected an environment of Tadpole Gym, or a batch of them, not {show(env)}")
    if len({way_of_play(setup) for setup in setups}) > 1:
        raise TadpoleError("the batch's environments differ in their options; give one of them")

    normalizers = [type(layer).__name__ for layer in vec_layers(env) if own_attribute(layer, "norm_obs")]
    wrappers = suspects(setups[0]) + normalizers
    if wrappers:
        raise TadpoleError(
            f"{', '.join(wrappers)} may change observations or actions, and the policy would play without "
            "that. Make any such change in your function, and give the environment without the wrapper"
        )
    return Task.from_dict(setups[0])
