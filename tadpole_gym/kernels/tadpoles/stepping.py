"""Episodes on fixed graphs with frontier actions. This is where a hidden graph answers a visit.

The graph's record follows the view arm by arm: `graph.target[arm]` and `graph.anchor[arm]` are the same
vertices as `view.target[arm]` and `view.anchor[arm]`, in the graph's numbers (see `hidden.py`). That is all
it takes to translate an answer, since a new edge leads either to a new vertex or to another arm's target.
"""

from typing import NamedTuple

import numpy as np

from tadpole_gym.kernels.jit import Record, kernel, subroutine
from tadpole_gym.kernels.primitives import index, pick, widen
from tadpole_gym.kernels.rules import NONE, begin_episode, begin_step
from tadpole_gym.kernels.tadpoles.knowledge import MISSING, Edge, NewEdges, begin, move_to_target

_JUNCTION = 0  # in the graph's numbers


class Episodes(NamedTuple):
    """The searchers' `views`, the arrays of their `Hidden` graphs, and the `logs` of their actions."""

    views: np.ndarray
    graphs: np.ndarray
    weights: np.ndarray
    ids: np.ndarray
    logs: np.ndarray


@subroutine
def _edges_at(graph: Record, weights: np.ndarray, vertex: int) -> tuple[Edge, Edge, Edge]:
    """A vertex's edges, in the graph's numbers. Those that it lacks come last, and are MISSING."""
    size = widen(graph.cycle_size)
    offset = graph.offset
    if vertex == _JUNCTION:
        stem = Edge(size, weights[offset + size]) if size < graph.n else MISSING
        return Edge(size - 1, weights[offset + size - 1]), Edge(1, weights[offset]), stem

    on_stem = vertex >= size
    inward_edge = offset + pick(on_stem, vertex, vertex - 1)
    inwards = Edge(_JUNCTION if vertex == size else vertex - 1, weights[inward_edge])
    if vertex == graph.n - 1 and on_stem:
        return inwards, MISSING, MISSING
    outwards = Edge(_JUNCTION if vertex == size - 1 else vertex + 1, weights[inward_edge + 1])
    return inwards, outwards, MISSING


@subroutine
def _in_order(graph: Record, ids: np.ndarray, a: Edge, b: Edge) -> tuple[Edge, Edge]:
    """Two edges by weight, and then by their ends' IDs: the order in which those ends are numbered."""
    if b.end != NONE and (b.weight, ids[graph.offset + b.end]) < (a.weight, ids[graph.offset + a.end]):
        return b, a
    return a, b


@subroutine
def start_edges(graph: Record, weights: np.ndarray, ids: np.ndarray) -> tuple[Edge, Edge, Edge]:
    """The start's edges, in the order in which their ends are numbered."""
    a, b, c = _edges_at(graph, weights, widen(graph.start))
    a, b = _in_order(graph, ids, a, b)
    b, c = _in_order(graph, ids, b, c)
    a, b = _in_order(graph, ids, a, b)
    return a, b, c


@subroutine
def start(view: Record, graph: Record, edges: tuple[Edge, Edge, Edge]) -> None:
    """Begin an episode on the start, which has these edges."""
    a, b, c = edges
    graph.target[0], graph.target[1], graph.target[2] = a.end, b.end, c.end
    for arm in range(3):
        graph.anchor[arm] = graph.start

    begin_episode(graph)
    degree = 1 + pick(b.end != NONE, 1, 0) + pick(c.end != NONE, 1, 0)
    begin(view, degree, a.weight, b.weight, c.weight)


@subroutine
def _searchers_number(view: Record, graph: Record, vertex: int) -> int:
    """The searcher's number for a vertex on the frontier. For any other vertex, the next free number."""
    number: int = view.known
    for arm in range(3):
        number = pick(graph.target[arm] == vertex, view.target[arm], number)
    return widen(number)


@subroutine
def _without(vertex: int, a: Edge, b: Edge, c: Edge) -> tuple[Edge, Edge]:
    """Two of three edges: those that do not lead to `vertex`, or else the first two."""
    if a.end == vertex:
        return b, c
    if b.end == vertex:
        return a, c
    return a, b


@subroutine
def translate_answer(view: Record, graph: Record, arm: int, a: Edge, b: Edge) -> NewEdges:
    """Translate the edges onwards from an arm's target into the searcher's numbers. Updates `graph` too."""
    vertex = graph.target[arm]
    if arm == view.near_twin or arm == view.far_twin:  # the twin's edge is not new
        twin = view.near_twin + view.far_twin - arm  # `arm` is one of the twins, and this is the other
        a, b = _without(graph.anchor[twin], a, b, MISSING)
        graph.target[twin] = NONE

    a_number = _searchers_number(view, graph, a.end)
    b_number = _searchers_number(view, graph, b.end)
    total = pick(a.end != NONE, 1, 0)
    if b.end != NONE:  # at the junction
        total += 1
        if a_number == b_number:  # both ends are new
            b_number += 1
        elif b_number < a_number:  # an end that is known already keeps its number, and comes first
            a, b = b, a
            a_number, b_number = b_number, a_number
        graph.target[2] = b.end
        graph.anchor[2] = vertex

    graph.target[arm] = a.end
    graph.anchor[arm] = vertex
    return NewEdges(total, Edge(a_number, a.weight), Edge(b_number, b.weight))


@subroutine
def _ask_at_any_vertex(
    view: Record, graph: Record, weights: np.ndarray, ids: np.ndarray, arm: int
) -> NewEdges:
    a, b, c = _edges_at(graph, weights, widen(graph.target[arm]))
    a, b = _without(graph.anchor[arm], a, b, c)
    a, b = _in_order(graph, ids, a, b)
    return translate_answer(view, graph, arm, a, b)


@subroutine
def _goes_straight_on(view: Record, graph: Record, arm: int) -> bool:
    """Whether the visit to an arm's target shows just one edge, which goes on. Most visits do."""
    vertex = graph.target[arm]
    is_stem_end = (vertex >= graph.cycle_size) & (vertex == graph.n - 1)
    is_twin = (arm == view.near_twin) | (arm == view.far_twin)
    return not ((vertex == _JUNCTION) | is_stem_end | is_twin)


@subroutine
def _ask_straight_on(view: Record, graph: Record, weights: np.ndarray, arm: int) -> NewEdges:
    """`_ask_at_any_vertex` for that case, with no branch."""
    vertex = graph.target[arm]
    size = graph.cycle_size
    inner = pick(vertex == size, _JUNCTION, vertex - 1)
    outer = pick(vertex == size - 1, _JUNCTION, vertex + 1)
    goes_outwards = graph.anchor[arm] == inner
    onward = pick(goes_outwards, outer, inner)
    # The onward edge's number (see `hidden.py`). The inward edge is vertex - 1 on the cycle and vertex on the
    # stem, and the outward one is the next.
    edge = vertex - 1 + pick(vertex >= size, 1, 0) + pick(goes_outwards, 1, 0)
    weight = weights[np.uint64(graph.offset + edge)]  # unsigned as by `index`, but it may need 64 bits
    number = _searchers_number(view, graph, onward)

    graph.target[arm] = onward
    graph.anchor[arm] = vertex
    return NewEdges(1, Edge(number, weight), MISSING)


@subroutine
def ask_graph(view: Record, graph: Record, weights: np.ndarray, ids: np.ndarray, arm: int) -> NewEdges:
    """The edges that a fixed graph shows when an arm's target is visited."""
    if _goes_straight_on(view, graph, arm):
        return _ask_straight_on(view, graph, weights, arm)
    return _ask_at_any_vertex(view, graph, weights, ids, arm)


@subroutine
def advance(view: Record, graph: Record, weights: np.ndarray, ids: np.ndarray, action: int) -> None:
    """Take a legal frontier action."""
    arm = widen(view.order[index(action)])
    # Each case gets its own copy of the move, and the first is much the shorter.
    if _goes_straight_on(view, graph, arm):
        move_to_target(view, arm, _ask_straight_on(view, graph, weights, arm))
    else:
        move_to_target(view, arm, _ask_at_any_vertex(view, graph, weights, ids, arm))


@kernel(check_types=False, python_first=True)
def start_all(rows: np.ndarray, episodes: Episodes) -> None:
    """Begin an episode in each of these rows, on the graph that the row holds."""
    for row in rows:
        graph = episodes.graphs[row]
        start(episodes.views[row], graph, start_edges(graph, episodes.weights, episodes.ids))


@kernel(check_types=False, python_first=True)
def move_all(rows: np.ndarray, actions: np.ndarray, episodes: Episodes, limit: int) -> int:
    """Take a step in each row that is neither finished nor at its `limit`. Returns how many episodes ended.

    The rows must be consecutive. An action that is not legal, or is negative because a shield forbade it,
    acts as 0.
    """
    views, graphs, weights, ids, logs = episodes
    ended = 0
    for row in range(index(rows[0]), index(rows[0] + len(rows))):
        view = views[row]
        graph = graphs[row]
        if view.done or graph.steps >= limit:
            continue

        is_allowed = index(actions[row]) < view.choices  # a negative action becomes a large one
        action = pick(is_allowed, actions[row], 0)
        step = begin_step(view, graph, is_allowed)
        logs[row, index(step)] = action
        advance(view, graph, weights, ids, action)
        ended += pick(view.done, 1, 0)
    return ended
