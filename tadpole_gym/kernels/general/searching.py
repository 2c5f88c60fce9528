"""Searches of what the searcher knows, which list the nearest frontier vertices in the order of the actions.

`search` is Dijkstra's algorithm. `_search_small` gives the same results sooner on a small graph without ties,
and `list_nearest` chooses between them. Like `knowledge.py`, nothing here ever sees the hidden graph.
"""

import numpy as np

from tadpole_gym.kernels.general.heap import pop, push
from tadpole_gym.kernels.general.knowledge import KnowledgeRow
from tadpole_gym.kernels.jit import Record, subroutine
from tadpole_gym.kernels.primitives import greater, index, lesser, pick, widen
from tadpole_gym.kernels.rules import NONE, TIE, comes_before

_SMALL_EDGES = 32  # up to so many known edges, `_search_small` is the quicker search
_QUEUE = 16  # entries in its circular queue; a power of two, so that `& (_QUEUE - 1)` is the remainder
_NO_WAY_BACK = -2  # in place of an arc. It is not NONE, so that the end of a list does not look like it

LEAST_HEAP = _QUEUE + _SMALL_EDGES + 1
"""The entries that `_search_small` needs. Every heap has them, so the hidden size never picks the search."""

# Added to a node's distance: infinity if that is an earlier search's. To pick a float would be a branch.
_IF_STALE = np.array([0.0, np.inf])


@subroutine
def _insert_nearest(nodes: np.ndarray, listed: int, vertex: int, distance: float) -> None:
    """Put a vertex into the list of the nearest, which has `listed` entries. Ties go by number."""
    at = listed
    while at:
        ahead = nodes[at - 1].nearest
        if not comes_before(distance, vertex, nodes[ahead].distance, ahead):
            break
        nodes[at].nearest = ahead
        at -= 1
    nodes[at].nearest = vertex


@subroutine(inline=False)
def search(known: KnowledgeRow, source: int, count: int, target: int, radius: float) -> None:
    """Dijkstra's algorithm over visited vertices, which lists the frontier in the order of the actions.

    It stops beyond the `radius`, or once it has listed `count` vertices, the `target` unless that is NONE,
    and all that tie with those.
    """
    view, nodes, arcs, heap = known
    view.search += 1
    nodes[source].search = view.search
    nodes[source].distance = 0.0
    nodes[source].via = NONE

    size = push(heap, 0, 0.0, source)
    listed = 0
    while size:
        distance, vertex, size = pop(heap, size)
        node = nodes[index(vertex)]
        if distance > radius:
            break
        if distance > node.distance:  # a shorter path was found since this entry was pushed
            continue

        if node.stamp == NONE:
            _insert_nearest(nodes, listed, vertex, distance)
            listed += 1
            if vertex == target:
                target = NONE
            if listed >= count and target == NONE:
                radius = lesser(radius, distance * TIE)
            continue

        at = node.first
        while at != NONE:
            arc = arcs[index(at)]
            other = nodes[index(arc.to)]
            further = distance + arc.weight
            if other.search != view.search or further < other.distance:
                other.search = view.search
                other.distance = further
                other.via = at
                size = push(heap, size, further, widen(arc.to))
            at = arc.next
    view.listed = listed if source == view.position else 0


@subroutine
def _enqueue(queue: np.ndarray, tail: int, distance: float, arc: int, back: int) -> None:
    """Write an arc to relax, with its source's `distance`, and the arc `back` by which that was reached."""
    entry = queue[index(tail & (_QUEUE - 1))]
    entry.key = distance
    entry.value = (back << 32) | index(arc)


@subroutine
def _relax_from_queue(known: KnowledgeRow) -> bool:
    """Find every distance from the searcher. Returns False at a tie, or if the queue has no more room.

    The frontier vertices are noted in the heap's entries behind the queue.
    """
    view, nodes, arcs, queue = known
    number = view.search
    here = nodes[index(view.position)]
    here.search = number
    here.distance = 0.0
    here.via = NONE

    _enqueue(queue, 0, 0.0, widen(here.first), _NO_WAY_BACK)
    head, tail = 0, 1
    found = 0
    failed = False
    while head < tail and not failed:
        entry = queue[index(head & (_QUEUE - 1))]
        head += 1
        distance = entry.key
        at = index(entry.value)
        back = entry.value >> 32
        arc = arcs[at]
        other = nodes[index(arc.to)]

        is_new = other.search != number
        so_far = other.distance + _IF_STALE[index(is_new)]
        further = distance + arc.weight
        shorter = further < so_far
        tied = (further == so_far) & (other.via != at)
        other.search = number
        other.distance = lesser(so_far, further)
        other.via = pick(shorter, at, other.via)

        # Each entry is written, but stays only if its count moves past it.
        queue[index(_QUEUE + found)].value = arc.to
        found += is_new & (other.stamp == NONE)

        # Two arcs may follow: the source's next, and the first at the other end. Those that lead back do not.
        after_back = arcs[index(greater(back, 0))].next  # without a way back, it is read and not used
        beside = pick(arc.next == back, after_back, arc.next)
        _enqueue(queue, tail, distance, widen(beside), back)
        tail += beside != NONE
        reverse = widen(at) ^ 1
        beyond = pick(other.first == reverse, arcs[index(reverse)].next, other.first)
        _enqueue(queue, tail, further, widen(beyond), reverse)
        tail += shorter & (other.stamp != NONE) & (beyond != NONE)

        # The next round writes two entries, so two must be free.
        failed = tied | (tail - head > _QUEUE - 2)
    return not failed


@subroutine
def _rank_frontier(known: KnowledgeRow) -> bool:
    """List the whole frontier by counting the nearer vertices. Returns False if two distances tie."""
    view, nodes, _, heap = known
    frontier = heap[_QUEUE:]
    count = view.choices
    for at in range(count):
        frontier[at].key = nodes[index(frontier[at].value)].distance

    tied = False
    for at in range(count):
        nearer = 0
        no_farther = 0
        for other in range(count):
            nearer += frontier[other].key < frontier[at].key
            no_farther += frontier[other].key <= frontier[at].key * TIE
        nodes[index(nearer)].nearest = frontier[at].value
        tied |= no_farther != nearer + 1
    return not tied


@subroutine(inline=False)
def _search_small(known: KnowledgeRow) -> bool:
    """List the whole frontier as `search` would. Returns whether that worked.

    On a small graph, mispredicted branches take most of the time of Dijkstra's algorithm. So both steps here
    add truth values instead of branching. They give up at a tie, since there Dijkstra's order decides.
    """
    view = known.record
    view.search += 1
    worked = _relax_from_queue(known) and _rank_frontier(known)
    view.listed = view.choices if worked else 0
    view.tied = not worked
    return worked


@subroutine
def list_nearest(known: KnowledgeRow, count: int) -> int:
    """Have the `count` nearest frontier vertices listed, or all if they are fewer. Returns how many."""
    view = known.record
    count = int(lesser(count, view.choices))
    if view.listed >= count:
        return count

    is_small = count == view.choices and view.edges <= _SMALL_EDGES
    if view.tied or not is_small or not _search_small(known):
        search(known, view.position, count, NONE, np.inf)
    return count


@subroutine
def nearest(known: KnowledgeRow, action: int) -> Record:
    """The node of a listed action's vertex."""
    vertex = known.nodes[index(action)].nearest
    return known.nodes[index(vertex)]


@subroutine
def predecessor(known: KnowledgeRow, node: Record) -> Record:
    """The node before this one on its shortest path from the source of the latest search."""
    vertex = known.arcs[index(node.via ^ 1)].to
    return known.nodes[index(vertex)]


@subroutine
def note_nearest(known: KnowledgeRow, count: int) -> None:
    """After `arrive`: list the `count` nearest frontier vertices, and add the first to `nearest_sum`."""
    if list_nearest(known, count):
        known.record.nearest_sum += nearest(known, 0).distance
