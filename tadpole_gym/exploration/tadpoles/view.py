"""What the searcher knows of a tadpole."""

from collections.abc import Iterator, Sequence
from types import SimpleNamespace
from typing import Protocol, cast

import numpy as np

from tadpole_gym.exploration.view import Arm, LazySequence, View, ViewedEngine
from tadpole_gym.kernels.rules import NONE
from tadpole_gym.kernels.tadpoles import trail
from tadpole_gym.kernels.tadpoles.features import FEATURES, describe_all
from tadpole_gym.kernels.tadpoles.knowledge import VIEW, arms_of


class _Engine(ViewedEngine, Protocol):
    """What a view reads of a `TadpoleEngine`."""

    trails: trail.Trails

    def history(self, row: int, first: int = 0) -> list[int]: ...


_FIRST_ROW = np.zeros(1, np.int64)
_VERTEX = 0  # among the fields of an arm, which kernels give as a plain tuple

# For `View()`, which releases allowed: it has a blank record, and nothing else.
_NO_ENGINE = cast(_Engine, SimpleNamespace(records=np.zeros(1, VIEW), actions="frontier"))


class TadpoleView(View, released=True):
    """A view that reads its engine's record and trail."""

    __slots__ = ("_crossed",)
    _engine: _Engine

    def __init__(self, engine: _Engine = _NO_ENGINE) -> None:
        super().__init__(engine)
        self._crossed: list[tuple[int, int]] = []  # with edge actions: the edges of the steps so far

    def _edge(self, number: int) -> tuple[int, int, float]:
        return trail.edge_at(self._record, self._engine.trails, number)

    @property
    def edges(self) -> Sequence[tuple[int, int, float]]:
        count = max(self.known - 1, 0)  # those of the tree
        if self.cycle_closed:
            count += 1
        return LazySequence(count, self._edge)

    def _edge_of_visit(self, visit: int) -> tuple[int, int]:
        """The edge over which a vertex was first reached. `visit` is 0 for the first after the start."""
        return trail.visit_at(self._engine.trails, visit + 1)

    @property
    def moves(self) -> Sequence[tuple[int, int]]:
        if self._engine.actions != "edge":
            return LazySequence(max(self.visited - 1, 0), self._edge_of_visit)

        crossed = self._crossed
        for action in self._engine.history(0, len(crossed)):
            here = crossed[-1][1] if crossed else 0
            there, _ = self.neighbours(here)[action]
            crossed.append((here, there))
        if not self._record["done"][0]:
            return LazySequence(len(crossed), crossed.__getitem__)

        # If the agent stalled, greedy made the remaining visits.
        own_visits = len({vertex for _, vertex in crossed} - {0})
        moves = crossed + [self._edge_of_visit(visit) for visit in range(own_visits, self.visited - 1)]
        return LazySequence(len(moves), moves.__getitem__)

    @property
    def junction_seen(self) -> bool:
        """Whether the junction is visited."""
        return bool(self._record["junction_seen"][0])

    @property
    def stem_end_seen(self) -> bool:
        """Whether the stem's end is visited."""
        return bool(self._record["end_arm"][0] != NONE)

    @property
    def cycle_closed(self) -> bool:
        """Whether every edge of the cycle is known."""
        return bool(self._record["cycle_closed"][0])

    @property
    def frontier(self) -> list[Arm]:
        choices, arms = arms_of(self._record)
        return list(map(Arm._make, arms[:choices]))

    @property
    def boundary(self) -> list[Arm]:
        _, arms = arms_of(self._record)
        return [Arm._make(fields) for fields in arms if fields[_VERTEX] != NONE]

    def action_to(self, vertex: int) -> int:
        _, arms = arms_of(self._record)
        return [fields[_VERTEX] for fields in arms].index(vertex)

    def is_visited(self, vertex: int) -> bool:
        return 0 <= vertex < self.known and bool(self._engine.trails.spots[0, vertex]["chain"] != NONE)

    def neighbours(self, vertex: int) -> list[tuple[int, float]]:
        number = range(self.known)[vertex]  # an IndexError for a vertex that is not known
        edges = trail.neighbours_of(self._record, self._engine.trails, number)
        return [(other, weight) for other, weight in edges if other != trail.ABSENT]

    def _search(self, u: int, v: int, round_cycle: bool = True) -> tuple[float, int, int]:
        """The fields of the shortest `trail.Path` from `u` to `v`. Only `round_cycle` may leave the tree."""
        if not (self.is_visited(u) and self.is_visited(v)):
            unvisited = v if self.is_visited(u) else u
            raise KeyError(f"a way needs visited vertices, and {unvisited} is none")
        return trail.path_between(self._engine.trails, int(u), int(v), round_cycle)

    def distance(self, u: int, v: int) -> float:
        if self.is_visited(v):
            length, _, _ = self._search(u, v)
            return length

        lengths = []
        for anchor, weight in self.neighbours(v):
            to_anchor, _, _ = self._search(u, anchor)
            lengths.append(to_anchor + weight)
        return min(lengths)

    def _shortest_path(self, u: int, v: int, round_cycle: bool = True) -> Iterator[int]:
        _, shortcut_from, shortcut_to = self._search(u, v, round_cycle)
        if shortcut_from != NONE:
            while u != shortcut_from:
                u = trail.hop_between(self._engine.trails, u, shortcut_from)
                yield u
            u = shortcut_to
            yield u
        while u != v:
            u = trail.hop_between(self._engine.trails, u, v)
            yield u

    def _walk_of_moves(self) -> list[int]:
        last_of_cycle = self._engine.trails.places["chord_to"][0]
        cycle_visited = False  # until then, no move could go round the cycle
        walk = [0]
        for anchor, vertex in self.moves:
            if walk[-1] != anchor:
                walk += self._shortest_path(walk[-1], anchor, cycle_visited)
            walk.append(vertex)
            if not cycle_visited and vertex == last_of_cycle:
                cycle_visited = True
        return walk

    def features(self) -> np.ndarray:
        """Returns the `features` observation for frontier actions."""
        out = np.empty((1, FEATURES), np.float32)
        describe_all(_FIRST_ROW, self._record, out)
        return out[0]  # type: ignore[no-any-return]
