"""What the searcher knows of a general graph, and the search for its nearest frontier vertices.

Vertices and edges are numbered in the order of discovery. Nothing here ever sees the graph.
"""

from typing import Any, NamedTuple

import numpy as np

from tadpole_gym.kernels.general.heap import pop, push
from tadpole_gym.kernels.jit import Record, inline, pasted, shared
from tadpole_gym.kernels.primitives import index, lesser, pick
from tadpole_gym.kernels.rules import NONE, TIE, before

VIEW = np.dtype(
    [
        ("cost", "f8"),
        ("nearest_sum", "f8"),  # the sum, over all visits, of the distance to the nearest frontier vertex
        ("known_weight", "f8"),
        ("floor", "f8"),  # the sum of each visited vertex's lightest edge, a lower bound on the optimum
        ("tree", "f8"),  # these three are for known_tree.py: its weight, and how far it has caught up
        ("tree_known", "i4"),
        ("tree_visited", "i4"),
        ("known", "i8"),
        ("visited", "i8"),
        ("choices", "i8"),  # how many frontier vertices there are
        ("edges", "i8"),
        ("leaves", "i8"),  # visited vertices with one edge
        ("position", "i8"),
        ("listed", "i8"),  # how many of the nearest frontier vertices the latest search put in order
        ("search", "i8"),  # that search's number
        ("done", "?"),
        ("tied", "?"),  # whether a search of this episode has met a tie
    ],
    align=True,
)
NODE = np.dtype(
    [
        ("home", "f8"),  # from the start, over visited vertices
        ("lightest", "f8"),  # of the edges by which it was known before its visit
        ("distance", "f8"),  # from the searcher; this and `via` hold if `search` is the latest
        ("search", "i4"),
        ("via", "i4"),  # the last arc of that way
        ("home_via", "i4"),
        ("first", "i4"),  # the first of its arcs
        ("degree", "i4"),  # how many of its edges are known
        ("open", "i4"),  # how many of them lead to the frontier
        ("stamp", "i4"),  # how many vertices were visited before it, or NONE
        ("touched", "i4"),  # the stamp of its latest visited neighbour
        ("visit", "i4"),  # in entry i: the vertex whose stamp is i
        ("arrival", "i4"),  # the arc by which it was first reached
        ("nearest", "i4"),  # in entry a: the vertex of frontier action a
        ("taken_after", "i4"),  # NONE, but during a search around a choice: the vertex taken before it
        ("part", "i4"),  # these four are for known_tree.py: towards the frontier vertex of its part,
        ("way_out", "i4"),  # its lightest arc that left the part when it was last looked at,
        ("left", "i4"),  # and its children in the part's heap
        ("right", "i4"),
        ("below", "i8"),  # for the features: a bit for each listed vertex whose way passes it
    ],
    align=True,
)
ARC = np.dtype([("weight", "f8"), ("to", "i4"), ("next", "i4")], align=True)
"""Edge e is the arc 2e, from the vertex that showed it, and the arc 2e + 1 back."""


class Known(NamedTuple):
    """One searcher's VIEW, a NODE for each known vertex, two ARCs for each known edge, and a heap."""

    record: Record
    nodes: np.ndarray
    arcs: np.ndarray
    heap: np.ndarray


class Knowledge(NamedTuple):
    """The same, with a row a searcher."""

    views: np.ndarray
    nodes: np.ndarray
    arcs: np.ndarray
    heaps: np.ndarray


@pasted
def row_of(knowledge: Knowledge, row: int) -> Known:
    return Known(knowledge.views[row], knowledge.nodes[row], knowledge.arcs[row], knowledge.heaps[row])


@inline
def discover(known: Known) -> int:
    """Number a new vertex."""
    view, node = known.record, known.nodes[known.record.known]
    node.home, node.lightest, node.search, node.first, node.stamp = np.inf, np.inf, NONE, NONE, NONE
    node.degree, node.open, node.taken_after = 0, 0, NONE
    view.known, view.choices = view.known + 1, view.choices + 1
    return int(view.known - 1)


@inline
def begin(known: Known) -> None:
    """Know the start, and nothing else."""
    view, nodes = known.record, known.nodes
    view.cost = view.nearest_sum = view.known_weight = view.floor = view.tree = 0.0
    view.tree_known = view.tree_visited = 0
    view.known = view.visited = view.choices = view.edges = view.leaves = view.search = 0
    view.done = view.tied = False
    start = nodes[discover(known)]
    start.home, start.via, start.home_via = 0.0, NONE, NONE


@inline
def show_edge(known: Known, vertex: int, other: int, weight: float) -> None:
    """The vertex that is being visited shows an edge to an unvisited one."""
    view, nodes, arcs, _ = known
    for side, (tail, head) in enumerate(((vertex, other), (other, vertex))):
        arc, node = arcs[2 * view.edges + side], nodes[tail]
        arc.weight, arc.to, arc.next = weight, head, node.first
        node.first, node.degree = 2 * view.edges + side, node.degree + 1
    nodes[other].lightest, nodes[other].touched = lesser(nodes[other].lightest, weight), view.visited
    nodes[vertex].open += 1
    view.edges, view.known_weight = view.edges + 1, view.known_weight + weight


@shared
def search(known: Known, source: int, count: int, target: int, radius: float) -> None:
    """Dijkstra's algorithm over visited vertices, which lists the frontier in the order of the actions.

    It stops once it has `count` vertices and any `target`, or leaves the `radius`.
    """
    view, nodes, arcs, heap = known
    view.search += 1
    nodes[source].search, nodes[source].distance, nodes[source].via = view.search, 0.0, NONE
    size, listed, enough = push(heap, 0, 0.0, source), 0, np.inf
    while size:
        distance, vertex, size = pop(heap, size)
        node = nodes[index(vertex)]
        if distance > lesser(enough, radius):
            break
        if distance > node.distance:
            continue
        if node.stamp == NONE:
            at, target = listed, NONE if vertex == target else target
            while at and before(
                distance, vertex, nodes[nodes[at - 1].nearest].distance, nodes[at - 1].nearest
            ):
                nodes[at].nearest, at = nodes[at - 1].nearest, at - 1
            nodes[at].nearest, listed = vertex, listed + 1
            if listed >= count and target == NONE:
                enough = lesser(enough, distance * TIE)
            continue
        at = node.first
        while at != NONE:
            arc = arcs[index(at)]
            other, further = nodes[index(arc.to)], distance + arc.weight
            if other.search != view.search or further < other.distance:
                other.search, other.distance, other.via = view.search, further, at
                size = push(heap, size, further, arc.to + 0)
            at = arc.next
    view.listed = listed if source == view.position else 0


@shared
def _search_small(known: Known) -> bool:
    """What `search` gives for the whole frontier, by relaxing arcs from a queue with hardly a branch.

    It gives up at a tie, since there the order of Dijkstra's algorithm decides. Returns whether it did not.
    """
    view, nodes, arcs, queue = known
    view.search, count, tied = view.search + 1, 0, False
    for vertex in range(view.known):
        nodes[vertex].search, nodes[vertex].distance = view.search, np.inf
    here = nodes[view.position]
    here.distance, here.via, queue[0].value, head, tail = 0.0, NONE, here.first, 0, 1
    while head < tail and not tied:
        at, head = queue[index(head & 15)].value, head + 1
        arc, back = arcs[index(at)], arcs[index(at ^ 1)]
        other, further = nodes[index(arc.to)], nodes[index(back.to)].distance + arc.weight
        better, tied = further < other.distance, (further == other.distance) & (other.via != at)
        other.distance, other.via = lesser(other.distance, further), pick(better, at, other.via)
        queue[index(tail & 15)].value, tail = arc.next, tail + (arc.next != NONE)
        queue[index(tail & 15)].value, tail = other.first, tail + (better & (other.stamp != NONE))
        tied |= tail - head > 14
    for vertex in range(view.known):
        queue[index(count)].key, queue[index(count)].value = nodes[vertex].distance, vertex
        count += nodes[vertex].stamp == NONE
    for at in range(count):
        rank = close = 0
        for other in range(count):
            rank += queue[other].key < queue[at].key
            close += queue[other].key <= queue[at].key * TIE
        nodes[index(rank)].nearest, tied = queue[at].value, tied | (close != rank + 1)
    view.listed, view.tied = count * (not tied), tied
    return not tied


@inline
def list_nearest(known: Known, count: int) -> int:
    """Have the `count` nearest frontier vertices listed, or all. Returns how many that is."""
    view = known.record
    count = int(lesser(count, view.choices))
    small = view.choices == count and view.edges <= 32 and len(known.heap) >= 16 and not view.tied
    if view.listed < count and not (small and _search_small(known)):
        search(known, view.position, count, NONE, np.inf)
    return count


@inline
def nearest(known: Known, action: int) -> Any:
    """The node of a listed action's vertex."""
    return known.nodes[index(known.nodes[index(action)].nearest)]


@shared
def arrive(known: Known, vertex: int) -> None:
    """Stand on a vertex that has just shown its edges. After the last one, go home."""
    view, nodes, arcs, heap = known
    node, lightest, size = nodes[vertex], np.inf, push(heap, 0, nodes[vertex].home, vertex)
    node.stamp, node.arrival, nodes[view.visited].visit = view.visited, node.via, vertex
    view.position, view.visited, view.choices, view.listed = vertex, view.visited + 1, view.choices - 1, 0
    at = node.first
    while at != NONE:
        lightest, other = lesser(lightest, arcs[at].weight), nodes[arcs[at].to]
        other.open, at = other.open - (other.stamp != NONE), arcs[at].next
    view.floor, view.leaves = view.floor + lightest, view.leaves + (node.degree == 1)
    while size:  # ways home that pass this vertex may be shorter
        home, reached, size = pop(heap, size)
        at = nodes[reached].first if home <= nodes[reached].home and nodes[reached].stamp != NONE else NONE
        while at != NONE:
            other = nodes[arcs[at].to]
            if home + arcs[at].weight < other.home:
                other.home, other.home_via = home + arcs[at].weight, at
                size = push(heap, size, other.home, arcs[at].to + 0)
            at = arcs[at].next
    if not view.choices:
        view.cost, view.position, view.done = view.cost + node.home, 0, True


@inline
def settle(known: Known, count: int) -> None:
    """After `arrive`: list the nearest frontier vertices."""
    if list_nearest(known, count):
        known.record.nearest_sum += nearest(known, 0).distance
