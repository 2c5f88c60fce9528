"""What a picture shows, whatever draws it."""

from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np

from tadpole_gym.exploration.episode import Episode
from tadpole_gym.exploration.view import View
from tadpole_gym.graphs.graph import Graph
from tadpole_gym.graphs.tadpole import Tadpole

UNKNOWN, FRONTIER, VISITED = "unknown", "frontier", "visited"


def short(number: float, digits: int = 3) -> str:
    """With so many digits, and an exponent only where that is shorter: 1200, 0.05, 1e9."""
    rounded = float(f"{number:.{digits}g}")
    mantissa, exponent = f"{rounded:.{digits - 1}e}".split("e")
    plain = np.format_float_positional(rounded, trim="-")
    return plain if len(plain) <= 6 else min(plain, f"{float(mantissa):g}e{int(exponent)}", key=len)


@dataclass(frozen=True)
class Scene:
    """Three paths leave the hub. The two halves of the loop meet if the cycle is `closed`."""

    hub: int
    upper: list[int]
    lower: list[int]
    tail: list[int]
    closed: bool
    weights: dict[frozenset[int], float]
    status: dict[int, str]
    names: dict[int, str]
    start: int
    position: int
    walk: list[int]
    """Empty in a picture of a graph alone."""
    cost: float
    ratio: float | None
    exact: bool = True
    general: bool = False
    """If so, it has no hub and no paths."""
    graph: Graph | None = None
    """A general graph that may be shown whole."""

    def edges(self) -> list[tuple[int, int]]:
        if self.general:
            return [(min(edge), max(edge)) for edge in self.weights]
        pairs = [pair for path in (self.upper, self.lower, self.tail) for pair in pairwise([self.hub, *path])]
        return [*pairs, (self.upper[-1], self.lower[-1])] if self.closed else pairs

    def weight(self, u: int, v: int) -> float:
        return self.weights[frozenset((u, v))]

    def is_known(self, u: int, v: int) -> bool:
        return not self.walk or VISITED in (self.status[u], self.status[v])

    @property
    def caption(self) -> str:
        if not self.walk:
            return f"{len(self.status):,} vertices"
        ratio = "" if self.ratio is None else f", ratio {'≤ ' * (not self.exact)}{self.ratio:.3f}"
        return f"cost {short(self.cost, 4 if self.cost < 1e4 else 6)}{ratio}"


_Shape = tuple[int, list[int], list[int], list[int], bool]
_NO_SHAPE: _Shape = -1, [], [], [], False


def _halves(ring: list[int]) -> tuple[list[int], list[int]]:
    middle = (len(ring) + 1) // 2
    return ring[:middle], ring[: middle - 1 : -1]


def _whole_shape(graph: Tadpole) -> _Shape:
    size = len(graph.cycle)
    return 0, *_halves(list(range(1, size))), list(range(size, graph.n)), True


def _known_shape(view: View) -> _Shape:
    """Until it is known which arm is the stem, the shortest one without the start is drawn as the tail."""
    neighbours = [dict(view.neighbours(vertex)) for vertex in range(view.known)]
    hub = next((vertex for vertex, edges in enumerate(neighbours) if len(edges) == 3), 0)
    paths = []
    for first in neighbours[hub]:
        path = [hub, first]
        while path[-1] != hub and len(neighbours[path[-1]]) == 2:
            path.append(next(vertex for vertex in neighbours[path[-1]] if vertex != path[-2]))
        paths.append(path[1:])
    if ring := next((path for path in paths if path[-1] == hub), None):
        return hub, *_halves(ring[:-1]), next((path for path in paths if path[-1] != hub), []), True
    if len(paths) < 3:
        return hub, paths[0], paths[-1] if len(paths) == 2 else [], [], False
    tail = min(reversed(paths), key=lambda path: (not view.is_visited(path[-1]), 0 in path, len(path)))
    upper, lower = (path for path in paths if path is not tail)
    return hub, upper, lower, tail, False


def scene_of(episode: Episode, blind: bool = False) -> Scene:
    """The whole graph where there is one. If not, or if `blind`, only what the searcher knows."""
    graph: Any = None if blind else episode.graph
    view, general = episode.view, isinstance(episode.graph, Graph)
    vertices = episode.vertices if graph else range(view.known)
    names = (
        {vertex: graph.name(vertex) for vertex in range(graph.n)} if graph else {v: str(v) for v in vertices}
    )
    status = dict.fromkeys(names, UNKNOWN)
    status |= {
        vertex: VISITED if view.is_visited(number) else FRONTIER for number, vertex in enumerate(vertices)
    }
    return Scene(
        *(_NO_SHAPE if general else _whole_shape(graph) if graph else _known_shape(view)),
        weights={frozenset((u, v)): weight for u, v, weight in (graph.edges() if graph else view.edges)},
        status=status,
        names=names,
        start=vertices[0],
        position=vertices[view.position],
        walk=[vertices[number] for number in view.walk()],
        cost=view.cost,
        ratio=view.cost / graph.bounds[0] if graph and episode.done else None,
        exact=not graph or graph.bounds[0] == graph.bounds[1],
        general=general,
        graph=graph if general else None,
    )
