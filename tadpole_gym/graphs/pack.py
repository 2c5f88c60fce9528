"""Many graphs in flat arrays, as kernels read them."""

from __future__ import annotations

import struct
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import Any

import numpy as np

from tadpole_gym.graphs.graph import Graph, unchecked_graph
from tadpole_gym.graphs.tadpole import AnyGraph, Tadpole, unchecked_tadpole
from tadpole_gym.kernels.general.graph_rows import SHAPE, GraphRows
from tadpole_gym.kernels.tadpoles.hidden import GRAPH, Hidden
from tadpole_gym.kernels.tadpoles.optimum import fill_optima

_SHAPE = struct.Struct("qqiid")  # the first fields of a GRAPH; NumPy's own access would slow each reset


def stored(graph: np.void, weights: np.ndarray, ids: np.ndarray) -> Tadpole:
    """The graph that a row of a table describes."""
    offset, cycle_size, n, start, optimum = _SHAPE.unpack_from(graph.tobytes())
    place = slice(offset, offset + n)
    return unchecked_tadpole(weights[place].tolist(), cycle_size, start, ids[place].tolist(), optimum)


def hidden_alone(graph: Tadpole) -> Hidden:
    """The arrays of a `Pack` of one graph."""
    graphs = np.zeros(1, GRAPH)
    _SHAPE.pack_into(graphs.view(np.uint8).data, 0, 0, len(graph.cycle), graph.n, graph.start, graph.optimum)
    return Hidden(graphs, np.array(graph.cycle + graph.stem), np.array(graph.ids, np.int64))


@dataclass(frozen=True)
class Pack:
    """A table of graphs whose rows point into `weights` and `ids`."""

    graphs: np.ndarray
    weights: np.ndarray
    ids: np.ndarray

    @classmethod
    def of(cls, tadpoles: Sequence[Tadpole]) -> Pack:
        graphs, weights, ids, offset = np.zeros(len(tadpoles), GRAPH), list[float](), list[int](), []
        for graph in tadpoles:
            offset.append(len(ids))
            weights += graph.cycle + graph.stem
            ids += graph.ids
        graphs["offset"], graphs["cycle_size"] = offset, [len(graph.cycle) for graph in tadpoles]
        for name in ("n", "start", "optimum"):
            graphs[name] = [getattr(graph, name) for graph in tadpoles]
        return cls(graphs, np.array(weights, np.float64), np.array(ids, np.int64))

    @classmethod
    def of_rows(
        cls, n: object, cycle_size: object, start: object, weights: np.ndarray, ids: np.ndarray
    ) -> Pack:
        """From matrices with a row a graph, of which the first `n` columns count."""
        count, width = weights.shape
        flat_ids = np.broadcast_to(ids, weights.shape).astype(np.int64, order="C").ravel()
        graphs = np.zeros(count, GRAPH)
        graphs["offset"], graphs["n"] = np.arange(count) * width, n
        graphs["cycle_size"], graphs["start"] = cycle_size, start
        fill_optima(graphs, weights.ravel())
        return cls(graphs, weights.ravel(), flat_ids)

    def __len__(self) -> int:
        return len(self.graphs)

    def take(self, rows: np.ndarray) -> Pack:
        return Pack(self.graphs.take(rows), self.weights, self.ids)

    def graph_at(self, row: int) -> Tadpole:
        return stored(self.graphs[row], self.weights, self.ids)

    def is_exact(self) -> bool:
        return True

    def listed(self) -> list[Tadpole]:
        return [self.graph_at(row) for row in range(len(self))]


class GraphPack:
    """General graphs, with what measuring asks of a `Pack`."""

    def __init__(self, graphs: Sequence[Graph]) -> None:
        self._listed = list(graphs)
        self.graphs = np.array([(graph.n,) for graph in graphs], [("n", "i8")])

    def __len__(self) -> int:
        return len(self.graphs)

    def take(self, rows: np.ndarray) -> GraphPack:
        return GraphPack([self._listed[row] for row in rows])

    def graph_at(self, row: int) -> Graph:
        return self._listed[row]

    def is_exact(self) -> bool:
        """Whether all optima are proven."""
        return all(len(set(graph.bounds)) == 1 for graph in self.listed())

    def listed(self) -> list[Graph]:
        return [self.graph_at(row) for row in range(len(self))]


class RowPack(GraphPack):
    """Small ones that stay in matrices, and have their optima."""

    def __init__(self, rows: GraphRows) -> None:
        self.rows, self.graphs = rows, rows.shapes

    @classmethod
    def blank(cls, count: int, vertices: int, edges: int) -> RowPack:
        """Beyond a graph's own, its row has spare IDs for when it grows."""
        ends, ids = np.zeros((count, 2, edges), np.int64), np.tile(np.arange(vertices), (count, 1))
        return cls(GraphRows(np.zeros(count, SHAPE), ends, np.zeros((count, edges)), ids))

    @classmethod
    def of(cls, graphs: Sequence[Graph], vertices: int, edges: int) -> RowPack:
        pack = cls.blank(len(graphs), vertices, edges)
        for row, graph in enumerate(graphs):
            pack.graphs[row] = graph.n, (m := len(graph.edges)), graph.start, graph.optimum
            pack.rows.ends[row, :, :m], pack.rows.weights[row, :m] = graph.arrays()
            pack.rows.ids[row, : graph.n] = np.argsort(np.argsort(graph.ids))
        return pack

    def take(self, rows: np.ndarray) -> RowPack:
        return RowPack(GraphRows(*(array.take(rows, axis=0) for array in self.rows)))

    def graph_at(self, row: int) -> Graph:
        (n, m, start, _), (_, ends, weights, ids) = self.graphs[row].item(), self.rows
        ranks = np.argsort(np.argsort(ids[row, :n]))
        return unchecked_graph(start, ends[row, :, :m].copy(), weights[row, :m].copy(), ranks)


AnyPack = Pack | GraphPack


def packed(graphs: Sequence[Any]) -> AnyPack:
    """Graphs of one type."""
    return GraphPack(graphs) if isinstance(graphs[0], Graph) else Pack.of(graphs)


def pieces(graphs: Iterable[AnyGraph]) -> Iterator[list[AnyGraph]]:
    """The graphs in lists of one type and of bounded size. The cuts never depend on the workers."""
    for general, run in groupby(graphs, lambda graph: isinstance(graph, Graph)):
        piece, size, largest = list[AnyGraph](), 0, 0
        for graph in run:
            largest = max(largest, len(graph.edges) if isinstance(graph, Graph) else 0)
            if piece and (len(piece) == 2048 or size >= 2**21 or (len(piece) + 1) * largest > 2**20):
                yield piece
                # Each row has room for the largest.
                piece, size, largest = ([], 0, len(graph.edges()) * general)
            piece.append(graph)
            size += graph.n
        yield piece
