"""Finds the edges that two graphs have in common, where both may be cut from one map.

Two cuts of a map number their vertices differently. So an edge is known by its weight together with its
ends' names, or together with its ends' coordinates.
"""

from collections import Counter
from collections.abc import Hashable, Iterable, Iterator
from typing import NamedTuple

from tadpole_gym.graphs.tadpole import AnyGraph


class _Street(NamedTuple):
    """An edge of a graph."""

    ends: tuple[int, int]
    weight: float
    keys: list[Hashable]
    """What identifies the edge in another cut of its map: by names, and by coordinates if it has any."""


def _streets_of(graph: AnyGraph) -> Iterator[_Street]:
    points = getattr(graph, "points", None)
    for u, v, weight in graph.edges():
        names = frozenset((graph.name(u), graph.name(v)))
        keys: list[Hashable] = [(names, weight)]
        if points:
            coordinates = frozenset((points[u], points[v]))
            keys.append((coordinates, weight))
        yield _Street((u, v), weight, keys)


class Overlap(NamedTuple):
    """How much of a graph consists of known streets."""

    shared: int
    """How many of the graph's edges are known streets."""
    total: int
    """How many edges the graph has."""
    owner: str
    """The owner of most of the shared edges."""
    may_be_chance: bool
    """Whether unrelated maps could share these edges.

    That is so if they have whole weights, no coordinates and no end in common, and are not the whole graph.
    """


class KnownStreets:
    """The edges of some graphs. Each has an owner: the words by which a message names its graph."""

    def __init__(self) -> None:
        self._owners: dict[Hashable, str] = {}

    def add(self, graphs: Iterable[AnyGraph], owner: str) -> None:
        for graph in graphs:
            for street in _streets_of(graph):
                for key in street.keys:
                    self._owners[key] = owner

    def remove(self, graphs: Iterable[AnyGraph]) -> None:
        for graph in graphs:
            for street in _streets_of(graph):
                for key in street.keys:
                    self._owners.pop(key, None)

    def _owner_of(self, street: _Street) -> str | None:
        for key in street.keys:
            if key in self._owners:
                return self._owners[key]
        return None

    def overlap(self, graph: AnyGraph) -> Overlap | None:
        """The overlap of `graph` with the known streets, or None if it has none of them."""
        owners: Counter[str] = Counter()
        degrees: Counter[int] = Counter()  # in the shared edges alone
        has_decimals = False
        for street in _streets_of(graph):
            owner = self._owner_of(street)
            if owner is None:
                continue
            owners[owner] += 1
            degrees.update(street.ends)
            if street.weight % 1 != 0:
                has_decimals = True
        if not owners:
            return None

        shared = owners.total()
        total = len(graph.edges())
        main_owner, _ = owners.most_common(1)[0]
        has_coordinates = bool(getattr(graph, "points", None))
        edges_touch = max(degrees.values()) > 1
        is_certain = has_decimals or has_coordinates or edges_touch or shared == total
        return Overlap(shared, total, main_owner, may_be_chance=not is_certain)
