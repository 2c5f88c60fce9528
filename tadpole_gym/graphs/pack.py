"""Many graphs in flat arrays, as kernels read them."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain

import numpy as np

from tadpole_gym.graphs.tadpole import Tadpole
from tadpole_gym.kernels.sampling import GRAPH, fill_optima


@dataclass(frozen=True)
class Pack:
    """A table of graphs whose rows point into `weights` and `ids`."""

    graphs: np.ndarray
    weights: np.ndarray
    ids: np.ndarray

    @classmethod
    def of(cls, tadpoles: Sequence[Tadpole]) -> Pack:
        n = np.array([graph.n for graph in tadpoles], dtype=np.int64)
        return cls._build(
            np.cumsum(n) - n,
            n,
            [len(graph.cycle) for graph in tadpoles],
            [graph.start for graph in tadpoles],
            np.fromiter(chain.from_iterable(graph.cycle + graph.stem for graph in tadpoles), np.float64),
            np.fromiter(chain.from_iterable(graph.ids for graph in tadpoles), np.int64),
        )

    @classmethod
    def of_rows(
        cls, n: object, cycle_size: object, start: object, weights: np.ndarray, ids: np.ndarray
    ) -> Pack:
        """From matrices with a row a graph, of which the first `n` columns count."""
        count, width = weights.shape
        flat_ids = np.broadcast_to(ids, weights.shape).astype(np.int64, order="C").ravel()
        return cls._build(np.arange(count) * width, n, cycle_size, start, weights.ravel(), flat_ids)

    @classmethod
    def _build(
        cls,
        offset: np.ndarray,
        n: object,
        cycle_size: object,
        start: object,
        weights: np.ndarray,
        ids: np.ndarray,
    ) -> Pack:
        graphs = np.zeros(len(offset), GRAPH)
        graphs["offset"], graphs["n"], graphs["cycle_size"], graphs["start"] = offset, n, cycle_size, start
        fill_optima(graphs, weights)
        return cls(graphs, weights, ids)

    def __len__(self) -> int:
        return len(self.graphs)

    def take(self, rows: np.ndarray) -> Pack:
        return Pack(self.graphs.take(rows), self.weights, self.ids)

    def tadpole(self, row: int) -> Tadpole:
        graph = self.graphs[row]
        place = slice(graph["offset"], graph["offset"] + graph["n"])
        weights, size = self.weights[place], graph["cycle_size"]
        return Tadpole(weights[:size], weights[size:], graph["start"], self.ids[place])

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
