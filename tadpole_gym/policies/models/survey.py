"""Finding our environments inside a `VecEnv` or a batch, and asking them without going through wrappers.

Every training in a process passes through here. One that shows no sign of our environments is asked nothing.
"""

from collections.abc import Sequence
from contextlib import closing, suppress
from typing import Any, NamedTuple

import gymnasium as gym
import numpy as np

from tadpole_gym.checks import show
from tadpole_gym.errors import TadpoleError
from tadpole_gym.exploration.shield import Shield
from tadpole_gym.kernels.outcomes import Outcomes
from tadpole_gym.policies.copying import is_ours
from tadpole_gym.policies.models.setup import STAMP, Setup, suspects, way_of_play
from tadpole_gym.policies.models.wrappers import gym_layers, layers, own_attribute, with_wrappers

_INFO_KEYS = set(Outcomes._fields[3:])
_surveyed: list[Any] = []  # in a worker: the layers of the environment that is being asked


class Exchange(NamedTuple):
    """An environment's own side of its latest step."""

    action: int
    shield: Shield | None
    """The one that was in force in that step."""
    episode: int
    steps: int
    observation: Any
    mask: np.ndarray


class Surveyable:
    """What one of our environments answers. The names are private, so that no wrapper has them too."""

    _is_of_tadpole_gym = True

    def _setup_under(self, wrappers: list[Any]) -> Setup:
        raise NotImplementedError

    def _exchange(self, shield: Shield | None) -> Exchange:
        """The mask is that under `shield`."""
        raise NotImplementedError

    def _surveyed_setup(self) -> Setup:
        """Its setup under the wrappers that `_Surveyor` has just met."""
        wrappers = [layer for layer in _surveyed if layer is not self]
        _surveyed.clear()
        return self._setup_under(wrappers)


class _NotesTheLayers(type):
    def __instancecheck__(cls, outermost: Any) -> bool:
        _surveyed[:] = gym_layers(outermost)
        return True


class _Surveyor(metaclass=_NotesTheLayers):
    """A class to give to `env_is_wrapped`, which tests each layer against it, from the outermost on.

    That is the only question to a worker process that no wrapper can answer in another's place.
    """


def _is_surveyable(thing: Any) -> bool:
    return issubclass(type(thing), Surveyable)


def _layers_by_row(env: Any) -> list[list[Any]]:
    """Each environment's layers, if a `VecEnv` holds them in this process and all are ours. Else empty."""
    innermost = layers(env)[-1]
    if any(kind.__name__ == "TadpoleVecEnv" for kind in type(innermost).__mro__):
        return [[one] for batch in innermost.batches for one in batch.envs]
    envs = innermost.envs if is_ours(innermost) else own_attribute(innermost, "envs")
    chains = list(map(gym_layers, envs)) if isinstance(envs, list | tuple) else []
    return chains if all(_is_surveyable(chain[-1]) for chain in chains) else []


def _innermost_vec_env(env: Any) -> Any:
    return [layer for layer in layers(env) if hasattr(type(layer), "env_method")][-1]


def _shows_signs_of_ours(env: Any) -> bool:
    """Our stamp on a space, or our keys in the info of a reset."""
    for layer in layers(env):
        spaces = (own_attribute(layer, name) for name in ("observation_space", "action_space"))
        if any(own_attribute(space, STAMP) for space in spaces):
            return True
        infos = own_attribute(layer, "reset_infos")
        if isinstance(infos, list | tuple) and any(
            isinstance(one, dict) and one.keys() >= _INFO_KEYS for one in infos
        ):
            return True
    return False


def _setups_in_workers(env: Any) -> list[Setup]:
    """The first two questions make sure that the others cannot kill a worker."""
    mark, setups = "_is_of_tadpole_gym", []
    try:
        if not env.has_attr(mark) or not all(answer is True for answer in env.get_attr(mark)):
            return []
        for row in range(env.num_envs):
            with suppress(NotImplementedError):
                env.env_is_wrapped(_Surveyor, [row])
            setups += env.env_method("_surveyed_setup", indices=[row])
    except Exception:  # a user's VecEnv may not pass such questions on
        return []
    return setups if all(isinstance(setup, dict) for setup in setups) else []


def setups_of(env: Any) -> list[Setup]:
    """One for each way in which a `VecEnv`'s environments are played. Empty if they are not ours."""
    found = [chain[-1]._setup_under(chain[:-1]) for chain in _layers_by_row(env)]
    if not found and _shows_signs_of_ours(env):
        found = _setups_in_workers(_innermost_vec_env(env))
    distinct = {way_of_play(setup): setup for setup in found}
    return [with_wrappers(setup, layers(env)) for setup in distinct.values()]


class Insiders:
    """Our environments in some `rows` of a `VecEnv`."""

    def __init__(self, env: Any, rows: Sequence[int]) -> None:
        chains = _layers_by_row(env)
        self._here = [chains[row][-1] for row in rows] if len(chains) == env.num_envs else []
        self._env = _innermost_vec_env(env)
        self._rows = rows

    def exchanges(self, shield: Shield | None) -> list[Exchange]:
        if self._here:
            return [env._exchange(shield) for env in self._here]
        return list(self._env.env_method("_exchange", shield, indices=self._rows))


def _setups_in(env: Any) -> list[Setup]:
    """Those of one environment, of a Gymnasium batch or of a `VecEnv`."""
    if isinstance(env, gym.vector.VectorWrapper):
        return [with_wrappers(setup, [env]) for setup in _setups_in(env.env)]
    if isinstance(env, gym.vector.SyncVectorEnv):
        return [setup for one in env.envs for setup in _setups_in(one)]
    if isinstance(env, gym.vector.AsyncVectorEnv):  # its own are in other processes, so make them again
        setups = []
        for make in env.env_fns:
            with closing(make()) as one:
                setups += _setups_in(one)
        return setups
    if isinstance(env, gym.vector.VectorEnv):
        return [setup] if (setup := getattr(env.single_action_space, STAMP, None)) else []
    if isinstance(env, gym.Env):
        *wrappers, inner = gym_layers(env)
        return [inner._setup_under(wrappers)] if _is_surveyable(inner) else []
    return setups_of(env)


def only_setup_of(env: Any) -> Setup:
    """That of an environment or a batch whose observations and actions are the bare ones."""
    if not (setups := _setups_in(env)):
        raise TadpoleError(f"expected an environment of Tadpole Gym, or a batch of them, not {show(env)}")
    if len({way_of_play(setup) for setup in setups}) > 1:
        raise TadpoleError("the batch's environments differ in their options; give one of them")
    scaling = [type(layer).__name__ for layer in layers(env) if own_attribute(layer, "norm_obs")]
    if wrappers := [*suspects(setups[0]), *scaling]:
        raise TadpoleError(
            f"{', '.join(wrappers)} may change observations or actions, and the policy would play without "
            "that. Make any such change in your function, and give the environment without the wrapper"
        )
    return setups[0]
