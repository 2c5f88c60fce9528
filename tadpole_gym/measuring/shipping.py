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
from tadpole_gym.measuring.one_graph import episode_seeds, lock_of
from tadpole_gym.measuring.workers import Workers
from tadpole_gym.policies.copying import pickled_for_workers
from tadpole_gym.policies.searcher import Searcher

_PROBED_VERTICES = 1024

_opened = threading.local()
"""In a worker: the `searcher` that it opened last, and that one's `label`."""


def _pickled(searcher: Searcher) -> bytes:
    """Pickle a searcher. If it has to travel by name, the probes check that it arrives whole."""
    with lock_of(searcher):
        try:
            return pickled_for_workers(searcher)
        except Exception as error:
            raise TadpoleError(
                f"{searcher.name} cannot be sent to workers ({error}); leave out jobs and ray"
            ) from error


def _first_few(pack: AnyPack) -> AnyPack:
    """As many of the first graphs as are quick to play, and at least one if there is any."""
    count = int((np.cumsum(pack.graphs["n"]) <= _PROBED_VERTICES).sum())
    return pack.take(np.arange(min(max(count, 1), len(pack))))


class ShippedSearcher:
    """A searcher as the workers' tasks carry it. `probes` are graphs that it accepts."""

    def __init__(self, searcher: Searcher, workers: Workers, probes: AnyPack) -> None:
        self._local_searcher = searcher if workers.local else None
        if workers.local:
            return
        self._label = uuid.uuid4()
        self._pickled = _pickled(searcher)
        self._probes = _first_few(probes)
        self._expected = self._play_probes(searcher)

        repeats_its_plays = np.array_equal(self._expected, self._play_probes(searcher))
        if not repeats_its_plays:  # it draws on a global generator, so probes would show nothing
            self._probes = probes.take(np.arange(0))
            self._expected = np.empty(0)

    def _play_probes(self, searcher: Searcher) -> np.ndarray:
        count = len(self._probes)
        if not count:
            return np.empty(0)
        return score(searcher, self._probes, episode_seeds(0, count)).ratios

    def open(self) -> Searcher:
        """The searcher. A worker unpickles and checks it once, for all its tasks."""
        if self._local_searcher is not None:
            return self._local_searcher
        if getattr(_opened, "label", None) != self._label:
            searcher = cloudpickle.loads(self._pickled)
            if not np.allclose(self._play_probes(searcher), self._expected, rtol=1e-9, atol=0):
                raise TadpoleError(
                    f"{searcher.name} plays differently in a worker, so some of its state stayed behind, "
                    "perhaps in an installed module; keep that state in the policy, or leave out jobs and ray"
                )
            _opened.label = self._label
            _opened.searcher = searcher
        opened: Searcher = _opened.searcher
        return opened
