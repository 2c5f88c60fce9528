"""The known graph vertex by vertex, and its shortest paths, with O(1) work for a distance or a hop.

Only edge actions, the graph observation and a `View` need this much. The edges by which vertices were
first reached form a tree below the start, made of at most five unbranched chains. The one other edge,
the chord, closes the cycle. So a shortest path either stays in the tree or takes the one edge outside it.

Vertices have the searcher's numbers. Like `knowledge.py`, nothing here ever sees the graph.

Under edge actions, a searcher's place in the tree varies from row to row, and a branch on it would often be
mispredicted. So what every step needs chooses by `pick`, and branches only for the rarer chord.
"""

from typing import NamedTuple

import numpy as np

from tadpole_gym.kernels.jit import Record, kernel, subroutine
from tadpole_gym.kernels.primitives import greater, index, lesser, pick, widen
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
        ("onward", "i4"),  # the vertex that was reached from it last, or 0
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
        ("first_branch", "i4"),  # the vertex at which the first chain below the fork begins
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
def which_of_three(vertices: np.ndarray, vertex: int) -> int:
    """The index of a vertex that stands once among three. At most one of the two terms is not 0."""
    return pick(vertices[1] == vertex, 1, 0) + pick(vertices[2] == vertex, 2, 0)


@subroutine
def _note_new_edges(view: Record, place: Record, trail: np.ndarray, vertex: int, known_before: int) -> None:
    """Record the edges that the visit to `vertex` has shown: each discovers a vertex, or is the chord."""
    trail[index(vertex)].child = pick(view.known > known_before, known_before, 0)
    for new in range(known_before, view.known):
        arm = which_of_three(view.target, new)
        spot = trail[index(new)]
        spot.weight = view.edge[index(arm)]
        spot.source = vertex
        spot.child = 0
        spot.onward = 0
        spot.chain = NONE

    if view.cycle_closed & (place.chord_to == NONE):
        arm = view.near_twin if view.anchor[view.near_twin] == vertex else view.far_twin
        place.chord_from = vertex
        place.chord_to = view.target[arm]
        place.chord_weight = view.edge[arm]


@subroutine
def note_start(view: Record, place: Record, trail: np.ndarray) -> None:
    """Begin a trail, for a view that has just begun."""
    place.chord_to = NONE
    place.by_chord = False
    place.fork = NONE
    place.branches = 0
    place.first_branch = NONE
    place.came_from = NONE
    place.idle = 0

    start = trail[0]
    start.length = 0.0
    start.source = NONE
    start.onward = 0
    start.stamp = 0
    start.visit = 0
    start.chain = 0
    _note_new_edges(view, place, trail, 0, 1)


@subroutine
def note_visit(
    view: Record, place: Record, trail: np.ndarray, anchor: int, vertex: int, known_before: int
) -> None:
    """Record that the view has arrived at `vertex` from `anchor`, having known `known_before` vertices."""
    spot = trail[index(vertex)]
    by_chord = anchor != spot.source
    last_weight = pick(by_chord, place.chord_weight, spot.weight)
    spot.length = trail[index(anchor)].length + last_weight

    stamp = view.visited - 1
    spot.stamp = stamp
    trail[index(stamp)].visit = vertex

    is_below_fork = anchor == place.fork
    chain = pick(is_below_fork, _BELOW_FORK + place.branches, trail[index(anchor)].chain)
    spot.chain = pick(anchor == 0, vertex, chain)  # the start's neighbours are 1 to 3
    place.first_branch = pick(is_below_fork & (place.branches == 0), vertex, place.first_branch)
    place.branches += pick(is_below_fork, 1, 0)
    trail[index(anchor)].onward = vertex

    place.by_chord |= by_chord
    place.came_from = anchor
    place.idle = 0
    if place.fork == NONE and view.home_arm != NONE:  # the hub has just moved here
        place.fork = vertex
    _note_new_edges(view, place, trail, vertex, known_before)


@subroutine
def _parent(place: Record, trail: np.ndarray, vertex: int) -> int:
    """The vertex from which a visited one was first reached."""
    is_by_chord = place.by_chord & (vertex == place.chord_to)
    return widen(pick(is_by_chord, place.chord_from, trail[index(vertex)].source))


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
def _edge_to_child(view: Record, trail: np.ndarray, vertex: int, child: int) -> Edge:
    """The edge to `child`, if that is a known vertex that `vertex` discovered. Otherwise it is ABSENT."""
    spot = trail[index(lesser(child, view.known - 1))]
    exists = (child < view.known) & (spot.source == vertex)
    return Edge(pick(exists, child, ABSENT), pick(exists, spot.weight, 0.0))


@subroutine
def neighbours(view: Record, place: Record, trail: np.ndarray, vertex: int) -> tuple[Edge, Edge, Edge]:
    """A vertex's known edges, in the order in which their far ends were discovered. The rest are ABSENT."""
    # The first leads to its source, or from the start to vertex 1. The vertices that it discovered have
    # consecutive numbers. If there is none, `child` is 0, which is nobody's child, and 1 is the start's.
    spot = trail[index(vertex)]
    is_start = vertex == 0
    first = Edge(widen(pick(is_start, 1, spot.source)), trail[index(pick(is_start, 1, vertex))].weight)
    child = widen(pick(is_start, 2, spot.child))
    second = _edge_to_child(view, trail, vertex, child)
    third = _edge_to_child(view, trail, vertex, child + 1)

    if (place.chord_to != NONE) & ((vertex == place.chord_to) | (vertex == place.chord_from)):
        other_end = place.chord_to + place.chord_from - vertex  # the sum of both ends, less this one
        return _sorted_by_end(first, second, Edge(widen(other_end), place.chord_weight))
    return first, second, third


@subroutine
def _top_chain(place: Record, trail: np.ndarray, chain: int) -> int:
    """The start's chain that leads to this one: itself, or the fork's. Its number is its first vertex."""
    fork = trail[index(greater(place.fork, 0))]
    return widen(pick(chain >= _BELOW_FORK, fork.chain, chain))


@subroutine
def tree_distance(place: Record, trail: np.ndarray, u: int, v: int) -> float:
    """The length of the tree's path between two visited vertices."""
    one = trail[index(u)]
    other = trail[index(v)]
    are_below_fork = (one.chain >= _BELOW_FORK) & (other.chain >= _BELOW_FORK)
    part_at_fork = are_below_fork & (one.chain != other.chain)
    part_at_start = _top_chain(place, trail, one.chain) != _top_chain(place, trail, other.chain)

    # Their paths from the start have a part in common, which ends where they part, or else at one of them.
    nearer = pick(one.length < other.length, u, v)
    last_in_common = pick(part_at_start, 0, pick(part_at_fork, place.fork, nearer))
    in_common = trail[index(last_in_common)].length
    return float((one.length - in_common) + (other.length - in_common))


@subroutine
def tree_hop(place: Record, trail: np.ndarray, u: int, v: int) -> int:
    """The vertex after `u` on the tree's path to another visited vertex `v`."""
    here = trail[index(u)]
    there = trail[index(v)]
    top_chain = _top_chain(place, trail, there.chain)
    is_below = (here.stamp < there.stamp) & ((here.chain == there.chain) | (here.chain == top_chain))
    is_in_first_branch = (u == place.fork) & (there.chain == _BELOW_FORK)
    downwards = pick(is_in_first_branch, place.first_branch, here.onward)
    return pick(u == 0, top_chain, pick(is_below, downwards, _parent(place, trail, u)))


@subroutine
def is_cycle_visited(place: Record, trail: np.ndarray) -> bool:
    """Whether every vertex of the cycle is visited, so that paths may go either way round it."""
    return bool(place.chord_to != NONE and trail[place.chord_to].chain != NONE)


@subroutine(inline=False)
def shortest_path(place: Record, trail: np.ndarray, u: int, v: int, round_cycle: bool) -> Path:
    """The shortest path between visited vertices. It stays in the tree on a tie, or if not `round_cycle`."""
    best = Path(tree_distance(place, trail, u, v), NONE, NONE)
    if not round_cycle:
        return best

    # Of the two edges at the cycle's last vertex, the one by which it was not reached is outside the tree.
    last = widen(place.chord_to)
    other = widen(trail[last].source if place.by_chord else place.chord_from)
    weight = trail[last].weight if place.by_chord else place.chord_weight
    for a, b in ((last, other), (other, last)):
        length = tree_distance(place, trail, u, a) + weight + tree_distance(place, trail, b, v)
        if length < best.length * (1.0 - 1e-12):  # shorter by more than rounding
            best = Path(length, a, b)
    return best


@subroutine
def _known_edge(view: Record, place: Record, trail: np.ndarray, number: int) -> tuple[int, int, float]:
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
def hop_between(trails: Trails, u: int, v: int) -> int:
    """The vertex after `u` on the tree's path to `v`."""
    return tree_hop(trails.places[0], trails.spots[0], u, v)


@kernel
def visit_at(trails: Trails, stamp: int) -> tuple[int, int]:
    """The edge by which the vertex with this stamp was first reached, as its two ends."""
    vertex = trails.spots[0, stamp].visit
    return _parent(trails.places[0], trails.spots[0], vertex), vertex


@kernel
def edge_at(views: np.ndarray, trails: Trails, number: int) -> tuple[int, int, float]:
    """The two ends and the weight of the known edge with this number."""
    return _known_edge(views[0], trails.places[0], trails.spots[0], number)
