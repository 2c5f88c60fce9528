"""Small random changes of tadpoles, for annealing.

A hard tadpole lures the searcher along weights that grow geometrically, and each of its decisions is a near
tie. A change must leave most of those decisions as they are. So many changes keep the distances between the
other vertices: an edge is split, or merged into its neighbour, or a vertex slides along its two edges.

A graph is a LAYOUT record and a row of weights: the cycle's, and then the stem's, as `hidden.py` numbers
them. The row's length is the most vertices that the graph may have. Every change leaves a tadpole, or a cycle
if it was one.
"""

import numpy as np

from tadpole_gym.kernels.jit import Record, kernel, subroutine
from tadpole_gym.kernels.stream import between, exp, log, uniform

LAYOUT = np.dtype([("n", "i8"), ("cycle_size", "i8"), ("start", "i8")])

_SHARES = {
    "scale an edge": 20,
    "scale a stretch": 14,
    "tilt a stretch": 4,
    "scale the light edges": 5,
    "blur all edges": 4,
    "redraw an edge": 5,
    "make a tie": 4,
    "slide a vertex": 12,
    "split an edge": 10,
    "insert an edge": 6,
    "remove an edge": 6,
    "move the start": 3,
    "move the junction": 3,
}
"""How often each change is drawn, in the order of the numbers below."""
(
    _SCALE_EDGE,
    _SCALE_STRETCH,
    _TILT_STRETCH,
    _SCALE_LIGHT,
    _BLUR,
    _REDRAW,
    _MAKE_TIE,
    _SLIDE,
    _SPLIT,
    _INSERT,
    _REMOVE,
    _MOVE_START,
    _MOVE_JUNCTION,
) = range(len(_SHARES))
_LOTS = np.repeat(np.arange(len(_SHARES)), list(_SHARES.values()))

_ANOTHER_CHANGE = 0.3  # the probability that one more follows
_TIE_MARGIN = 1e-4  # the share by which a near tie is broken


# Random choices. Every `state` is a record with a random stream.


@subroutine(inline=False)
def _factor(state: Record) -> float:
    """A factor from barely 1 to about 90, or as far below 1."""
    direction = 2.0 * uniform(state) - 1.0
    magnitude = exp(1.5 - 7.0 * uniform(state) ** 1.5)
    return exp(direction * magnitude)


@subroutine(inline=False)
def _fraction(state: Record) -> float:
    """A number in [0, 1]: mostly uniform, and else close to one of the ends."""
    dice = uniform(state)
    if dice < 0.6:
        return uniform(state)
    small = exp(-12.0 * uniform(state) ** 2)
    return small if dice < 0.8 else 1.0 - small


@subroutine
def _any_edge(state: Record, graph: Record) -> int:
    return between(state, 0, graph.n - 1)


@subroutine
def _sign(state: Record) -> int:
    return 1 if uniform(state) < 0.5 else -1


@subroutine
def _part_of(graph: Record, edge: int) -> tuple[int, int]:
    """The first edge and the number of edges of the cycle or the stem, whichever holds this edge."""
    if edge < graph.cycle_size:
        return 0, graph.cycle_size
    return graph.cycle_size, graph.n - graph.cycle_size


@subroutine
def _further(graph: Record, edge: int, steps: int) -> int:
    """The edge so many steps on in the same part. The stem counts as a ring too."""
    first, count = _part_of(graph, edge)
    return first + (edge - first + steps) % count


@subroutine
def _stretch_length(state: Record, graph: Record, edge: int) -> int:
    """A number of consecutive edges, from one to the whole part that holds this edge."""
    _, count = _part_of(graph, edge)
    return between(state, 1, count)


# Changes of the weights.


@subroutine(inline=False)
def _reweigh(state: Record, graph: Record, weights: np.ndarray, change: int) -> None:
    edge = _any_edge(state, graph)
    factor = _factor(state)

    if change == _SCALE_EDGE:
        weights[edge] *= factor

    elif change == _SCALE_STRETCH:
        for step in range(_stretch_length(state, graph, edge)):
            weights[_further(graph, edge, step)] *= factor

    elif change == _TILT_STRETCH:  # which changes the rate at which its weights grow
        length = _stretch_length(state, graph, edge)
        direction = _sign(state)
        for step in range(length):
            weights[_further(graph, edge, direction * step)] *= exp(log(factor) * (step + 1) / length)

    elif change == _SCALE_LIGHT:
        limit = weights[edge]
        for other in range(graph.n):
            if weights[other] <= limit:
                weights[other] *= factor

    elif change == _BLUR:
        spread = exp(-6.0 * uniform(state))
        for other in range(graph.n):
            weights[other] *= exp(spread * (uniform(state) - 0.5))

    elif change == _REDRAW:  # near another edge's weight, or down to nine orders of magnitude below it
        if uniform(state) < 0.5:
            factor = exp(-20.0 * uniform(state))
        weights[edge] = weights[_any_edge(state, graph)] * factor

    elif change == _MAKE_TIE:  # with the length of a stretch
        first = _any_edge(state, graph)
        total = 0.0
        for step in range(_stretch_length(state, graph, first)):
            other = _further(graph, first, step)
            if other != edge:
                total += weights[other]
        if total > 0.0:
            weights[edge] = total * (1.0 + _TIE_MARGIN * between(state, -1, 1))

    else:  # _SLIDE: the edge and its neighbour keep their sum. On the stem, the two ends are neighbours
        neighbour = _further(graph, edge, _sign(state))
        if neighbour != edge:
            total = weights[edge] + weights[neighbour]
            weight = weights[edge] * factor
            if weight >= total:
                weight = total * _fraction(state)
            weights[edge] = weight
            weights[neighbour] = total - weight


# Changes of the shape.


@subroutine(inline=False)
def _remove_edge(state: Record, graph: Record, weights: np.ndarray, keeps_weight: bool) -> None:
    """Contract an edge, preferably a light one. If it `keeps_weight`, a neighbour gets that."""
    edge = _any_edge(state, graph)
    rival = _any_edge(state, graph)
    if uniform(state) < 0.5 and weights[rival] < weights[edge]:
        edge = rival
    first, count = _part_of(graph, edge)
    on_cycle = edge < graph.cycle_size
    if count <= (3 if on_cycle else 1):
        return

    neighbour = edge + _sign(state)
    if keeps_weight and first <= neighbour < first + count:
        weights[neighbour] += weights[edge]
    for later in range(edge, graph.n - 1):
        weights[later] = weights[later + 1]

    # The cycle's last edge and the stem's first one join the vertex of their own number to the junction.
    touches_junction = edge == (graph.cycle_size - 1 if on_cycle else graph.cycle_size)
    if graph.start == edge and touches_junction:
        graph.start = 0
    elif graph.start > edge or (graph.start == edge and not on_cycle):
        graph.start -= 1
    if on_cycle:
        graph.cycle_size -= 1
    graph.n -= 1


@subroutine(inline=False)
def _add_edge(state: Record, graph: Record, weights: np.ndarray, splits: bool) -> None:
    """Make two edges of one. Unless it `splits` the weight, one keeps it, and the other gets a new one."""
    if graph.n == len(weights):
        _remove_edge(state, graph, weights, True)
    if graph.n == len(weights):
        return

    edge = _any_edge(state, graph)
    weight = weights[edge]
    if splits:
        new = weight * _fraction(state)
        weight -= new
    elif uniform(state) < 0.6:
        new = weight * exp(3.0 * uniform(state) - 1.5)
    else:
        new = weight * exp(-14.0 * uniform(state))

    for later in range(graph.n, edge + 1, -1):
        weights[later] = weights[later - 1]
    place = between(state, 0, 1)
    weights[edge + place] = new
    weights[edge + 1 - place] = weight

    on_cycle = edge < graph.cycle_size
    if graph.start > edge or (graph.start == edge and not on_cycle):
        graph.start += 1
    if on_cycle:
        graph.cycle_size += 1
    graph.n += 1


@subroutine(inline=False)
def _reverse(weights: np.ndarray, first: int, end: int) -> None:
    for step in range((end - first) // 2):
        low, high = first + step, end - 1 - step
        weights[low], weights[high] = weights[high], weights[low]


@subroutine
def _move_junction(state: Record, graph: Record, weights: np.ndarray) -> None:
    """Hang the stem on another vertex of the cycle: often a neighbour, and else any."""
    size = graph.cycle_size
    vertex = between(state, 1, size - 1) if uniform(state) < 0.5 else _sign(state) % size

    # Three reversals rotate the cycle, so that this vertex is number 0.
    _reverse(weights, 0, vertex)
    _reverse(weights, vertex, size)
    _reverse(weights, 0, size)
    if graph.start < size:
        graph.start = (graph.start - vertex) % size


@subroutine
def _change(state: Record, graph: Record, weights: np.ndarray) -> None:
    """Make one random change."""
    change = _LOTS[between(state, 0, len(_LOTS) - 1)]
    if change <= _SLIDE:
        _reweigh(state, graph, weights, change)
    elif change <= _INSERT:
        _add_edge(state, graph, weights, change == _SPLIT)
    elif change == _REMOVE:
        _remove_edge(state, graph, weights, uniform(state) < 0.8)
    elif change == _MOVE_START:
        jump = between(state, 0, graph.n - 1) if uniform(state) < 0.4 else _sign(state)
        graph.start = (graph.start + jump) % graph.n
    else:
        _move_junction(state, graph, weights)


@kernel
def change_all(layouts: np.ndarray, weights: np.ndarray, states: np.ndarray) -> None:
    """Change each graph in place: once, and sometimes a few times."""
    state = states[0]
    for row in range(len(layouts)):
        while True:
            _change(state, layouts[row], weights[row])
            if uniform(state) >= _ANOTHER_CHANGE:
                break
