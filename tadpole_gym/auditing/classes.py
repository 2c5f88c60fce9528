"""Every graph of a finite class: each cycle length, stem, start, weighting and order of ties.

Only ties at the start and at the junction are decided by IDs, and a graph plays like its mirror
image. So it is enough to fix the order of the two cycle directions, and to let the stem's
direction come first, last, or (at a start on the junction) between them.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from tadpole_gym.checks import MAX_VERTICES, real, show, whole
from tadpole_gym.errors import TadpoleError
from tadpole_gym.graphs.field_checks import MAX_WEIGHT
from tadpole_gym.graphs.pack import Pack
from tadpole_gym.graphs.tadpole import Tadpole

# Where the stem's direction comes in a tie with those of the cycle.
_STEM_LAST = 0
_STEM_FIRST = 1
_STEM_BETWEEN = 2

_GOLDEN_RATIO = 0.618034  # the fractional parts of its multiples spread evenly


def fewest_vertices(stem: bool) -> int:
    """The size of the smallest tadpole, or without a `stem`, of the smallest cycle."""
    return 4 if stem else 3


class _Layouts(NamedTuple):
    """Graphs with one number of vertices, but without their weights. Each has an entry in each array."""

    cycle_size: np.ndarray
    start: np.ndarray
    tie_order: np.ndarray

    def take(self, rows: np.ndarray) -> _Layouts:
        return _Layouts(self.cycle_size[rows], self.start[rows], self.tie_order[rows])


def _all_layouts(n: int, stem: bool) -> _Layouts:
    """The layouts on n vertices. Vertex 0 is the junction, and vertex n - 1 is the stem's end."""
    if not stem:
        return _Layouts(cycle_size=np.array([n]), start=np.array([0]), tie_order=np.array([_STEM_LAST]))

    tie_orders = [_STEM_LAST, _STEM_FIRST, _STEM_BETWEEN]
    layouts = _Layouts(*np.meshgrid(np.arange(3, n), np.arange(n), tie_orders, indexing="ij"))
    start_degree = np.select([layouts.start == 0, layouts.start == n - 1], [3, 1], default=2)
    return layouts.take(layouts.tie_order < start_degree)  # a start has as many orders as edges


def _ids(n: int, layouts: _Layouts) -> np.ndarray:
    """A row of IDs for each layout, which break ties in its order."""
    vertex = np.arange(n)
    cycle_size = layouts.cycle_size[:, None]
    start = layouts.start[:, None]
    tie_order = layouts.tie_order[:, None]

    # The cycle has even IDs. The neighbours of the vertex where the searcher enters it get 0 and 4.
    entry = np.where(start < cycle_size, start, 0)
    cycle_ids = 2 * ((vertex - entry + 1) % cycle_size)
    stem_ids = np.select(
        [tie_order == _STEM_LAST, tie_order == _STEM_FIRST],
        [2 * n + vertex, -vertex],
        default=2 * (vertex - cycle_size) + 1,
    )
    return np.asarray(np.where(vertex < cycle_size, cycle_ids, stem_ids))


class Chunk(NamedTuple):
    """Of a class's graphs with n vertices, those from number `first` up to, but without, number `end`."""

    n: int
    first: int
    end: int


@dataclass(frozen=True)
class GraphClass:
    """The tadpoles, or the cycles, with at most `max_vertices` vertices and weights from `weights`."""

    max_vertices: int
    weights: tuple[float, ...]
    stem: bool

    @classmethod
    def of(cls, max_vertices: int, weights: Iterable[float], stem: bool) -> GraphClass:
        """The class for a user's arguments, which are checked."""
        max_vertices = whole(max_vertices, "max_vertices", fewest_vertices(stem), MAX_VERTICES)
        if isinstance(weights, str) or not isinstance(weights, Iterable):
            raise TadpoleError(f"weights must be a list of numbers, not {show(weights)}")
        values = tuple(sorted({real(weight, "a weight") for weight in weights}))
        if not values or not 0.0 < values[-1] <= MAX_WEIGHT:
            raise TadpoleError(
                f"the largest of weights must be above 0 and at most {MAX_WEIGHT:g}; got {show(values)}"
            )
        return cls(max_vertices, values, bool(stem))

    def __str__(self) -> str:
        weights = ", ".join(f"{weight:g}" for weight in self.weights)
        kind = "tadpoles" if self.stem else "cycles"
        return f"{kind} with at most {self.max_vertices} vertices and weights {weights}"

    @property
    def sizes(self) -> range:
        """The numbers of vertices that the class's graphs have."""
        return range(fewest_vertices(self.stem), self.max_vertices + 1)

    def count(self, n: int) -> int:
        """How many graphs with n vertices the class lists."""
        layouts = (n - 3) * 2 * n if self.stem else 1  # n - 3 cycle sizes, and the degrees add up to 2n
        return int(layouts * len(self.weights) ** n)

    def chunks(self, vertices: int) -> Iterator[Chunk]:
        """Arguments for `pack` that cover the class, with about this many vertices in each pack."""
        for n in self.sizes:
            total = self.count(n)
            per_chunk = max(1, vertices // n)
            for first in range(0, total, per_chunk):
                yield Chunk(n, first, min(first + per_chunk, total))

    def pack(self, n: int, first: int, end: int) -> Pack:
        """The graphs of a `Chunk`, but for any whose optimum is 0."""
        # Written in this base, a graph's number ends in n digits that pick its weights.
        base = len(self.weights)
        layout_numbers, weightings = np.divmod(np.arange(first, end), base**n)
        digits = weightings[:, None] // base ** np.arange(n) % base
        weights = np.array(self.weights)[digits]

        layouts = _all_layouts(n, self.stem).take(layout_numbers)
        pack = Pack.of_rows(n, layouts.cycle_size, layouts.start, weights, _ids(n, layouts))
        return pack.take(np.flatnonzero(pack.graphs["optimum"] > 0.0))

    def sample(self, n: int, count: int) -> Pack:
        """About `count` graphs with n vertices, spread evenly over the list."""
        total = self.count(n)
        numbers = {int(total * (_GOLDEN_RATIO * step % 1)) for step in range(1, count)}
        numbers.add(total - 1)  # it has the largest weights, so its optimum is not 0

        graphs: list[Tadpole] = []
        for number in sorted(numbers):
            graphs += self.pack(n, number, number + 1).listed()
        return Pack.of(graphs)

    def probes(self) -> Pack:
        """Some small graphs of the class, on which to try a policy out."""
        return self.sample(min(self.max_vertices, 8), 300)
