"""A biconnected block on its own, and the choice of an exact method for it by predicted work."""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from tadpole_gym.graphs.integer_program import IntegerProgram, can_solve, euler_walk
from tadpole_gym.graphs.sparse import sparse_matrix
from tadpole_gym.graphs.sweep import MOST_WORK, Sweep, costs_by_use
from tadpole_gym.kernels.general.optimum import lower_bound
from tadpole_gym.progress import Progress

_PROGRAMS_WORK = 2e7  # about what the integer program takes on a dense block, in a sweep's units

# The integer program is quick on a block that is dense, or has few needed vertices (stops).
_DENSE_EDGES_PER_VERTEX = 3
_FEW_STOPS = 20


class Block(NamedTuple):
    """A block on the vertices 0 to n - 1. Its edges u-v are in the order of their weights w."""

    n: int
    u: np.ndarray
    v: np.ndarray
    w: np.ndarray


def split_blocks(
    ends: np.ndarray, weights: np.ndarray, blocks: np.ndarray, chosen: np.ndarray
) -> Iterator[tuple[Block, np.ndarray, np.ndarray]]:
    """The blocks of the chosen edges, each with the graph's numbers for its edges and its vertices."""
    edges = np.flatnonzero(chosen)
    edges = edges[np.lexsort((weights[edges], blocks[edges]))]
    borders = np.flatnonzero(np.diff(blocks[edges])) + 1
    for block_edges in np.split(edges, borders):
        if len(block_edges) == 0:  # no edge was chosen
            continue
        vertices, renumbered = np.unique(ends[:, block_edges].ravel(), return_inverse=True)
        u, v = renumbered.reshape(2, -1)
        yield Block(len(vertices), u, v, weights[block_edges]), block_edges, vertices


def cheapest_uses(
    block: Block, progress: Progress, needed: np.ndarray | None = None, odd: np.ndarray | None = None
) -> tuple[np.ndarray | None, float]:
    """Each edge's uses in a cheapest walk, or None if no method can prove one; and any lower bound found.

    By default the walk is closed and visits all vertices. Otherwise it joins the two vertices of the mask
    `odd`, over those of the mask `needed`.
    """
    if needed is None:
        needed = np.ones(block.n, np.bool_)
    if odd is None:
        odd = np.zeros_like(needed)

    def by_sweep(limit: float) -> np.ndarray | None:
        return Sweep(block.u, block.v, needed=needed, limit=limit).solve(costs_by_use(block.w), progress, odd)

    stops = int(needed.sum())
    program_edges = len(block.w) if stops == block.n else stops * (stops - 1) // 2
    if not can_solve(stops, program_edges):
        return by_sweep(MOST_WORK), 0.0

    # Where the program is quick, a sweep that would take longer is tried only after it.
    program_is_quick = len(block.w) > _DENSE_EDGES_PER_VERTEX * block.n or stops < _FEW_STOPS
    uses = by_sweep(_PROGRAMS_WORK if program_is_quick else MOST_WORK)
    if uses is not None:
        return uses, 0.0
    uses, lower = _by_program(block, needed=needed, odd=odd, progress=progress)
    if uses is None and program_is_quick:
        uses = by_sweep(MOST_WORK)
    return uses, lower


def _by_program(
    block: Block, needed: np.ndarray, odd: np.ndarray, progress: Progress
) -> tuple[np.ndarray | None, float]:
    """`cheapest_uses` by the integer program.

    If only some vertices are needed, it runs on the complete graph of the shortest paths between those.
    """
    from scipy.sparse import csgraph

    scale = lower_bound(*block)
    odd_stops = tuple(np.flatnonzero(odd[needed]).tolist())
    if needed.all():
        program = IntegerProgram(*block, scale=scale, odd=odd_stops)
        return program.solve(progress), program.lower

    stops = np.flatnonzero(needed)
    distances, predecessors = csgraph.dijkstra(
        sparse_matrix(*block), directed=False, indices=stops, return_predecessors=True
    )
    u, v = np.triu_indices(len(stops), k=1)  # all pairs of stops
    program = IntegerProgram(n=len(stops), u=u, v=v, w=distances[:, stops][u, v], scale=scale, odd=odd_stops)
    path_uses = program.solve(progress)
    if path_uses is None:
        return None, program.lower

    first_stop = odd_stops[0] if odd_stops else 0
    walk = euler_walk(u, v, uses=path_uses, start=first_stop)
    return _uses_along(block, walk, stops, predecessors), program.lower


def _uses_along(block: Block, walk: list[int], stops: np.ndarray, predecessors: np.ndarray) -> np.ndarray:
    """Each edge's uses in a walk from stop to stop by shortest paths. `walk` holds indices into `stops`."""
    uses = np.zeros_like(block.u)
    edge_between = {frozenset(pair): edge for edge, pair in enumerate(zip(block.u, block.v, strict=True))}
    for before, after in pairwise(walk):
        vertex = stops[after]
        while vertex != stops[before]:
            previous = predecessors[before, vertex]
            uses[edge_between[frozenset((vertex, previous))]] += 1
            vertex = previous
    return uses
