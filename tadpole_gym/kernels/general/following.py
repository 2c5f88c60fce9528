"""A whole episode in a given order of the vertices, for an oracle that tries many orders."""

import numpy as np

from tadpole_gym.kernels.general.heap import pop, push
from tadpole_gym.kernels.general.hidden import Hidden, hidden_row
from tadpole_gym.kernels.general.knowledge import Knowledge, row_of, search
from tadpole_gym.kernels.general.stepping import visit
from tadpole_gym.kernels.jit import kernel


@kernel
def follow(knowledge: Knowledge, hidden: Hidden, places: np.ndarray, heap: np.ndarray) -> None:
    """The first row always goes to the frontier vertex with the least of `places`."""
    known, own, size, seen = row_of(knowledge, 0), hidden_row(hidden, 0), 0, 1
    view = known.record
    while not view.done:
        for number in range(seen, view.known):
            size = push(heap, size, float(places[own.vertices[number].numbered]), number)
        seen, (_, target, size) = view.known, pop(heap, size)
        search(known, view.position, 1, target, np.inf)
        view.cost += known.nodes[target].distance
        visit(known, own, target, 1)
