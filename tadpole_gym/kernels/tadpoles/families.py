"""The families of tadpoles. Any change here changes seeded graphs, and needs a new environment version.

Each row draws from the random stream in its own graph record, so its graphs do not depend on the other rows.
The order of the draws is part of what a seed means.
"""

from typing import NamedTuple

import numpy as np

from tadpole_gym.kernels.jit import Record, kernel, subroutine
from tadpole_gym.kernels.primitives import greater, index
from tadpole_gym.kernels.stream import between, exp, fill_normal, reserve_draws, uniform, uniform_at
from tadpole_gym.kernels.tadpoles import hard_families
from tadpole_gym.kernels.tadpoles.hidden import Hidden
from tadpole_gym.kernels.tadpoles.optimum import optimum

FAMILIES = ("unit", "uniform", "lognormal", "heavy-edge", "decoy", "mixed")
UNIT, UNIFORM, LOGNORMAL, HEAVY_EDGE, DECOY, MIXED = range(6)
HARD_FAMILIES = ("theorem-1", "greedy-trap", "doubling", "dfs-trap", "far-junction")
THEOREM_1, GREEDY_TRAP, DOUBLING, DFS_TRAP, FAR_JUNCTION = range(6, 11)

_LOGNORMAL_SIGMA = 1.5


class Parameters(NamedTuple):
    """A family's number, its least and greatest number of vertices, and whether its graphs have a stem."""

    family: int
    low: int
    high: int
    stem: bool


@subroutine
def _draw_weights(graph: Record, weights: np.ndarray, family: int) -> None:
    """Fill one graph's `weights` as a random family has them."""
    if family == LOGNORMAL:
        fill_normal(graph, weights)
        for edge in range(len(weights)):
            weights[edge] = exp(_LOGNORMAL_SIGMA * weights[edge])
    elif family == UNIFORM or family == HEAVY_EDGE:  # noqa: SIM109
        stream = reserve_draws(graph, len(weights))
        for edge in range(len(weights)):
            weights[edge] = 1.0 - uniform_at(stream, edge + 1)
    else:
        for edge in range(len(weights)):
            weights[edge] = 1.0

    if family == HEAVY_EDGE:  # one edge of the cycle weighs 1 to 3 times as much as its others together
        heavy = between(graph, 0, graph.cycle_size - 1)
        weights[heavy] = 0.0
        rest = 0.0
        for edge in range(graph.cycle_size):
            rest += weights[edge]
        weights[heavy] = (1.0 + 2.0 * uniform(graph)) * rest


@subroutine
def _draw_graph(graph: Record, all_weights: np.ndarray, all_ids: np.ndarray, parameters: Parameters) -> None:
    """Draw the next graph of `graph.stream` into its record, and into the arrays at `graph.offset`."""
    family, low, high, stem = parameters
    if family == MIXED:
        family = between(graph, UNIT, DECOY if stem else HEAVY_EDGE)

    n = between(graph, low, high)
    if family == DECOY:  # a short stem, and a start in the third of the cycle that is furthest from it
        cycle_size = n - between(graph, 1, greater(1, n // 8))
        start = between(graph, cycle_size // 3, cycle_size - cycle_size // 3)
    else:
        cycle_size = between(graph, 3, n - 1) if stem else n
        start = between(graph, 0, n - 1)
    graph.n = n
    graph.cycle_size = cycle_size
    graph.start = start

    weights = all_weights[graph.offset : graph.offset + n]
    ids = all_ids[graph.offset : graph.offset + n]
    _draw_weights(graph, weights, family)

    stream = reserve_draws(graph, n)
    for vertex in range(n):  # an inside-out Fisher-Yates shuffle
        other = index(uniform_at(stream, vertex + 1) * (vertex + 1))
        ids[vertex] = ids[other]
        ids[other] = vertex
    graph.optimum = optimum(weights, cycle_size)


@kernel(check_types=False, python_first=True)
def draw_random(rows: np.ndarray, hidden: Hidden, parameters: Parameters) -> None:
    """Draw each row's next graph from one of FAMILIES. A row owns `parameters.high` array entries."""
    for row in rows:
        graph = hidden.graphs[row]
        graph.offset = row * parameters.high
        _draw_graph(graph, hidden.weights, hidden.ids, parameters)


@kernel(check_types=False)
def draw_hard(rows: np.ndarray, hidden: Hidden, parameters: Parameters) -> None:
    """Draw each row's next graph from one of HARD_FAMILIES, into the same entries as `draw_random` does."""
    family, low, high, stem = parameters
    for row in rows:
        graph = hidden.graphs[row]
        offset = row * high
        n = between(graph, low, high)
        weights = hidden.weights[offset : offset + n]
        ids = hidden.ids[offset : offset + n]

        # The plain graph that each family changes.
        graph.offset = offset
        graph.n = n
        graph.cycle_size = n - 1 if stem else n
        graph.start = 0
        for vertex in range(n):
            weights[vertex] = 1.0
            ids[vertex] = vertex

        if family == THEOREM_1:
            hard_families.theorem_1(graph, ids)
        elif family == GREEDY_TRAP:
            hard_families.greedy_trap(graph, weights, ids, stem)
        elif family == DOUBLING:
            hard_families.doubling(graph, weights, ids, stem)
        elif family == DFS_TRAP:
            hard_families.dfs_trap(graph, weights, stem)
        else:
            hard_families.far_junction(graph, ids)  # which may use fewer vertices
        graph.optimum = optimum(weights[: graph.n], graph.cycle_size)


@kernel
def draw_listed(rows: np.ndarray, graphs: np.ndarray, pool: np.ndarray) -> None:
    """Give each of these rows one of the pool's graphs, uniformly at random. Its weights are not copied."""
    for row in rows:
        graph = graphs[row]
        chosen = pool[between(graph, 0, len(pool) - 1)]
        graph.offset = chosen.offset
        graph.n = chosen.n
        graph.cycle_size = chosen.cycle_size
        graph.start = chosen.start
        graph.optimum = chosen.optimum
