"""A minimum spanning tree, and the cycles that the other edges, its *chords*, close in it."""

from typing import NamedTuple

import numpy as np

from tadpole_gym.kernels.general.arrays import arange, full_ints
from tadpole_gym.kernels.general.disjoint_sets import join
from tadpole_gym.kernels.jit import kernel, subroutine


class Tree(NamedTuple):
    """A spanning tree, whose root is vertex 0."""

    has_edge: np.ndarray
    """For each edge of the graph: 1 if it is in the tree, and 0 for a chord."""
    edge_up: np.ndarray
    """For each vertex: the edge to its parent."""
    depth: np.ndarray


@subroutine
def other_end(u: np.ndarray, v: np.ndarray, edge: int, vertex: int) -> int:
    """The end of an edge that is not this vertex."""
    return int(u[edge] + v[edge] - vertex)


@kernel(allocates=True)
def minimum_spanning_tree(n: int, u: np.ndarray, v: np.ndarray) -> Tree:
    """Kruskal's algorithm, for a connected graph whose edges come in the order of weight."""
    parents = arange(n)
    has_edge = full_ints(len(u), 0)
    degree = full_ints(n, 0)
    incident = full_ints(n, 0)  # a vertex's edges xor-ed together, which for a leaf is its one edge
    for edge in range(len(u)):
        if join(parents, u[edge], v[edge]):
            has_edge[edge] = 1
            for end in (u[edge], v[edge]):
                degree[end] += 1
                incident[end] ^= edge

    # Peel leaves off, towards vertex 0. Each keeps the edge to its parent in `incident`.
    peeled = np.empty(n, np.int64)
    count = 0
    for vertex in range(1, n):
        leaf = vertex
        while leaf != 0 and degree[leaf] == 1:
            parent = other_end(u, v, incident[leaf], leaf)
            degree[leaf] = 0
            degree[parent] -= 1
            incident[parent] ^= incident[leaf]
            peeled[count] = leaf
            count += 1
            leaf = parent

    depth = full_ints(n, 0)
    for at in range(count - 1, -1, -1):
        vertex = peeled[at]
        depth[vertex] = depth[other_end(u, v, incident[vertex], vertex)] + 1
    return Tree(has_edge, incident, depth)


@subroutine
def fundamental_cycle(tree: Tree, u: np.ndarray, v: np.ndarray, chord: int, out: np.ndarray) -> int:
    """Write the edges of the cycle that a chord closes in the tree. Returns how many they are."""
    out[0] = chord
    count = 1
    deeper, other = u[chord], v[chord]
    while deeper != other:
        if tree.depth[deeper] < tree.depth[other]:
            deeper, other = other, deeper
        edge = tree.edge_up[deeper]
        out[count] = edge
        count += 1
        deeper = other_end(u, v, edge, deeper)
    return count
