"""Many graphs from one map: chooses the vertices of its starts, its pieces and its regions."""

import bisect
import heapq
import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from tadpole_gym.checks import MAX_GRAPHS, Size, check_total, listed, real, show, size_range, whole
from tadpole_gym.errors import TadpoleError
from tadpole_gym.graphs.sparse import component_labels
from tadpole_gym.graphs.stream import Stream
from tadpole_gym.progress import Progress
from tadpole_gym.seeding import derive_seed

_SPLIT_ATTEMPTS = 8  # each grows its regions from other random vertices
_CLOSE_MISS = 0.03  # no further attempt is made if each region is within this fraction of its size
_TOLERATED_MISS = 0.25  # a split fails if some region misses its size by a larger fraction
_ROOM_PER_VERTEX = 8  # the memory of a piece's vertex, in that of a tadpole's

_SHARE_ROUNDING = 1e-9  # by which fractions may add up to more than 1


class Network:
    """A map's edges, sorted by vertex, so that a search costs only what it reaches.

    Each edge is an arc in both directions. Those that leave vertex v are `_first[v]` to `_first[v + 1] - 1`.
    """

    def __init__(self, n: int, ends: np.ndarray, weights: np.ndarray) -> None:
        tails, heads = np.concatenate([ends, ends[::-1]], axis=1)
        order = np.argsort(tails * n + heads)
        self.n = n
        self._heads = heads[order]
        self._weights = np.tile(weights, 2)[order]
        self._first = np.searchsorted(tails[order], np.arange(n + 1))

    def nearest_first(self, source: int, count: int) -> np.ndarray:
        """The `count` vertices nearest to `source`, by Dijkstra's algorithm. Each prefix is connected."""
        # Memory views are quicker to index than arrays.
        first = self._first.data
        heads = self._heads.data
        weights = self._weights.data

        heap = [(0.0, source)]
        found: dict[int, None] = {}  # a set that keeps its order
        while len(found) < count:
            distance, vertex = heapq.heappop(heap)
            if vertex in found:
                continue
            found[vertex] = None
            for arc in range(first[vertex], first[vertex + 1]):
                if heads[arc] not in found:
                    heapq.heappush(heap, (distance + weights[arc], heads[arc]))
        return np.fromiter(found, np.int64, count)

    def edges_among(self, vertices: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The ends and weights of the edges among sorted vertices. An end is an index into `vertices`."""
        degrees = self._first[vertices + 1] - self._first[vertices]
        tails = np.repeat(np.arange(len(vertices)), degrees)
        # Each vertex's arcs are a range. Its offset leads from their place among `tails` to that range.
        offsets = self._first[vertices + 1] - degrees.cumsum()
        arcs = np.arange(len(tails)) + offsets[tails]

        heads = np.minimum(np.searchsorted(vertices, self._heads[arcs]), len(vertices) - 1)
        inside = (tails < heads) & (vertices[heads] == self._heads[arcs])
        return np.array([tails[inside], heads[inside]]), self._weights[arcs[inside]]

    def rim_region(self, size: int, stream: Stream) -> np.ndarray:
        """A mask of about `size` vertices at the map's periphery, such that the rest is connected.

        They are those nearest to a far vertex, and whatever those cut off from the largest other component.
        """
        source = stream.between(0, self.n - 1)
        far_vertex = int(self.nearest_first(source, self.n)[-1])
        nearest = self.nearest_first(far_vertex, size)
        u, v = self.edges_among(np.arange(self.n))[0]

        def region_around(count: int) -> np.ndarray:
            remains = np.ones(self.n, np.bool_)
            remains[nearest[:count]] = False
            kept_edges = remains[u] & remains[v]
            components = component_labels(self.n, u[kept_edges], v[kept_edges])
            largest = np.bincount(components[remains]).argmax()
            return np.asarray(components != largest)

        # The fewest nearest vertices whose region has at least `size` vertices.
        count = bisect.bisect_left(range(size), size, lo=1, key=lambda count: int(region_around(count).sum()))
        larger = region_around(count)
        smaller = region_around(max(1, count - 1))
        return min(larger, smaller, key=lambda region: abs(int(region.sum()) - size))


_Network = Network  # a pickled graph may hold one under this name


class Part(NamedTuple):
    """A piece or a region of a map."""

    vertices: list[int]
    """The map's numbers for them, sorted. `ends` and `start` are indices into this list."""
    ends: np.ndarray
    weights: np.ndarray
    start: int


def _stream(purpose: str, seed: int) -> Stream:
    return Stream(derive_seed(purpose, whole(seed, "seed")))


def _part_on(network: Network, vertices: np.ndarray, stream: Stream) -> Part:
    """The part on these sorted vertices, with a random start."""
    ends, weights = network.edges_among(vertices)
    return Part(vertices.tolist(), ends, weights, start=stream.between(0, len(vertices) - 1))


def random_starts(n: int, count: int, seed: int) -> list[int]:
    """The starts of `Graph.starts`: the first `count` steps of Fisher and Yates's shuffle of n vertices."""
    stream = _stream("starts", seed)
    count = whole(count, f"with {n:,} vertices, the count of starts", low=1, high=n)

    starts = []
    swapped: dict[int, int] = {}  # the entries of the shuffled list that differ from their index
    for index in range(count):
        other = stream.between(index, n - 1)
        starts.append(swapped.get(other, other))
        swapped[other] = swapped.get(index, index)
    return starts


def cut_pieces(network: Network, size: Size, count: int, seed: int) -> Iterator[Part]:
    """The pieces of `Graph.pieces`, one by one."""
    low, high = size_range(size, stem=False)
    stream = _stream("pieces", seed)
    if high > network.n:
        raise TadpoleError(f"a piece of {high:,} vertices does not fit into a graph of {network.n:,}")
    count = whole(count, "count", low=1)
    check_total(count, "pieces", most=MAX_GRAPHS, room=_ROOM_PER_VERTEX * high, of=f"{high:,} vertices")

    progress = Progress("cutting pieces")
    for done in range(count):
        progress(f"{done:,} of {count:,}")
        centre = stream.between(0, network.n - 1)
        vertices = network.nearest_first(centre, stream.between(low, high))
        yield _part_on(network, np.sort(vertices), stream)


def fractions(shares: object) -> list[float]:
    """The shares of a split, checked, as fractions of the vertices."""
    parts = [real(share, "each share") for share in listed(shares, "shares")]
    total = math.fsum(parts)
    if total > 1 + _SHARE_ROUNDING and any(part % 1 for part in parts):
        raise TadpoleError(
            f"the shares add up to {total:g}; give fractions that add up to at most 1, or whole parts such "
            "as [3, 1, 1]"
        )
    return [part / max(total, 1.0) for part in parts]


def _region_sizes(shares: list[float], n: int) -> list[int]:
    """How many vertices each region is to have, and then how many are left out, if any are."""
    borders = np.rint(np.cumsum([0, *shares]) * n).astype(int)
    sizes: list[int] = np.diff(borders).tolist()
    if min(sizes) < 2:
        raise TadpoleError(f"a region needs 2 vertices, and a share of {min(shares):g} of {n:,} has fewer")
    if sum(sizes) < n:
        sizes.append(n - sum(sizes))
    return sizes


def _try_split(network: Network, sizes: list[int], stream: Stream, progress: Progress) -> list[np.ndarray]:
    """The vertices of regions of about these sizes. The smallest is cut off first; the largest remains."""
    remaining = np.arange(network.n)
    regions = [np.arange(0)] * len(sizes)  # each is empty until it is cut
    *smaller, largest = np.argsort(sizes, kind="stable").tolist()

    excess = 0  # of the regions so far over their sizes, for which the later ones make up
    for done, index in enumerate(smaller):
        progress(f"{done} of {len(sizes)} regions")
        size = max(2, sizes[index] - int(excess / (len(sizes) - done)))
        if len(remaining) > size:
            rest = Network(len(remaining), *network.edges_among(remaining))
            taken = rest.rim_region(size, stream)
            regions[index] = remaining[taken]
            remaining = remaining[~taken]
        excess += len(regions[index]) - sizes[index]
    regions[largest] = remaining
    return regions


def split_into_regions(network: Network, shares: object, seed: int) -> list[Part]:
    """The regions of `Graph.split`: of several attempts, the one that misses the shares least."""
    shares = fractions(shares)
    stream = _stream("split", seed)
    sizes = _region_sizes(shares, network.n)

    progress = Progress("splitting a map")
    best: list[np.ndarray] = []
    least_miss = math.inf
    for _ in range(_SPLIT_ATTEMPTS):
        regions = _try_split(network, sizes, stream, progress)[: len(shares)]
        miss = max(abs(len(region) / size - 1) for region, size in zip(regions, sizes, strict=False))
        if miss < least_miss:
            best = regions
            least_miss = miss
        if least_miss <= _CLOSE_MISS:
            break

    if least_miss > _TOLERATED_MISS:
        raise TadpoleError(
            f"found no connected regions of about {show(sizes[: len(best)])} vertices; the nearest have "
            f"{show([len(region) for region in best])}. Try other shares or another seed"
        )
    return [_part_on(network, region, stream) for region in best]
