"""What `VecNormalize` does to observations, in a form that can be stored, copied and sent."""

import os
import pickle
from pathlib import Path
from typing import Any

import numpy as np

from tadpole_gym.checks import show
from tadpole_gym.errors import TadpoleError
from tadpole_gym.policies.models.wrappers import layers


def normalizers(env: Any) -> list[Any]:
    """The layers of a `VecEnv` that normalise observations, innermost first."""
    return [one for one in reversed(layers(env)) if hasattr(type(one), "normalize_obs") and one.norm_obs]


def _by_key(values: Any) -> dict[str, Any]:
    """A dict of arrays as it is, and one array under the empty key."""
    return values if isinstance(values, dict) else {"": values}


class Statistics:
    """Those of a live `VecNormalize`, which they follow, or stored ones. A copy always holds stored ones."""

    def __init__(self, source: Any) -> None:
        self._source = source

    def data(self) -> dict[str, Any]:
        """`clip`, `epsilon`, and for each key of the observation its `moments`: mean, variance and count."""
        if isinstance(source := self._source, dict):
            return source
        moments = {key: (own.mean, own.var, own.count) for key, own in _by_key(source.obs_rms).items()}
        return {"clip": source.clip_obs, "epsilon": source.epsilon, "moments": moments}

    def __reduce__(self) -> tuple[Any, ...]:
        return Statistics, (self.data(),)

    @property
    def count(self) -> int:
        """How many observations they were taken from."""
        return int(min((count for *_, count in self.data()["moments"].values()), default=0))

    def fit(self, space: Any) -> bool:
        boxes = _by_key(getattr(space, "spaces", space))
        return all(
            key in boxes and np.shape(mean) == boxes[key].shape
            for key, (mean, *_) in self.data()["moments"].items()
        )

    def __call__(self, observations: Any) -> Any:
        data, arrays = self.data(), dict(_by_key(observations))
        for key, (mean, variance, _) in data["moments"].items():
            scaled = (arrays[key] - mean) / np.sqrt(variance + data["epsilon"])
            arrays[key] = np.clip(scaled, -data["clip"], data["clip"]).astype(np.float32)
        return arrays if isinstance(observations, dict) else arrays[""]

    def put_into(self, layer: Any) -> None:
        """Make a `VecNormalize` apply these."""
        data, running = self.data(), _by_key(layer.obs_rms)
        if not self.fit(layer.observation_space) or running.keys() != data["moments"].keys():
            raise TadpoleError("the VecNormalize in wrap has other observations or keys than the training's")
        for key, moments in data["moments"].items():
            running[key].mean, running[key].var, running[key].count = moments
        layer.clip_obs, layer.epsilon = data["clip"], data["epsilon"]


def normalized(observations: Any, chain: list[Statistics]) -> Any:
    for statistics in chain:
        observations = statistics(observations)
    return observations


def given_statistics(given: Any) -> list[Statistics]:
    """Those of the argument `normalization`, innermost first."""
    if given is False:
        return []
    if isinstance(given, list | tuple):
        return [statistics for one in given for statistics in given_statistics(one)]
    if isinstance(given, str | os.PathLike):
        try:
            with Path(given).open("rb") as file:
                given = pickle.load(file)
        except OSError as error:
            raise TadpoleError(f"the normalization {given} cannot be read: {error.strerror}") from None
        except (pickle.UnpicklingError, EOFError, AttributeError, ImportError, ValueError, IndexError):
            raise TadpoleError(f"{given} is cut off, or is not what VecNormalize.save writes") from None
    if not hasattr(type(given), "normalize_obs"):
        raise TadpoleError(f"normalization must be a VecNormalize, its file or False, not {show(given)}")
    return [Statistics(layer) for layer in normalizers(given)]
