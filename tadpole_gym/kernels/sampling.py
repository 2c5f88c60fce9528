"""The families of graphs. Any change here changes seeded graphs, and needs a new environment version.

Graphs lie end to end in two flat arrays, `weights` and `ids`. A graph's cycle edges come first and
its stem edges follow, so that it has as many edges as vertices.
"""

import numpy as np

from tadpole_gym.kernels import hard
from tadpole_gym.kernels.jit import Record, hot, index, inline, kernel, pick
from tadpole_gym.kernels.stream import ahead, between, exp, fill_normal, skip, uniform

FAMILIES = ("unit", "uniform", "lognormal", "heavy-edge", "decoy", "mixed")
UNIT, UNIFORM, LOGNORMAL, HEAVY_EDGE, DECOY, MIXED = range(6)
HARD_FAMILIES = ("theorem-1", "greedy-trap", "doubling", "dfs-trap")
THEOREM_1, GREEDY_TRAP, DOUBLING, DFS_TRAP = range(6, 10)

GRAPH = np.dtype(
    [
        ("stream", "u8"),  # the random stream that the next graph comes from
        ("offset", "i8"),  # where this one lies in `weights` and `ids`
        ("optimum", "f8"),
        ("cost_before", "f8"),  # the searcher's, before its latest step
        ("n", "i4"),
        ("cycle_size", "i4"),
        ("start", "i4"),
        ("target", "i4", 3),  # while it is played: the true numbers of each arm's frontier vertex,
        ("anchor", "i4", 3),  # and of its visited end
        ("episode", "i4"),  # how many have begun
        ("steps", "i4"),
        ("overruled", "i4"),  # steps in which the shield replaced a legal action
        ("illegal", "?"),  # whether the latest action was masked
    ],
    align=True,
)


@inline
def optimum(weights: np.ndarray, cycle_size: int) -> float:
    """The cycle once (Shape 1) or twice without its heaviest edge (Shape 2), and the stem twice."""
    heaviest = rest = stem = 0.0
    for edge in range(len(weights)):
        on_cycle = pick(edge < cycle_size, weights[edge], 0.0)
        rest += min(heaviest, on_cycle)  # a sum, since total minus heaviest would lose small weights
        heaviest = max(heaviest, on_cycle)
        stem += weights[edge] - on_cycle
    return rest + min(heaviest, rest) + 2.0 * stem


@inline
def _draw_weights(graph: Record, weights: np.ndarray, family: int) -> None:
    if family == LOGNORMAL:
        fill_normal(graph, weights)
        for edge in range(len(weights)):
            weights[edge] = exp(1.5 * weights[edge])
    elif family == UNIFORM or family == HEAVY_EDGE:  # noqa: SIM109
        stream = skip(graph, len(weights))
        for edge in range(len(weights)):
            weights[edge] = 1.0 - ahead(stream, edge + 1)
    else:
        for edge in range(len(weights)):
            weights[edge] = 1.0
    if family == HEAVY_EDGE:
        heavy = between(graph, 0, graph.cycle_size - 1)
        weights[heavy] = rest = 0.0
        for edge in range(graph.cycle_size):
            rest += weights[edge]
        weights[heavy] = (1.0 + 2.0 * uniform(graph)) * rest


@inline
def sample(
    graph: Record, weights: np.ndarray, ids: np.ndarray, family: int, low: int, high: int, stem: bool
) -> None:
    """Draw the next graph of `graph.stream` into the place at `graph.offset`."""
    if family == MIXED:
        family = between(graph, UNIT, DECOY if stem else HEAVY_EDGE)
    n = between(graph, low, high)
    if family == DECOY:
        cycle_size = n - between(graph, 1, max(1, n // 8))
        start = between(graph, cycle_size // 3, cycle_size - cycle_size // 3)
    else:
        cycle_size = between(graph, 3, n - 1) if stem else n
        start = between(graph, 0, n - 1)
    graph.n, graph.cycle_size, graph.start = n, cycle_size, start
    weights, ids = weights[graph.offset : graph.offset + n], ids[graph.offset : graph.offset + n]
    _draw_weights(graph, weights, family)
    stream = skip(graph, n)
    for vertex in range(n):  # an inside-out Fisher-Yates shuffle, whose draws are a loop that vectorises
        ids[vertex] = int(ahead(stream, vertex + 1) * (vertex + 1))
    for vertex in range(n):
        other = index(ids[vertex])
        ids[vertex] = ids[other]
        ids[other] = vertex
    graph.optimum = optimum(weights, cycle_size)


@hot
def draw_random(
    rows: np.ndarray,
    graphs: np.ndarray,
    weights: np.ndarray,
    ids: np.ndarray,
    family: int,
    low: int,
    high: int,
    stem: bool,
) -> None:
    """Each row draws its next graph into a place of its own."""
    for row in rows:
        graphs[row].offset = row * high
        sample(graphs[row], weights, ids, family, low, high, stem)


@kernel
def draw_hard(
    rows: np.ndarray,
    graphs: np.ndarray,
    weights: np.ndarray,
    ids: np.ndarray,
    family: int,
    low: int,
    high: int,
    stem: bool,
) -> None:
    """The same for a family that is hard by construction."""
    for row in rows:
        graph = graphs[row]
        graph.offset, graph.n, graph.start = row * high, between(graph, low, high), 0
        own_weights, own_ids = (
            weights[row * high : row * high + graph.n],
            ids[row * high : row * high + graph.n],
        )
        for vertex in range(graph.n):
            own_weights[vertex], own_ids[vertex] = 1.0, vertex
        graph.cycle_size = graph.n - stem
        if family == THEOREM_1:
            hard.theorem_1(graph, own_ids)
        elif family == GREEDY_TRAP:
            hard.greedy_trap(graph, own_weights, own_ids, stem)
        elif family == DOUBLING:
            hard.doubling(graph, own_weights, own_ids, stem)
        else:
            hard.dfs_trap(graph, own_weights, stem)
        graph.optimum = optimum(own_weights, graph.cycle_size)


@kernel
def optimum_of(weights: np.ndarray, cycle_size: int) -> float:
    return optimum(weights, cycle_size)


@kernel
def fill_optima(graphs: np.ndarray, weights: np.ndarray) -> None:
    for row in range(len(graphs)):
        graph = graphs[row]
        graph.optimum = optimum(weights[graph.offset : graph.offset + graph.n], graph.cycle_size)


@kernel
def draw_listed(rows: np.ndarray, graphs: np.ndarray, pool: np.ndarray) -> None:
    """Each row draws one of the pool's graphs."""
    for row in rows:
        graph = graphs[row]
        chosen = pool[between(graph, 0, len(pool) - 1)]
        graph.offset, graph.optimum = chosen.offset, chosen.optimum
        graph.n, graph.cycle_size, graph.start = chosen.n, chosen.cycle_size, chosen.start
