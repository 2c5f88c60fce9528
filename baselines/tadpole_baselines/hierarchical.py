"""Hierarchical depth-first search, by Megow, Mehlhorn and Schweitzer.

It starts as hDFS(start, ∞). In hDFS(u, w), let C be u's component among the visited vertices, over edges
lighter than w. While C has a frontier edge lighter than w, call hDFS(u, the least such weight). Then go
through C in depth-first order of its minimum spanning tree, and for each frontier edge (x, y) of weight w,
visit y and call hDFS(y, w).

It is 2k-competitive with k distinct weights, and Θ(log n) with weights rounded up to powers of two, as
here unless `rounded` is false. As for Blocking, frontier moves leave out the walks back.
"""

import heapq
import math
from collections.abc import Iterator

from tadpole_gym import Graph, Searcher, View

_Edge = tuple[float, float, int]
"""An edge at a vertex: its rounded weight, its true weight, and its other end."""

_Call = tuple[int, float, list[int] | None]
"""A call hDFS(u, w): u, w, and once C has no lighter frontier edge, a stack of the vertices y to visit."""


class Hierarchical(Searcher):
    """hDFS: depth-first search that first explores all that it can reach over lighter edges."""

    name = "hdfs"

    def __init__(self, rounded: bool = True) -> None:
        self.rounded = bool(rounded)

    def bound_on(self, graph: Graph) -> float:
        """2k for k distinct weights. Rounding costs up to another factor of 2."""
        k = len({self._round(weight) for _, _, weight in graph.edges})
        return 4.0 * k if self.rounded else 2.0 * k

    def _round(self, weight: float) -> float:
        """The weight as the algorithm counts it: rounded up to a power of two, if it is `rounded`."""
        mantissa, exponent = math.frexp(weight)
        if self.rounded and mantissa > 0.5:
            return math.ldexp(1.0, exponent)
        return weight

    def reset(self, seed: int, advice: str) -> None:
        self._visited: dict[int, list[_Edge]] = {}  # each with its edges, lightest first
        self._calls: list[_Call] = [(0, math.inf, None)]

    def act(self, view: View) -> int:
        """Run the recursion, on a stack of calls, up to its next visit."""
        visited = self._visited
        calls = self._calls
        neighbours = view.neighbours(view.position)
        visited[view.position] = sorted((self._round(weight), weight, other) for other, weight in neighbours)

        while calls:
            u, w, to_visit = calls[-1]
            if u not in visited:  # a shield has overruled the step there
                return view.action_to(u)

            if to_visit is None:
                self._look_at_the_frontier(u, w)
            elif to_visit:
                y = to_visit.pop()
                if y not in visited:
                    calls.append((y, w, None))
                    return view.action_to(y)
            else:
                calls.pop()
        return 0

    def _look_at_the_frontier(self, u: int, w: float) -> None:
        """In hDFS(u, w): call hDFS for C's lightest frontier edge, or if none is lighter, list those of w."""
        frontier = list(self._frontier_edges(u, w))
        least = min((weight for weight, _, _ in frontier), default=math.inf)
        if least >= w:
            to_visit = [y for weight, _, y in reversed(frontier) if weight == w]
            self._calls[-1] = (u, w, to_visit)
        elif any(weight == least for weight, _, _ in self._frontier_edges(u, least)):
            self._calls.append((u, least, None))
        else:  # only after a shield's step can that edge lie outside u's own component at its weight
            x = next(x for weight, x, _ in frontier if weight == least)
            self._calls.append((x, least, None))

    def _frontier_edges(self, u: int, w: float) -> Iterator[tuple[float, int, int]]:
        """The frontier edges of C in depth-first order, as (rounded weight, visited end, frontier vertex)."""
        visited = self._visited
        children = self._spanning_tree(u, w)
        stack = [u]
        while stack:
            x = stack.pop()
            for rounded, _, y in visited[x]:
                if y not in visited:
                    yield rounded, x, y
            stack += reversed(children[x])

    def _spanning_tree(self, u: int, w: float) -> dict[int, list[int]]:
        """The minimum spanning tree of C, by Prim's algorithm from u: each vertex's children."""
        visited = self._visited
        children: dict[int, list[int]] = {}
        queue = [(0.0, u, u)]  # of (weight, vertex, parent)
        while queue:
            _, vertex, parent = heapq.heappop(queue)
            if vertex in children:
                continue
            children[vertex] = []
            if vertex != u:
                children[parent].append(vertex)
            for rounded, weight, other in visited[vertex]:
                if rounded < w and other in visited and other not in children:
                    heapq.heappush(queue, (weight, other, vertex))
        return children
