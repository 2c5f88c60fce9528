"""One environment of a batch, for `call`, `get_attr` and `set_attr`."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np


def single_spec(batch: Any) -> Any:
    """What makes one environment of a batch."""
    if (spec := batch.spec) is None:
        return None
    of_the_batch = ("num_envs", "vectorization_mode", "autoreset_mode", "threads", "max_episode_steps")
    options = {name: value for name, value in spec.kwargs.items() if name not in of_the_batch}
    return replace(spec, kwargs=options, max_episode_steps=spec.kwargs.get("max_episode_steps"))


class Member:
    """Has the attributes of a single environment, and whatever else a user sets on it."""

    def __init__(self, batch: Any, row: int) -> None:
        self._batch, self._row = batch, row
        self.action_space, self.observation_space = batch.single_action_space, batch.single_observation_space
        self.render_mode, self.options = batch.render_mode, batch.options
        self.metadata = {key: batch.metadata[key] for key in ("render_modes", "render_fps")}

    @property
    def spec(self) -> Any:
        return single_spec(self._batch)

    @property
    def unwrapped(self) -> Member:
        return self

    @property
    def training_setup(self) -> Any:
        return self.options.setup()

    def action_masks(self) -> np.ndarray:
        return np.asarray(self._batch.action_masks()[self._row])

    def render(self) -> Any:
        return None

    def get_wrapper_attr(self, name: str) -> Any:
        return getattr(self, name)

    def has_wrapper_attr(self, name: str) -> bool:
        return hasattr(self, name)

    def set_wrapper_attr(self, name: str, value: Any, *, force: bool = True) -> bool:
        if force or hasattr(self, name):
            setattr(self, name, value)
        return hasattr(self, name)
