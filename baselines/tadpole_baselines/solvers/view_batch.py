"""Many views of tadpoles that have no hidden graph: the solver itself says what each visit shows."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from tadpole_baselines.solvers.keys import KEY, fill_keys
from tadpole_gym.kernels.jit import kernel
from tadpole_gym.kernels.tadpoles.knowledge import VIEW, Edge, NewEdges, begin, move_to_target
from tadpole_gym.kernels.tadpoles.trail import PLACE, SPOT, note_start, note_visit


@kernel
def _begin_all(
    views: np.ndarray, places: np.ndarray, trails: np.ndarray, degrees: np.ndarray, weights: np.ndarray
) -> None:
    for row in range(len(views)):
        begin(views[row], degrees[row], weights[row, 0], weights[row, 1], weights[row, 2])
        if trails.shape[1]:
            note_start(views[row], places[row], trails[row])


@kernel
def _travel_all(
    views: np.ndarray,
    places: np.ndarray,
    trails: np.ndarray,
    arms: np.ndarray,
    edge_count: int,
    neighbours: np.ndarray,
    first_weight: float,
    second_weight: float,
) -> None:
    for row in range(len(views)):
        view = views[row]
        arm = arms[row]
        anchor, vertex = view.anchor[arm], view.target[arm]
        known_before = view.known
        first = Edge(neighbours[row], first_weight)
        # The second edge always leads to a new vertex, whose number follows that of the first if that is new.
        second = Edge(max(first.end + 1, view.known), second_weight)

        view.cost = 0.0
        move_to_target(view, arm, NewEdges(edge_count, first, second))
        if trails.shape[1]:
            note_visit(view, places[row], trails[row], anchor, vertex, known_before)


def _padded(weights: Sequence[int], length: int) -> list[float]:
    return [float(weight) for weight in weights] + [0.0] * (length - len(weights))


class ViewBatch(NamedTuple):
    """Some views. `places` and `trails` have their known graphs, or else are empty."""

    views: np.ndarray
    places: np.ndarray
    trails: np.ndarray

    @classmethod
    def without_trails(cls, views: np.ndarray) -> "ViewBatch":
        return cls(views, np.zeros(0, PLACE), np.zeros((len(views), 0), SPOT))

    @classmethod
    def at_starts(cls, starts: Sequence[Sequence[int]], trail_length: int) -> "ViewBatch":
        """A new searcher's view for each start, which is given as the weights of its edges."""
        count = len(starts)
        places = np.zeros(count if trail_length else 0, PLACE)
        batch = cls(np.zeros(count, VIEW), places, np.zeros((count, trail_length), SPOT))
        degrees = np.array([len(weights) for weights in starts])
        _begin_all(*batch, degrees, np.array([_padded(weights, 3) for weights in starts]))
        return batch

    @classmethod
    def concatenate(cls, batches: Sequence["ViewBatch"]) -> "ViewBatch":
        columns = zip(*batches, strict=True)
        return cls(*(np.concatenate(arrays, dtype=arrays[0].dtype) for arrays in columns))

    def take(self, rows: np.ndarray) -> "ViewBatch":
        """A copy of these rows."""
        places = self.places.take(rows) if len(self.places) else self.places
        return ViewBatch(self.views.take(rows), places, self.trails.take(rows, axis=0))

    def travel(self, arms: np.ndarray, neighbours: np.ndarray, weights: Sequence[int]) -> None:
        """Visit an arm's target in each view. The view's cost becomes that of this step alone.

        The target shows an edge for each of the `weights`. The first leads to the view's entry of
        `neighbours`, and a second to a new vertex.
        """
        _travel_all(*self, arms, len(weights), neighbours, *_padded(weights, 2))

    def keys_and_actions(self, scale: float = 1.0) -> tuple[np.ndarray, np.ndarray]:
        """Each view's key, and its action for each slot or NONE. `scale` makes the weights whole numbers."""
        keys = np.empty(len(self.views), KEY)
        actions = np.empty((len(self.views), 3), np.int64)
        path_hashes = np.empty(self.trails.shape[1], np.uint64)
        fill_keys(*self, path_hashes, scale, keys, actions)
        return keys, actions
