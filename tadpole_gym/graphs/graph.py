"""Any connected graph."""

from __future__ import annotations

import copy
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from tadpole_gym.checks import MAX_EDGES, MAX_VERTICES, show, whole
from tadpole_gym.errors import TadpoleError, UnsupportedGraphError
from tadpole_gym.graphs import convert, field_checks
from tadpole_gym.graphs.building import Built
from tadpole_gym.graphs.finishing import cheapest_finish
from tadpole_gym.graphs.integer_program import euler_walk
from tadpole_gym.graphs.maps import Map
from tadpole_gym.graphs.optimum import BEST, QUICK, Optimum, cycles_to_try
from tadpole_gym.graphs.origin import set_origin
from tadpole_gym.graphs.sparse import parts_of
from tadpole_gym.kernels.general.optimum import solve_blocks
from tadpole_gym.notebooks import Pictured

Edge = tuple[int, int, float]


class Edges(tuple[Edge, ...]):
    """A graph's edges. Like `Tadpole.edges`, it may also be called."""

    def __call__(self) -> list[Edge]:
        return list(self)


def _checked(edges: Any) -> tuple[np.ndarray, np.ndarray]:
    """The ends and the weights, with the lesser end first, in the order of the ends."""
    triples = field_checks.as_tuple(edges, "edges")
    if not 0 < len(triples) <= MAX_EDGES:
        raise TadpoleError(f"a graph needs from 1 to {MAX_EDGES:,} edges, not {len(triples):,}")
    try:
        u, v, w = zip(*triples, strict=True)
    except (TypeError, ValueError):
        raise TadpoleError(
            f"each edge must be a triple (u, v, weight), but they are {show(triples)}"
        ) from None
    ends = np.sort(
        np.reshape([whole(end, "a vertex", 0, MAX_VERTICES - 1) for end in u + v], (2, -1)), axis=0
    )
    order = np.lexsort(ends[::-1])
    ends, weights = (
        np.ascontiguousarray(ends[:, order]),
        np.array(field_checks.weights(w, "the graph's"))[order],
    )
    if len(loops := ends[0, ends[0] == ends[1]]):
        raise TadpoleError(f"an edge joins {loops[0]} to itself")
    if len(twice := np.flatnonzero(~np.diff(ends).any(axis=0))):
        raise TadpoleError(f"the edge {ends[0, twice[0]]}-{ends[1, twice[0]]} is given twice")
    if (found := parts_of(ends.max() + 1, *ends)).any():
        raise TadpoleError(
            f"the graph is not connected: {field_checks.sizes_in_words(np.bincount(found).tolist())}"
        )
    if not weights.all() and not parts_of(ends.max() + 1, *ends[:, weights == 0]).any():
        raise TadpoleError("the optimal tour costs 0, so no ratio is defined; it must be positive")
    return ends, weights


@dataclass(frozen=True, init=False, repr=False)
class Graph(Map, Pictured, convert.FromNetworkx):
    """A connected graph on the vertices 0 to n - 1, and the searcher's start. It never changes.

    Args:
        edges: Triples (u, v, weight).
        start: The searcher's first vertex.
        ids: A different whole number for each vertex, by default its own. They only order vertices that are
            discovered together over edges of equal weight.
        names: A different name for each vertex, for display. They play no part in `==`.
        points: An (x, y) for each vertex, for pictures. They play no part in `==`.

    Raises:
        TadpoleError: If the graph is not connected, has a loop or an edge twice, has a weight outside 0 to
            10²⁵⁰ or an optimum of 0, or passes 1,000,000 vertices or 2,000,000 edges.
    """

    edges: Edges
    start: int
    ids: tuple[int, ...]
    names: tuple[str, ...] | None = field(compare=False)
    points: tuple[tuple[float, float], ...] | None = field(compare=False)
    n: int = field(compare=False)
    """The number of vertices."""

    _effort = BEST

    def __init__(
        self,
        edges: Iterable[tuple[int, int, float]],
        start: int = 0,
        ids: Iterable[int] | None = None,
        names: Iterable[str] | None = None,
        *,
        points: Any = None,
    ) -> None:
        ends, weights = _checked(edges)
        n = int(ends.max()) + 1
        if field_checks.has_a_tiny_tour(n, ends, weights):
            field_checks.warn_of_a_tiny_tour()
        _set_fields(
            self,
            whole(start, "start", 0, n - 1),
            ends,
            weights,
            range(n) if ids is None else field_checks.labels(ids, "ids", n),
        )
        vars(self).update(
            names=None if names is None else field_checks.labels(names, "names", n),
            points=field_checks.points(points, n),
        )

    @staticmethod
    def _generated(  # ALIAS
        start: int, ends: np.ndarray, weights: np.ndarray, ids: np.ndarray, points: np.ndarray
    ) -> Graph:
        return unchecked_graph(start, ends, weights, ids, points)

    def __repr__(self) -> str:
        if len(self.edges) > 200:
            return f"<Graph of {self.n:,} vertices and {len(self.edges):,} edges>"
        ids = "" if self.ids == tuple(range(self.n)) else f", ids={list(self.ids)}"
        return f"Graph({list(self.edges)}, start={self.start}{ids})"

    def __deepcopy__(self, memo: Any) -> Graph:
        return self

    def arrays(self) -> tuple[np.ndarray, np.ndarray]:
        """Returns the edges' ends, in two rows, and their weights."""
        ends, weights = vars(self)["_arrays"]
        return ends.copy(), weights.copy()

    def _optimum(self, effort: int) -> Optimum:  # ALIAS
        return optimum_at(self, effort)

    def _with_effort(self, effort: int) -> Graph:  # ALIAS
        return with_effort(self, effort)

    @property
    def bounds(self) -> tuple[float, float]:
        """(lower, upper) for the optimum, equal where it is proven. They are computed once, on first use."""
        return optimum_at(self, self._effort).bounds

    @property
    def optimum(self) -> float:
        """The cost of the shortest closed walk over all vertices. It is never a guess.

        Raises:
            UnsupportedGraphError: If it is too costly to prove. `bounds` always answers.
        """
        lower, upper = self.bounds
        if lower != upper:
            raise UnsupportedGraphError(
                f"this graph's optimum is too costly to prove; it lies within .bounds, {lower:.6g} to "
                f"{upper:.6g}"
            )
        return lower

    def with_quick_bounds(self) -> Graph:
        """Returns the graph with the bounds that an environment has time for: exact only if it is small."""
        return with_effort(self, QUICK)

    def starting_at(self, vertex: int | str) -> Graph:
        """Returns the same graph with another start. The two share their bounds.

        Args:
            vertex: Its number, or as text its name.

        Raises:
            TadpoleError: If there is no such vertex.
        """
        other = copy.copy(self)
        vars(other)["start"] = self._numbered(vertex)
        return other

    @cached_property
    def kind(self) -> str:
        """The narrowest class that it is in: "trees", "unicyclic", "cacti" or "general"."""
        (ends, weights), cycles = self.arrays(), len(self.edges) - self.n + 1
        if cycles < 2 or 2 * cycles >= self.n:
            return ("trees", "unicyclic", "general")[min(cycles, 2)]
        blocks = solve_blocks(self.n, ends[0], ends[1], weights, cycles_to_try(self.n, BEST))[2]
        return "cacti" if (np.bincount(blocks) > 1).sum() == cycles else "general"

    def name(self, vertex: int) -> str:
        """Returns what to call `vertex`: its name if the graph has names, and else its number."""
        return str(vertex) if self.names is None else self.names[vertex]

    @cached_property
    def _neighbours(self) -> list[list[tuple[int, float]]]:
        lists: list[list[tuple[int, float]]] = [[] for _ in range(self.n)]
        for u, v, weight in self.edges:
            lists[u].append((v, weight))
            lists[v].append((u, weight))
        return lists

    def reveal(self, vertex: int) -> list[tuple[int, float]]:
        """Returns the edges of `vertex` as (neighbour, weight), in the order of the neighbours' IDs."""
        return sorted(self._neighbours[vertex], key=lambda edge: self.ids[edge[0]])

    def optimal_tour(self) -> list[int]:
        """Returns a cheapest closed walk over all vertices, edge by edge, from the start to the start.

        Raises:
            UnsupportedGraphError: If the optimum is too costly to prove.
        """
        _ = with_effort(self, BEST).optimum
        return tour_of_upper_bound(self)

    def _best_tour(self) -> list[int]:  # ALIAS
        return tour_of_upper_bound(self)

    def best_next(self, position: int, unvisited: Collection[int]) -> int:
        """Returns the first new vertex on a cheapest way to finish the tour.

        Args:
            position: Where the searcher is.
            unvisited: The vertices that it must still visit.

        Raises:
            TadpoleError: If none is left, one is no vertex, or the cheapest way is too costly to prove.
        """
        unvisited = field_checks.still_to_visit(position, unvisited, self.n)
        return order_of_cheapest_finish(self, position, unvisited)[0]

    def _best_order(self, position: int, unvisited: Collection[int]) -> list[int]:  # ALIAS
        return order_of_cheapest_finish(self, position, unvisited)

    @property
    def _edge_count(self) -> int:  # ALIAS
        return len(self.edges)

    def to_graph(self) -> Graph:
        """Returns itself, so that code can take either kind of graph."""
        return self

    def to_dict(self) -> dict[str, Any]:
        """Returns the JSON-serialisable form, which `from_dict` and `instances=` take."""
        data = {"edges": list(map(list, self.edges)), "start": self.start, "ids": list(self.ids)}
        extras = {
            "names": self.names and list(self.names),
            "points": self.points and list(map(list, self.points)),
        }
        return data | {name: values for name, values in extras.items() if values}

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> Graph:
        """Returns the graph of a dict like that of `to_dict`.

        Args:
            data: The constructor's arguments. Only `edges` is required.

        Raises:
            TadpoleError: For an unknown field, or values that the constructor refuses.
        """
        return cls(**field_checks.fields(data, ("edges", "start", "ids", "names", "points")))

    @classmethod
    def _of_built(cls, built: Built) -> Graph:
        return set_origin(cls(**built.graph()), remarks=built.remarks)

    def to_networkx(self) -> Any:
        """Returns a `networkx.Graph` with the attributes that `from_networkx` reads."""
        return convert.to_networkx(self.names or range(self.n), self.edges, self.start, self.ids, self.points)


def _set_fields(graph: Graph, start: int, ends: np.ndarray, weights: np.ndarray, ids: Iterable[int]) -> None:
    edges = Edges(sorted(zip(*np.sort(ends, axis=0).tolist(), weights.tolist(), strict=True)))
    ids = tuple(ids)
    vars(graph).update(edges=edges, start=start, ids=ids, n=len(ids), _arrays=(ends, weights), _shared={})


def unchecked_graph(
    start: int, ends: np.ndarray, weights: np.ndarray, ids: np.ndarray, points: np.ndarray | None = None
) -> Graph:
    """Make a `Graph` without the constructor's checks, from arrays that are known to be right."""
    graph = Graph.__new__(Graph)
    _set_fields(graph, start, ends, weights, ids.tolist())
    pairs = () if points is None else tuple(map(tuple, points.tolist()))
    vars(graph).update(names=None, points=pairs or None)
    return graph


def effort_of(graph: Graph) -> int:
    """How much work a graph's `bounds` may take: QUICK, FIXED or BEST."""
    effort: int = vars(graph).get("_effort", BEST)
    return effort


def with_effort(graph: Graph, effort: int) -> Graph:
    """A copy of a graph whose `bounds` are computed with this effort."""
    other = copy.copy(graph)
    vars(other)["_effort"] = effort
    return other


def optimum_at(graph: Graph, effort: int) -> Optimum:
    """What this effort finds out about a graph's optimum. It is computed once for a graph and its copies."""
    optima: dict[int, Optimum] = vars(graph)["_shared"]
    if effort not in optima:
        optima[effort] = Optimum(graph.n, *graph.arrays(), effort)
    return optima[effort]


def tour_of_upper_bound(graph: Graph) -> list[int]:
    """The closed walk from the start whose cost is the best upper bound on the optimum."""
    (u, v), _ = graph.arrays()
    return euler_walk(u, v, optimum_at(graph, BEST).uses(), graph.start)


def order_of_cheapest_finish(graph: Graph, position: int, unvisited: Collection[int]) -> list[int]:
    """The unvisited vertices, in the order in which a cheapest way to finish the tour first visits them."""
    optimum = optimum_at(graph, BEST)
    walk = cheapest_finish(optimum.ends, optimum.weights, optimum.blocks, position, unvisited, graph.start)
    return [vertex for vertex in dict.fromkeys(walk) if vertex in unvisited]
