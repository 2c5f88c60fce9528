"""What `VecNormalize` does to observations, in a form that can be stored, copied and sent."""

import os
import pickle
from pathlib import Path
from typing import Any

import numpy as np

from tadpole_gym.checks import show
from tadpole_gym.errors import TadpoleError
from tadpole_gym.sb3.layers import vec_layers


def _can_normalize(layer: object) -> bool:
    return hasattr(type(layer), "normalize_obs")


def normalizers(env: Any) -> list[Any]:
    """The layers of a `VecEnv` that normalise observations, innermost first."""
    return [layer for layer in reversed(vec_layers(env)) if _can_normalize(layer) and layer.norm_obs]


def _by_key(values: Any) -> dict[str, Any]:
    """A dict of arrays as it is, and one array under the empty key."""
    return values if isinstance(values, dict) else {"": values}


class Statistics:
    """The means and variances of a `VecNormalize`. A copy or a pickle holds them as they are at that time.

    Args:
        source: A live `VecNormalize`, which they then follow, or a dict that `data` gave.
    """

    def __init__(self, source: Any) -> None:
        self._source = source

    def data(self) -> dict[str, Any]:
        """`clip`, `epsilon`, and for each key of the observation its `moments`: mean, variance and count."""
        source = self._source
        if isinstance(source, dict):
            return source
        moments = {key: (rms.mean, rms.var, rms.count) for key, rms in _by_key(source.obs_rms).items()}
        return {"clip": source.clip_obs, "epsilon": source.epsilon, "moments": moments}

    def __reduce__(self) -> tuple[Any, ...]:
        return Statistics, (self.data(),)

    @property
    def count(self) -> int:
        """How many observations they were taken from."""
        counts = [count for _, _, count in self.data()["moments"].values()]
        return int(min(counts, default=0))

    def fit(self, space: Any) -> bool:
        """Whether they are for observations of this space."""
        boxes = _by_key(getattr(space, "spaces", space))
        return all(
            key in boxes and np.shape(mean) == boxes[key].shape
            for key, (mean, *_) in self.data()["moments"].items()
        )

    def __call__(self, observations: Any) -> Any:
        """The normalised observations."""
        data = self.data()
        arrays = dict(_by_key(observations))
        for key, (mean, variance, _) in data["moments"].items():
            scaled = (arrays[key] - mean) / np.sqrt(variance + data["epsilon"])
            arrays[key] = np.clip(scaled, -data["clip"], data["clip"]).astype(np.float32)
        return arrays if isinstance(observations, dict) else arrays[""]

    def put_into(self, layer: Any) -> None:
        """Make a `VecNormalize` apply these."""
        data = self.data()
        running = _by_key(layer.obs_rms)
        if not self.fit(layer.observation_space) or running.keys() != data["moments"].keys():
            raise TadpoleError("the VecNormalize in wrap has other observations or keys than the training's")
        for key, moments in data["moments"].items():
            running[key].mean, running[key].var, running[key].count = moments
        layer.clip_obs = data["clip"]
        layer.epsilon = data["epsilon"]


def statistics_of(env: Any) -> list[Statistics]:
    """The live statistics of each `VecNormalize` in a `VecEnv`, innermost first."""
    return [Statistics(layer) for layer in normalizers(env)]


def normalized(observations: Any, chain: list[Statistics]) -> Any:
    """Observations after each of some normalisations, in turn."""
    for statistics in chain:
        observations = statistics(observations)
    return observations


def _unpickled(path: str | os.PathLike[str]) -> object:
    """What `VecNormalize.save` wrote."""
    try:
        with Path(path).open("rb") as file:
            return pickle.load(file)
    except OSError as error:
        raise TadpoleError(f"the normalization {path} cannot be read: {error.strerror}") from None
    except (pickle.UnpicklingError, EOFError, AttributeError, ImportError, ValueError, IndexError):
        raise TadpoleError(f"{path} is cut off, or is not what VecNormalize.save writes") from None


def given_statistics(given: object) -> list[Statistics]:
    """The statistics that a user's argument `normalization` names, innermost first."""
    if given is False:
        return []
    if isinstance(given, list | tuple):
        return [statistics for item in given for statistics in given_statistics(item)]
    if isinstance(given, str | os.PathLike):
        given = _unpickled(given)
    if not _can_normalize(given):
        raise TadpoleError(f"normalization must be a VecNormalize, its file or False, not {show(given)}")
    return statistics_of(given)
