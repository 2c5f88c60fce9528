"""The known graph vertex by vertex, and its shortest paths, with O(1) work for a distance or a hop.

Only edge actions, the graph observation and a `View` need this much. The edges by which vertices were
first reached form a tree below the start, made of at most five unbranched chains. The one other edge,
the chord, closes the cycle. So a shortest path either stays in the tree or takes the one edge outside it.

Vertices have the searcher's numbers. Like `knowledge.py`, nothing here ever sees the graph.
"""

from typing import NamedTuple

import numpy as np

from tadpole_gym.kernels.jit import Record, kernel, subroutine
from tadpole_gym.kernels.primitives import pick, widen
from tadpole_gym.kernels.rules import NONE
from tadpole_gym.kernels.tadpoles.knowledge import Edge

SPOT = np.dtype(
    [
        ("weight", "f8"),  # of the edge by which this vertex was discovered
        ("length", "f8"),  # of the tree's path from the start to it
        ("source", "i4"),  # the vertex that discovered it
        ("child", "i4"),  # the first vertex that it discovered, or 0
        ("stamp", "i4"),  # how many vertices were visited before it
        ("visit", "i4"),  # in entry i: the vertex whose stamp is i
        ("chain", "i1"),  # NONE until it is visited; 0 for the start, 1 to 3 below it, 4 and 5 below the fork
    ]
)
"""A known vertex. A *trail* is an array of these, with an entry for each."""

PLACE = np.dtype(
    [
        ("chord_weight", "f8"),
        ("chord_from", "i4"),
        ("chord_to", "i4"),  # NONE until the cycle is closed
        ("fork", "i4"),  # the junction, once it is visited, unless it is the start
        ("branches", "i4"),  # how many chains have begun below the fork
        ("came_from", "i4"),  # the far end of the edge that the searcher crossed last
        ("by_chord", "?"),  # whether `chord_to` was first reached over the chord
        # The rest is for edge actions. An exit is an edge at the searcher.
        ("exits", "i1"),  # how many there are
        ("exit_is_new", "i1", 3),  # whether its far end is unvisited
        ("exit", "i4", 3),  # its far end, or ABSENT
        ("exit_weight", "f8", 3),
        ("hop", "i4", 3),  # the next vertex on the path to each frontier action's vertex
        ("home_hop", "i4"),  # the next vertex on the path to the start
        ("idle", "i4"),  # steps since the last new visit
        # The aims are the frontier actions of that moment, or else the path home.
        ("aim_cost", "f8"),  # the searcher's cost at that moment
        ("aim_distance", "f8", 3),
        ("aim_hop", "i4", 3),  # NONE once the searcher has left the shortest path there
        ("aim_arm", "i1", 3),
    ],
    align=True,
)
"""What an episode needs beside its trail: the chord, the fork, and the edges at the searcher."""

ABSENT = 2**31 - 1
"""The end of an edge that a vertex does not have. It sorts after every vertex."""

_BELOW_FORK = 4  # the first of the chains below the fork


class Trails(NamedTuple):
    """A PLACE and a trail for each episode. The trails have no entries if none are kept."""

    places: np.ndarray
    spots: np.ndarray


class Path(NamedTuple):
    """A shortest path: its length, and the ends of the edge outside the tree that it takes, or NONE twice."""

    length: float
    shortcut_from: int
    shortcut_to: int


@subroutine
def _note_new_edges(view: Record, place: Record, trail: np.ndarray, vertex: int, known_before: int) -> None:
    """Record the edges that the visit to `vertex` has shown: each discovers a vertex, or is the chord."""
    trail[vertex].child = known_before if view.known > known_before else 0
    for arm in range(3):
        target = view.target[arm]
        if target >= known_before:
            spot = trail[target]
            spot.weight = view.edge[arm]
            spot.source = vertex
            spot.child = 0
            spot.chain = NONE
        elif target != NONE and view.anchor[arm] == vertex:
            place.chord_from = vertex
            place.chord_to = target
            place.chord_weight = view.edge[arm]


@subroutine
def note_start(view: Record, place: Record, trail: np.ndarray) -> None:
    """Begin a trail, for a view that has just begun."""
    place.chord_to = NONE
    place.by_chord = False
    place.fork = NONE
    place.branches = 0
    place.came_from = NONE
    place.idle = 0

    start = trail[0]
    start.length = 0.0
    start.source = NONE
    start.stamp = 0
    start.visit = 0
    start.chain = 0
    _note_new_edges(view, place, trail, 0, 1)


@subroutine
def note_visit(
    view: Record, place: Record, trail: np.ndarray, anchor: int, vertex: int, known_before: int
) -> None:
    """Record that the view has arrived at `vertex` from `anchor`, having known `known_before` vertices."""
    spot = trail[vertex]
    by_chord = anchor != spot.source
    last_weight = place.chord_weight if by_chord else spot.weight
    spot.length = trail[anchor].length + last_weight

    stamp = view.visited - 1
    spot.stamp = stamp
    trail[stamp].visit = vertex

    if anchor == 0:
        spot.chain = vertex  # the start's neighbours are 1 to 3
    elif anchor == place.fork:
        spot.chain = _BELOW_FORK + place.branches
        place.branches += 1
    else:
        spot.chain = trail[anchor].chain

    place.by_chord |= by_chord
    place.came_from = anchor
    place.idle = 0
    if place.fork == NONE and view.home_arm != NONE:  # the hub has just moved here
        place.fork = vertex
    _note_new_edges(view, place, trail, vertex, known_before)


@subroutine
def _parent(place: Record, trail: np.ndarray, vertex: int) -> int:
    """The vertex from which a visited one was first reached."""
    if place.by_chord and vertex == place.chord_to:
        return int(place.chord_from)
    return int(trail[vertex].source)


@subroutine
def _sorted_by_end(a: Edge, b: Edge, c: Edge) -> tuple[Edge, Edge, Edge]:
    if b.end < a.end:
        a, b = b, a
    if c.end < b.end:
        b, c = c, b
    if b.end < a.end:
        a, b = b, a
    return a, b, c


@subroutine
def _edge_to_child(view: Record, trail: np.ndarray, vertex: int, nth: int) -> Edge:
    """The edge to the nth vertex, from 0, that `vertex` discovered. Those have consecutive numbers."""
    first_child = widen(trail[vertex].child)
    child = first_child + nth
    if first_child > 0 and child < view.known and trail[child].source == vertex:
        return Edge(child, trail[child].weight)
    return Edge(ABSENT, 0.0)


@subroutine
def neighbours(view: Record, place: Record, trail: np.ndarray, vertex: int) -> tuple[Edge, Edge, Edge]:
    """A vertex's known edges, in the order in which their far ends were discovered. The rest are ABSENT."""
    first = _edge_to_child(view, trail, vertex, 0)
    second = _edge_to_child(view, trail, vertex, 1)
    if vertex == 0:
        return first, second, _edge_to_child(view, trail, vertex, 2)

    if place.chord_to != NONE and (vertex == place.chord_to or vertex == place.chord_from):
        other_end = place.chord_to + place.chord_from - vertex  # the sum of both ends, less this one
        second = Edge(widen(other_end), place.chord_weight)
    to_source = Edge(widen(trail[vertex].source), trail[vertex].weight)
    return _sorted_by_end(to_source, first, second)


@subroutine
def _common_ancestor(place: Record, trail: np.ndarray, u: int, v: int) -> int:
    """The lowest common ancestor of two visited vertices."""
    if trail[u].chain != trail[v].chain:
        u = place.fork if trail[u].chain >= _BELOW_FORK else u
        v = place.fork if trail[v].chain >= _BELOW_FORK else v
    if trail[u].chain != trail[v].chain:
        return 0
    return u if trail[u].stamp < trail[v].stamp else v


@subroutine
def _tree_distance(place: Record, trail: np.ndarray, u: int, v: int) -> float:
    """The length of the tree's path between two visited vertices."""
    in_common = trail[_common_ancestor(place, trail, u, v)].length
    return float((trail[u].length - in_common) + (trail[v].length - in_common))


@subroutine
def tree_hop(view: Record, place: Record, trail: np.ndarray, u: int, v: int) -> int:
    """The vertex after `u` on the tree's path to another visited vertex `v`."""
    if _common_ancestor(place, trail, u, v) != u:
        return _parent(place, trail, u)

    for edge in neighbours(view, place, trail, u):
        child = edge.end
        is_child = child != ABSENT and trail[child].chain > 0 and _parent(place, trail, child) == u
        if is_child and _common_ancestor(place, trail, child, v) == child:
            return child
    return NONE


@subroutine
def is_cycle_visited(place: Record, trail: np.ndarray) -> bool:
    """Whether every vertex of the cycle is visited, so that paths may go either way round it."""
    return bool(place.chord_to != NONE and trail[place.chord_to].chain != NONE)


@subroutine
def shortest_path(place: Record, trail: np.ndarray, u: int, v: int, round_cycle: bool) -> Path:
    """The shortest path between visited vertices. It stays in the tree on a tie, or if not `round_cycle`."""
    best = Path(_tree_distance(place, trail, u, v), NONE, NONE)
    if not round_cycle:
        return best

    # Of the two edges at the cycle's last vertex, the one by which it was not reached is outside the tree.
    last = widen(place.chord_to)
    other = widen(trail[last].source if place.by_chord else place.chord_from)
    weight = trail[last].weight if place.by_chord else place.chord_weight
    for a, b in ((last, other), (other, last)):
        length = _tree_distance(place, trail, u, a) + weight + _tree_distance(place, trail, b, v)
        if length < best.length * (1.0 - 1e-12):  # shorter by more than rounding
            best = Path(length, a, b)
    return best


@subroutine
def known_edge(view: Record, place: Record, trail: np.ndarray, number: int) -> tuple[int, int, float]:
    """The two ends and the weight of a known edge, by its number in the order of discovery."""
    if view.cycle_closed and number == view.chord:
        return widen(place.chord_from), widen(place.chord_to), place.chord_weight

    # Every edge but the chord discovers the next vertex.
    is_after_chord = view.cycle_closed and number > view.chord
    vertex = pick(is_after_chord, number, number + 1)
    return widen(trail[vertex].source), vertex, trail[vertex].weight


# These kernels serve a `View`. They read the first row, and return plain tuples.


@kernel
def neighbours_of(views: np.ndarray, trails: Trails, vertex: int) -> tuple[tuple[int, float], ...]:
    """The far end and the weight of each of a vertex's `neighbours`."""
    a, b, c = neighbours(views[0], trails.places[0], trails.spots[0], vertex)
    return (a.end, a.weight), (b.end, b.weight), (c.end, c.weight)


@kernel
def path_between(trails: Trails, u: int, v: int, round_cycle: bool) -> tuple[float, int, int]:
    """The fields of the shortest `Path` between visited vertices. Only `round_cycle` leaves the tree."""
    place = trails.places[0]
    trail = trails.spots[0]
    path = shortest_path(place, trail, u, v, round_cycle and is_cycle_visited(place, trail))
    return path.length, path.shortcut_from, path.shortcut_to


@kernel
def hop_between(views: np.ndarray, trails: Trails, u: int, v: int) -> int:
    """The vertex after `u` on the tree's path to `v`."""
    return tree_hop(views[0], trails.places[0], trails.spots[0], u, v)


@kernel
def visit_at(trails: Trails, stamp: int) -> tuple[int, int]:
    """The edge by which the vertex with this stamp was first reached, as its two ends."""
    vertex = trails.spots[0, stamp].visit
    return _parent(trails.places[0], trails.spots[0], vertex), vertex


@kernel
def edge_at(views: np.ndarray, trails: Trails, number: int) -> tuple[int, int, float]:
    """The two ends and the weight of the known edge with this number."""
    return known_edge(views[0], trails.places[0], trails.spots[0], number)
