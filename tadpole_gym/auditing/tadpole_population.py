"""Tadpoles as rows of matrices, and the mutations that the search tries on them.

A mutation changes every graph of a population in place, each by draws of its own. It may leave a size, a
start or a weight out of range, which `repair` then mends.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from tadpole_gym.auditing.classes import fewest_vertices
from tadpole_gym.auditing.population import Population, id_ranks, kernel_stream
from tadpole_gym.graphs.pack import Pack
from tadpole_gym.graphs.tadpole import Tadpole
from tadpole_gym.kernels.mutations.tadpoles import LAYOUT, change_all
from tadpole_gym.kernels.mutations.weights import LIGHTEST


@dataclass
class TadpolePopulation(Population[Tadpole]):
    """Tadpoles, or else plain cycles, in a row each. Checkpoints store the fields under these names."""

    n: np.ndarray
    size: np.ndarray
    """The number of vertices on the cycle."""
    start: np.ndarray
    weights: np.ndarray
    """The cycle's weights, and then the stem's. Columns beyond a graph's n are spare, for when it grows."""
    ids: np.ndarray
    """The vertices' IDs, with spare columns too."""

    @classmethod
    def of(cls, graphs: Sequence[Tadpole], width: int) -> TadpolePopulation:
        """These graphs, in rows with room for `width` vertices."""
        weights = np.ones((len(graphs), width))
        ids = np.tile(np.arange(width), (len(graphs), 1))
        for row, graph in enumerate(graphs):
            weights[row, : graph.n] = graph.cycle + graph.stem
            ids[row, : graph.n] = id_ranks(graph.ids)
        return cls(
            n=np.array([graph.n for graph in graphs]),
            size=np.array([len(graph.cycle) for graph in graphs]),
            start=np.array([graph.start for graph in graphs]),
            weights=weights,
            ids=ids,
        )

    def __len__(self) -> int:
        return len(self.n)

    @property
    def width(self) -> int:
        """The most vertices that a row has room for."""
        return int(self.weights.shape[1])

    @property
    def has_stems(self) -> bool:
        """Whether the graphs are tadpoles, and not plain cycles."""
        return bool((self.size < self.n).any())

    def take(self, rows: np.ndarray) -> Self:
        return type(self)(self.n[rows], self.size[rows], self.start[rows], self.weights[rows], self.ids[rows])

    def put(self, rows: np.ndarray, other: TadpolePopulation) -> None:
        self.n[rows] = other.n
        self.size[rows] = other.size
        self.start[rows] = other.start
        self.weights[rows] = other.weights
        self.ids[rows] = other.ids

    def pack(self) -> Pack:
        return Pack.of_rows(self.n, self.size, self.start, self.weights, self.ids)

    def graph_at(self, row: int) -> Tadpole:
        return self.take(np.array([row])).pack().graph_at(0)

    def mutated(self, rows: np.ndarray, rng: np.random.Generator) -> Self:
        mutants = self.take(rows)
        drawn = rng.choice(len(_MUTATIONS), len(rows), p=list(_MUTATIONS.values()))
        for number, mutation in enumerate(_MUTATIONS):
            its_rows = np.flatnonzero(drawn == number)
            its_graphs = mutants.take(its_rows)
            mutation(its_graphs, rng)
            mutants.put(its_rows, its_graphs)
        mutants.repair(self.has_stems)
        return mutants

    def repair(self, stem: bool) -> None:
        """Make every row a tadpole again, or without a `stem` a cycle, with weights from LIGHTEST to 1."""
        self.n = np.clip(self.n, fewest_vertices(stem), self.width)
        self.size = np.clip(self.size, 3, self.n - 1) if stem else self.n.copy()
        self.start %= self.n

        in_use = np.arange(self.width) < self.n[:, None]
        heaviest = np.where(in_use, self.weights, 0.0).max(axis=1, keepdims=True)
        _, exponent = np.frexp(heaviest)
        scale = 2.0**exponent  # a power of two, so that scaling keeps ties
        self.weights = np.clip(self.weights / scale, LIGHTEST, 1.0)


class AnnealedPopulation(TadpolePopulation):
    """Tadpoles with the compiled changes for annealing, most of which keep the other distances."""

    def mutated(self, rows: np.ndarray, rng: np.random.Generator) -> Self:
        mutants = self.take(rows)
        layouts = np.empty(len(rows), LAYOUT)
        layouts["n"] = mutants.n
        layouts["cycle_size"] = mutants.size
        layouts["start"] = mutants.start
        change_all(layouts, mutants.weights, kernel_stream(rng))

        mutants.n = layouts["n"]
        mutants.size = layouts["cycle_size"]
        mutants.start = layouts["start"].copy()
        mutants.repair(self.has_stems)
        return mutants


# Random choices, with a row for each graph.


def _random_edge(graphs: TadpolePopulation, rng: np.random.Generator) -> np.ndarray:
    """The number of one edge of each graph, in a column."""
    return rng.integers(graphs.n)[:, None]


def _random_edge_mask(graphs: TadpolePopulation, rng: np.random.Generator) -> np.ndarray:
    """A mask of one edge of each graph."""
    return np.asarray(np.arange(graphs.width) == _random_edge(graphs, rng))


def _random_run_mask(graphs: TadpolePopulation, rng: np.random.Generator) -> np.ndarray:
    """A mask of a run of consecutive edges of each graph."""
    one_end = _random_edge(graphs, rng)
    other_end = _random_edge(graphs, rng)
    edges = np.arange(graphs.width)
    return np.asarray((np.minimum(one_end, other_end) <= edges) & (edges <= np.maximum(one_end, other_end)))


def _random_factors(graphs: TadpolePopulation, rng: np.random.Generator, each: int = 1) -> np.ndarray:
    """Log-normal factors, `each` for a graph: from barely 1 to several orders of magnitude."""
    deviation = 10.0 ** rng.uniform(-3.5, 0.7, (len(graphs), 1))
    return np.asarray(np.exp(deviation * rng.standard_normal((len(graphs), each))))


# Mutations of the weights.


def _scale_one_edge(graphs: TadpolePopulation, rng: np.random.Generator) -> None:
    edge = _random_edge_mask(graphs, rng)
    graphs.weights *= np.where(edge, _random_factors(graphs, rng), 1.0)


def _scale_a_run(graphs: TadpolePopulation, rng: np.random.Generator) -> None:
    run = _random_run_mask(graphs, rng)
    graphs.weights *= np.where(run, _random_factors(graphs, rng), 1.0)


def _scale_some_edges(graphs: TadpolePopulation, rng: np.random.Generator) -> None:
    """Scale a random share of the edges, each by a factor of its own."""
    draws = rng.random(graphs.weights.shape)
    share = rng.random((len(graphs), 1))
    graphs.weights *= np.where(draws < share, _random_factors(graphs, rng, each=graphs.width), 1.0)


def _scale_light_edges(graphs: TadpolePopulation, rng: np.random.Generator) -> None:
    """Scale all edges up to some weight, which keeps their ties with each other."""
    limit = np.take_along_axis(graphs.weights, _random_edge(graphs, rng), axis=1)
    graphs.weights *= np.where(graphs.weights <= limit, _random_factors(graphs, rng), 1.0)


def _redraw_weight(graphs: TadpolePopulation, rng: np.random.Generator) -> None:
    """Give an edge or a run any one weight. Networks fail on scales far from those they were trained on."""
    takes_one_edge = rng.random((len(graphs), 1)) < 0.5
    edges = np.where(takes_one_edge, _random_edge_mask(graphs, rng), _random_run_mask(graphs, rng))
    heaviest = graphs.weights.max(axis=1, keepdims=True)
    weight = heaviest * LIGHTEST ** rng.uniform(-0.1, 1.1, heaviest.shape)
    graphs.weights = np.where(edges, weight, graphs.weights)


def _make_a_tie(graphs: TadpolePopulation, rng: np.random.Generator) -> None:
    """Make one edge weigh as much as a run of edges, or nearly: decisions flip at such points."""
    edge = _random_edge_mask(graphs, rng)
    run = _random_run_mask(graphs, rng) & ~edge
    run_length = np.where(run, graphs.weights, 0.0).sum(axis=1, keepdims=True)
    nearly_one = rng.choice([1.0, 1.0 - 1e-4, 1.0 + 1e-4], run_length.shape)
    graphs.weights = np.where(edge & (run_length > 0.0), run_length * nearly_one, graphs.weights)


# Mutations of the shape, the start and the IDs.


def _split_an_edge(graphs: TadpolePopulation, rng: np.random.Generator) -> None:
    """Make two edges of one. Each has half of its weight, or each has all of it."""
    edge = _random_edge(graphs, rng)
    columns = np.arange(graphs.width)
    sources = np.where(columns > edge, columns - 1, columns)
    graphs.weights = np.take_along_axis(graphs.weights, sources, axis=1)
    graphs.weights *= np.where(sources == edge, rng.choice([0.5, 1.0], edge.shape), 1.0)

    graphs.start[edge[:, 0] < graphs.start] += 1
    graphs.size[edge[:, 0] < graphs.size] += 1
    graphs.n += 1


def _contract_an_edge(graphs: TadpolePopulation, rng: np.random.Generator) -> None:
    edge = _random_edge(graphs, rng)
    columns = np.arange(graphs.width)
    next_columns = np.minimum(columns + 1, graphs.width - 1)
    sources = np.where(columns >= edge, next_columns, columns)
    graphs.weights = np.take_along_axis(graphs.weights, sources, axis=1)

    graphs.start[edge[:, 0] < graphs.start] -= 1
    graphs.size[edge[:, 0] < graphs.size] -= 1
    graphs.n -= 1


def _move_an_edge(graphs: TadpolePopulation, rng: np.random.Generator) -> None:
    _contract_an_edge(graphs, rng)
    _split_an_edge(graphs, rng)


def _nudge_the_shape(graphs: TadpolePopulation, rng: np.random.Generator) -> None:
    """Move the start by up to two vertices, and the cycle's end by up to one."""
    graphs.start += rng.choice([0, 1, -1, 2, -2], len(graphs))
    graphs.size += rng.choice([0, 0, 1, -1], len(graphs))


def _redraw_the_shape(graphs: TadpolePopulation, rng: np.random.Generator) -> None:
    """Start anywhere, and half of the time, end the cycle anywhere."""
    graphs.start = rng.integers(graphs.n)
    is_resized = rng.random(len(graphs)) < 0.5
    graphs.size = np.where(is_resized, rng.integers(graphs.n), graphs.size)


def _shuffle_ids(graphs: TadpolePopulation, rng: np.random.Generator) -> None:
    graphs.ids = rng.permuted(graphs.ids, axis=1)


_MUTATIONS = {
    _scale_one_edge: 0.23,
    _scale_a_run: 0.12,
    _scale_some_edges: 0.11,
    _scale_light_edges: 0.09,
    _redraw_weight: 0.08,
    _make_a_tie: 0.12,
    _split_an_edge: 0.05,
    _contract_an_edge: 0.04,
    _move_an_edge: 0.05,
    _nudge_the_shape: 0.04,
    _redraw_the_shape: 0.04,
    _shuffle_ids: 0.03,
}
"""Each mutation, with its probability."""
