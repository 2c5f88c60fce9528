"""What an environment shows to a library that trains in it, so that a model is played as it was trained.

The environments do not import the Stable-Baselines3 adapter, `tadpole_gym/sb3/`. It supplies the hooks here,
and asks through the functions here.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, TypeVar

import gymnasium as gym
import numpy as np

from tadpole_gym.exploration.shield import Shield
from tadpole_gym.exploration.task import Task
from tadpole_gym.hooks import Hook

T = TypeVar("T")


class Configuration(NamedTuple):
    """The options of an environment that matter to a model."""

    task: Task
    reward: str
    """The option `reward`."""


class LatestStep(NamedTuple):
    """An environment's own side of its latest step, to compare with what a model sent and got."""

    action: int
    shield: Shield | None
    """The shield that was in force in that step."""
    episode: int
    """The number of the episode in play."""
    steps: int
    """How many steps that episode has had."""
    observation: Any
    mask: np.ndarray


class Inspectable:
    """One of our environments, alone or in a batch.

    A wrapper could answer in its place, if it had a member of the same name. So these names are private.
    """

    _is_of_tadpole_gym = True

    def _configuration(self) -> Configuration:
        raise NotImplementedError

    def _latest_step(self, shield: Shield | None) -> LatestStep:
        raise NotImplementedError

    def _apply_in_tadpole_gym(self, function: Callable[..., T], *arguments: object) -> T:
        """Returns `function(self, *arguments)`. Another process can call an environment only by name."""
        return function(self, *arguments)


MARK = "_is_of_tadpole_gym"
"""The attribute by which another process knows one of our environments."""
APPLY = "_apply_in_tadpole_gym"
"""The method by which it calls a function on one."""


def configuration_of(env: Inspectable) -> Configuration:
    """An environment's options, with the shield that it has at present."""
    return env._configuration()  # noqa: SLF001


def latest_step_of(env: Inspectable, shield: Shield | None) -> LatestStep:
    """An environment's latest step, with the mask that it has now under `shield`."""
    return env._latest_step(shield)  # noqa: SLF001


class BatchHolder:
    """An object of ours that presents some of our batches as one, such as a `VecEnv`."""

    batches: list[Any]


SpaceMarker = Callable[[gym.Space[Any]], None]

space_marker_for: Hook[[Configuration], SpaceMarker] = Hook()
"""Makes the function that an environment calls on each space that it hands out."""

training_setup_under: Hook[[Inspectable, Sequence[Any]], Any] = Hook()
"""The `training_setup` of an environment under some wrappers."""
