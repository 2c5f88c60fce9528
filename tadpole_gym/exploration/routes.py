"""Shortest paths between visited vertices, with O(1) work for a distance and for each edge.

The edges by which vertices were first reached form a tree below the start, made of a few unbranched
chains. The one other edge between visited vertices, the chord, completes the cycle.
"""

from collections.abc import Iterator


class Routes:
    """Built from a view's lists of edges and moves, which it reads on as they grow."""

    def __init__(self, edges: list[tuple[int, int, float]], moves: list[tuple[int, int]]) -> None:
        self._edges, self._moves = edges, moves
        self._edges_read = self._moves_read = 0
        self.neighbours: list[dict[int, float]] = [{}]
        self.parent = {0: 0}  # of each visited vertex, in the order of visits
        self._length = {0: 0.0}
        self._level = {0: 0}
        self._top = {0: 0}  # the first vertex of its chain
        self._chord: tuple[int, int] | None = None
        self._chord_since = 0  # the number of moves after which the chord could be used

    def catch_up(self) -> None:
        for u, v, weight in self._edges[self._edges_read :]:
            if v == len(self.neighbours):
                self.neighbours.append({})
            self.neighbours[u][v] = self.neighbours[v][u] = weight
        self._edges_read = len(self._edges)
        for parent, vertex in self._moves[self._moves_read :]:
            self._moves_read += 1
            if vertex in self.parent:
                continue
            for other in self.neighbours[vertex]:
                if other != parent and other in self.parent:
                    self._chord, self._chord_since = (vertex, other), self._moves_read
            self.parent[vertex] = parent
            self._length[vertex] = self._length[parent] + self.neighbours[vertex][parent]
            self._level[vertex] = self._level[parent] + 1
            forks = parent == 0 or len(self.neighbours[parent]) > 2
            self._top[vertex] = vertex if forks else self._top[parent]

    def _meeting(self, u: int, v: int) -> int:
        """The lowest common ancestor."""
        top, level = self._top, self._level
        while top[u] != top[v]:
            if level[top[u]] < level[top[v]]:
                u, v = v, u
            u = self.parent[top[u]]
        return u if level[u] < level[v] else v

    def _tree_distance(self, u: int, v: int) -> float:
        meeting = self._length[self._meeting(u, v)]
        return (self._length[u] - meeting) + (self._length[v] - meeting)

    def _tree_route(self, u: int, v: int) -> Iterator[int]:
        meeting = self._meeting(u, v)
        while u != meeting:
            u = self.parent[u]
            yield u
        while u != v:
            u = next(
                child
                for child in self.neighbours[u]
                if child and self.parent.get(child) == u and self._meeting(child, v) == child
            )
            yield u

    def _best(self, u: int, v: int, chord: bool) -> tuple[float, tuple[int, int] | None]:
        """The distance, and the direction in which the chord is crossed, if it is."""
        best: tuple[float, tuple[int, int] | None] = self._tree_distance(u, v), None
        if chord and self._chord:
            for a, b in (self._chord, self._chord[::-1]):
                length = self._tree_distance(u, a) + self.neighbours[a][b] + self._tree_distance(b, v)
                if length < best[0] * (1.0 - 1e-12):
                    best = length, (a, b)
        return best

    def distance(self, u: int, v: int) -> float:
        return self._best(u, v, chord=True)[0]

    def route(self, u: int, v: int, chord: bool = True) -> Iterator[int]:
        """The vertices after `u` on a shortest path to `v`."""
        if crossing := self._best(u, v, chord)[1]:
            yield from self._tree_route(u, crossing[0])
            u = crossing[1]
            yield u
        yield from self._tree_route(u, v)

    def walk(self, position: int) -> list[int]:
        """The searcher's walk so far, edge by edge, up to its `position`."""
        walk = [0]
        for done, (anchor, vertex) in enumerate(self._moves):
            if walk[-1] != anchor:
                walk += self.route(walk[-1], anchor, chord=done >= self._chord_since)
            walk.append(vertex)
        return walk + list(self.route(walk[-1], position))
