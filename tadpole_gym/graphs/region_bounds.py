"""Bounds for a block that is too wide for one sweep, from sweeps of its regions.

The lower bound: a walk stays a walk when all vertices outside a region are contracted into one. So the
regions' optima add up to a lower bound, however the two sides of a border share the costs of its edges.
Where the two sides use an edge differently, each side's own choice is then made dearer for it (Lagrangian
relaxation, by subgradient steps of Polyak's size).

The upper bound: each region in turn gets its cheapest uses, while the walk outside it stays fixed.
"""

import math
from collections.abc import Iterator

import numpy as np

from tadpole_gym.graphs.blocks import Block
from tadpole_gym.graphs.sparse import component_labels, sparse_matrix
from tadpole_gym.graphs.sweep import Sweep, costs_by_use
from tadpole_gym.progress import Progress

MOST_EDGES = 50_000

_WORK = 1e7  # of one sweep over all regions
_LARGEST = 1000  # vertices of a region
_ROUNDS = 12  # of moving the shares, for the lower bound
_PASSES = 8  # over all regions, for the upper bound
_LINK_COSTS = (0.0, np.inf, 0.0)  # of an edge that joins two vertices, and leaves their parities alone

# The work limit of one region's sweep.
_LEAST_WORK_PER_VERTEX = 300.0
_LEAST_COUNTED_VERTICES = 20  # a smaller region gets the work of one with this many
_SINGLE_VERTEX_WORK = 1e9  # a single vertex cannot be halved, so its limit is generous

# Halving a region.
_CUT_ATTEMPTS = 3
_LENGTH_NOISE = 0.2  # each edge's length is 1 plus up to this much, which breaks ties at random
_SMALLEST_IMPROVED = 4  # vertices of a region, for the upper bound

# The subgradient steps of the lower bound.
_STEP_DECAY = 0.7  # after a round that does not improve the bound
_MOMENTUM = 0.5  # the share of the last direction that the next one keeps
_BOUND_MARGIN = 1e-9  # the share by which the bound is reduced, to allow for rounding


def _region_numbers(block: Block, region: np.ndarray) -> np.ndarray:
    """The region's own number for each vertex of the block, and its size for those outside."""
    number = np.full(block.n, len(region))
    number[region] = np.arange(len(region))
    return number


def _work_limit(block: Block, region: np.ndarray) -> float:
    """The region's share of the work of one sweep over all regions. One that is too large gets none."""
    if len(region) > _LARGEST:
        return 0.0
    per_vertex = max(_WORK / block.n, _LEAST_WORK_PER_VERTEX)
    return per_vertex * max(len(region), _LEAST_COUNTED_VERTICES)


def _halves(block: Block, region: np.ndarray, rng: np.random.Generator) -> list[np.ndarray]:
    """Split a region into two parts of similar size, with few edges between them.

    Each attempt orders the vertices from a random one to the farthest from it, and cuts that order. The cut
    with the fewest edges wins.
    """
    from scipy.sparse import csgraph

    size = len(region)
    number = _region_numbers(block, region)
    is_inside = np.maximum(number[block.u], number[block.v]) < size
    u, v = number[block.u[is_inside]], number[block.v[is_inside]]
    matrix = sparse_matrix(size, u, v, 1.0 + _LENGTH_NOISE * rng.random(len(u)))

    def distances_from(source: np.integer) -> np.ndarray:
        distances = csgraph.dijkstra(matrix, directed=False, indices=source)
        # A region need not be connected. 2 * size is longer than any path, and stands in for infinity.
        return np.asarray(np.minimum(distances, 2.0 * size))

    # Only cuts in the middle third of the order are considered.
    low = max(0, size // 3 - 1)
    high = max(low + 1, 2 * size // 3)
    fewest_edges = math.inf
    halves = []
    for source in rng.integers(size, size=_CUT_ATTEMPTS):
        from_source = distances_from(source)
        from_farthest = distances_from(from_source.argmax())
        order = np.argsort(from_source - from_farthest, kind="stable")

        # `cut_edges[i]` counts the edges between the first i + 1 vertices of that order and the rest.
        first_end, last_end = np.sort(np.argsort(order)[[u, v]], axis=0)
        cut_edges = np.cumsum(np.bincount(first_end, minlength=size) - np.bincount(last_end, minlength=size))
        cut = low + int(cut_edges[low:high].argmin())
        if cut_edges[cut] < fewest_edges:
            fewest_edges = cut_edges[cut]
            halves = np.split(region[order], [cut + 1])
    return halves


def _region_sweeps(
    block: Block, rng: np.random.Generator, progress: Progress
) -> Iterator[tuple[Sweep, np.ndarray]]:
    """Halve a block until each region can be swept. Yields its sweep, and the edges with an end in it."""
    waiting = _halves(block, np.arange(block.n), rng)
    while waiting:
        region = waiting.pop()
        number = _region_numbers(block, region)
        edges = np.flatnonzero(np.minimum(number[block.u], number[block.v]) < len(region))
        needed = np.ones(len(region) + 1, np.bool_)  # the last vertex is all that lies outside
        limit = _work_limit(block, region) if len(region) > 1 else _SINGLE_VERTEX_WORK
        sweep = Sweep(number[block.u[edges]], number[block.v[edges]], needed=needed, limit=limit)
        if sweep.work < math.inf or len(region) == 1:
            yield sweep, edges
        else:
            waiting += _halves(block, region, rng)
        progress("cutting it into regions")


def lower_by_regions(block: Block, upper: float, progress: Progress) -> float:
    """A lower bound on a block's optimum. `upper` is the cost of a known walk, at which the steps aim."""
    sweeps, region_edges = zip(*_region_sweeps(block, np.random.default_rng(0), progress), strict=True)

    # The arrays below have a row for each edge of each region, so an edge on a border has two.
    edges = np.concatenate(region_edges)
    borders = np.cumsum([len(of_region) for of_region in region_edges])[:-1]
    sides = np.bincount(edges)[edges, None]  # 2 for an edge on a border, and else 1
    costs = costs_by_use(block.w[edges]) / sides
    scale = np.sqrt(block.w[edges, None] * np.median(block.w))

    best = 0.0
    step_size = 1.0
    direction = np.zeros_like(costs)
    for _ in range(_ROUNDS):
        region_costs = np.split(costs, borders)
        walks = [sweep.solve(own, progress) for sweep, own in zip(sweeps, region_costs, strict=True)]
        if any(uses is None for uses in walks):
            break
        chosen = np.eye(3)[np.concatenate(walks)]  # each row's uses, one-hot
        lower = math.fsum((costs * chosen).ravel())
        if lower > best:
            best = lower
        else:
            step_size *= _STEP_DECAY

        chosen_by_all_sides = np.zeros((len(block.w), 3))  # a column for 0, 1 and 2 uses
        np.add.at(chosen_by_all_sides, edges, chosen)
        disagreement = chosen - chosen_by_all_sides[edges] / sides
        if lower >= upper or not disagreement.any():
            break

        direction = disagreement + _MOMENTUM * direction
        squared_length = (direction**2 * scale).sum()
        if squared_length == 0:
            break
        costs += step_size * (upper - lower) / squared_length * direction * scale
        progress(f"it lies between {best:.6g} and {upper:.6g}")
    return best * (1.0 - _BOUND_MARGIN)


def _improve_region(block: Block, region: np.ndarray, uses: np.ndarray, progress: Progress) -> bool:
    """Give the edges within a region their best uses, in place. Returns False if it is too wide for that."""
    size = len(region)
    number = _region_numbers(block, region)
    is_inside = np.maximum(number[block.u], number[block.v]) < size
    outer_uses = np.where(is_inside, 0, uses)
    outer_degrees = np.bincount(np.concatenate([block.u, block.v]), np.tile(outer_uses, 2), block.n)

    # Each component of the rest of the walk that joins vertices of the region becomes a new vertex, a hub.
    components = component_labels(block.n, block.u[outer_uses > 0], block.v[outer_uses > 0])[region]
    linked = np.flatnonzero(np.bincount(components)[components] > 1)
    hubs, hub_of_linked = np.unique(components[linked], return_inverse=True)

    u = np.concatenate([number[block.u[is_inside]], linked])
    v = np.concatenate([number[block.v[is_inside]], size + hub_of_linked])
    costs = np.vstack([costs_by_use(block.w[is_inside]), np.tile(_LINK_COSTS, (len(linked), 1))])
    needed = np.ones(size + len(hubs), np.bool_)
    odd = np.concatenate([outer_degrees[region] % 2 == 1, np.zeros(len(hubs), np.bool_)])

    best_uses = Sweep(u, v, needed=needed, limit=_work_limit(block, region)).solve(costs, progress, odd)
    if best_uses is None:
        return False
    uses[is_inside] = best_uses[: is_inside.sum()]
    return True


def improve_by_regions(block: Block, uses: np.ndarray, progress: Progress) -> None:
    """Make a walk's `uses` cheaper, in place."""
    rng = np.random.default_rng(1)
    for _ in range(_PASSES):
        waiting = _halves(block, np.arange(block.n), rng)
        while waiting:
            region = waiting.pop()
            if len(region) >= _SMALLEST_IMPROVED and not _improve_region(block, region, uses, progress):
                waiting += _halves(block, region, rng)
            progress(f"it is at most {uses @ block.w:.6g}")
