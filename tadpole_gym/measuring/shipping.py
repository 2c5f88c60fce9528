"""Sending a searcher to workers, so that they play the very policy that the caller holds.

Pickle names a module's functions and classes, and a worker would import them afresh, without the
weights or settings that were loaded since. So the user's own modules travel by value. And in case
some state is still left behind, each worker must first repeat a few of the caller's plays.
"""

import threading
import uuid

import cloudpickle
import numpy as np

from tadpole_gym.errors import TadpoleError
from tadpole_gym.graphs.pack import AnyPack
from tadpole_gym.measuring.many_graphs import score
from tadpole_gym.measuring.one_graph import episode_seeds, turn
from tadpole_gym.measuring.workers import Workers
from tadpole_gym.policies.copying import pickled_for_workers
from tadpole_gym.policies.searcher import Searcher

_PROBED_VERTICES = 1024

_opened = threading.local()


def _pickled(searcher: Searcher) -> bytes:
    """If it has to travel by name, the probes check that it arrives whole."""
    with turn(searcher):
        try:
            return pickled_for_workers(searcher)
        except Exception as error:
            raise TadpoleError(
                f"{searcher.name} cannot be sent to workers ({error}); leave out jobs and ray"
            ) from error


class ShippedSearcher:
    """A searcher as tasks carry it. `probes` are graphs that it accepts."""

    def __init__(self, searcher: Searcher, workers: Workers, probes: AnyPack) -> None:
        self._searcher = searcher if workers.local else None
        if self._searcher is None:
            self._label = uuid.uuid4()
            few = np.flatnonzero(np.cumsum(probes.graphs["n"]) <= _PROBED_VERTICES)
            self._probes = probes.take(few if len(few) else np.arange(min(1, len(probes))))
            self._data, self._expected = _pickled(searcher), self._play(searcher)
            if not np.array_equal(self._expected, self._play(searcher)):  # it draws on a global generator
                self._probes = probes.take(few[:0])
                self._expected = self._play(searcher)

    def _play(self, searcher: Searcher) -> np.ndarray:
        count = len(self._probes)
        return score(searcher, self._probes, episode_seeds(0, count)).ratios if count else np.empty(0)

    def open(self) -> Searcher:
        if self._searcher is not None:
            return self._searcher
        if getattr(_opened, "label", None) != self._label:
            searcher = cloudpickle.loads(self._data)
            if not np.allclose(self._play(searcher), self._expected, rtol=1e-9, atol=0):
                raise TadpoleError(
                    f"{searcher.name} plays differently in a worker, so some of its state stayed behind, "
                    "perhaps in an installed module; keep that state in the policy, or leave out jobs and ray"
                )
            _opened.label, _opened.searcher = self._label, searcher
        opened: Searcher = _opened.searcher
        return opened
