"""The graphs that the searchers explore, and do not see.

With c vertices on the cycle, those are numbered 0 to c - 1, and 0 is the junction. The stem's are c to n - 1,
outwards. Edge i < c leads from vertex i to the next one on the cycle, and edge i >= c leads outwards to
vertex i. These are the *graph's numbers*; the searcher has its own, in the order of discovery.
"""

from typing import NamedTuple

import numpy as np

from tadpole_gym.kernels.rules import GRAPH_FIELDS

GRAPH = np.dtype(
    [
        ("offset", "i8"),  # where its n entries begin in `weights` and in `ids`
        ("cycle_size", "i8"),
        *GRAPH_FIELDS,
        # While it is played: the ends of each arm's frontier edge, in the graph's numbers.
        ("target", "i4", 3),
        ("anchor", "i4", 3),
    ],
    align=True,
)


class Hidden(NamedTuple):
    """A GRAPH record for each graph, and the edges' weights and the vertices' IDs of all, end to end."""

    graphs: np.ndarray
    weights: np.ndarray
    ids: np.ndarray
