"""What the searcher knows of a general graph."""

from collections.abc import Iterator, Sequence

import numpy as np

from tadpole_gym.exploration.general.arm import NO_VALUE, GeneralArm
from tadpole_gym.exploration.view import Arm, Log, View
from tadpole_gym.kernels.general import queries
from tadpole_gym.kernels.general.hidden import LINK
from tadpole_gym.kernels.general.knowledge import Knowledge
from tadpole_gym.kernels.rules import NONE


class GeneralView(View):
    __slots__ = ()

    @property
    def _known(self) -> Knowledge:
        return self._engine._known  # type: ignore[no-any-return]

    def _nodes(self) -> np.ndarray:
        return np.asarray(self._known.nodes[0])

    def _arcs(self) -> np.ndarray:
        return np.asarray(self._known.arcs[0])

    def _ends(self, arc: int) -> tuple[int, int]:
        return int(self._arcs()["to"][arc ^ 1]), int(self._arcs()["to"][arc])

    @property
    def edges(self) -> Sequence[tuple[int, int, float]]:
        return Log(
            int(self._record["edges"][0]),
            lambda e: (*self._ends(2 * e), float(self._arcs()["weight"][2 * e])),
        )

    @property
    def moves(self) -> Sequence[tuple[int, int]]:
        nodes = self._nodes()
        return Log(self.visited - 1, lambda move: self._ends(nodes["arrival"][nodes["visit"][move + 1]]))

    def _arms(self, at: np.ndarray) -> list[Arm]:
        nodes, arcs = self._nodes(), self._arcs()
        anchors, weights = arcs["to"][at ^ 1], arcs["weight"][at]
        no_values = [NO_VALUE] * len(at)
        columns = (
            arcs["to"][at].tolist(),
            anchors.tolist(),
            weights.tolist(),
            (nodes["distance"][anchors] + weights).tolist(),
            nodes["home"][anchors].tolist(),
            no_values,
            (self.visited - 1 - nodes["stamp"][anchors]).tolist(),
            no_values,
        )
        return list(map(GeneralArm._make, zip(*columns, strict=True)))

    @property
    def frontier(self) -> list[Arm]:
        count, nodes = int(self._record["choices"][0]), self._nodes()
        queries.list_all(self._engine.rows, self._known, count)
        return self._arms(nodes["via"][nodes["nearest"][:count]])

    @property
    def boundary(self) -> list[Arm]:
        queries.search_everything(self._known)
        heads = self._arcs()["to"][: 2 * self._record["edges"][0] : 2]
        return sorted(
            self._arms(2 * np.flatnonzero(self._nodes()["stamp"][heads] == NONE)),
            key=lambda arm: (arm.distance, arm.vertex),
        )

    def action_to(self, vertex: int) -> int:
        if (action := int(self._engine.knowledge().actions_to(np.array([vertex]))[0])) == NONE:
            raise ValueError(f"{vertex} is not on the frontier")
        return action

    def is_visited(self, vertex: int) -> bool:
        return 0 <= vertex < self.known and bool(self._known.nodes["stamp"][0, vertex] != NONE)

    def neighbours(self, vertex: int) -> list[tuple[int, float]]:
        out = np.empty(self._known.nodes["degree"][0, range(self.known)[vertex]], LINK)
        queries.edges_at(self._known, int(vertex), out)
        return sorted((other, weight) for weight, other in out.tolist())

    def _path(self, u: int, v: int, visited: int) -> tuple[float, list[int]]:
        if not (self.is_visited(u) and 0 <= v < self.known):
            raise KeyError(f"a way leads from a visited vertex to a known one, not from {u} to {v}")
        way = np.empty(self.known, np.int64)
        distance, count = queries.way_between(self._known, int(u), int(v), visited, way)
        return distance, way[:count][::-1].tolist()

    def distance(self, u: int, v: int) -> float:
        return self._path(u, v, self.visited)[0]

    def _route(self, u: int, v: int) -> Iterator[int]:
        if not self.is_visited(v):
            raise KeyError(f"a way needs visited vertices, and {v} is none")
        return iter(self._path(u, v, self.visited)[1])

    def _moves_walked(self) -> list[int]:
        walk = [0]
        for done, (anchor, vertex) in enumerate(self.moves, 1):
            walk += [*(self._path(walk[-1], anchor, done)[1] if walk[-1] != anchor else ()), vertex]
        return walk
