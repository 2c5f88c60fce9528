"""The order in which a sweep puts edges together, which tells its work beforehand.

A plan is a binary tree whose leaves are the edges. A node's *open* vertices are those that have edges both
below it and elsewhere. Their number is its *width*, and its table grows exponentially with that. One needed
vertex stays open up to the root, so that the whole walk hangs on it.

A first tree comes from eliminating vertices of least degree, and rotations then anneal it, as is done for
tensor networks.
"""

from typing import NamedTuple

import numpy as np

from tadpole_gym.kernels.general.arrays import arange, full_ints
from tadpole_gym.kernels.general.disjoint_sets import root_of
from tadpole_gym.kernels.general.heap import ENTRY, pop, push
from tadpole_gym.kernels.jit import Record, kernel, subroutine
from tadpole_gym.kernels.primitives import greater, pick, widen
from tadpole_gym.kernels.rules import NONE
from tadpole_gym.kernels.stream import log, uniform

WIDEST = 15
"""The most open vertices that a table can have."""
ROOM = 24
"""The most open vertices that a node may have while the plan is being improved."""

# About how many states a table keeps for each choice of parities, by its width, on maps of cities.
# It is 1.65^(width + 1) / 4.5, and at least 1.
_PER_PARITY = np.maximum(1.0, np.cumprod(np.full(2 * ROOM + 1, 1.65)) / 4.5)
_POWERS_OF_TWO = np.cumprod(np.full(2 * ROOM + 1, 2.0)) / 2.0
_TRIVIAL_WORK = 12.0  # a node with less is not worth a rotation

# Marks on vertices, during a rotation.
_OPEN_IN_B = 1
_OPEN_IN_NODE = 2
_COUNTED = 4


class Plan(NamedTuple):
    """A row of each array for each of 2m - 1 nodes. The first m are the edges, and the last is the root."""

    children: np.ndarray
    widths: np.ndarray
    open: np.ndarray
    """A node's open vertices are `open[node, :widths[node]]`."""
    work: np.ndarray
    """The predicted work of filling its table."""


class _Forest(NamedTuple):
    """The trees that `eliminate` has made so far, and which of them are at each vertex."""

    parents: np.ndarray
    """Disjoint sets of the nodes, whose roots are the trees."""
    first_end: np.ndarray
    """The head of each vertex's linked list of edges' ends. Edge e has the ends 2e and 2e + 1."""
    next_end: np.ndarray
    tree_seen: np.ndarray
    """For each node, the number of the latest `_gather_trees` that met it."""
    vertex_seen: np.ndarray


@subroutine
def _edge_count(plan: Plan) -> int:
    return (len(plan.widths) + 1) // 2


@subroutine
def _work(left: int, right: int, together: int, width: int) -> float:
    """The pairs of states that a node looks at, plus the comparisons among those that it finds.

    `left` and `right` are its children's widths, and `together` counts the vertices that are open in either.
    """
    pairs = _POWERS_OF_TWO[together] * _PER_PARITY[left] * _PER_PARITY[right] / 4.0
    comparisons = _POWERS_OF_TWO[width] * _PER_PARITY[width] ** 2 / 2.0
    return float(pairs + comparisons)


@subroutine
def _is_open(plan: Plan, node: int, vertex: int) -> bool:
    found = False
    for at in range(plan.widths[node]):
        found |= plan.open[node, at] == vertex
    return found


@subroutine(inline=False)
def _unite(plan: Plan, node: int, left: int, right: int, trees_at: np.ndarray) -> bool:
    """Make a node of two trees. Returns whether it has room for its open vertices.

    `trees_at` counts the trees at each vertex, and is kept up to date.
    """
    width = 0
    together = plan.widths[left] + plan.widths[right]
    for child, sibling in ((left, right), (right, left)):
        for vertex in plan.open[child, : plan.widths[child]]:
            if _is_open(plan, sibling, vertex):
                if child == right:  # it was counted with the left
                    continue
                trees_at[vertex] -= 1
                together -= 1
            if trees_at[vertex] > 1:
                if width == ROOM - 1:  # one place is kept for the vertex that stays open
                    return False
                plan.open[node, width] = vertex
                width += 1

    plan.children[node, 0] = left
    plan.children[node, 1] = right
    plan.widths[node] = width
    plan.work[node] = _work(plan.widths[left], plan.widths[right], together, width)
    return True


@kernel(allocates=True)
def _keep_one_open(plan: Plan, needed: np.ndarray) -> None:
    """Keep the needed vertex that closed last open up to the root."""
    parents = arange(len(plan.widths))
    kept = 0
    closed_at = 0
    for node in range(_edge_count(plan), len(plan.widths)):
        for child in plan.children[node]:
            parents[child] = node
            for vertex in plan.open[child, : plan.widths[child]]:
                if needed[vertex]:
                    kept = vertex
                    closed_at = node

    node = closed_at
    while True:
        plan.open[node, plan.widths[node]] = kept
        plan.widths[node] += 1
        if parents[node] == node:
            break
        node = parents[node]


@subroutine
def _gather_trees(plan: Plan, forest: _Forest, vertex: int, call: int, heap: np.ndarray) -> tuple[int, float]:
    """Make a heap of the trees at a vertex, by width. `call` is a number that no earlier call had.

    Returns how many they are, and a score that is low if uniting them is cheap.
    """
    size = 0
    neighbours = 0
    widest = 0
    end = forest.first_end[vertex]
    while end != NONE:
        tree = root_of(forest.parents, end >> 1)  # `end >> 1` is the edge, and so its leaf
        end = forest.next_end[end]
        if forest.tree_seen[tree] == call:
            continue
        forest.tree_seen[tree] = call
        size = push(heap, size, float(plan.widths[tree]), tree)
        widest = greater(widest, plan.widths[tree])
        for other in plan.open[tree, : plan.widths[tree]]:
            neighbours += pick(forest.vertex_seen[other] != call, 1, 0)
            forest.vertex_seen[other] = call
    return size, neighbours - 0.5 * widest


@kernel(allocates=True)
def eliminate(plan: Plan, u: np.ndarray, v: np.ndarray, needed: np.ndarray, states: np.ndarray) -> bool:
    """Make a first plan. Returns False if a node gets too wide.

    Each edge begins as a tree of its own. Again and again, the trees at the vertex with the fewest neighbours
    are united. Ties are broken at random, from `states[0].stream`.
    """
    n, m = len(needed), len(u)
    forest = _Forest(
        parents=arange(2 * m - 1),
        first_end=full_ints(n, NONE),
        next_end=np.empty(2 * m, np.int64),
        tree_seen=full_ints(2 * m - 1, 0),
        vertex_seen=full_ints(n, 0),
    )
    trees_at = full_ints(n, 0)
    for edge in range(m):
        plan.widths[edge] = 2
        plan.work[edge] = 0.0
        for side, vertex in enumerate((u[edge], v[edge])):
            plan.open[edge, side] = vertex
            forest.next_end[2 * edge + side] = forest.first_end[vertex]
            forest.first_end[vertex] = 2 * edge + side
            trees_at[vertex] += 1

    # A vertex waits with a cheap guess of its score. Only the entry with its latest key counts.
    queue = np.empty(n * (2 * ROOM + 2), ENTRY)
    size = 0
    keys = np.empty(n)
    noise = np.empty(n)
    for vertex in range(n):
        noise[vertex] = uniform(states[0])
        keys[vertex] = trees_at[vertex]
        size = push(queue, size, keys[vertex], vertex)

    trees = np.empty(m, ENTRY)
    calls = 0
    node = m
    while size:
        key, vertex, size = pop(queue, size)
        if trees_at[vertex] < 2 or key != keys[vertex]:
            continue

        calls += 1
        count, score = _gather_trees(plan, forest, vertex, calls, trees)
        keys[vertex] = score + noise[vertex]
        if keys[vertex] > key and size < len(queue):  # the guess was too low
            size = push(queue, size, keys[vertex], vertex)
            continue

        _, tree, count = pop(trees, count)
        while count:
            _, other, count = pop(trees, count)
            if not _unite(plan, node, tree, other, trees_at):
                return False
            forest.parents[tree] = node
            forest.parents[other] = node
            tree = node
            node += 1

        for neighbour in plan.open[tree, : plan.widths[tree]]:
            if size < len(queue):
                keys[neighbour] = 0.5 * greater(trees_at[neighbour], plan.widths[tree])
                size = push(queue, size, float(keys[neighbour]), widen(neighbour))

    _keep_one_open(plan, needed)
    return True


@subroutine
def _try_rotation(
    plan: Plan, node: int, temperature: float, state: Record, marks: np.ndarray, new_open: np.ndarray
) -> None:
    """Turn a node ((a, b), c) into ((a, c), b) if Metropolis's rule accepts the change of work.

    The inner node, `pair`, is the only one whose open vertices change. `new_open` is room for those. `marks`
    has a 0 for each vertex, before and after.
    """
    children, widths, open_vertices, work = plan
    m = _edge_count(plan)
    # Two random bits choose which child is `pair`, and which of its children is `a`.
    dice = int(4.0 * uniform(state))
    outer_side, inner_side = dice & 1, dice >> 1
    pair, c = children[node, outer_side], children[node, 1 - outer_side]
    if pair < m:
        pair, c = c, pair
    if pair < m:  # both children are edges
        return
    a, b = children[pair, inner_side], children[pair, 1 - inner_side]

    # A vertex of a or c stays open in (a, c) if b or the node has it open.
    for at in range(widths[b]):
        marks[open_vertices[b, at]] |= _OPEN_IN_B
    for at in range(widths[node]):
        marks[open_vertices[node, at]] |= _OPEN_IN_NODE
    together = 0
    width = 0
    shared_with_b = 0
    for tree in (a, c):
        for at in range(widths[tree]):
            vertex = open_vertices[tree, at]
            mark = marks[vertex]
            marks[vertex] = _COUNTED
            new_open[width] = vertex  # it stays only if the width grows
            together += pick(mark != _COUNTED, 1, 0)
            width += pick((mark & (_OPEN_IN_B | _OPEN_IN_NODE)) != 0, 1, 0)
            shared_with_b += pick((mark & _OPEN_IN_B) != 0, 1, 0)
    for tree in (a, b, c):
        for at in range(widths[tree]):
            marks[open_vertices[tree, at]] = 0
    if width > ROOM:
        return

    pair_work = _work(widths[a], widths[c], together, width)
    node_work = _work(width, widths[b], width + widths[b] - shared_with_b, widths[node])
    growth = (pair_work + node_work) / (work[pair] + work[node])
    # More work is accepted with the probability growth^(-1 / temperature).
    if growth > 1.0 and log(growth) >= -temperature * log(1.0 - uniform(state)):
        return

    for at in range(width):
        open_vertices[pair, at] = new_open[at]
    widths[pair] = width
    children[pair, 0], children[pair, 1] = a, c
    children[node, 0], children[node, 1] = pair, b
    work[pair] = pair_work
    work[node] = node_work


@kernel(allocates=True)
def anneal(plan: Plan, n: int, rounds: int, heat: float, states: np.ndarray) -> None:
    """Improve a plan by rounds of rotations at all nodes, while the temperature falls from `heat` to 0."""
    marks = full_ints(n, 0)
    new_open = np.empty(2 * ROOM, np.int64)
    work = plan.work
    for done in range(1, rounds + 1):
        temperature = heat * (1.0 - done / rounds)
        for node in range(_edge_count(plan), len(work)):
            if work[node] >= _TRIVIAL_WORK:
                _try_rotation(plan, node, temperature, states[0], marks, new_open)


@kernel(allocates=True)
def children_first(plan: Plan) -> np.ndarray:
    """The nodes, in an order that has each after its children."""
    root = len(plan.widths) - 1
    order = full_ints(len(plan.widths), root)
    first_filled = root  # it is filled from the end
    for at in range(root, -1, -1):
        node = order[at]
        if node >= _edge_count(plan):
            order[first_filled - 1] = plan.children[node, 0]
            order[first_filled - 2] = plan.children[node, 1]
            first_filled -= 2
    return order
