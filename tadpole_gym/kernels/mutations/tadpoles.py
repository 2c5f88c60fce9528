"""The changes of weight, for tadpoles in matrices with a row each.

Each tadpole is written out as a list of edges, so that weights.py can treat it as any graph.
"""

import numpy as np

from tadpole_gym.kernels.general.graph_rows import SHAPE, GraphRow
from tadpole_gym.kernels.jit import kernel
from tadpole_gym.kernels.mutations.weights import WEIGHT_CHANGES, reweigh
from tadpole_gym.kernels.stream import between

MOST_VERTICES = 64


@kernel(allocates=True)
def reweigh_all(
    rows: np.ndarray, n: np.ndarray, cycle_sizes: np.ndarray, weights: np.ndarray, states: np.ndarray
) -> None:
    """Make one random change in each of these rows. A row has the cycle's weights, and then the stem's."""
    state = states[0]
    shapes = np.empty(1, SHAPE)
    u = np.empty(MOST_VERTICES, np.int64)
    v = np.empty(MOST_VERTICES, np.int64)
    for row in rows:
        shapes[0].m = n[row]
        size = cycle_sizes[row]
        for edge in range(size):  # the cycle, from the junction 0
            u[edge] = edge
            v[edge] = (edge + 1) % size
        for edge in range(size, n[row]):  # the stem
            u[edge] = 0 if edge == size else edge - 1
            v[edge] = edge

        graph = GraphRow(shapes[0], u, v, weights[row], ids=u)  # no change of weight reads the IDs
        reweigh(state, graph, between(state, 0, WEIGHT_CHANGES - 1))
