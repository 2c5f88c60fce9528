"""Many graphs in flat arrays, as kernels read them."""

from __future__ import annotations

import struct
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from tadpole_gym.graphs.tadpole import Tadpole
from tadpole_gym.kernels.sampling import GRAPH, fill_optima

_SHAPE = struct.Struct("Qqddiii")  # the first fields of a GRAPH; NumPy's own access would slow each reset


def stored(graph: np.void, weights: np.ndarray, ids: np.ndarray) -> Tadpole:
    """The graph that a row of a table describes."""
    _, offset, optimum, _, n, cycle_size, start = _SHAPE.unpack_from(graph.tobytes())
    place = slice(offset, offset + n)
    return Tadpole._generated(weights[place].tolist(), cycle_size, start, ids[place].tolist(), optimum)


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
    def of_one(cls, graph: Tadpole) -> Pack:
        graphs = np.zeros(1, GRAPH)
        _SHAPE.pack_into(
            graphs.view(np.uint8).data, 0, 0, 0, graph.optimum, 0.0, graph.n, len(graph.cycle), graph.start
        )
        return cls(graphs, np.array(graph.cycle + graph.stem), np.array(graph.ids, np.int64))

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

    def tadpole(self, row: int) -> Tadpole:
        return stored(self.graphs[row], self.weights, self.ids)

    def tadpoles(self) -> list[Tadpole]:
        return [self.tadpole(row) for row in range(len(self))]


def pieces(graphs: Iterable[Tadpole]) -> Iterator[list[Tadpole]]:
    """The graphs in lists of bounded size. The cuts depend on the graphs alone, never on the workers."""
    piece: list[Tadpole] = []
    vertices = 0
    for graph in graphs:
        piece.append(graph)
        vertices += graph.n
        if len(piece) == 2048 or vertices >= 2**21:
            yield piece
            piece, vertices = [], 0
    if piece:
        yield piece
