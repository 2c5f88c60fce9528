"""The graphs that the searchers explore, and do not see.

A graph is stored as adjacency lists: each vertex has a range of `links`, sorted by weight and then by the
neighbour's ID. A visit shows new vertices in that order, which is the only effect that IDs have.

The searcher numbers vertices in the order of discovery. `number` and `numbered` translate both ways.
"""

from typing import NamedTuple

import numpy as np

from tadpole_gym.kernels.general.heap import argsort
from tadpole_gym.kernels.jit import Record, kernel, subroutine
from tadpole_gym.kernels.primitives import widen
from tadpole_gym.kernels.rules import GRAPH_FIELDS

GRAPH = np.dtype([("drawn_from", "u8"), *GRAPH_FIELDS], align=True)
"""`drawn_from` is the state of the stream before this graph was drawn."""

VERTEX = np.dtype(
    [
        ("first", "i4"),  # its links are links[first:end]
        ("end", "i4"),
        ("number", "i4"),  # what the searcher calls it, or NONE while it is unknown
        # Two lists that are no longer than the vertices are kept here too.
        ("numbered", "i4"),  # in entry i: the vertex that the searcher calls i
        ("action", "i4"),  # in entry i: the action of step i
    ]
)

LINK = np.dtype([("weight", "f8"), ("to", "i8")], align=True)
"""An edge, as one of its ends lists it."""


class Hidden(NamedTuple):
    """Many hidden graphs, with a row of each array for each."""

    graphs: np.ndarray
    vertices: np.ndarray
    links: np.ndarray


class HiddenRow(NamedTuple):
    """One hidden graph: its GRAPH record, a VERTEX for each vertex, and two LINKs for each edge."""

    graph: Record
    vertices: np.ndarray
    links: np.ndarray


@subroutine(returns_records=True)
def hidden_row(hidden: Hidden, row: int) -> HiddenRow:
    return HiddenRow(hidden.graphs[row], hidden.vertices[row], hidden.links[row])


@kernel(allocates=True, python_first=lambda vertices, links, ends, weights, ids: len(weights) <= 64)
def link_up(
    vertices: np.ndarray, links: np.ndarray, ends: np.ndarray, weights: np.ndarray, ids: np.ndarray
) -> None:
    """Fill a hidden graph's adjacency lists from its edges."""
    # Count the degrees in `end`, and then give each vertex an empty range with that much room.
    for vertex in vertices[: len(ids)]:
        vertex.end = 0
    for edge in range(len(weights)):
        vertices[ends[0, edge]].end += 1
        vertices[ends[1, edge]].end += 1
    used = 0
    for vertex in vertices[: len(ids)]:
        degree = vertex.end
        vertex.first = used
        vertex.end = used
        used += degree

    # Append the edges by weight. Each moves ahead of those with its weight and a higher ID.
    for edge in argsort(weights):
        weight = weights[edge]
        for side in range(2):
            vertex = vertices[ends[side, edge]]
            neighbour = ends[1 - side, edge]
            at = widen(vertex.end)
            vertex.end += 1
            links[at].weight = weight
            while at > vertex.first and links[at - 1].weight == weight:
                if ids[links[at - 1].to] <= ids[neighbour]:
                    break
                links[at].to = links[at - 1].to
                at -= 1
            links[at].to = neighbour
