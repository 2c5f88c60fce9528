"""The streets that the family `roads` chooses from. A change of them or their order changes seeded graphs.

Two points are joined in the Gabriel graph if no third lies in the disc that has them as its diameter. By
Thales's theorem, a point x lies in the disc of u and v if |ux|² + |xv|² <= |uv|².

An edge u < v is listed only if v is among the nearest points to u. The edges come by u, and then by length.
"""

import numpy as np

from tadpole_gym.kernels.jit import kernel, subroutine
from tadpole_gym.kernels.primitives import index, lesser, lowest_bit, pick

_NEAREST = 8  # a road leads to one of so many nearest points
_FEW_POINTS = 32  # up to so many, it is quicker to test all triples
_VECTOR = 16  # rows are padded to a multiple of this, so that loops over them take whole vectors


@subroutine
def squared_distance(points: np.ndarray, u: int, v: int) -> float:
    return float((points[u, 0] - points[v, 0]) ** 2 + (points[u, 1] - points[v, 1]) ** 2)


@kernel(allocates=True)
def _edges_among_few(points: np.ndarray, ends: np.ndarray) -> int:
    """`gabriel_edges` by testing all triples. It adds truth values, so that it needs hardly a branch."""
    n = len(points)
    width = (n + _VECTOR - 1) & -_VECTOR  # n, rounded up to a multiple of _VECTOR
    squares = np.empty((n, width))
    for u in range(n):
        for v in range(n):
            squares[u, v] = squared_distance(points, u, v)
        for v in range(n, width):
            squares[u, v] = np.inf
        squares[u, u] = np.inf

    neighbours = np.empty(_FEW_POINTS, np.int64)
    by_rank = np.empty(_FEW_POINTS, np.int64)
    m = 0
    for u in range(n):
        from_u = squares[u]
        count = 0
        for v in range(u + 1, n):
            from_v = squares[index(v)]
            in_disc = 0
            for third in range(width):
                in_disc += from_u[third] + from_v[third] <= from_u[index(v)]
            # Each v is written, but stays only if its disc is empty, and the count moves past it.
            neighbours[index(count)] = v
            count += in_disc == 0

        # A neighbour's rank is the number of points that are nearer to u.
        ranks = 0  # a bit for each
        for v in neighbours[:count]:
            rank = 0
            for third in range(width):
                rank += from_u[third] < from_u[index(v)]
            by_rank[rank] = v
            ranks |= 1 << rank
        ranks &= (1 << _NEAREST) - 1  # only the nearest points stay

        while ranks:
            ends[0, m] = u
            ends[1, m] = by_rank[lowest_bit(ranks)]
            m += 1
            ranks &= ranks - 1  # clears the lowest bit
    return m


@subroutine
def _is_out_of_reach(points: np.ndarray, u: int, v: int, square: float) -> bool:
    """Whether the x coordinates alone put two points farther apart than this squared distance."""
    return bool((points[v, 0] - points[u, 0]) ** 2 > square)


@subroutine
def _find_nearest(points: np.ndarray, u: int, near: np.ndarray, squares: np.ndarray) -> int:
    """Write the nearest points to u in order, and their squared distances. Returns how many they are.

    It looks at u + 1, u - 1, u + 2 and so on, until both sides are out of reach.
    """
    n = len(points)
    count = 0
    for step in range(1, 2 * n):
        offset = (step + 1) // 2
        v = u + offset if step & 1 else u - offset
        if not 0 <= v < n:
            continue
        if count == _NEAREST and _is_out_of_reach(points, u, v, squares[count - 1]):
            opposite = 2 * u - v
            if not 0 <= opposite < n or _is_out_of_reach(points, u, opposite, squares[count - 1]):
                break
            continue

        square = squared_distance(points, u, v)
        at = count
        while at and squares[at - 1] > square:
            near[at] = near[at - 1]
            squares[at] = squares[at - 1]
            at -= 1
        near[at] = v
        squares[at] = square
        count = lesser(count + 1, _NEAREST)
    return count


@kernel(allocates=True)
def gabriel_edges(points: np.ndarray, ends: np.ndarray) -> int:
    """Write the edges into the columns of `ends`, for points that are sorted by x. Returns how many."""
    if len(points) <= _FEW_POINTS:
        return _edges_among_few(points, ends)

    near = np.empty(_NEAREST + 1, np.int64)
    squares = np.empty(_NEAREST + 1)
    m = 0
    for u in range(len(points)):
        for at in range(_find_nearest(points, u, near, squares)):
            v = near[at]
            if v < u:
                continue
            is_empty = True  # the disc, in which only a nearer point can lie
            for nearer in range(at):
                is_empty &= squares[nearer] + squared_distance(points, near[nearer], v) > squares[at]
            ends[0, m] = u
            ends[1, m] = v
            m += pick(is_empty, 1, 0)  # otherwise the next edge overwrites this one
    return m
