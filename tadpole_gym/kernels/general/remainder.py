"""An estimate of what is left to walk, from the hidden graph. It lets a learner's rollouts stop early."""

import numpy as np

from tadpole_gym.kernels.general.disjoint_sets import join
from tadpole_gym.kernels.general.heap import pop, push
from tadpole_gym.kernels.general.hidden import HiddenRow
from tadpole_gym.kernels.general.knowledge import Known
from tadpole_gym.kernels.jit import shared
from tadpole_gym.kernels.primitives import index
from tadpole_gym.kernels.rules import NONE


@shared
def remaining_tree(known: Known, hidden: HiddenRow, distances: np.ndarray, owners: np.ndarray) -> float:
    """The least weight of shortest paths that join the searcher, the start and all unvisited vertices.

    As in Mehlhorn's algorithm for Steiner trees, every vertex gets the nearest of those as its owner, and
    Kruskal's algorithm joins the owners. `distances` and the two rows of `owners` are room for each vertex.
    """
    (view, nodes, _, heap), (graph, vertices, links) = known, hidden
    size, total, owner, parents = 0, 0.0, owners[0], owners[1]
    for vertex in range(graph.n):
        number = vertices[vertex].number
        needed = number <= 0 or number == view.position or nodes[index(number)].stamp == NONE
        distances[vertex], owner[vertex], parents[vertex] = 0.0 if needed else np.inf, vertex, vertex
        if needed and number != NONE:  # an unknown vertex has no visited neighbour
            size = push(heap, size, 0.0, vertex + 0)
    while size:
        distance, vertex, size = pop(heap, size)
        for at in range(vertices[vertex].first, vertices[vertex].end * (distance == distances[vertex])):
            other, further = links[index(at)].to, distance + links[index(at)].weight
            if further < distances[index(other)]:
                distances[other], owner[other] = further, owner[vertex]
                size = push(heap, size, further, other + 0)
    for vertex in range(graph.n):
        for at in range(vertices[vertex].first, vertices[vertex].end):
            other = links[index(at)].to
            if owner[vertex] < owner[index(other)]:
                length = distances[vertex] + links[index(at)].weight + distances[index(other)]
                size = push(heap, size, length, owner[vertex] << 32 | owner[index(other)])
    while size:
        length, pair, size = pop(heap, size)
        total += length * join(parents, pair >> 32, pair & 0xFFFFFFFF)
    return total
