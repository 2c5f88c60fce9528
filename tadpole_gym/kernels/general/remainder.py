"""An estimate of what is left to walk, from the hidden graph. It lets a learner's rollouts stop early.

The *terminals* are the searcher's vertex, the start and all unvisited vertices. As in Mehlhorn's algorithm
for Steiner trees, every vertex gets the nearest terminal as its owner, and Kruskal's algorithm then joins the
owners over the edges between their regions. Between those two kernels NumPy sorts the edges, since its sort
is much faster than a heap.
"""

from typing import NamedTuple

import numpy as np

from tadpole_gym.kernels.general.disjoint_sets import join
from tadpole_gym.kernels.general.heap import pop, push
from tadpole_gym.kernels.general.hidden import Hidden, HiddenRow, hidden_row
from tadpole_gym.kernels.general.knowledge import Knowledge, KnowledgeRow, knowledge_row_with_heap
from tadpole_gym.kernels.jit import kernel, subroutine
from tadpole_gym.kernels.primitives import greater, index, widen
from tadpole_gym.kernels.rules import NONE


class Joins(NamedTuple):
    """The paths that join two owners, with a row for each episode and room for every edge."""

    lengths: np.ndarray
    """Infinite where there is no path."""
    owners: np.ndarray
    """Both ends of each path, along the last axis."""


@subroutine
def _find_owners(known: KnowledgeRow, world: HiddenRow, distances: np.ndarray, owners: np.ndarray) -> None:
    """Write each vertex's nearest terminal and its distance, by Dijkstra's algorithm from all at once."""
    view, nodes, _, heap = known
    graph, vertices, links = world
    size = 0
    for vertex in range(graph.n):
        number = vertices[vertex].number
        owners[vertex] = vertex
        if number == NONE:  # an unknown vertex has no visited neighbour to own
            distances[vertex] = 0.0
        elif number == 0 or number == view.position or nodes[index(number)].stamp == NONE:
            distances[vertex] = 0.0
            size = push(heap, size, 0.0, widen(vertex))
        else:
            distances[vertex] = np.inf

    while size:
        distance, vertex, size = pop(heap, size)
        if distance != distances[index(vertex)]:
            continue
        for at in range(vertices[index(vertex)].first, vertices[index(vertex)].end):
            other = links[index(at)].to
            further = distance + links[index(at)].weight
            if further < distances[index(other)]:
                distances[index(other)] = further
                owners[index(other)] = owners[index(vertex)]
                size = push(heap, size, further, other)


@kernel
def list_joins(
    rows: np.ndarray,
    knowledge: Knowledge,
    hidden: Hidden,
    distances: np.ndarray,
    owners: np.ndarray,
    out: Joins,
) -> int:
    """Write these rows' joins, in their order. Returns the most that a row has.

    `distances` and `owners` are room for a number a vertex.
    """
    most = 0
    for at in range(len(rows)):
        world = hidden_row(hidden, rows[at])
        graph, vertices, links = world
        _find_owners(knowledge_row_with_heap(knowledge, rows[at], rows[0]), world, distances, owners)

        # Each path is written, but stays only if the count moves past it.
        count = 0
        for vertex in range(graph.n):
            for link in range(vertices[vertex].first, vertices[vertex].end):
                other = index(links[index(link)].to)
                out.lengths[at, index(count)] = (
                    distances[vertex] + links[index(link)].weight + distances[other]
                )
                out.owners[at, index(count), 0] = owners[vertex]
                out.owners[at, index(count), 1] = owners[other]
                count += owners[vertex] < owners[other]
        for unused in range(count, out.lengths.shape[1]):
            out.lengths[at, unused] = np.inf
        most = greater(most, count)
    return most


@kernel
def weigh_trees(joins: Joins, orders: np.ndarray, parents: np.ndarray, out: np.ndarray) -> None:
    """Write the weight of each row's lightest tree. `orders` sorts its joins, and `parents` is room."""
    for row in range(len(out)):
        for vertex in range(len(parents)):
            parents[vertex] = vertex
        out[row] = 0.0
        for at in orders[row]:
            length = joins.lengths[row, index(at)]
            if length == np.inf:
                break
            if join(parents, joins.owners[row, index(at), 0], joins.owners[row, index(at), 1]):
                out[row] += length
