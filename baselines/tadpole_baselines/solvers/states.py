"""Every state of knowledge that a searcher can reach in a class of graphs, and the moves between them.

The states are listed level by level: from one view of each state, every slot is taken, and the world shows
everything that a graph of the class could. The views that result are merged by their keys.
"""

from collections.abc import Iterator
from itertools import combinations_with_replacement, product
from typing import NamedTuple

import numpy as np

from tadpole_baselines.solvers.keys import hashable
from tadpole_baselines.solvers.limits import check_size, whole_weights
from tadpole_baselines.solvers.passes import Moves, flow_forward
from tadpole_baselines.solvers.view_batch import ViewBatch
from tadpole_gym.auditing.classes import GraphClass
from tadpole_gym.kernels.rules import NONE
from tadpole_gym.kernels.tadpoles.knowledge import VIEW


class _Answer(NamedTuple):
    """One thing that a visit may show, for many visits."""

    possible: np.ndarray
    """For each visit, whether a graph of the class can show it."""
    neighbours: np.ndarray
    """For each visit, the vertex that the first edge leads to. A second edge leads to a new vertex."""
    weights: tuple[int, ...] = ()
    """Those of the edges that it shows."""
    chance: float = 1.0


class _SomeMoves(NamedTuple):
    """Moves in the order in which they are found. `slots` has 3 * state + slot for each."""

    slots: np.ndarray
    children: np.ndarray
    costs: np.ndarray
    chances: np.ndarray


def _sort_moves(found: list[_SomeMoves], state_count: int) -> Moves:
    slots, children, costs, chances = map(np.concatenate, zip(*found, strict=True))
    order = np.argsort(slots, kind="stable")
    bounds = np.searchsorted(slots[order], np.arange(3 * state_count + 1))
    return Moves(bounds, children[order], costs[order], chances[order])


class StateGraph:
    """The states of a class, numbered by how many vertices are visited, so every move leads to a later one.

    Args:
        graphs: The class.
        by_known_graph: Views with the same future are one state. With this, only those with the same known
            graph are, so that a state tells which graphs are still possible.
        keep_views: Whether to fill `views`.

    Attributes:
        scale: The factor that makes the class's weights whole numbers. All lengths here include it.
        numbers: The state for each key.
        roots: The state for each way to start.
        moves: All moves.
        finals: The states without a frontier.
        final_views: A view of each of those.
        views: With `keep_views`, a view of each state.
    """

    def __init__(self, graphs: GraphClass, by_known_graph: bool = False, keep_views: bool = False) -> None:
        check_size(graphs, by_known_graph)
        self.graphs = graphs
        self._weights, self.scale = whole_weights(graphs.weights)
        self.numbers: dict[bytes, int] = {}

        trail_length = graphs.max_vertices if by_known_graph else 0
        self.roots, level = self._number(ViewBatch.at_starts(self._starts(), trail_length))

        moves: list[_SomeMoves] = []
        finals = []
        final_views = []
        kept_views = [np.zeros(0, VIEW)]
        while len(level.views):
            first_state = len(self) - len(level.views)
            ended = np.flatnonzero(level.views["choices"] == 0)
            finals.append(first_state + ended)
            final_views.append(level.take(ended))
            if keep_views:
                kept_views.append(level.views)
            level_moves, level = self._expand(level, first_state)
            moves += level_moves

        self.moves = _sort_moves(moves, len(self))
        self.finals = np.concatenate(finals)
        self.final_views = ViewBatch.concatenate(final_views)
        self.views = np.concatenate(kept_views, dtype=VIEW)

    def __len__(self) -> int:
        return len(self.numbers)

    def optima(self) -> np.ndarray:
        """The optimum of each final state that is a graph of the class, and 0 for every other state."""
        views = self.final_views.views
        cycle = views["cycle_length"]
        stem = views["known_weight"] - cycle
        # The cycle once (Shape 1), or twice without its heaviest edge (Shape 2), and the stem twice.
        optimum = np.minimum(cycle, 2 * (cycle - views["cycle_peak"])) + 2 * stem
        is_of_class = views["cycle_closed"] & (views["junction_seen"] == self.graphs.stem)

        optima = np.zeros(len(self), np.int64)
        optima[self.finals] = np.where(is_of_class, optimum, 0)
        return optima

    def uniform_policy(self) -> np.ndarray:
        """The policy for which each state's slots are equally likely, of those that have moves."""
        possible = np.diff(self.moves.bounds).reshape(-1, 3) > 0
        return np.asarray(possible / np.maximum(possible.sum(axis=1, keepdims=True), 1))

    def flows(self, policy: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Each state's flow under a policy, and that times the mean cost so far.

        Each root has a flow of 1. The final states of one graph get as much in all under any policy.
        """
        flow = np.zeros(len(self))
        spent = np.zeros(len(self))
        flow[self.roots] = 1.0
        flow_forward(self.moves, policy, flow, spent)
        return flow, spent

    def _starts(self) -> list[tuple[int, ...]]:
        """Everything that the start may show, as the weights of its edges."""
        starts: list[tuple[int, ...]] = []
        for degree in (1, 2, 3) if self.graphs.stem else (2,):
            starts += combinations_with_replacement(self._weights, degree)
        return starts

    def _number(self, batch: ViewBatch) -> tuple[np.ndarray, ViewBatch]:
        """Each view's state, and one view for each state that is new."""
        numbers = self.numbers
        first_new = len(numbers)
        keys, _ = batch.keys_and_actions()
        # `setdefault` gives a new key the next free number.
        states = np.array([numbers.setdefault(key, len(numbers)) for key in hashable(keys)], np.int64)
        distinct, rows = np.unique(states, return_index=True)
        return states, batch.take(rows[distinct >= first_new])

    def _expand(self, level: ViewBatch, first_state: int) -> tuple[list[_SomeMoves], ViewBatch]:
        """The moves from a level's states, whose numbers begin at `first_state`, and the next level."""
        _, actions = level.keys_and_actions()
        slots = np.flatnonzero(actions != NONE)  # 3 * row + slot, for each visit that the searcher can make
        views = level.views.take(slots // 3)
        arms = views["order"][np.arange(len(views)), actions.ravel()[slots]].astype(np.int64)

        moves = []
        next_level = []
        for answer in self._answers(views, arms):
            visits = np.flatnonzero(answer.possible)
            after = level.take(slots[visits] // 3)
            after.travel(arms[visits], answer.neighbours[visits], answer.weights)
            children, new_views = self._number(after)
            next_level.append(new_views)

            costs = after.views["cost"].astype(np.int64)
            chances = np.full(len(visits), answer.chance)
            moves.append(_SomeMoves(3 * first_state + slots[visits], children, costs, chances))
        return moves, ViewBatch.concatenate(next_level)

    def _answers(self, views: np.ndarray, arms: np.ndarray) -> Iterator[_Answer]:
        """Everything that the targets of these views' arms may show."""
        new_vertex = views["known"].astype(np.int64)
        room = self.graphs.max_vertices - new_vertex
        completes_cycle = arms == views["near_twin"]
        needs_junction = ~views["junction_seen"] & self.graphs.stem
        needs_end = (views["end_arm"] == NONE) & self.graphs.stem

        # No edge: the cycle's last vertex, or the stem's end.
        yield _Answer(np.where(completes_cycle, ~needs_junction, needs_end), new_vertex)

        # One new vertex. The cycle's last vertex can show one only as the junction.
        goes_on = (room >= 1) & (~completes_cycle | needs_junction)
        for weight in self._weights:
            yield _Answer(goes_on, new_vertex, (weight,))

        # Two new vertices, at the junction. If they look alike, the IDs decide which is which.
        forks = (room >= 2) & ~completes_cycle & needs_junction
        for lighter, heavier in combinations_with_replacement(self._weights, 2):
            yield _Answer(forks, new_vertex, (lighter, heavier), chance=0.5 if lighter == heavier else 1.0)

        # An edge to another arm's target, which closes the cycle. The junction also shows a new vertex.
        for other in range(3):
            target = views["target"][:, other].astype(np.int64)
            closes = (arms != other) & (target != NONE) & ~views["cycle_closed"]
            for weight in self._weights:
                yield _Answer(closes, target, (weight,))
            closes_at_junction = closes & (room >= 1) & needs_junction
            for weights in product(self._weights, repeat=2):
                yield _Answer(closes_at_junction, target, weights)
