"""The reward `regret`: minus what a step wasted, over the optimum.

Let V be the cost of the cheapest walk on the hidden graph from the searcher, over all unvisited vertices, to
the start. A step wastes its cost less the fall in V. V begins at the optimum and ends at 0, so an episode
wastes its cost less the optimum.

V is a sum over the stem and the cycle. An edge of the stem is crossed once if it lies between the searcher
and the start. Otherwise it is crossed twice if that is the way to an unvisited vertex, and else not at all.

On the cycle, a vertex's *rank* counts the edges from the *entry*, which is the start, or the junction if the
start is on the stem. The entry has both the ranks 0 and c. The walk *needs* the unvisited vertices, and the
junction while the stem's end is unvisited. The searcher and the entry cut the cycle into two *arcs*. The walk
goes along one arc once. It covers the other from both ends, there and back, and leaves out its widest *gap*,
a stretch with no needed vertex inside.

The unvisited ranks are one range, so a gap among them is one edge, e. Let B be the arc that holds them, and A
the other. To leave e out costs A + 2(B - e). In A only the junction can be needed, so a gap there is at least
A / 2, and the walk with the arcs swapped costs at most B + A. So e counts only if e > B / 2, and then it
holds the middle of the range. A binary search finds that edge, so V takes O(log n).
"""

from typing import NamedTuple

import numpy as np

from tadpole_gym.kernels.jit import Record, kernel, subroutine
from tadpole_gym.kernels.primitives import greater, index, lesser, pick, widen
from tadpole_gym.kernels.rules import NONE
from tadpole_gym.kernels.tadpoles.stepping import Episodes

ACCOUNT = np.dtype(
    [
        ("to_go", "f8"),  # V after the step `step`
        ("reward", "f8"),  # of that step, since it may be reported more than once
        ("step", "i8"),
        ("entry", "i8"),  # in the graph's numbers
        ("junction", "i8"),  # its rank
        ("first", "i8"),  # the first unvisited rank
        ("last", "i8"),  # the last one, which is below `first` if there is none
    ]
)

_ROUNDING = 1e-12  # a waste below this share of the optimum counts as none


class Regrets(NamedTuple):
    """What the reward needs beside an episode, with a row for each. A row has at least n + 1 entries."""

    accounts: np.ndarray
    lengths: np.ndarray
    """Entry p <= c is the cycle's length up to the rank p. Entry v + 1 is the stem's up to its vertex v."""
    vertices: np.ndarray
    """The graph's number for each of the searcher's."""


@subroutine
def _rank(account: Record, graph: Record, vertex: int) -> int:
    """A vertex's rank on the cycle. The stem's vertices have the junction's."""
    rank = pick(vertex < graph.cycle_size, vertex, 0) - account.entry
    return widen(pick(rank < 0, rank + graph.cycle_size, rank))


@subroutine
def _depth(graph: Record, lengths: np.ndarray, vertex: int) -> float:
    """A vertex's distance from the cycle."""
    return float(lengths[index(pick(vertex < graph.cycle_size, 0, vertex + 1))])


@subroutine
def _open_account(account: Record, graph: Record, weights: np.ndarray, lengths: np.ndarray) -> None:
    """Begin an episode's account, and measure its graph, which has these `weights`."""
    size = graph.cycle_size
    account.to_go = graph.optimum
    account.reward = 0.0
    account.step = 0
    account.entry = pick(graph.start < size, graph.start, 0)
    account.junction = _rank(account, graph, 0)
    account.first = 1
    account.last = size - 1

    # If an edge is heavier than the optimum, that is twice the tree without it, which no V exceeds. So to cap
    # the edge there changes no V, and keeps the other weights from being lost in the sums.
    lengths[0] = 0.0
    edge = account.entry
    for rank in range(size):
        lengths[rank + 1] = lengths[rank] + lesser(weights[index(edge)], graph.optimum)
        edge = pick(edge + 1 < size, edge + 1, 0)

    depth = 0.0
    for vertex in range(size, graph.n):
        depth += weights[index(vertex)]
        lengths[index(vertex + 1)] = depth


@subroutine
def _middle_edge(lengths: np.ndarray, first: int, last: int) -> float:
    """The weight of the edge that lies halfway between two ranks, or 0 if they are the same."""
    middle = 0.5 * (lengths[index(first)] + lengths[index(last)])
    while last - first > 1:
        rank = (first + last) >> 1
        is_before = lengths[index(rank)] <= middle
        first = pick(is_before, rank, first)
        last = pick(is_before, last, rank)
    return float(lengths[index(last)] - lengths[index(first)])


@subroutine
def _visited_gap(lengths: np.ndarray, low: int, high: int, needed: int) -> float:
    """The widest gap between two ranks with only visited ones between, of which one may be `needed`."""
    cut = pick((low < needed) & (needed < high), needed, low)
    before = lengths[index(cut)] - lengths[index(low)]
    after = lengths[index(high)] - lengths[index(cut)]
    return float(greater(before, after))


@subroutine
def _covering(account: Record, lengths: np.ndarray, low: int, high: int, needed: int) -> float:
    """The cost of covering the arc from `low` to `high` from both of its ends, there and back."""
    first = account.first
    last = account.last
    if low < first <= last < high:
        gap = greater(_visited_gap(lengths, low, first, needed), _visited_gap(lengths, last, high, needed))
        gap = greater(gap, _middle_edge(lengths, first, last))
    else:
        gap = _visited_gap(lengths, low, high, needed)
    return float(2.0 * (lengths[index(high)] - lengths[index(low)] - gap))


@subroutine
def _cheapest_finish(account: Record, view: Record, graph: Record, lengths: np.ndarray, here: int) -> float:
    """V, for a searcher on the vertex `here`."""
    size = graph.cycle_size
    is_stem_open = (view.end_arm == NONE) & (graph.n > size)  # its end is not visited
    is_cycle_open = account.first <= account.last

    here_depth = _depth(graph, lengths, here)
    start_depth = _depth(graph, lengths, widen(graph.start))
    outermost = pick(is_stem_open, lengths[index(graph.n)], greater(here_depth, start_depth))
    innermost = pick(is_cycle_open, 0.0, lesser(here_depth, start_depth))
    on_stem = 2.0 * (outermost - innermost) - abs(here_depth - start_depth)

    rank = _rank(account, graph, here)
    needed = pick(is_stem_open, account.junction, NONE)
    back = lengths[index(rank)] + _covering(account, lengths, rank, size, needed)
    onwards = lengths[index(size)] - lengths[index(rank)] + _covering(account, lengths, 0, rank, needed)
    return float(on_stem + lesser(back, onwards))


@subroutine
def _note_step(account: Record, view: Record, graph: Record, lengths: np.ndarray, here: int) -> None:
    """Account for the step that has brought the searcher to the vertex `here`."""
    rank = _rank(account, graph, here)
    is_cycle_open = account.first <= account.last
    account.first += pick(is_cycle_open & (rank == account.first), 1, 0)
    account.last -= pick(is_cycle_open & (rank == account.last), 1, 0)

    to_go = 0.0 if view.done else _cheapest_finish(account, view, graph, lengths, here)
    waste = (view.cost - graph.cost_before - (account.to_go - to_go)) / graph.optimum
    account.reward = pick(waste > _ROUNDING, -waste, 0.0)
    account.to_go = to_go
    account.step = graph.steps


@kernel(check_types=False)
def fill_regrets(rows: np.ndarray, episodes: Episodes, regrets: Regrets, rewards: np.ndarray) -> None:
    """Write the rewards of these rows' latest steps. It must see every start and every step."""
    for signed_row in rows:
        row = index(signed_row)
        view = episodes.views[row]
        graph = episodes.graphs[row]
        account = regrets.accounts[row]
        vertices = regrets.vertices[row]

        if graph.steps == 0:
            _open_account(account, graph, episodes.weights[graph.offset :], regrets.lengths[row])
            vertices[0] = graph.start
        elif graph.steps != account.step:
            _note_step(account, view, graph, regrets.lengths[row], widen(vertices[index(view.position)]))
        rewards[row] = account.reward

        # Every vertex is some arm's target before the searcher stands on it.
        for arm in range(3):
            if view.target[arm] != NONE:
                vertices[index(view.target[arm])] = graph.target[arm]
