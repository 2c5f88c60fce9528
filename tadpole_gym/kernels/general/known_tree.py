"""The lightest spanning tree of the known graph, with its frontier drawn together into one vertex.

Without that vertex, the tree falls into a *part* for each frontier vertex: that one, and what hangs on it.
A visit adds just one edge to the tree, the lightest that leaves the visited vertex's part, and so joins that
part to another. docs/shield.md has the proof. A part's visited vertices wait in a skew heap, ordered by their
lightest edge out of it.
"""

from typing import Any

import numpy as np

from tadpole_gym.kernels.general.knowledge import Knowledge, Known, row_of
from tadpole_gym.kernels.jit import inline, kernel, shared
from tadpole_gym.kernels.primitives import index
from tadpole_gym.kernels.rules import NONE


@inline
def _part_of(nodes: np.ndarray, vertex: int) -> int:
    while nodes[index(vertex)].part != vertex:
        nodes[index(vertex)].part = nodes[index(nodes[index(vertex)].part)].part
        vertex = nodes[index(vertex)].part + 0
    return vertex


@inline
def _key(known: Known, vertex: int) -> Any:
    return known.arcs[index(known.nodes[index(vertex)].way_out)].weight


@shared
def _merged(known: Known, one: int, other: int) -> int:
    """The top of two heaps together. Either may be NONE."""
    nodes, top, above = known.nodes, NONE, NONE
    while one != NONE or other != NONE:
        if one == NONE or (other != NONE and _key(known, other) < _key(known, one)):
            one, other = other, one
        if above == NONE:
            top = one
        else:
            nodes[index(above)].left = one
        if other == NONE:
            break
        above, node = one, nodes[index(one)]
        one, node.right, node.left = node.right + 0, node.left, NONE
    return top


@shared
def _with(known: Known, heap: int, vertex: int, part: int) -> int:
    """A part's heap with one more of its vertices, unless no edge of that one leaves the part."""
    _, nodes, arcs, _ = known
    node, at = nodes[index(vertex)], nodes[index(vertex)].first
    node.way_out = node.left = node.right = NONE
    while at != NONE:
        lighter = node.way_out == NONE or arcs[index(at)].weight < _key(known, vertex)
        if lighter and _part_of(nodes, arcs[index(at)].to + 0) != part:
            node.way_out = at
        at = arcs[index(at)].next
    return heap if node.way_out == NONE else _merged(known, heap, vertex)


@shared
def catch_up(known: Known) -> None:
    """Bring the view's `tree` up to date with the visits since the last call.

    A frontier vertex's `left` is its part's heap.
    """
    view, nodes, arcs, _ = known
    for vertex in range(view.tree_known, view.known):
        nodes[vertex].part, nodes[vertex].left = vertex, NONE
    for stamp in range(view.tree_visited, view.visited - view.done):
        part = nodes[stamp].visit + 0
        top = _with(known, nodes[part].left + 0, part, part)
        while True:
            other = _part_of(nodes, arcs[index(nodes[index(top)].way_out)].to + 0)
            if other != part:
                break
            top = _with(known, _merged(known, nodes[top].left + 0, nodes[top].right + 0), top, part)
        view.tree += _key(known, top)
        nodes[part].part, nodes[other].left = other, _merged(known, nodes[other].left + 0, top)
    view.tree_known, view.tree_visited = view.known, view.visited - view.done


@kernel
def catch_up_all(rows: np.ndarray, knowledge: Knowledge) -> None:
    for row in rows:
        catch_up(row_of(knowledge, row))
