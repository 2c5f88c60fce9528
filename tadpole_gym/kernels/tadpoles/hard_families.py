"""Families of graphs that are hard by construction.

Each function gets a graph of n vertices with unit weights, IDs in order, the start on the junction,
and a stem of one edge or none, and changes what it needs. `hidden.py` has the numbering.
"""

import numpy as np

from tadpole_gym.kernels.jit import Record, subroutine
from tadpole_gym.kernels.stream import between, uniform

_MOST_DOUBLINGS = 40


@subroutine
def _start_towards_junction(graph: Record, ids: np.ndarray, start: int) -> None:
    """Put the start on the cycle, with IDs that send a tie towards the junction, and from there onwards."""
    graph.start = start
    for vertex in range(graph.cycle_size):
        ids[vertex] = (vertex - start + 1) % graph.cycle_size


@subroutine
def theorem_1(graph: Record, ids: np.ndarray) -> None:
    """A graph of Theorem 1's adversary: unit weights, and the start k edges from the junction.

    The cycle has 2k + t + 1 edges and the stem k' + 1, where t < k and k' < k - 1.
    """
    k = between(graph, (graph.n + 4) // 4, (graph.n - 2) // 2)
    spare = graph.n - 2 * k - 2  # t + k'
    k_prime = between(graph, max(0, spare - (k - 1)), min(spare, k - 2))
    graph.cycle_size = graph.n - 1 - k_prime
    _start_towards_junction(graph, ids, k)


@subroutine
def greedy_trap(graph: Record, weights: np.ndarray, ids: np.ndarray, stem: bool) -> None:
    """A graph on which greedy's ratio tends to 2 with a stem, and to 1.5 without, as n grows."""
    if stem:  # greedy passes the stem, and finishes the cycle as far from it as can be
        _start_towards_junction(graph, ids, (graph.n - 1) // 2)
        return

    units = graph.n - 3
    weights[units] = units + 2.0  # after the unit edges, one that is just too heavy turns greedy back
    weights[units + 1] = 2.0 * units + 1.0
    weights[units + 2] = 1.0001  # the start's other edge, which greedy just declines


@subroutine
def _doubling_weight(depth: int) -> float:
    """The weight of an arm's edge at this depth: 1, 1, 2, 4 and so on, up to a limit."""
    doublings = min(max(depth - 1, 0), _MOST_DOUBLINGS)
    return float(1 << doublings)


@subroutine
def doubling(graph: Record, weights: np.ndarray, ids: np.ndarray, stem: bool) -> None:
    """`greedy-trap` with weights that double along the arms: as hard, with far fewer vertices."""
    n = graph.n
    if stem:
        start = (n - 2) // 2
        for depth in range(start):  # from the start to the junction
            weights[start - 1 - depth] = _doubling_weight(depth)
        for depth in range(n - 2 - start):  # from the junction on round the cycle
            weights[n - 2 - depth] = _doubling_weight(depth)
        _start_towards_junction(graph, ids, start)
        return

    arm_length = 0.0
    for depth in range(n - 3):
        weights[depth] = _doubling_weight(depth)
        arm_length += weights[depth]
    weights[n - 3] = arm_length + 1.001
    weights[n - 2] = 2.0 * arm_length + 1.0
    weights[n - 1] = 1.0001


@subroutine
def dfs_trap(graph: Record, weights: np.ndarray, stem: bool) -> None:
    """Unit weights but for one edge, 10 to 100 times the rest, which depth-first search crosses."""
    if stem:
        graph.cycle_size = between(graph, min(4, graph.n - 1), graph.n - 1)
    heavy_weight = between(graph, 10, 100) * graph.n
    heavy_edge = between(graph, 1, max(1, graph.cycle_size - 3))
    weights[heavy_edge] = heavy_weight


@subroutine
def _far_junction_mass(n: int, stem: int) -> float:
    """In proportion to (g(j - 1) - g(j)) · OPT for a stem of j edges, where g(x) = (n - x) / (n + x)."""
    return (n + 2 + stem) / ((n + stem - 1.0) * (n + stem))


@subroutine
def _draw_distinct_ids(graph: Record, ids: np.ndarray, highest: int) -> None:
    """Draw the IDs from 1 to `highest`, without replacement and in a random order."""
    chosen = 0
    for candidate in range(1, highest + 1):
        left = highest + 1 - candidate
        if between(graph, 1, left) <= graph.n - chosen:  # Knuth's selection sampling
            other = between(graph, 0, chosen)  # an inside-out Fisher-Yates shuffle
            ids[chosen] = ids[other]
            ids[other] = candidate
            chosen += 1


@subroutine
def far_junction(graph: Record, ids: np.ndarray) -> None:
    """The distribution of the randomised lower bound in docs/golden.md, with at most 3n + 4 vertices.

    The start is opposite the junction, on a cycle of 2n + 4 unit edges. The stem has 1 to n.
    """
    n = (graph.n - 4) // 3
    total = 0.0
    for stem in range(1, n + 1):
        total += _far_junction_mass(n, stem)

    stem = 1
    left = uniform(graph) * total - _far_junction_mass(n, stem)
    while left >= 0.0 and stem < n:
        stem += 1
        left -= _far_junction_mass(n, stem)

    graph.cycle_size = 2 * n + 4
    graph.n = graph.cycle_size + stem
    graph.start = n + 2
    _draw_distinct_ids(graph, ids, 3 * (n + 2))
