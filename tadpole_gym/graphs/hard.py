"""Families of graphs that are hard by construction. Each function makes one with n vertices."""

from tadpole_gym.graphs.stream import Stream
from tadpole_gym.graphs.tadpole import Tadpole


def _lure(n: int, cycle_size: int, start: int) -> list[int]:
    """IDs that send a tie from the start towards the junction, and from there round the cycle."""
    return [(vertex - start + 1) % cycle_size if vertex < cycle_size else vertex for vertex in range(n)]


def theorem_1(n: int, stream: Stream, stem: bool) -> Tadpole:
    """A graph of Theorem 1's adversary: unit weights, and the start k edges from the junction.

    The cycle has 2k + t + 1 edges and the stem k' + 1, where t < k and k' < k - 1.
    """
    k = stream.between((n + 4) // 4, (n - 2) // 2)
    spare = n - 2 * k - 2
    stem_size = 1 + stream.between(max(0, spare - (k - 1)), min(spare, k - 2))
    size = n - stem_size
    return Tadpole([1.0] * size, [1.0] * stem_size, k, _lure(n, size, k))


def greedy_trap(n: int, stream: Stream, stem: bool) -> Tadpole:
    """Greedy's ratio tends to 2 on the tadpoles, and to 1.5 on the cycles, as n grows."""
    if stem:  # greedy passes the stem, and finishes the cycle as far from it as can be
        return Tadpole([1.0] * (n - 1), [1.0], (n - 1) // 2, _lure(n, n - 1, (n - 1) // 2))
    m = n - 3  # after m unit edges, an edge that is just too heavy turns greedy back
    return Tadpole([1.0] * m + [m + 2.0, 2.0 * m + 1.0, 1.0001])


def doubling(n: int, stream: Stream, stem: bool) -> Tadpole:
    """`greedy-trap` with weights that double along the arms: as hard, with far fewer vertices."""

    def arm(edges: int) -> list[float]:
        return [2.0 ** min(max(edge - 1, 0), 40) for edge in range(edges)]

    if not stem:
        out = arm(n - 3)
        return Tadpole([*out, sum(out) + 1.001, 2.0 * sum(out) + 1.0, 1.0001])
    inwards = arm((n - 2) // 2)
    onwards = arm(n - 2 - len(inwards))
    size = n - 1
    return Tadpole([*inwards[::-1], 1.0, *onwards[::-1]], [1.0], len(inwards), _lure(n, size, len(inwards)))


def dfs_trap(n: int, stream: Stream, stem: bool) -> Tadpole:
    """Unit weights but for one edge, 10 to 100 times the rest, which depth-first search crosses."""
    size = stream.between(min(4, n - 1), n - 1) if stem else n
    cycle = [1.0] * size
    cycle[stream.between(1, max(1, size - 3))] = float(stream.between(10, 100) * n)
    return Tadpole(cycle, [1.0] * (n - size))
