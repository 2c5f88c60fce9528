"""A whole episode in a given order of the vertices, for an oracle that tries many orders."""

import numpy as np

from tadpole_gym.kernels.general.heap import pop, push
from tadpole_gym.kernels.general.hidden import Hidden, hidden_row
from tadpole_gym.kernels.general.knowledge import Knowledge, knowledge_row
from tadpole_gym.kernels.general.searching import search
from tadpole_gym.kernels.general.stepping import visit
from tadpole_gym.kernels.jit import kernel


@kernel
def follow(knowledge: Knowledge, hidden: Hidden, ranks: np.ndarray, frontier: np.ndarray) -> None:
    """Play the first row's started episode, always to the frontier vertex with the least rank.

    `ranks` has one for each hidden vertex, and `frontier` is room for a heap of them all.
    """
    known = knowledge_row(knowledge, 0)
    world = hidden_row(hidden, 0)
    view = known.record
    size = 0
    first_new = 1
    while not view.done:
        for number in range(first_new, view.known):
            rank = ranks[world.vertices[number].numbered]
            size = push(frontier, size, float(rank), number)
        first_new = view.known

        _, target, size = pop(frontier, size)
        # The search gives the distance to the target. Here and in `visit`, 1 is how many vertices to list.
        search(known, view.position, 1, target, np.inf)
        view.cost += known.nodes[target].distance
        visit(known, world, target, 1)
