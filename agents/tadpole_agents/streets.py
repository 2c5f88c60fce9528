"""Which streets two graphs have in common, where both may be cut from one map."""

from collections import Counter
from collections.abc import Hashable, Iterable, Iterator
from typing import Any, NamedTuple


def _streets(graph: Any) -> Iterator[tuple[tuple[int, int], float, list[Hashable]]]:
    """Each edge's ends and weight, and the forms in which another cut of its map would have it.

    Those are its weight with its ends' names, and its weight with their coordinates.
    """
    points = getattr(graph, "points", None)
    for u, v, weight in graph.edges():
        forms: list[Hashable] = [(frozenset((graph.name(u), graph.name(v))), weight)]
        if points:
            forms.append((frozenset((points[u], points[v])), weight))
        yield (u, v), weight, forms


class Overlap(NamedTuple):
    shared: int
    """How many of a graph's edges are known streets."""
    total: int
    owner: str
    """Where most of them are known from."""
    may_be_chance: bool
    """Without coordinates, unrelated maps with whole weights can share some edges that do not touch."""


class Streets:
    """The streets of some graphs, each with the words for its owner."""

    def __init__(self) -> None:
        self._owners: dict[Hashable, str] = {}

    def add(self, graphs: Iterable[Any], owner: str) -> None:
        for graph in graphs:
            for _, _, forms in _streets(graph):
                self._owners.update(dict.fromkeys(forms, owner))

    def remove(self, graphs: Iterable[Any]) -> None:
        for graph in graphs:
            for _, _, forms in _streets(graph):
                for form in forms:
                    self._owners.pop(form, None)

    def overlap(self, graph: Any) -> Overlap | None:
        owners: Counter[str] = Counter()
        ends: Counter[int] = Counter()
        has_decimals = False
        for pair, weight, forms in _streets(graph):
            if owner := next(filter(None, map(self._owners.get, forms)), None):
                owners[owner] += 1
                ends.update(pair)
                has_decimals = has_decimals or weight % 1 != 0
        if not owners:
            return None
        shared, total = owners.total(), len(graph.edges())
        is_sure = has_decimals or getattr(graph, "points", None) or max(ends.values()) > 1 or shared == total
        return Overlap(shared, total, owners.most_common(1)[0][0], not is_sure)
