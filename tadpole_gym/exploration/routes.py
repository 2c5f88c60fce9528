"""`View.routes`: paths between any two visited vertices."""

from collections.abc import Callable, Iterator, Sequence
from typing import Protocol


class _Known(Protocol):
    """The public members of a `View` that its routes read."""

    @property
    def known(self) -> int: ...

    @property
    def edges(self) -> Sequence[tuple[int, int, float]]: ...

    @property
    def moves(self) -> Sequence[tuple[int, int]]: ...

    def distance(self, u: int, v: int) -> float: ...


class Routes:
    """Shortest paths over the visited vertices of a view. It follows the view as the episode goes on.

    Args:
        view: The view that it belongs to.
        shortest_path: Gives the vertices after u on a shortest path from u to v.
        walk_of_moves: Gives the searcher's walk up to the end of its latest move.
    """

    def __init__(
        self,
        view: _Known,
        shortest_path: Callable[[int, int], Iterator[int]],
        walk_of_moves: Callable[[], list[int]],
    ) -> None:
        self._view = view
        self._shortest_path = shortest_path
        self._walk_of_moves = walk_of_moves
        self._edges_read = 0
        self._moves_read = 0
        self.neighbours: list[dict[int, float]] = [{}]
        """For each known vertex, the weight of its known edge to each neighbour."""
        self.parent = {0: 0}
        """For each visited vertex, in the order of the visits, the one from which it was first reached."""

    def catch_up(self) -> None:
        """Bring `neighbours` and `parent` up to date. Reading `view.routes` does that too."""
        new_vertices = self._view.known - len(self.neighbours)
        self.neighbours += [{} for _ in range(new_vertices)]

        edges = self._view.edges
        for u, v, weight in edges[self._edges_read :]:
            self.neighbours[u][v] = weight
            self.neighbours[v][u] = weight
        self._edges_read = len(edges)

        moves = self._view.moves
        for parent, vertex in moves[self._moves_read :]:
            self.parent.setdefault(vertex, parent)
        self._moves_read = len(moves)

    def distance(self, u: int, v: int) -> float:
        """The length of a shortest path from `u` to `v`."""
        return float(self._view.distance(u, v))

    def route(self, u: int, v: int, chord: bool = True) -> Iterator[int]:
        """The vertices after `u` on a shortest path to `v`. Without `chord`, along the tree of `parent`."""
        if chord:
            return iter(list(self._shortest_path(u, v)))

        self.catch_up()
        up = self._path_to_start(u)
        down = self._path_to_start(v)
        common_ancestor = up[-1]
        while up and down and up[-1] == down[-1]:
            common_ancestor = up.pop()
            down.pop()
        path = [*up, common_ancestor, *reversed(down)]
        return iter(path[1:])

    def _path_to_start(self, vertex: int) -> list[int]:
        path = [vertex]
        while path[-1] != 0:
            path.append(self.parent[path[-1]])
        return path

    def walk(self, position: int) -> list[int]:
        """The searcher's walk up to its latest move, edge by edge, and from there to `position`."""
        walk = self._walk_of_moves()
        return walk + list(self.route(walk[-1], position))
