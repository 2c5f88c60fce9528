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
from typing import Any

from tadpole_gym import Graph, Searcher, View


class Hierarchical(Searcher):
    name = "hdfs"

    def __init__(self, rounded: bool = True) -> None:
        self.rounded = bool(rounded)

    def bound_on(self, graph: Graph) -> float:
        """Rounding costs up to another factor of 2."""
        return (4.0 if self.rounded else 2.0) * len({self._class_of(weight) for _, _, weight in graph.edges})

    def _class_of(self, weight: float) -> float:
        mantissa, exponent = math.frexp(weight)
        return math.ldexp(1.0, exponent) if self.rounded and mantissa > 0.5 else weight

    def reset(self, seed: int, advice: str) -> None:
        self._edges: dict[int, list[tuple[float, float, int]]] = {}  # at each visited vertex, lightest first
        self._calls: list[tuple[int, float, list[tuple[int, int]] | None]] = [(0, math.inf, None)]

    def _tree(self, root: int, limit: float) -> dict[int, list[int]]:
        """The minimum spanning tree of C, by Prim's algorithm: each vertex's children."""
        children: dict[int, list[int]] = {}
        queue: list[Any] = [(0.0, root, None)]
        while queue:
            _, vertex, parent = heapq.heappop(queue)
            if vertex not in children:
                children[vertex] = []
                children.get(parent, []).append(vertex)
                for rounded, weight, other in self._edges[vertex]:
                    if rounded < limit and other in self._edges and other not in children:
                        heapq.heappush(queue, (weight, other, vertex))
        return children

    def _frontier_edges(self, root: int, limit: float) -> Iterator[tuple[float, int, int]]:
        """Those of C, in depth-first order."""
        children, stack = self._tree(root, limit), [root]
        while stack:
            vertex = stack.pop()
            yield from ((rounded, vertex, y) for rounded, _, y in self._edges[vertex] if y not in self._edges)
            stack += reversed(children[vertex])

    def act(self, view: View) -> int:
        """The recursion, on a stack. A call is (u, w, and once C is explored, its edges of weight w)."""
        edges, calls = view.neighbours(view.position), self._calls
        self._edges[view.position] = sorted(
            (self._class_of(weight), weight, other) for other, weight in edges
        )
        while calls:
            u, w, remaining = calls[-1]
            if u not in self._edges:  # a shield has overruled the step there
                return view.action_to(u)
            if remaining is None:
                frontier = list(self._frontier_edges(u, w))
                least = min((weight for weight, _, _ in frontier), default=math.inf)
                if least < w:
                    # Only after a shield's step can that edge lie outside u's own component at its weight.
                    own = any(weight == least for weight, _, _ in self._frontier_edges(u, least))
                    calls.append(
                        (u if own else next(x for weight, x, _ in frontier if weight == least), least, None)
                    )
                else:
                    calls[-1] = u, w, [(x, y) for weight, x, y in reversed(frontier) if weight == w]
            elif not remaining:
                calls.pop()
            elif (y := remaining.pop()[1]) not in self._edges:
                calls.append((y, w, None))
                return view.action_to(y)
        return 0
