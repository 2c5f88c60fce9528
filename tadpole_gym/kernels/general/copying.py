"""Copies of graphs and of episodes, from rows of some arrays to rows of others.

Only the entries that are in use are copied, so the targets need to be only that wide.
"""

from typing import NamedTuple

import numpy as np

from tadpole_gym.kernels.general.hidden import Hidden
from tadpole_gym.kernels.general.knowledge import Knowledge
from tadpole_gym.kernels.jit import kernel, subroutine
from tadpole_gym.kernels.primitives import widen
from tadpole_gym.kernels.stream import between

LISTED = np.dtype(
    [
        ("first_vertex", "i8"),  # where its entries begin in `vertices`
        ("first_link", "i8"),  # and in `links`
        ("optimum", "f8"),
        ("start", "i4"),
        ("n", "i4"),  # 0 until all of the graph is written
        ("inexact", "?"),
    ],
    align=True,
)


class Listed(NamedTuple):
    """Hidden graphs end to end, with a LISTED record for each."""

    records: np.ndarray
    vertices: np.ndarray
    links: np.ndarray


@subroutine
def _copy(source: np.ndarray, target: np.ndarray, count: int) -> None:
    for at in range(count):
        target[at] = source[at]


@subroutine
def _copy_lists(vertices: np.ndarray, links: np.ndarray, n: int, hidden: Hidden, row: int) -> None:
    """Copy the adjacency lists of a graph with n vertices into a row."""
    _copy(vertices, hidden.vertices[row], n)
    _copy(links, hidden.links[row], widen(vertices[n - 1].end))


@kernel(check_types=False)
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

        to_hidden.graphs[to_row] = hidden.graphs[row]
        _copy_lists(hidden.vertices[row], hidden.links[row], widen(hidden.graphs[row].n), to_hidden, to_row)


@kernel(check_types=False)
def draw_listed(rows: np.ndarray, graphs: np.ndarray, records: np.ndarray, picked: np.ndarray) -> bool:
    """Draw an index of `records` from each of these rows' streams. Returns whether all those are written."""
    are_written = True
    for at in range(len(rows)):
        picked[at] = between(graphs[rows[at]], 0, len(records) - 1)
        are_written &= records[picked[at]].n > 0
    return are_written


@kernel(check_types=False)
def copy_listed(picked: np.ndarray, listed: Listed, rows: np.ndarray, hidden: Hidden) -> None:
    """Make the `picked` graphs the hidden ones of these rows."""
    for at in range(len(rows)):
        record = listed.records[picked[at]]
        graph = hidden.graphs[rows[at]]
        graph.n = record.n
        graph.start = record.start
        graph.optimum = record.optimum
        graph.inexact = record.inexact
        vertices = listed.vertices[record.first_vertex :]
        _copy_lists(vertices, listed.links[record.first_link :], widen(record.n), hidden, rows[at])
