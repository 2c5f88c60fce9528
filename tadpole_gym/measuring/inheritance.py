"""What a worker takes over from the process that sends it a task: its observations, and its `sys.path`."""

import sys
from collections.abc import Callable
from contextlib import suppress
from functools import lru_cache
from typing import Any, NamedTuple

import cloudpickle

from tadpole_gym.exploration.observations.interface import inherit, registered
from tadpole_gym.ownership import is_ours
from tadpole_gym.policies.copying import pickled_for_workers


@lru_cache(maxsize=64)
def _opened(pickled: bytes) -> Any:
    """An observation from its pickle, or None if a module is missing. A task that needs it will say so."""
    with suppress(Exception):  # a user's object may raise anything
        return cloudpickle.loads(pickled)
    return None


class Inheritance(NamedTuple):
    """It travels with each task."""

    folders: list[str]
    """The sender's `sys.path`."""
    observations: dict[str, bytes]
    """The pickles of the user's registered observations, by name."""

    @classmethod
    def of_this_process(cls) -> "Inheritance":
        """An observation that cannot be pickled is left out, since most tasks need none."""
        observations = {}
        for name, observation in registered().items():
            if not is_ours(observation):
                with suppress(Exception):
                    observations[name] = pickled_for_workers(observation)
        return cls(list(sys.path), observations)

    def run(self, function: Callable[..., Any], *arguments: Any) -> Any:
        """Take it over in this worker, and then do a task."""
        sys.path += [folder for folder in self.folders if folder not in sys.path]
        for pickled in self.observations.values():
            observation = _opened(pickled)
            if observation:
                inherit(observation)
        return function(*arguments)
