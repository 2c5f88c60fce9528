"""The families of general graphs. Any change here changes seeded graphs, and needs a new environment version.

That includes the order of the random draws: the size, the edges, their weights, the IDs, and the start.

A function that makes edges writes them into the columns of `ends`, and returns how many there are then. One
that takes `m` appends to the first m. The weights are distances for roads and complete graphs, fixed for
Rosenkrantz's graphs, and else uniform on (0, 1].
"""

import math
from typing import NamedTuple

import numpy as np

from tadpole_gym.kernels.general.arrays import arange, full_ints
from tadpole_gym.kernels.general.disjoint_sets import join
from tadpole_gym.kernels.general.gabriel import gabriel_edges, squared_distance
from tadpole_gym.kernels.general.heap import argsort
from tadpole_gym.kernels.general.hidden import Hidden, link_up
from tadpole_gym.kernels.general.optimum import solve_blocks
from tadpole_gym.kernels.jit import Record, kernel, subroutine
from tadpole_gym.kernels.primitives import greater, lesser
from tadpole_gym.kernels.stream import between, log, uniform

FAMILIES = (
    "tree",
    "unicyclic",
    "cactus",
    "lollipop",
    "barbell",
    "wheel",
    "grid",
    "roads",
    "complete",
    "rosenkrantz",
)
TREE, UNICYCLIC, CACTUS, LOLLIPOP, BARBELL, WHEEL, GRID, ROADS, COMPLETE, ROSENKRANTZ = range(len(FAMILIES))

Drawn = tuple[int, np.ndarray, np.ndarray, np.ndarray, np.ndarray]
"""A graph's start, its edges' ends and weights, its IDs, and its points if it has any."""


class Parameters(NamedTuple):
    """A family, and its inclusive range of sizes."""

    family: int
    low: int
    high: int


@subroutine
def _add_edge(ends: np.ndarray, m: int, u: int, v: int) -> int:
    ends[0, m] = u
    ends[1, m] = v
    return m + 1


@subroutine(inline=False)
def _add_path(ends: np.ndarray, m: int, anchor: int, first: int, end: int) -> int:
    """Add a path from `anchor` over the vertices in `range(first, end)`."""
    previous = anchor
    for vertex in range(first, end):
        m = _add_edge(ends, m, previous, vertex)
        previous = vertex
    return m


@subroutine(inline=False)
def _add_clique(ends: np.ndarray, m: int, first: int, end: int) -> int:
    """Add all edges among the vertices in `range(first, end)`."""
    for v in range(first, end):
        for u in range(first, v):
            m = _add_edge(ends, m, u, v)
    return m


@subroutine(inline=False)
def _grow(state: Record, ends: np.ndarray, n: int, family: int) -> int:
    """A tree, a unicyclic graph or a cactus: each new vertex hangs on a random earlier one.

    A unicyclic graph begins with its cycle. In a cactus, half of the time a new cycle hangs on instead.
    """
    m = 0
    size = 1
    if family == UNICYCLIC:
        size = between(state, 3, n)
        m = _add_path(ends, m, 0, 1, size)
        m = _add_edge(ends, m, size - 1, 0)

    while size < n:
        anchor = between(state, 0, size - 1)
        new = 1
        if family == CACTUS and uniform(state) < 0.5:
            new = lesser(between(state, 2, 7), n - size)  # with the anchor, a cycle of 3 to 8 vertices
        m = _add_path(ends, m, anchor, size, size + new)
        size += new
        if new > 1:
            m = _add_edge(ends, m, size - 1, anchor)
    return m


@subroutine
def _lollipop(state: Record, ends: np.ndarray, n: int) -> int:
    """A clique with a path on it."""
    clique = between(state, 3, greater(3, n // 2))
    m = _add_clique(ends, 0, 0, clique)
    return _add_path(ends, m, clique - 1, clique, n)


@subroutine
def _barbell(state: Record, ends: np.ndarray, n: int) -> int:
    """Two cliques of one size, and a path between them."""
    clique = between(state, 3, greater(3, n // 3))
    m = _add_clique(ends, 0, 0, clique)
    m = _add_path(ends, m, clique - 1, clique, n - clique + 1)
    return _add_clique(ends, m, n - clique, n)


@subroutine
def _wheel(ends: np.ndarray, n: int) -> int:
    """A cycle, and vertex 0 as its hub."""
    m = _add_path(ends, 0, 1, 2, n)
    m = _add_edge(ends, m, n - 1, 1)
    for vertex in range(1, n):
        m = _add_edge(ends, m, 0, vertex)
    return m


@subroutine
def _grid(ends: np.ndarray, points: np.ndarray) -> int:
    """A nearly square grid, whose last row may be short."""
    width = int(math.sqrt(len(points)))
    m = 0
    for vertex in range(len(points)):
        row, column = vertex // width, vertex % width
        points[vertex, 0] = row
        points[vertex, 1] = column
        if column > 0:
            m = _add_edge(ends, m, vertex - 1, vertex)
        if row > 0:
            m = _add_edge(ends, m, vertex - width, vertex)
    return m


@subroutine
def _complete(state: Record, ends: np.ndarray, points: np.ndarray) -> int:
    """All edges among random points in the unit square."""
    for vertex in range(len(points)):
        points[vertex, 0] = uniform(state)
        points[vertex, 1] = uniform(state)
    return _add_clique(ends, 0, 0, len(points))


@subroutine
def _scatter_sorted(state: Record, points: np.ndarray) -> None:
    """Draw uniform points in the unit square around the origin, sorted by x.

    Sums of exponential gaps, over their total, are uniform numbers that are already in order.
    """
    x = 0.0
    for vertex in range(len(points)):
        x -= log(1.0 - uniform(state))
        points[vertex, 0] = x
        points[vertex, 1] = uniform(state) - 0.5
    total = x - log(1.0 - uniform(state))
    for vertex in range(len(points)):
        points[vertex, 0] = points[vertex, 0] / total - 0.5


@kernel(allocates=True)
def _roads(state: Record, ends: np.ndarray, n: int, points: np.ndarray) -> int:
    """A spanning tree of random points' Gabriel graph, which is planar, and n // 3 more of its edges.

    Short edges are likelier. Then the outskirts are stretched, since a city is densest in its middle.
    """
    candidates = np.empty((2, 3 * n), np.int64)  # a planar graph has fewer than 3n edges
    m = 0
    is_connected = False
    while not is_connected:
        _scatter_sorted(state, points)
        keys = np.empty(gabriel_edges(points, candidates))
        for edge in range(len(keys)):
            square = squared_distance(points, candidates[0, edge], candidates[1, edge])
            # Edges are taken in the order of their length times a random factor from 0.1 to 1.1.
            keys[edge] = square * (0.1 + uniform(state)) ** 2

        parents = arange(n)
        components = n
        chords_left = n // 3
        m = 0
        for edge in argsort(keys):
            u, v = candidates[0, edge], candidates[1, edge]
            if join(parents, u, v):
                components -= 1
                m = _add_edge(ends, m, u, v)
            elif chords_left:
                chords_left -= 1
                m = _add_edge(ends, m, u, v)
        is_connected = components == 1

    for vertex in range(n):
        # The factor grows from 1 in the square's middle to 3 in its corners.
        stretch = 1.0 + 4.0 * (points[vertex, 0] ** 2 + points[vertex, 1] ** 2)
        points[vertex, 0] *= stretch
        points[vertex, 1] *= stretch
    return m


@subroutine
def _add_weighted(ends: np.ndarray, weights: np.ndarray, m: int, u: int, v: int, weight: float) -> int:
    weights[m] = weight
    return _add_edge(ends, m, u, v)


@subroutine(inline=False)
def _rosenkrantz(ends: np.ndarray, weights: np.ndarray, n: int) -> int:
    """Rosenkrantz, Stearns and Lewis's F_i, on n = 2^(i + 1) - 1 vertices, and an edge between its ends.

    F_1 is a triangle. Each further level is two copies of the one before, with a new vertex between them.
    """
    m = _add_weighted(ends, weights, 0, 0, 2, 1.0)
    m = _add_weighted(ends, weights, m, 1, 2, 1.0)
    m = _add_weighted(ends, weights, m, 0, 1, 2.0)

    level = 2
    while (1 << level) <= n:
        new = (1 << level) - 1  # the first copy has the vertices below it
        second = new + 1  # and the second copy begins here
        for edge in range(m):
            m = _add_weighted(ends, weights, m, second + ends[0, edge], second + ends[1, edge], weights[edge])

        middle = (1 << (level - 1)) - 1  # of the first copy
        sign = -1 if level & 1 else 1
        long = ((2 << level) + sign + 3) / 6  # (2^(level + 1) + (-1)^level + 3) / 6
        m = _add_weighted(ends, weights, m, new - 1, new, 2.0)
        m = _add_weighted(ends, weights, m, new, second, 2.0)
        m = _add_weighted(ends, weights, m, middle, second, long)
        m = _add_weighted(ends, weights, m, second + middle, new, long)
        level += 1
    return _add_weighted(ends, weights, m, 0, n - 1, 4.0)


@subroutine
def _rosenkrantz_size(state: Record, low: int, high: int) -> int:
    """A size from `low` to `high` that is one below a power of two. Each is equally likely."""
    least = math.ceil(math.log2(greater(low, 7) + 1))  # the smallest graph is F_2, with 7 vertices
    most = int(math.log2(high + 1))
    return (1 << between(state, least, most)) - 1


@subroutine
def most_edges(family: int, n: int) -> int:
    """An upper bound on the number of edges of a family's graphs with n vertices."""
    clique = 0
    if family == COMPLETE:
        clique = n
    elif family in (LOLLIPOP, BARBELL):
        clique = n // 2 + 1
    # A clique has fewer than clique² / 2 edges, and all other edges number at most 2n.
    return 2 * n + clique * clique // 2


@kernel(allocates=True)
def _first_edges(ends: np.ndarray, m: int) -> np.ndarray:
    """A contiguous copy of `ends[:, :m]`."""
    copy = np.empty((2, m), np.int64)
    for edge in range(m):
        _add_edge(copy, edge, ends[0, edge], ends[1, edge])
    return copy


@kernel(allocates=True)
def _finish(state: Record, n: int, ends: np.ndarray, m: int, points: np.ndarray, by_distance: bool) -> Drawn:
    """Make a graph of these edges, by giving it weights, random IDs and a random start."""
    weights = np.empty(m)
    for edge in range(m):
        if by_distance:
            weights[edge] = math.sqrt(squared_distance(points, ends[0, edge], ends[1, edge]))
        else:
            weights[edge] = 1.0 - uniform(state)

    ids = full_ints(n, 0)
    for vertex in range(n):  # Fisher and Yates's shuffle
        other = between(state, 0, vertex)
        ids[vertex] = ids[other]
        ids[other] = vertex

    start = between(state, 0, n - 1)
    return start, _first_edges(ends, m), weights, ids, points


# Up to 32 vertices, plain Python draws a graph quickly enough for a short program.
@kernel(allocates=True, python_first=lambda states, parameters: parameters.high <= 32)
def draw_roads(states: np.ndarray, parameters: Parameters) -> Drawn:
    """Draw a graph of `roads` from `states[0].stream`. As the default family, it is compiled alone."""
    state = states[0]
    n = between(state, parameters.low, parameters.high)
    ends = np.empty((2, 2 * n), np.int64)
    points = np.empty((n, 2))
    m = _roads(state, ends, n, points)
    return _finish(state, n, ends, m, points, True)


@kernel(allocates=True)
def draw_other(states: np.ndarray, parameters: Parameters) -> Drawn:
    """Draw a graph of any family but `roads` from `states[0].stream`."""
    state = states[0]
    family, low, high = parameters
    n = between(state, low, high)
    if family == ROSENKRANTZ:
        n = _rosenkrantz_size(state, low, high)
    ends = np.empty((2, most_edges(family, n)), np.int64)
    points = np.empty((n if family in (GRID, COMPLETE) else 0, 2))

    if family == ROSENKRANTZ:  # its weights, IDs and start are part of the construction
        weights = np.empty(ends.shape[1])
        m = _rosenkrantz(ends, weights, n)
        return 0, _first_edges(ends, m), weights[:m], arange(n), points

    if family == LOLLIPOP:
        m = _lollipop(state, ends, n)
    elif family == BARBELL:
        m = _barbell(state, ends, n)
    elif family == WHEEL:
        m = _wheel(ends, n)
    elif family == GRID:
        m = _grid(ends, points)
    elif family == COMPLETE:
        m = _complete(state, ends, points)
    else:
        m = _grow(state, ends, n, family)
    return _finish(state, n, ends, m, points, family == COMPLETE)


@kernel(allocates=True)
def draw_all(rows: np.ndarray, hidden: Hidden, parameters: Parameters, most_cycles: int) -> None:
    """Draw each row's next hidden graph from its own stream.

    `most_cycles` is for `solve_blocks`. If it is 0, no optimum is sought, and 1 stands in for it.
    """
    for row in rows:
        graph = hidden.graphs[row]
        graph.drawn_from = graph.stream
        if parameters.family == ROADS:
            start, ends, weights, ids, _ = draw_roads(hidden.graphs[row:], parameters)
        else:
            start, ends, weights, ids, _ = draw_other(hidden.graphs[row:], parameters)
        graph.n = len(ids)
        graph.start = start
        link_up(hidden.vertices[row], hidden.links[row], ends, weights, ids)

        if most_cycles:
            optimum, exact = solve_blocks(len(ids), ends[0], ends[1], weights, most_cycles)[:2]
            graph.optimum = optimum
            graph.inexact = not exact
        else:
            graph.optimum = 1.0
            graph.inexact = True
