"""An environment's stamp on its spaces, which a model keeps since it keeps the spaces.

A stamp tells only which environment a model was made with. `recording.py` notes where it was last trained.
"""

from multiprocessing.reduction import ForkingPickler
from typing import Any

import gymnasium as gym

from tadpole_gym.envs.inspection import Configuration
from tadpole_gym.sb3.recording import record_trainings
from tadpole_gym.sb3.setup import STAMP, setup_of


class _Stamp(dict[str, Any]):
    """A `Setup` on a space. In a file it is a plain dict, so that the file needs nothing of ours."""

    def __reduce__(self) -> tuple[Any, ...]:
        return dict, (dict(self),)


def _received_from_a_worker(setup: dict[str, Any]) -> _Stamp:
    """A `SubprocVecEnv`'s own process may never import this package. Receiving a stamp makes it do so."""
    record_trainings()
    return _Stamp(setup)


ForkingPickler.register(_Stamp, lambda stamp: (_received_from_a_worker, (dict(stamp),)))


class Stamper:
    """Stamps the spaces of one environment, whenever they are read."""

    def __init__(self, configuration: Configuration) -> None:
        self._stamp = _Stamp(setup_of(configuration))

    def stamp(self, space: gym.Space[Any]) -> None:
        record_trainings()  # if Stable-Baselines3 is the reader, it is loaded by now
        setattr(space, STAMP, self._stamp)
