"""Many episodes on fixed graphs, with frontier moves: here a graph answers a view's question."""

import numpy as np

from tadpole_gym.kernels.features import describe
from tadpole_gym.kernels.jit import Record, index, inline, kernel, pick
from tadpole_gym.kernels.knowledge import NONE, begin, travel
from tadpole_gym.kernels.sampling import sample
from tadpole_gym.kernels.shield import is_allowed
from tadpole_gym.kernels.stream import between

SETTINGS = np.dtype(
    [
        ("shield", "f8"),  # the bound, or 0
        ("family", "i8"),  # NONE: draw from the first `pool_size` graphs of the pool
        ("pool_size", "i8"),
        ("low", "i8"),
        ("high", "i8"),
        ("stem", "?"),
        ("dense", "?"),
    ],
    align=True,
)

Edge = tuple[int, float]
"""The vertex that an edge leads to, and its weight."""

_MISSING: Edge = (NONE, 0.0)


@inline
def _edges(graph: Record, weights: np.ndarray, vertex: int) -> tuple[Edge, Edge, Edge]:
    """A vertex's edges. Those that it lacks come last, and lead to NONE."""
    size, at = int(graph.cycle_size), graph.offset
    if vertex == 0:
        stem = (size, weights[at + size]) if size < graph.n else _MISSING
        return (size - 1, weights[at + size - 1]), (1, weights[at]), stem
    on_stem = int(vertex >= size)
    inwards = (0 if vertex == size else vertex - 1, weights[at + vertex - 1 + on_stem])
    if vertex == graph.n - 1 and on_stem:
        return inwards, _MISSING, _MISSING
    outwards = (0 if vertex == size - 1 else vertex + 1, weights[at + vertex + on_stem])
    return inwards, outwards, _MISSING


@inline
def _in_order(graph: Record, ids: np.ndarray, a: Edge, b: Edge) -> tuple[Edge, Edge]:
    """Vertices that are discovered together are numbered by weight, and then by ID."""
    if b[0] != NONE and (b[1], ids[graph.offset + b[0]]) < (a[1], ids[graph.offset + a[0]]):
        return b, a
    return a, b


@inline
def _start(view: Record, graph: Record, weights: np.ndarray, ids: np.ndarray) -> None:
    a, b, c = _edges(graph, weights, int(graph.start))
    a, b = _in_order(graph, ids, a, b)
    b, c = _in_order(graph, ids, b, c)
    a, b = _in_order(graph, ids, a, b)
    graph.target[0], graph.target[1], graph.target[2] = a[0], b[0], c[0]
    graph.anchor[0] = graph.anchor[1] = graph.anchor[2] = graph.start
    begin(view, 1 + (b[0] != NONE) + (c[0] != NONE), a[1], b[1], c[1])


@inline
def _number(view: Record, graph: Record, vertex: int) -> int:
    """The searcher's number for a vertex on the frontier. For any other, the next free number."""
    number: int = view.known
    for arm in range(3):
        number = pick(graph.target[arm] == vertex, view.target[arm], number)
    return number


@inline
def _without(vertex: int, a: Edge, b: Edge, c: Edge) -> tuple[Edge, Edge]:
    return (b, c) if a[0] == vertex else (a, c) if b[0] == vertex else (a, b)


@inline
def _visit_any(view: Record, graph: Record, weights: np.ndarray, ids: np.ndarray, arm: int) -> None:
    vertex = graph.target[arm]
    a, b, c = _edges(graph, weights, int(vertex))
    a, b = _without(graph.anchor[arm], a, b, c)
    if arm == view.near_twin:
        a, b = _without(graph.anchor[view.far_twin], a, b, _MISSING)
        graph.target[view.far_twin] = NONE
    u, v = _number(view, graph, a[0]), _number(view, graph, b[0])
    if b[0] != NONE:  # the junction: a neighbour that is known already keeps its number and comes first
        if u == v:
            a, b = _in_order(graph, ids, a, b)
            v += 1
        elif v < u:
            a, b, u, v = b, a, v, u
        graph.target[2], graph.anchor[2] = b[0], vertex
    graph.target[arm], graph.anchor[arm] = a[0], vertex
    travel(view, arm, (a[0] != NONE) + (b[0] != NONE), u, a[1], v, b[1])


@inline
def _move(view: Record, graph: Record, weights: np.ndarray, ids: np.ndarray, action: int) -> None:
    """Most visits show just the one edge that goes on. They take a short cut."""
    arm = view.order[index(action)]
    vertex, size = graph.target[arm], graph.cycle_size
    on_stem = vertex >= size
    if (vertex == 0) | (vertex == pick(on_stem, graph.n - 1, 0)) | (arm == view.near_twin):
        _visit_any(view, graph, weights, ids, arm)
        return
    inner, outer = pick(vertex == size, 0, vertex - 1), pick(vertex == size - 1, 0, vertex + 1)
    outwards = graph.anchor[arm] == inner
    onward = pick(outwards, outer, inner)
    weight = weights[np.uint64(graph.offset + vertex - 1 + on_stem + outwards)]
    number = _number(view, graph, onward)
    graph.target[arm], graph.anchor[arm] = onward, vertex
    travel(view, arm, 1, number, weight, NONE, 0.0)


@kernel
def start_all(views: np.ndarray, graphs: np.ndarray, weights: np.ndarray, ids: np.ndarray) -> None:
    for row in range(len(views)):
        _start(views[row], graphs[row], weights, ids)


@kernel
def move_all(
    views: np.ndarray, graphs: np.ndarray, weights: np.ndarray, ids: np.ndarray, actions: np.ndarray
) -> None:
    """One step in each of these unfinished episodes."""
    for row in range(len(views)):
        view = views[row]
        _move(view, graphs[row], weights, ids, actions[row] if actions[row] < view.choices else 0)


STAY, DRAW, GIVEN = -1, -2, -3
"""Commands for `step_all` beside the actions: do nothing, reset, or reset to the pool's last graph."""


@inline
def _reset(
    view: Record,
    graph: Record,
    weights: np.ndarray,
    ids: np.ndarray,
    pool: np.ndarray,
    settings: Record,
    place: int,
    given: bool,
) -> None:
    if given or settings.family == NONE:
        chosen = pool[len(pool) - 1 if given else between(graph, 0, settings.pool_size - 1)]
        graph.offset, graph.optimum = chosen.offset, chosen.optimum
        graph.n, graph.cycle_size, graph.start = chosen.n, chosen.cycle_size, chosen.start
    else:
        graph.offset = place * settings.high
        sample(graph, weights, ids, settings.family, settings.low, settings.high, settings.stem)
    _start(view, graph, weights, ids)


@kernel
def step_all(
    first: int,
    end: int,
    views: np.ndarray,
    graphs: np.ndarray,
    weights: np.ndarray,
    ids: np.ndarray,
    pool: np.ndarray,
    all_settings: np.ndarray,
    commands: np.ndarray,
    observations: np.ndarray,
    rewards: np.ndarray,
    ended: np.ndarray,
    masks: np.ndarray,
    costs: np.ndarray,
    illegal: np.ndarray,
    ratios: np.ndarray,
    optima: np.ndarray,
) -> None:
    """Step the environments from `first` up to `end`. An action in a finished one resets it.

    Moving and reporting are two loops, because the processor overlaps more rows of a short one.
    """
    settings, rows = all_settings[0], range(index(first), index(end))
    shield, dense = settings.shield, settings.dense
    for row in rows:  # in between, `costs` holds the cost before the step
        view, graph, command = views[row], graphs[row], commands[row]
        if command == STAY:
            continue
        if command < 0 or view.choices == 0:
            _reset(view, graph, weights, ids, pool, settings, row, command == GIVEN)
            costs[row], illegal[row] = 0.0, False
        else:
            allowed = is_allowed(view, command, shield)
            costs[row], illegal[row] = view.cost, not allowed
            _move(view, graph, weights, ids, pick(allowed, command, 0))
    for row in rows:
        if commands[row] == STAY:
            continue
        view = views[row]
        done, cost, optimum = view.choices == 0, view.cost, graphs[row].optimum
        ratio = pick(done, cost, 0.0) / optimum
        rewards[row] = 0.0 - ((cost - costs[row]) / optimum if dense else ratio)
        ended[row], costs[row] = done, cost
        ratios[row], optima[row] = ratio, pick(done, optimum, 0.0)
        for action in range(3):
            masks[row, action] = is_allowed(view, action, 0.0)
        describe(view, observations[row])
    if shield > 0.0:
        for row in rows:
            for action in range(1, 3):
                masks[row, action] = is_allowed(views[row], action, shield)
