"""Random changes of a general graph's shape, and random changes of any kind that keep a graph in its class.

A change of shape may leave a graph with a loop, parallel edges or several components, or outside its class.
`mutate_all` then begins again from the parent.
"""

from typing import NamedTuple

import numpy as np

from tadpole_gym.kernels.general.disjoint_sets import join
from tadpole_gym.kernels.general.even_subgraphs import MOST_CYCLES
from tadpole_gym.kernels.general.graph_rows import GraphRow, GraphRows, graph_row
from tadpole_gym.kernels.general.optimum import solve_blocks
from tadpole_gym.kernels.jit import Record, kernel, subroutine
from tadpole_gym.kernels.mutations import weights
from tadpole_gym.kernels.mutations.weights import (
    TIE_MARGIN,
    WEIGHT_CHANGES,
    likely_weight,
    random_edge,
    random_edge_at,
    random_walk,
    rescale,
    reweigh,
    scale_piece,
)
from tadpole_gym.kernels.primitives import lesser
from tadpole_gym.kernels.rules import NONE
from tadpole_gym.kernels.stream import between, uniform

# The changes of shape are numbered after those of weight.
MOVE_VERTEX = WEIGHT_CHANGES  # shrink, and then grow
GROW = WEIGHT_CHANGES + 1
SHRINK = WEIGHT_CHANGES + 2
REWIRE = WEIGHT_CHANGES + 3
ADD_EDGE = WEIGHT_CHANGES + 4
DROP_EDGE = WEIGHT_CHANGES + 5
MOVE_START = WEIGHT_CHANGES + 6
SWAP_IDS = WEIGHT_CHANGES + 7

_FREQUENCIES = {
    weights.SCALE_ONE: 4,
    weights.REPLACE: 12,
    weights.SHIFT_TIED: 3,
    weights.SCALE_LIGHT: 1,
    weights.TRANSFER: 8,
    weights.MATCH_PATH: 16,
    weights.NUDGE: 3,
    weights.SHIFT_SOME: 5,
    weights.SCALE_PIECE: 8,
    MOVE_VERTEX: 26,
    GROW: 4,
    SHRINK: 2,
    REWIRE: 12,
    ADD_EDGE: 5,
    DROP_EDGE: 3,
    MOVE_START: 4,
    SWAP_IDS: 1,
}
_CHANGES = np.repeat(list(_FREQUENCIES), list(_FREQUENCIES.values()))
_AGAIN = 0.35  # the chance of one more change, since many help only together


class Limits(NamedTuple):
    """A class of graphs: its most vertices, its range of independent cycles, and whether all are cacti."""

    vertices: int
    least_cycles: int
    most_cycles: int
    cacti: bool


@subroutine
def _add_edge(graph: GraphRow, u: int, v: int, weight: float) -> None:
    edge = graph.shape.m
    graph.u[edge] = u
    graph.v[edge] = v
    graph.w[edge] = weight
    graph.shape.m += 1


@subroutine
def _drop_edge(graph: GraphRow, edge: int) -> None:
    """Remove an edge. The last one takes its number."""
    graph.shape.m -= 1
    last = graph.shape.m
    graph.u[edge] = graph.u[last]
    graph.v[edge] = graph.v[last]
    graph.w[edge] = graph.w[last]


@subroutine
def _shuffle_ends(state: Record, graph: GraphRow, edge: int) -> None:
    if uniform(state) < 0.5:
        graph.u[edge], graph.v[edge] = graph.v[edge], graph.u[edge]


@subroutine
def _move_end(graph: GraphRow, edge: int, old: int, new: int) -> None:
    """If an edge ends at the vertex `old`, let it end at `new`."""
    graph.u[edge] = new if graph.u[edge] == old else graph.u[edge]
    graph.v[edge] = new if graph.v[edge] == old else graph.v[edge]


@subroutine(inline=False)
def _rename(graph: GraphRow, old: int, new: int) -> None:
    for edge in range(graph.shape.m):
        _move_end(graph, edge, old, new)
    if graph.shape.start == old:
        graph.shape.start = new


@subroutine
def _merge_parallel_edges(graph: GraphRow) -> None:
    """Keep one of any edges with the same ends, with the least weight."""
    shape, u, v, w, _ = graph
    for edge in range(shape.m - 1, -1, -1):
        for other in range(edge):
            same_sum = u[edge] + v[edge] == u[other] + v[other]
            if same_sum and (u[edge] == u[other] or u[edge] == v[other]):
                w[other] = lesser(w[other], w[edge])
                _drop_edge(graph, edge)
                break


@subroutine(inline=False)
def _shrink(state: Record, graph: GraphRow) -> None:
    """Contract the lighter of two random edges. An edge beside it may take over its weight."""
    edge = random_edge(state, graph)
    rival = random_edge(state, graph)
    if graph.w[rival] < graph.w[edge]:
        edge = rival
    kept, removed = graph.u[edge], graph.v[edge]

    end = kept if uniform(state) < 0.5 else removed
    beside = random_edge_at(state, graph, end, edge)
    if beside != NONE and uniform(state) < 0.4:
        graph.w[beside] += graph.w[edge]
    _drop_edge(graph, edge)
    _rename(graph, removed, kept)

    # The last vertex takes the free number. The free ID waits behind it, for the next new vertex.
    last = graph.shape.n - 1
    _rename(graph, last, removed)
    graph.ids[removed], graph.ids[last] = graph.ids[last], graph.ids[removed]
    graph.shape.n -= 1
    _merge_parallel_edges(graph)


@subroutine(inline=False)
def _grow(state: Record, graph: GraphRow, may_add_cycle: bool) -> None:
    """Add a vertex, with an edge to the end u of a random edge (u, v). In the simplest case it is a leaf."""
    new = graph.shape.n
    edge = random_edge(state, graph)
    dice = uniform(state)
    _shuffle_ends(state, graph, edge)
    u, v = graph.u[edge], graph.v[edge]
    weight = likely_weight(state, graph)

    if dice < 0.3:  # it lies on the edge, whose length is often kept
        graph.u[edge] = new
        if uniform(state) < 0.6:
            if weight >= graph.w[edge]:
                weight = graph.w[edge] * (0.5 + TIE_MARGIN * (uniform(state) - 0.5))
            graph.w[edge] -= weight
    elif dice < 0.5:  # it takes over some edges of u
        for other in range(graph.shape.m):
            if uniform(state) < 0.5:
                _move_end(graph, other, u, new)
    elif dice < 0.7 and may_add_cycle:  # it is a detour from u to v
        _add_edge(graph, new, v, likely_weight(state, graph))

    _add_edge(graph, u, new, weight)
    graph.shape.n += 1
    if uniform(state) < 0.05:
        graph.shape.start = new


@subroutine
def _rewire(state: Record, graph: GraphRow, edge: int, vertex: int) -> None:
    """Let one end of an edge slide along other edges, or else move it to this vertex."""
    _shuffle_ends(state, graph, edge)
    length, end = random_walk(state, graph, graph.u[edge], edge, 0.3)
    graph.u[edge] = end if uniform(state) < 0.7 else vertex

    dice = between(state, 0, 5)
    if dice == 0:
        graph.w[edge] += length
    elif dice == 1:
        graph.w[edge] = abs(graph.w[edge] - length)
    elif dice == 2:
        graph.w[edge] = likely_weight(state, graph)


@subroutine(inline=False)
def _reshape(state: Record, graph: GraphRow, change: int, limits: Limits) -> None:
    """Make one of the changes of shape."""
    shape = graph.shape
    edge = random_edge(state, graph)
    vertex = between(state, 0, shape.n - 1)
    other_vertex = between(state, 0, shape.n - 1)

    needs_room = change == GROW and shape.n == limits.vertices
    if shape.n > 3 and (change in (MOVE_VERTEX, SHRINK) or needs_room):
        _shrink(state, graph)
    may_add_cycle = shape.m - shape.n + 1 < limits.most_cycles

    if change in (MOVE_VERTEX, GROW) and shape.n < limits.vertices:
        _grow(state, graph, may_add_cycle)
        if uniform(state) < 0.25:  # a doubling chain gets another link
            scale_piece(state, graph, shape.n - 1, 0.5)

    elif change == REWIRE:
        _rewire(state, graph, edge, vertex)

    elif change == ADD_EDGE:
        length, end = random_walk(state, graph, vertex, NONE, 0.7)
        weight = likely_weight(state, graph) if uniform(state) < 0.7 else length
        if not may_add_cycle:
            _drop_edge(graph, edge)
        _add_edge(graph, vertex, end if uniform(state) < 0.5 else other_vertex, weight)

    elif change == DROP_EDGE:  # the heavier of two
        rival = random_edge(state, graph)
        _drop_edge(graph, rival if graph.w[rival] > graph.w[edge] else edge)

    elif change == MOVE_START:
        if uniform(state) < 0.5:
            shape.start = vertex
        else:
            _, shape.start = random_walk(state, graph, shape.start, NONE, 0.3)

    elif change == SWAP_IDS:
        graph.ids[vertex], graph.ids[other_vertex] = graph.ids[other_vertex], graph.ids[vertex]


@subroutine(inline=False)
def _is_simple_and_connected(graph: GraphRow, scratch: np.ndarray) -> bool:
    """Whether a graph is connected, with no loop or parallel edges. `scratch` has two rows of room."""
    parents = scratch[0]
    neighbours = scratch[1]  # as sets of bits, each with the vertex itself
    for vertex in range(graph.shape.n):
        parents[vertex] = vertex
        neighbours[vertex] = 1 << vertex

    components = graph.shape.n
    for edge in range(graph.shape.m):
        u, v = graph.u[edge], graph.v[edge]
        if (neighbours[u] >> v) & 1:
            return False
        neighbours[u] |= 1 << v
        neighbours[v] |= 1 << u
        if join(parents, u, v):
            components -= 1
    return bool(components == 1)


@subroutine
def _count_blocks_with_cycles(blocks: np.ndarray) -> int:
    """How many blocks have several edges, where `blocks` names each edge's block by one of its edges."""
    count = 0
    for block in range(len(blocks)):
        if blocks[block] != block:
            continue
        for edge in range(len(blocks)):
            if blocks[edge] == block and edge != block:
                count += 1
                break
    return count


@kernel(allocates=True)
def _solve_if_in_class(rows: GraphRows, row: int, limits: Limits) -> bool:
    """Return whether a connected graph is of the class, and if so note its optimum."""
    shape, u, v, w, _ = graph_row(rows, row)
    n, m = shape.n, shape.m
    cycles = m - n + 1
    if not limits.least_cycles <= cycles <= limits.most_cycles:
        return False

    shape.optimum, _, blocks, _, _ = solve_blocks(n, u[:m], v[:m], w[:m], MOST_CYCLES)
    if limits.cacti and cycles > 1:  # in a cactus, each cycle is a block
        return bool(_count_blocks_with_cycles(blocks) == cycles)
    return True


@subroutine
def _copy(parent: GraphRow, child: GraphRow, most_vertices: int) -> None:
    child.shape.n = parent.shape.n
    child.shape.m = parent.shape.m
    child.shape.start = parent.shape.start
    for edge in range(parent.shape.m):
        child.u[edge] = parent.u[edge]
        child.v[edge] = parent.v[edge]
        child.w[edge] = parent.w[edge]
    for vertex in range(most_vertices):  # also the IDs that wait for new vertices
        child.ids[vertex] = parent.ids[vertex]


@subroutine
def _mutate(state: Record, graph: GraphRow, limits: Limits, scratch: np.ndarray) -> bool:
    """Make one or more random changes. Returns whether the graph stayed simple and connected."""
    again = True
    while again:
        change = _CHANGES[between(state, 0, len(_CHANGES) - 1)]
        again = uniform(state) < _AGAIN
        if change < WEIGHT_CHANGES:
            reweigh(state, graph, change)
        else:
            _reshape(state, graph, change, limits)
            if not _is_simple_and_connected(graph, scratch):
                return False
    return True


@kernel(allocates=True)
def mutate_all(
    parents: GraphRows, origins: np.ndarray, children: GraphRows, limits: Limits, states: np.ndarray
) -> None:
    """Make each child a changed copy of its parent in `origins`, in the class and with its optimum."""
    state = states[0]
    scratch = np.empty((2, limits.vertices), np.int64)
    for row in range(len(origins)):
        parent = graph_row(parents, origins[row])
        child = graph_row(children, row)
        is_in_class = False
        while not is_in_class:
            _copy(parent, child, limits.vertices)
            if _mutate(state, child, limits, scratch):
                rescale(child, parent.shape.optimum)
                is_in_class = _solve_if_in_class(children, row, limits)
