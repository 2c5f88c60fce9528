"""Episodes on general graphs: here a graph answers a view's question.

One hidden graph is a tuple: its record, its `vertices`, and its `links`, which list each vertex's
edges by weight and then by ID.
"""

from typing import Any

import numpy as np

from tadpole_gym.kernels.general import families
from tadpole_gym.kernels.general.basics import in_order, pop, push
from tadpole_gym.kernels.general.knowledge import (
    Known,
    arrive,
    begin,
    discover,
    is_allowed,
    list_nearest,
    row_of,
    settle,
    show_edge,
)
from tadpole_gym.kernels.general.optimum import solve_blocks
from tadpole_gym.kernels.jit import allocating, inline, kernel, pasted, pick, shared
from tadpole_gym.kernels.knowledge import NONE
from tadpole_gym.kernels.outcomes import DENSE

GRAPH = np.dtype(
    [
        ("stream", "u8"),  # the random stream that the next graph comes from
        ("drawn_from", "u8"),  # its state before this one
        ("optimum", "f8"),  # or a lower bound
        ("cost_before", "f8"),
        *((name, "i8") for name in ("n", "start", "episode", "steps", "overruled")),
        ("exact", "?"),
        ("illegal", "?"),
    ],
    align=True,
)
VERTEX = np.dtype(
    [
        ("first", "i4"),  # where its links begin and end
        ("end", "i4"),
        ("number", "i4"),  # the view's for it, or NONE
        ("numbered", "i4"),  # in entry i: the vertex that the view calls i
        ("action", "i4"),  # in entry i: the action of step i
    ]
)
LINK = np.dtype([("weight", "f8"), ("to", "i8")], align=True)

Hidden = tuple[Any, np.ndarray, np.ndarray]
Arrays = tuple[np.ndarray, ...]


@pasted
def hidden_row(arrays: Arrays, row: int) -> Hidden:
    return arrays[0][row], arrays[1][row], arrays[2][row]


@allocating
def link_up(
    vertices: np.ndarray, links: np.ndarray, ends: np.ndarray, weights: np.ndarray, ids: np.ndarray
) -> None:
    """Fill a hidden graph's arrays from its edges."""
    total = 0
    for vertex in range(len(ids)):
        vertices[vertex].end = 0
    for end in ends.ravel():
        vertices[end].end += 1
    for vertex in vertices[: len(ids)]:
        vertex.first, vertex.end, total = total, total, total + vertex.end
    for edge in in_order(weights):
        for side in range(2):
            vertex, other = vertices[ends[side, edge]], ends[1 - side, edge]
            at, vertex.end = vertex.end + 0, vertex.end + 1
            while (
                at > vertex.first
                and links[at - 1].weight == weights[edge]
                and ids[links[at - 1].to] > ids[other]
            ):
                links[at].weight, links[at].to, at = weights[edge], links[at - 1].to, at - 1
            links[at].weight, links[at].to = weights[edge], other


@allocating
def draw_one(states: np.ndarray, family: int, low: int, high: int) -> tuple[Any, ...]:
    return families.draw(states[0], family, low, high)


@allocating
def draw_all(rows: np.ndarray, hidden: Arrays, family: int, low: int, high: int, solve: bool) -> None:
    """Each row draws its next graph. Unless told to `solve` it, its optimum is taken for 1."""
    for row in rows:
        graph, vertices, links = hidden_row(hidden, row)
        graph.drawn_from, graph.optimum, graph.exact = graph.stream, 1.0, False
        graph.start, ends, weights, ids, _ = families.draw(graph, family, low, high)
        graph.n = len(ids)
        link_up(vertices, links, ends, weights, ids)
        if solve:
            graph.optimum, graph.exact = solve_blocks(len(ids), ends[0], ends[1], weights)[:2]


@shared
def _visit(known: Known, hidden: Hidden, number: int, listed: int) -> None:
    """Edges to known vertices show first, in the order of those, which the hidden IDs must not affect."""
    _, vertices, links = hidden
    vertex, size = vertices[vertices[number].numbered], 0
    for at in range(vertex.first, vertex.end):
        seen = vertices[links[at].to].number
        if seen != NONE and known[1][seen].stamp == NONE:
            size = push(known[3], size, float(seen), at)
    while size:
        _, at, size = pop(known[3], size)
        show_edge(known, number, vertices[links[at].to].number + 0, links[at].weight)
    for link in links[vertex.first : vertex.end]:
        if vertices[link.to].number == NONE:
            new = discover(known)
            vertices[link.to].number, vertices[new].numbered = new, link.to
            show_edge(known, number, new, link.weight)
    arrive(known, number)
    settle(known, listed)


@inline
def advance(known: Known, hidden: Hidden, action: int, listed: int) -> None:
    """A legal frontier action. `listed` is how many of the nearest vertices will be wanted after it."""
    list_nearest(known, action + 1)
    vertex = known[1][action].nearest + 0
    known[0].cost += known[1][vertex].distance
    _visit(known, hidden, vertex, listed)


@kernel
def start_all(rows: np.ndarray, arrays: Arrays, hidden: Arrays, listed: int) -> None:
    for row in rows:
        graph, vertices, _ = hidden_row(hidden, row)
        for vertex in vertices[: graph.n]:
            vertex.number = NONE
        vertices[graph.start].number, vertices[0].numbered = 0, graph.start
        graph.episode, graph.steps, graph.overruled, graph.illegal, graph.cost_before = (
            graph.episode + 1,
            0,
            0,
            False,
            0.0,
        )
        begin(row_of(arrays, row))
        _visit(row_of(arrays, row), hidden_row(hidden, row), graph.steps, listed)


@kernel
def move_all(
    rows: np.ndarray,
    actions: np.ndarray,
    arrays: Arrays,
    hidden: Arrays,
    listed: int,
    shield: float,
    limit: int,
    steps: int,
) -> int:
    """Up to `steps` steps with one action, in each of these episodes that is not over.

    Returns how many ended.
    """
    ended = 0
    for row in rows:
        known, (graph, vertices, _) = row_of(arrays, row), hidden_row(hidden, row)
        view, end = known[0], min(limit, graph.steps + steps)
        while not view.done and graph.steps < end:
            graph.illegal, graph.cost_before = not is_allowed(known, actions[row], shield), view.cost
            graph.overruled += graph.illegal and actions[row] < view.choices
            action = 0 if graph.illegal else actions[row]
            vertices[graph.steps].action, graph.steps = action, graph.steps + 1
            advance(known, hidden_row(hidden, row), action, listed)
            ended += view.done
    return ended


@kernel
def fill_outcomes(
    rows: np.ndarray,
    arrays: Arrays,
    graphs: np.ndarray,
    shield: float,
    reward: int,
    limit: int,
    out: Arrays,
    over: np.ndarray,
) -> int:
    """As `tadpole_gym.kernels.outcomes.fill_outcomes`, with whether the optimum is exact."""
    rewards, terminated, truncated, masks, costs, illegal, ratios, optima, exact = out
    count = 0
    for row in rows:
        view, graph = row_of(arrays, row)[0], graphs[row]
        ratios[row], optima[row] = (
            pick(view.done, view.cost, 0.0) / graph.optimum,
            pick(view.done, graph.optimum, 0.0),
        )
        rewards[row] = 0.0 - (
            (view.cost - graph.cost_before) / graph.optimum if reward == DENSE else ratios[row]
        )
        terminated[row], truncated[row], exact[row] = (
            view.done,
            graph.steps >= limit,
            view.done and graph.exact,
        )
        costs[row], illegal[row], over[count] = view.cost, graph.illegal, row
        for action in range(masks.shape[1]):
            masks[row, action] = is_allowed(row_of(arrays, row), action, shield)
        count += view.done or graph.steps >= limit
    return count
