"""The lightest spanning tree of the known graph, with its frontier contracted into one vertex.

Its weight is the lower bound of the shield with `lower_bound="tree"`. Steps do not maintain it: `catch_up`
does, for the visits since its last call.

Without the contracted vertex, the tree falls into a *part* for each frontier vertex: that vertex, and what
hangs on it. A visit adds just one edge to the tree, the lightest that leaves the visited vertex's part, and
so joins that part to another. docs/shield.md has the proof.

- The parts are disjoint sets in the nodes' `part`, and the root of each is its frontier vertex.
- A part's visited vertices wait in a skew heap, ordered by the weight of their `exit`. A heap is named by its
  top, which the frontier vertex keeps in its `left`.
- An `exit` may lead into its own part after a join. It is renewed when its vertex comes to the top.
"""

import numpy as np

from tadpole_gym.kernels.general.knowledge import Knowledge, KnowledgeRow, knowledge_row
from tadpole_gym.kernels.jit import kernel, subroutine
from tadpole_gym.kernels.primitives import index, widen
from tadpole_gym.kernels.rules import NONE


@subroutine
def _part_behind(known: KnowledgeRow, arc: int) -> int:
    """The part that an arc leads into. The path to its root is halved on the way."""
    nodes = known.nodes
    vertex = widen(known.arcs[index(arc)].to)
    while nodes[index(vertex)].part != vertex:
        node = nodes[index(vertex)]
        node.part = nodes[index(node.part)].part
        vertex = widen(node.part)
    return vertex


@subroutine
def _exit_weight(known: KnowledgeRow, vertex: int) -> float:
    return float(known.arcs[index(known.nodes[index(vertex)].exit)].weight)


@subroutine(inline=False)
def _merge(known: KnowledgeRow, one: int, other: int) -> int:
    """Merge two skew heaps, of which either may be NONE. Returns the top."""
    nodes = known.nodes
    top = NONE
    parent = NONE
    while one != NONE or other != NONE:
        if one == NONE or (other != NONE and _exit_weight(known, other) < _exit_weight(known, one)):
            one, other = other, one
        if parent == NONE:
            top = one
        else:
            nodes[index(parent)].left = one
        if other == NONE:
            break

        # Its left child moves to the right, and the rest is merged into its left.
        parent = one
        node = nodes[index(parent)]
        one = widen(node.right)
        node.right = node.left
        node.left = NONE
    return top


@subroutine(inline=False)
def _insert(known: KnowledgeRow, heap: int, vertex: int, part: int) -> int:
    """Find a vertex's exit from its part, and add it to the part's heap if it has one. Returns the top."""
    _, nodes, arcs, _ = known
    node = nodes[index(vertex)]
    node.exit = NONE
    node.left = NONE
    node.right = NONE

    at = node.first
    while at != NONE:
        is_lighter = node.exit == NONE or arcs[index(at)].weight < _exit_weight(known, vertex)
        if is_lighter and _part_behind(known, at) != part:
            node.exit = at
        at = arcs[index(at)].next
    if node.exit == NONE:
        return heap
    return _merge(known, heap, vertex)


@subroutine(inline=False)
def catch_up(known: KnowledgeRow) -> None:
    """Bring the view's `tree` up to date with the visits since the last call."""
    view, nodes, _, _ = known
    for vertex in range(view.tree_known, view.known):
        nodes[vertex].part = vertex
        nodes[vertex].left = NONE

    visits = view.visited - 1 if view.done else view.visited  # the last visit leaves no part to join
    for stamp in range(view.tree_visited, visits):
        part = widen(nodes[stamp].visit)
        top = _insert(known, widen(nodes[part].left), part, part)
        other_part = _part_behind(known, nodes[index(top)].exit)
        while other_part == part:
            rest = _merge(known, widen(nodes[top].left), widen(nodes[top].right))
            top = _insert(known, rest, top, part)
            other_part = _part_behind(known, nodes[index(top)].exit)

        view.tree += _exit_weight(known, top)
        nodes[other_part].left = _merge(known, widen(nodes[other_part].left), top)
        nodes[part].part = other_part
    view.tree_known = view.known
    view.tree_visited = visits


@kernel
def catch_up_all(rows: np.ndarray, knowledge: Knowledge) -> None:
    for row in rows:
        catch_up(knowledge_row(knowledge, row))
