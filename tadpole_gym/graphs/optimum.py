"""A general graph's optimum, or its bounds: block by block, by the cheapest method that works."""

import math
from collections.abc import Iterator

import numpy as np

from tadpole_gym.graphs import regions
from tadpole_gym.graphs.blocks import Block, cheapest_uses, split
from tadpole_gym.graphs.integer_program import IntegerProgram, can_solve
from tadpole_gym.kernels.general.even_subgraphs import MOST_CYCLES, good_even_subgraph
from tadpole_gym.kernels.general.optimum import UNKNOWN, lower_bound, solve_blocks
from tadpole_gym.progress import Progress

QUICK, FIXED, BEST = range(3)
"""Efforts. The first two normalise the rewards of `GraphExploration-v0`, on the graphs that it draws and
on those that it is given, so their lower bounds can never change."""

_IMPROVING = 200_000_000  # edges looked at, for an upper bound


def cycles_to_try(n: int, effort: int) -> int:
    """The most independent cycles of a block whose even subgraphs are all tried."""
    return MOST_CYCLES if effort < BEST or n <= 32 else 10


class Optimum:
    """Its `bounds` are equal where it is proven."""

    def __init__(self, n: int, ends: np.ndarray, weights: np.ndarray, effort: int) -> None:
        self._n, self._ends, self._weights, self._effort = n, ends, weights, effort
        total, exact, self.blocks, optima, self._uses = solve_blocks(
            n, ends[0], ends[1], weights, cycles_to_try(n, effort)
        )
        self.bounds = total, total if exact else 2.0 * total  # twice a spanning tree is a walk
        if effort > QUICK and not exact:
            solved, (lowers, uppers) = (
                np.nansum(optima),
                zip(*self._solve(np.isnan(optima[self.blocks])), strict=True),
            )
            self.bounds = math.fsum([solved, *lowers]), math.fsum([solved, *uppers])

    def _solve(self, chosen: np.ndarray) -> Iterator[tuple[float, float]]:
        """The bounds of each block among the chosen edges."""
        progress = Progress(f"seeking the optimum of a graph with {self._n:,} vertices")
        for block, edges, _ in split(self._ends, self._weights, self.blocks, chosen):
            tries = self._effort == BEST or can_solve(block.n, len(edges))
            uses, lower = cheapest_uses(block, progress) if tries else (None, 0.0)
            uses, lower = self._bounded(block, lower, progress) if uses is None else (uses, math.inf)
            self._uses[edges], upper = uses, math.fsum(uses * block.w)
            yield min(lower, upper), upper

    def _bounded(self, block: Block, lower: float, progress: Progress) -> tuple[np.ndarray, float]:
        """A good walk's uses, and a lower bound that is at least this one."""
        program = IntegerProgram(*block, scale=(rough := lower_bound(*block)))
        uses, lower = np.empty_like(block.u), max(lower, rough, program.relax(progress))
        good_even_subgraph(*block, _IMPROVING, uses)
        if self._effort == BEST and len(uses) <= min(3 * block.n, regions.MOST_EDGES):
            regions.improve_by_regions(block, uses, progress)
            lower = max(lower, regions.lower_by_regions(block, uses @ block.w, progress))
        if self._effort == BEST and (block.w % 1 == 0).all():
            lower = float(math.ceil(lower))
        return uses, lower

    def uses(self) -> np.ndarray:
        """How often the best known walk crosses each edge."""
        list(self._solve(self._uses == UNKNOWN))
        return self._uses
