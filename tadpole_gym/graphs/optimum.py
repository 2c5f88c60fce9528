"""A general graph's optimum, or its bounds: block by block, by the cheapest method that works."""

import math
from collections.abc import Iterator

import numpy as np

from tadpole_gym.graphs import regions
from tadpole_gym.graphs.blocks import Block, cheapest_uses, split
from tadpole_gym.graphs.field_checks import TINY, has_a_tiny_tour
from tadpole_gym.graphs.integer_program import IntegerProgram, can_solve
from tadpole_gym.kernels.general.even_subgraphs import MOST_CYCLES, good_even_subgraph
from tadpole_gym.kernels.general.optimum import UNKNOWN, lower_bound, solve_blocks
from tadpole_gym.progress import Progress

QUICK, FIXED, BEST = range(3)
"""Efforts. The first two normalise the rewards of `GraphExploration-v0`, on the graphs that it draws and
on those that it is given, so their lower bounds can never change."""

_IMPROVING = 200_000_000  # edges looked at, for an upper bound
_MAGNIFICATION = 2.0**930  # about 1 / TINY
_NEVER_USED = 1e20 * TINY  # such an edge weighs more than a whole tiny tour


def cycles_to_try(n: int, effort: int) -> int:
    """The most independent cycles of a block whose even subgraphs are all tried."""
    return MOST_CYCLES if effort < BEST or n <= 32 else 10


class Optimum:
    """Its `bounds` are equal where it is proven.

    The methods' tolerances fail near the least float. So if the whole tour is that light, they work on
    `weights` that are multiplied by a power of two, which is exact.
    """

    def __init__(self, n: int, ends: np.ndarray, weights: np.ndarray, effort: int) -> None:
        self._n = n
        self._effort = effort
        self.ends = ends
        self.weights = weights
        factor = 1.0
        if has_a_tiny_tour(n, ends, weights):
            factor = _MAGNIFICATION
            self.weights = np.minimum(weights, _NEVER_USED) * factor

        lower, exact, self.blocks, optima, self._uses = solve_blocks(
            n, ends[0], ends[1], self.weights, cycles_to_try(n, effort)
        )
        upper = lower if exact else 2.0 * lower  # twice a spanning tree is a walk
        if effort > QUICK and not exact:
            lowers, uppers = zip(*self._solve(np.isnan(optima[self.blocks])), strict=True)
            lower = math.fsum([np.nansum(optima), *lowers])
            upper = math.fsum([np.nansum(optima), *uppers])
        self.bounds = lower / factor, upper / factor

    def _solve(self, chosen: np.ndarray) -> Iterator[tuple[float, float]]:
        """The bounds of each block among the chosen edges."""
        progress = Progress(f"seeking the optimum of a graph with {self._n:,} vertices")
        for block, edges, _ in split(self.ends, self.weights, self.blocks, chosen):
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
