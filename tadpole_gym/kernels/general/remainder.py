"""An estimate of what is left to walk, from the hidden graph. It lets a learner's rollouts stop early.

The *terminals* are the searcher's vertex, the start and all unvisited vertices. As in Mehlhorn's algorithm
for Steiner trees, every vertex gets the nearest terminal as its owner, and Kruskal's algorithm then joins the
owners over the edges between their regions.
"""

import numpy as np

from tadpole_gym.kernels.general.disjoint_sets import join
from tadpole_gym.kernels.general.heap import pop, push
from tadpole_gym.kernels.general.hidden import Hidden, HiddenRow, hidden_row
from tadpole_gym.kernels.general.knowledge import Knowledge, KnowledgeRow, knowledge_row
from tadpole_gym.kernels.jit import kernel, subroutine
from tadpole_gym.kernels.primitives import index, widen
from tadpole_gym.kernels.rules import NONE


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
        if distance != distances[vertex]:
            continue
        for at in range(vertices[vertex].first, vertices[vertex].end):
            other = links[index(at)].to
            further = distance + links[index(at)].weight
            if further < distances[index(other)]:
                distances[other] = further
                owners[other] = owners[vertex]
                size = push(heap, size, further, other)


@subroutine
def _remaining_tree(
    known: KnowledgeRow, world: HiddenRow, distances: np.ndarray, scratch: np.ndarray
) -> float:
    """The least weight of shortest paths that join the searcher, the start and all unvisited vertices.

    `distances` and the two rows of `scratch` are room for a number per vertex.
    """
    graph, vertices, links = world
    owners, parents = scratch[0], scratch[1]
    _find_owners(known, world, distances, owners)

    # A heap entry's value holds two owners, of 32 bits each.
    size = 0
    for vertex in range(graph.n):
        parents[vertex] = vertex
        for at in range(vertices[vertex].first, vertices[vertex].end):
            other = links[index(at)].to
            if owners[vertex] < owners[index(other)]:
                length = distances[vertex] + links[index(at)].weight + distances[index(other)]
                size = push(known.heap, size, length, (owners[vertex] << 32) | owners[index(other)])

    total = 0.0
    while size:
        length, pair, size = pop(known.heap, size)
        if join(parents, pair >> 32, pair & 0xFFFFFFFF):
            total += length
    return total


@kernel
def fill_remaining_trees(
    rows: np.ndarray,
    knowledge: Knowledge,
    hidden: Hidden,
    distances: np.ndarray,
    scratch: np.ndarray,
    out: np.ndarray,
) -> None:
    """Write the weight of that tree for each of these rows, in their order."""
    for at in range(len(rows)):
        view, nodes, arcs, _ = knowledge_row(knowledge, rows[at])
        known = KnowledgeRow(view, nodes, arcs, knowledge.heaps[rows[0]])  # one heap stays in the cache
        out[at] = _remaining_tree(known, hidden_row(hidden, rows[at]), distances, scratch)
