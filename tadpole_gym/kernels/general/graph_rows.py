"""Many small graphs as edge lists in matrices, with a row for each graph. The audit changes them in place."""

from typing import NamedTuple

import numpy as np

from tadpole_gym.kernels.general.hidden import Hidden, link_up
from tadpole_gym.kernels.jit import Record, kernel, subroutine

SHAPE = np.dtype([("n", "i8"), ("m", "i8"), ("start", "i8"), ("optimum", "f8")])


class GraphRows(NamedTuple):
    """Many graphs. Only a row's first `m` ends and weights count, and its first `n` IDs."""

    shapes: np.ndarray
    ends: np.ndarray
    weights: np.ndarray
    ids: np.ndarray


class GraphRow(NamedTuple):
    """One graph: its SHAPE record, its edges' ends and weights, and its vertices' IDs."""

    shape: Record
    u: np.ndarray
    v: np.ndarray
    w: np.ndarray
    ids: np.ndarray


@subroutine(returns_records=True)
def graph_row(rows: GraphRows, row: int) -> GraphRow:
    return GraphRow(rows.shapes[row], rows.ends[row, 0], rows.ends[row, 1], rows.weights[row], rows.ids[row])


@kernel(allocates=True)
def hide_all(rows: GraphRows, hidden: Hidden) -> None:
    """Make each graph the hidden graph of the same row."""
    for row in range(len(rows.shapes)):
        shape = rows.shapes[row]
        graph = hidden.graphs[row]
        graph.n = shape.n
        graph.start = shape.start
        graph.optimum = shape.optimum
        graph.inexact = False

        weights = rows.weights[row, : shape.m]
        ids = rows.ids[row, : shape.n]
        link_up(hidden.vertices[row], hidden.links[row], rows.ends[row], weights, ids)
