"""Copies of graphs and of episodes, from rows of some arrays to rows of others.

Only the entries that are in use are copied, so the targets need to be only that wide.
"""

import numpy as np

from tadpole_gym.kernels.general.hidden import Hidden
from tadpole_gym.kernels.general.knowledge import Knowledge
from tadpole_gym.kernels.jit import kernel, subroutine
from tadpole_gym.kernels.primitives import widen


@subroutine
def _copy(source: np.ndarray, target: np.ndarray, count: int) -> None:
    for at in range(count):
        target[at] = source[at]


@kernel
def copy_episodes(
    rows: np.ndarray,
    knowledge: Knowledge,
    hidden: Hidden,
    to_rows: np.ndarray,
    to_knowledge: Knowledge,
    to_hidden: Hidden,
) -> None:
    """Copy the episodes in `rows`, with their graphs, over those in `to_rows`."""
    for at in range(len(rows)):
        row = rows[at]
        to_row = to_rows[at]
        view = knowledge.views[row]
        to_knowledge.views[to_row] = view
        _copy(knowledge.nodes[row], to_knowledge.nodes[to_row], view.known)
        _copy(knowledge.arcs[row], to_knowledge.arcs[to_row], 2 * view.edges)

        n = widen(hidden.graphs[row].n)
        to_hidden.graphs[to_row] = hidden.graphs[row]
        _copy(hidden.vertices[row], to_hidden.vertices[to_row], n)
        _copy(hidden.links[row], to_hidden.links[to_row], widen(hidden.vertices[row, n - 1].end))
