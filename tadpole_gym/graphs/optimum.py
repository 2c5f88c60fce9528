"""A general graph's optimum, or its bounds: block by block, by the cheapest method that works."""

import math

import numpy as np

from tadpole_gym.graphs import region_bounds
from tadpole_gym.graphs.blocks import Block, cheapest_uses, split_blocks
from tadpole_gym.graphs.field_checks import TINY, has_a_tiny_tour
from tadpole_gym.graphs.integer_program import IntegerProgram, can_solve
from tadpole_gym.kernels.general.even_subgraphs import MOST_CYCLES, good_even_subgraph
from tadpole_gym.kernels.general.optimum import UNKNOWN, lower_bound, solve_blocks
from tadpole_gym.progress import Progress

QUICK, FIXED, BEST = range(3)
"""Efforts: how much work the bounds may take. The first two normalise the rewards of `GraphExploration-v0`,
on the graphs that it draws and on those that it is given, so their lower bounds can never change."""

_UPPER_BOUND_WORK = 200_000_000  # edges looked at, in the search for a good walk
_MAGNIFICATION = 2.0**930  # about 1 / TINY
_NEVER_USED = 1e20 * TINY  # such an edge weighs more than a whole tiny tour

# With the best effort, a larger graph enumerates less, and leaves more blocks to the other methods.
_SMALL_VERTICES = 32
_FEWER_CYCLES = 10

_SPARSE_EDGES_PER_VERTEX = 3  # a block with more gets no bounds from its regions


def cycles_to_try(n: int, effort: int) -> int:
    """The most independent cycles of a block whose even subgraphs are all tried."""
    return MOST_CYCLES if effort < BEST or n <= _SMALL_VERTICES else _FEWER_CYCLES


class Optimum:
    """What some effort finds out about a graph's optimum.

    The methods' tolerances fail near the least float. So if the whole tour is that light, they work on
    `weights` that are multiplied by a power of two, which is exact.

    Attributes:
        bounds: (lower, upper), which are equal where the optimum is proven.
        ends: The edges' ends, in two rows.
        weights: The edges' weights, as the methods see them.
        blocks: Each edge's biconnected block, which is named by one of its edges.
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

        # `_uses` has each edge's uses in the best known walk, or UNKNOWN until `_solve_blocks` sets them.
        lower, is_exact, self.blocks, block_optima, self._uses = solve_blocks(
            n, ends[0], ends[1], self.weights, cycles_to_try(n, effort)
        )
        if is_exact:
            upper = lower
        elif effort == QUICK:
            upper = 2.0 * lower  # twice a spanning tree is a walk
        else:
            is_unsolved = np.isnan(block_optima[self.blocks])
            lowers, uppers = zip(*self._solve_blocks(is_unsolved), strict=True)
            solved_cost = np.nansum(block_optima)
            lower = math.fsum([solved_cost, *lowers])
            upper = math.fsum([solved_cost, *uppers])
        self.bounds = lower / factor, upper / factor

    def uses(self) -> np.ndarray:
        """How often the best known walk crosses each edge."""
        self._solve_blocks(self._uses == UNKNOWN)
        return self._uses

    def _solve_blocks(self, chosen: np.ndarray) -> list[tuple[float, float]]:
        """Find a walk for each block of the chosen edges, and store it in `_uses`. Returns their bounds."""
        progress = Progress(f"seeking the optimum of a graph with {self._n:,} vertices")
        bounds = []
        for block, edges, _ in split_blocks(self.ends, self.weights, self.blocks, chosen):
            uses, lower = self._solve_block(block, progress)
            self._uses[edges] = uses
            upper = math.fsum(uses * block.w)
            bounds.append((min(lower, upper), upper))
        return bounds

    def _solve_block(self, block: Block, progress: Progress) -> tuple[np.ndarray, float]:
        """The uses of the best walk that is found, and a lower bound, which is infinite if it is optimal."""
        lower = 0.0
        if self._effort == BEST or can_solve(block.n, len(block.w)):
            uses, lower = cheapest_uses(block, progress)
            if uses is not None:
                return uses, math.inf
        return self._bound_block(block, lower, progress)

    def _bound_block(self, block: Block, lower: float, progress: Progress) -> tuple[np.ndarray, float]:
        """A good walk's uses, and a lower bound that is at least `lower`."""
        tree_bound = lower_bound(*block)
        program = IntegerProgram(*block, scale=tree_bound)
        lower = max(lower, tree_bound, program.relax(progress))

        uses = np.empty_like(block.u)
        good_even_subgraph(*block, _UPPER_BOUND_WORK, uses)
        if self._effort != BEST:
            return uses, lower

        if len(uses) <= min(_SPARSE_EDGES_PER_VERTEX * block.n, region_bounds.MOST_EDGES):
            region_bounds.improve_by_regions(block, uses, progress)
            lower = max(lower, region_bounds.lower_by_regions(block, uses @ block.w, progress))
        if (block.w % 1 == 0).all():  # then the optimum is a whole number too
            lower = float(math.ceil(lower))
        return uses, lower
