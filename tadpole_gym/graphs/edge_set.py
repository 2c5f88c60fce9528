"""Collects edges between named vertices in any order, and makes a graph's arguments of them."""

from collections.abc import Collection, Hashable, Mapping
from itertools import islice
from typing import Any, Generic, NamedTuple, TypeVar

from tadpole_gym.checks import MAX_VERTICES, label, real
from tadpole_gym.errors import TadpoleError
from tadpole_gym.graphs.field_checks import normal_form, sizes_in_words

ROUNDING = 1e-6
"""Two weights of one edge that differ by this share differ only by rounding, in single precision too."""

Vertex = TypeVar("Vertex", bound=Hashable)

_LISTED_NAMES = 6  # in the error for an unknown start
_LISTED_LEAVES = 4  # in the error for a tree


def find_name(name: Vertex, names: Collection[Vertex]) -> Vertex:
    """The start's entry in `names`: the same, or else the only one that differs just in case or form."""
    if name in names:
        return name

    text = normal_form("NFC", str(name).strip())
    forms = [(other, normal_form("NFC", str(other))) for other in names]
    for other, form in forms:
        if form == text:
            return other
    in_other_case = [other for other, form in forms if form.casefold() == text.casefold()]
    if len(in_other_case) == 1:
        return in_other_case[0]

    some = ", ".join(map(label, islice(names, _LISTED_NAMES)))
    if len(names) > _LISTED_NAMES:
        some += ", ..."
    raise TadpoleError(f"the start {label(name)} is no vertex of the graph, which has {some}")


class _Path(NamedTuple, Generic[Vertex]):
    """A path from the junction: its later vertices, and the weight of the edge that leads to each."""

    vertices: list[Vertex]
    weights: list[float]


class EdgeSet(Generic[Vertex]):
    """Collects edges. Listing one again, in either direction and with the same weight, is harmless.

    Two weights are the same if they differ by at most the share `tolerance`.
    """

    def __init__(self, tolerance: float = 0.0) -> None:
        self._tolerance = tolerance
        self.neighbours: dict[Vertex, dict[Vertex, float]] = {}
        """Each vertex's edges as {neighbour: weight}, with the vertices in the order of mention."""

    def add_vertex(self, vertex: Vertex) -> dict[Vertex, float]:
        """Add a vertex if it is new. Returns its entry in `neighbours`."""
        edges = self.neighbours.get(vertex)
        if edges is None:
            if len(self.neighbours) == MAX_VERTICES:
                raise TadpoleError(f"a graph may have at most {MAX_VERTICES:,} vertices")
            edges = self.neighbours[vertex] = {}
        return edges

    def add(self, u: Vertex, v: Vertex, weight: object, source: str) -> None:
        """Add the edge u-v. `source` says in messages who gave it, such as "line 7"."""
        if u == v:
            raise TadpoleError(f"{source} joins {label(u)} to itself")
        # For speed, a positive, finite float skips the full check. 1e308 is near the largest float.
        if not (type(weight) is float and 0.0 < weight < 1e308):
            weight = real(weight, f"{source}: the weight of {label(u)}-{label(v)}")
        first = self.add_vertex(u).setdefault(v, weight)
        if abs(first - weight) > self._tolerance * first:
            raise TadpoleError(
                f"{source} gives {label(u)}-{label(v)} a second weight: {weight!r} after {first!r}"
            )
        self.add_vertex(v)[u] = first

    def components(self) -> list[list[Vertex]]:
        """The vertices of each connected component, the largest component first."""
        seen = set()
        components = []
        for first in self.neighbours:
            if first in seen:
                continue
            seen.add(first)
            component = [first]
            for vertex in component:  # it grows while it is read, as the queue of a breadth-first search
                new = [other for other in self.neighbours[vertex] if other not in seen]
                seen.update(new)
                component += new
            components.append(component)
        return sorted(components, key=len, reverse=True)

    def is_tadpole(self) -> bool:
        """Whether the edges form a tadpole or a cycle, provided that they are connected."""
        other_degrees = sorted(len(edges) for edges in self.neighbours.values() if len(edges) != 2)
        return bool(self.neighbours) and other_degrees in ([], [1, 3])  # a stem's end and a junction

    def graph_arguments(
        self, start: Vertex | None = None, ids: Mapping[Vertex, int] | None = None
    ) -> dict[str, Any]:
        """`Graph`'s arguments, with the vertices in the order of mention."""
        self._check_connected()
        number = {vertex: index for index, vertex in enumerate(self.neighbours)}
        edges = []
        for u, neighbours in self.neighbours.items():
            for v, weight in neighbours.items():
                if number[u] < number[v]:
                    edges.append((number[u], number[v], weight))
        return {
            "edges": edges,
            "start": 0 if start is None else number[find_name(start, number)],
            "ids": None if ids is None else [ids[vertex] for vertex in number],
            "names": list(number),
        }

    def tadpole_arguments(
        self, start: Vertex | None = None, ids: Mapping[Vertex, int] | None = None
    ) -> dict[str, Any]:
        """`Tadpole`'s arguments. The start and the IDs default to the order of mention."""
        junction = self._junction()
        paths = [self._follow(junction, vertex) for vertex in self.neighbours[junction]]
        cycle = next(path for path in paths if path.vertices[-1] == junction)
        stem = next((path for path in paths if path.vertices[-1] != junction), _Path([], []))
        vertices = [junction, *cycle.vertices[:-1], *stem.vertices]

        start = next(iter(self.neighbours)) if start is None else find_name(start, self.neighbours)
        if ids is None:
            ids = {vertex: index for index, vertex in enumerate(self.neighbours)}
        return {
            "cycle": cycle.weights,
            "stem": stem.weights,
            "start": vertices.index(start),
            "ids": [ids[vertex] for vertex in vertices],
            "names": vertices,
        }

    def _check_connected(self) -> None:
        if not any(self.neighbours.values()):
            raise TadpoleError("the graph has no edges")
        sizes = [len(component) for component in self.components()]
        if len(sizes) > 1:
            raise TadpoleError(f"the graph is not connected: {sizes_in_words(sizes)}")

    def _junction(self) -> Vertex:
        """The vertex of degree 3, or the first vertex of a plain cycle. Any other shape is refused."""
        self._check_connected()
        forks = [vertex for vertex, edges in self.neighbours.items() if len(edges) > 2]
        for vertex in forks:
            degree = len(self.neighbours[vertex])
            if degree > 3:
                raise TadpoleError(f"vertex {label(vertex)} has degree {degree}; a tadpole's most is 3")
        if len(forks) > 1:
            raise TadpoleError(
                f"vertices {label(forks[0])} and {label(forks[1])} both have degree 3; "
                "a tadpole has one junction"
            )

        edge_count = sum(map(len, self.neighbours.values())) // 2
        if edge_count < len(self.neighbours):
            ends = [label(vertex) for vertex, edges in self.neighbours.items() if len(edges) < 2]
            raise TadpoleError(
                f"the graph has no cycle: it is a tree whose ends are {', '.join(ends[:_LISTED_LEAVES])}"
            )
        return forks[0] if forks else next(iter(self.neighbours))

    def _follow(self, junction: Vertex, vertex: Vertex) -> _Path[Vertex]:
        """The path from the junction over its neighbour `vertex` to a dead end, or back to the junction."""
        vertices = []
        weights = []
        previous = junction
        while True:
            edges = self.neighbours[vertex]
            vertices.append(vertex)
            weights.append(edges[previous])
            if vertex == junction or len(edges) == 1:
                return _Path(vertices, weights)
            one, other = edges
            following = other if one == previous else one
            previous = vertex
            vertex = following
