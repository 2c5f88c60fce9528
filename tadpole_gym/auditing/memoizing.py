"""Speed up a slow function on graphs that begin alike, by asking it once for each distinct observation."""

import numpy as np

from tadpole_gym.exploration.views import Views
from tadpole_gym.policies.function import FunctionPolicy
from tadpole_gym.policies.observer import Observer
from tadpole_gym.policies.searcher import Searcher


class _MemoizedPolicy(Observer):
    """Asks a function once for each observation of a batch: once for each fork of its decision tree."""

    def __init__(self, policy: FunctionPolicy) -> None:
        super().__init__(policy.interface, policy.name)
        self._policy = policy

    def act_batch(self, views: Views) -> np.ndarray:
        actions = np.zeros(len(views), np.int64)
        with_a_choice = np.flatnonzero(views["choices"] > 1)
        if len(with_a_choice):
            actions[with_a_choice] = super().act_batch(views.take(with_a_choice))
        return actions

    def choose(self, observations: np.ndarray, masks: np.ndarray) -> np.ndarray:
        bytes_per_row = observations.strides[0]
        rows_as_bytes = observations.view(f"V{bytes_per_row}").ravel().tolist()
        first_row_with: dict[bytes, int] = {}
        first_rows = [first_row_with.setdefault(key, row) for row, key in enumerate(rows_as_bytes)]

        distinct, inverse = np.unique(first_rows, return_inverse=True)
        actions = self._policy.choose(observations[distinct], masks[distinct])
        return np.asarray(actions[inverse])


def memoized(searcher: Searcher) -> Searcher:
    """A searcher that plays as this deterministic one does, and faster if that is a slow function."""
    if (
        isinstance(searcher, FunctionPolicy)
        and searcher.one_at_a_time
        and searcher.memoryless
        and searcher.interface.is_default
    ):
        return _MemoizedPolicy(searcher)
    return searcher
