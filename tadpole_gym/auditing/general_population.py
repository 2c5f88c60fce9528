"""General graphs of one kind, in matrices that compiled code mutates."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from tadpole_gym.auditing.kinds import KINDS
from tadpole_gym.auditing.population import Population, kernel_stream
from tadpole_gym.graphs.graph import Graph
from tadpole_gym.graphs.pack import RowPack
from tadpole_gym.kernels.mutations.shapes import Limits, mutate_all


@dataclass
class GeneralPopulation(Population[Graph]):
    """General graphs, and the limits within which their mutations stay."""

    graphs: RowPack
    limits: Limits

    @classmethod
    def of(cls, graphs: Sequence[Graph], kind: str, max_vertices: int) -> GeneralPopulation:
        """These graphs, in rows with room for any graph of this kind and size."""
        min_cycles = KINDS[kind].min_cycles
        max_cycles = KINDS[kind].max_cycles
        only_cacti = kind == "cactus"
        pack = RowPack.of(graphs, max_vertices, max_vertices + max_cycles)
        return cls(pack, Limits(max_vertices, min_cycles, max_cycles, only_cacti))

    def __len__(self) -> int:
        return len(self.graphs)

    def take(self, rows: np.ndarray) -> GeneralPopulation:
        return GeneralPopulation(self.graphs.take(rows), self.limits)

    def put(self, rows: np.ndarray, other: GeneralPopulation) -> None:
        for mine, theirs in zip(self.graphs.rows, other.graphs.rows, strict=True):
            mine[rows] = theirs

    def pack(self) -> RowPack:
        return self.graphs

    def graph_at(self, row: int) -> Graph:
        return self.graphs.graph_at(row)

    def mutated(self, rows: np.ndarray, rng: np.random.Generator) -> GeneralPopulation:
        mutants = self.take(rows)
        mutate_all(self.graphs.rows, rows, mutants.graphs.rows, self.limits, kernel_stream(rng))
        return mutants

    def penalties(self) -> np.ndarray:
        """Each graph's edges less its vertices, so that every cycle counts against it."""
        shapes = self.graphs.graphs
        return np.asarray(shapes["m"] - shapes["n"])
