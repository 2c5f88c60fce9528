"""`Tadpole`: a cycle with a stem, or a plain cycle. Its optimal tour has a closed form."""

from __future__ import annotations

import heapq
import math
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field
from itertools import accumulate, pairwise
from typing import Any

import numpy as np

from tadpole_gym.checks import MAX_VERTICES, whole
from tadpole_gym.errors import TadpoleError
from tadpole_gym.graphs import convert, field_checks
from tadpole_gym.graphs.building import Built
from tadpole_gym.graphs.graph import Graph, Map, unchecked_graph
from tadpole_gym.graphs.origin import set_origin
from tadpole_gym.kernels.tadpoles.optimum import optimum_of
from tadpole_gym.notebooks import Pictured


@dataclass(frozen=True, init=False, repr=False)
class Tadpole(Map, Pictured, convert.FromNetworkx):
    """A weighted cycle with a path, the stem, attached, and the vertex where the searcher starts.

    With i = `len(cycle)`, vertex 0 is the junction, cycle edge a joins a and (a + 1) mod i, and stem edge b
    ends at vertex i + b, counting outwards. A graph never changes.

    Args:
        cycle: The weights of the cycle's edges, at least three.
        stem: Those of the stem's edges. None at all gives a plain cycle.
        start: The searcher's first vertex.
        ids: A different whole number for each vertex, by default its own. They only order vertices that are
            discovered together over edges of equal weight.
        names: A different name for each vertex, for display. They play no part in `==`.

    Raises:
        TadpoleError: For a weight outside 0 to 10²⁵⁰, an optimum of 0, a start that is no vertex, or more
            than 1,000,000 vertices.
    """

    cycle: tuple[float, ...]
    stem: tuple[float, ...]
    start: int
    ids: tuple[int, ...]
    names: tuple[str, ...] | None = field(compare=False)
    n: int = field(compare=False)
    """The number of vertices."""
    optimum: float = field(compare=False)
    """The cost of the shortest closed walk over all vertices."""

    def __init__(
        self,
        cycle: Iterable[float],
        stem: Iterable[float] = (),
        start: int = 0,
        ids: Iterable[int] | None = None,
        *,
        names: Iterable[str] | None = None,
    ) -> None:
        cycle = field_checks.as_tuple(cycle, "cycle")
        stem = field_checks.as_tuple(stem, "stem")
        n = len(cycle) + len(stem)
        if len(cycle) < 3:
            raise TadpoleError(f"a cycle needs at least 3 edges, not {len(cycle)}")
        if n > MAX_VERTICES:
            raise TadpoleError(f"a graph may have at most {MAX_VERTICES:,} vertices, not {n:,}")

        cycle = field_checks.weights(cycle, "cycle")
        stem = field_checks.weights(stem, "stem")
        optimum = optimum_of(np.array(cycle + stem), len(cycle))
        if optimum == 0.0:
            raise TadpoleError("the optimal tour costs 0, so no ratio is defined; it must be positive")
        if optimum < field_checks.TINY:
            field_checks.warn_of_a_tiny_tour()

        self.__dict__.update(  # the class is frozen, so this writes to the instance's dict
            cycle=cycle,
            stem=stem,
            start=whole(start, "start", 0, n - 1),
            ids=tuple(range(n)) if ids is None else field_checks.ids(ids, n),
            names=None if names is None else field_checks.names(names, n),
            n=n,
            optimum=optimum,
        )

    def __repr__(self) -> str:
        ids = "" if self.ids == tuple(range(self.n)) else f", ids={list(self.ids)}"
        return f"Tadpole(cycle={list(self.cycle)}, stem={list(self.stem)}, start={self.start}{ids})"

    def __deepcopy__(self, memo: object) -> Tadpole:
        return self  # a graph never changes

    @property
    def bounds(self) -> tuple[float, float]:
        """The optimum twice, as (lower, upper): a tadpole's is always proven."""
        return self.optimum, self.optimum

    def to_graph(self) -> Graph:
        """Returns the same graph, start and IDs as a general `Graph`."""
        u, v, weights = zip(*self.edges(), strict=True)
        graph = unchecked_graph(
            start=self.start, ends=np.array([u, v]), weights=np.array(weights), ids=np.array(self.ids)
        )
        vars(graph)["names"] = self.names
        return set_origin(graph, self.family, self.remarks)

    def starting_at(self, vertex: int | str) -> Tadpole:
        """Returns the same graph with another start.

        Args:
            vertex: Its number, or as text its name.

        Raises:
            TadpoleError: If there is no such vertex.
        """
        other = Tadpole(
            self.cycle, self.stem, start=self._vertex_number(vertex), ids=self.ids, names=self.names
        )
        return set_origin(other, self.family, self.remarks)

    @property
    def kind(self) -> str:
        """Either "tadpoles" or "cycles"."""
        return "tadpoles" if self.stem else "cycles"

    @property
    def heavy_edge(self) -> int | None:
        """The cycle edge that outweighs the rest of the cycle, if there is one."""
        edge = self.cycle.index(max(self.cycle))
        rest = math.fsum(self.cycle[:edge] + self.cycle[edge + 1 :])
        return edge if self.cycle[edge] > rest else None

    @property
    def shape(self) -> int:
        """1 if the optimal tour goes round the cycle, and 2 if it avoids the heavy edge."""
        return 1 if self.heavy_edge is None else 2

    def name(self, vertex: int) -> str:
        """Returns what to call `vertex`: its name if the graph has names, and else its number."""
        return str(vertex) if self.names is None else self.names[vertex]

    def edges(self) -> list[tuple[int, int, float]]:
        """Returns all edges as (vertex, vertex, weight): the cycle's, and then the stem's."""
        size = len(self.cycle)
        cycle_edges = [(a, (a + 1) % size, weight) for a, weight in enumerate(self.cycle)]
        # The stem's first edge leaves the junction, vertex 0. Each other leaves the vertex before its end.
        stem_edges = [
            (end - 1 if end > size else 0, end, weight) for end, weight in enumerate(self.stem, size)
        ]
        return cycle_edges + stem_edges

    def reveal(self, vertex: int) -> list[tuple[int, float]]:
        """Returns the edges of `vertex` as (neighbour, weight), in the order of the neighbours' IDs."""
        cycle = self.cycle
        stem = self.stem
        ids = self.ids
        size = len(cycle)

        if vertex == 0:
            edges = [(1, cycle[0]), (size - 1, cycle[-1])]
            if stem:
                edges.append((size, stem[0]))
            return sorted(edges, key=lambda edge: ids[edge[0]])

        if vertex < size:
            back = (vertex - 1, cycle[vertex - 1])
            ahead = ((vertex + 1) % size, cycle[vertex])
        else:
            back = (vertex - 1 if vertex > size else 0, stem[vertex - size])
            if vertex == self.n - 1:
                return [back]
            ahead = (vertex + 1, stem[vertex - size + 1])
        return [back, ahead] if ids[back[0]] < ids[ahead[0]] else [ahead, back]

    def optimal_tour(self) -> list[int]:
        """Returns a cheapest closed walk over all vertices, edge by edge, from the start to the start."""
        size = len(self.cycle)
        heavy = self.heavy_edge

        tour = _there_and_back(range(size, self.n))
        if heavy is None:
            tour += range(size)
        else:
            tour += _there_and_back(range(1, heavy + 1))
            tour += _there_and_back(range(size - 1, heavy, -1))

        first = tour.index(self.start)
        return tour[first:] + tour[: first + 1]

    def best_next(self, position: int, unvisited: Collection[int]) -> int:
        """Returns the first new vertex on a cheapest way to finish the tour.

        Args:
            position: Where the searcher is.
            unvisited: The vertices that it must still visit.

        Raises:
            TadpoleError: If none is left, or one is no vertex.
        """
        unvisited = field_checks.still_to_visit(position, unvisited, self.n)
        frontier = _frontier_distances(self, position, unvisited)

        def total_cost(vertex: int) -> float:
            needed = {*unvisited, vertex, self.start}
            finish = _finish_on_cycle(self, vertex, needed) + _finish_on_stem(self, vertex, needed)
            return frontier[vertex] + finish

        return min(frontier, key=total_cost)

    def to_dict(self) -> dict[str, Any]:
        """Returns the JSON-serialisable form, which `from_dict` and `instances=` take."""
        data: dict[str, Any] = {
            "cycle": list(self.cycle),
            "stem": list(self.stem),
            "start": self.start,
            "ids": list(self.ids),
        }
        if self.names is not None:
            data["names"] = list(self.names)
        return data

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> Tadpole:
        """Returns the graph of a dict like that of `to_dict`.

        Args:
            data: The constructor's arguments. Only `cycle` is required.

        Raises:
            TadpoleError: For an unknown field, or values that the constructor refuses.
        """
        return cls(**field_checks.fields(data, ("cycle", "stem", "start", "ids", "names")))

    @classmethod
    def _from_built(cls, built: Built) -> Tadpole:
        return built.as_tadpole(cls)

    def to_networkx(self) -> Any:
        """Returns a `networkx.Graph` with the attributes that `from_networkx` reads."""
        return convert.to_networkx(
            nodes=self.names or range(self.n), edges=self.edges(), start=self.start, ids=self.ids
        )


AnyGraph = Tadpole | Graph


def tadpole_or_graph(built: Built) -> AnyGraph:
    """A `Tadpole` of what was read if that is a tadpole or a cycle, and else a `Graph`."""
    if built.edges.is_tadpole():
        return built.as_tadpole(Tadpole)
    return built.as_graph(Graph)


def unchecked_tadpole(
    weights: list[float], cycle_size: int, start: int, ids: list[int], optimum: float
) -> Tadpole:
    """Make a `Tadpole` of a generator's output, without the checks: they would cost as much as an episode."""
    graph = Tadpole.__new__(Tadpole)
    graph.__dict__.update(
        cycle=tuple(weights[:cycle_size]),
        stem=tuple(weights[cycle_size:]),
        start=start,
        ids=tuple(ids),
        names=None,
        n=len(ids),
        optimum=optimum,
    )
    return graph


def order_by_best_next(graph: Tadpole, position: int, unvisited: Collection[int]) -> list[int]:
    """The unvisited vertices, in the order in which `best_next` leads over them."""
    order = []
    remaining = set(unvisited)
    while remaining:
        position = graph.best_next(position, remaining)
        order.append(position)
        remaining.remove(position)
    return order


def _there_and_back(path: range) -> list[int]:
    """The walk from the junction to the end of `path` and back, without its last step to the junction."""
    return [0, *path, *reversed(path[:-1])] if path else []


def _frontier_distances(graph: Tadpole, position: int, unvisited: set[int]) -> dict[int, float]:
    """The distance to each unvisited vertex that a path over visited ones reaches, the nearest first."""
    frontier = {}
    settled = set()
    queue = [(0.0, position)]
    while queue:
        distance, vertex = heapq.heappop(queue)
        if vertex in settled:
            continue
        settled.add(vertex)
        if vertex in unvisited:
            frontier[vertex] = distance
            continue
        for neighbour, weight in graph.reveal(vertex):
            heapq.heappush(queue, (distance + weight, neighbour))
    return frontier


def _finish_on_stem(graph: Tadpole, position: int, needed: set[int]) -> float:
    """What a cheapest walk from `position` over the `needed` vertices to the start pays on the stem."""
    depth = [0.0] * len(graph.cycle) + list(accumulate(graph.stem))
    needed_depths = [depth[vertex] for vertex in needed]
    span = max(needed_depths) - min(needed_depths)
    crossed_once = abs(depth[position] - depth[graph.start])
    return 2 * span - crossed_once


def _finish_on_cycle(graph: Tadpole, position: int, needed: set[int]) -> float:
    """What a cheapest walk from `position` over the `needed` vertices to the start pays on the cycle.

    A vertex of the stem counts as the junction. The walk either goes all the way round, or leaves out one
    gap between two consecutive needed vertices.
    """
    size = len(graph.cycle)
    # Cap each weight at the rest of the cycle: a walk can go round instead, and the sums stay precise.
    rest = math.fsum(sorted(graph.cycle)[:-1])
    along = [0.0, *accumulate(min(weight, rest) for weight in graph.cycle)]
    length = along[-1]

    stops = sorted({vertex if vertex < size else 0 for vertex in needed})
    low, high = sorted(vertex if vertex < size else 0 for vertex in (position, graph.start))
    arc = along[high] - along[low]

    best = length + min(arc, length - arc)
    for before, after in pairwise([*stops, stops[0] + size]):
        gap = along[after % size] - along[before]
        if after >= size:
            gap += length
        crossed_once = length - arc if low <= before < high else arc
        best = min(best, 2 * (length - gap) - crossed_once)
    return best
