"""Episodes on general graphs: here a graph answers a view's question."""

import numpy as np

from tadpole_gym.kernels.general.heap import pop, push
from tadpole_gym.kernels.general.hidden import Hidden, HiddenRow, hidden_row
from tadpole_gym.kernels.general.knowledge import (
    Knowledge,
    Known,
    arrive,
    begin,
    discover,
    list_nearest,
    row_of,
    settle,
    show_edge,
)
from tadpole_gym.kernels.general.shield import is_allowed
from tadpole_gym.kernels.jit import hot, pasted, shared
from tadpole_gym.kernels.primitives import lesser, prefetch
from tadpole_gym.kernels.rules import NONE, begin_episode, begin_step


@shared
def visit(known: Known, hidden: HiddenRow, number: int, listed: int) -> None:
    """Edges to known vertices show first, in the order of those, which the hidden IDs must not affect."""
    _, vertices, links = hidden
    vertex, size = vertices[vertices[number].numbered], 0
    for at in range(vertex.first, vertex.end):
        seen = vertices[links[at].to].number
        if seen != NONE and known.nodes[seen].stamp == NONE:
            size = push(known.heap, size, float(seen), at + 0)
    while size:
        _, at, size = pop(known.heap, size)
        show_edge(known, number, vertices[links[at].to].number + 0, links[at].weight)
    for link in links[vertex.first : vertex.end]:
        if vertices[link.to].number == NONE:
            new = discover(known)
            vertices[link.to].number, vertices[new].numbered = new, link.to
            show_edge(known, number, new, link.weight)
    arrive(known, number)
    settle(known, listed)


@pasted
def advance(known: Known, hidden: HiddenRow, action: int, listed: int) -> None:
    """A legal frontier action. `listed` is how many of the nearest vertices will be wanted after it."""
    list_nearest(known, action + 1)
    vertex = known.nodes[action].nearest + 0
    known.record.cost += known.nodes[vertex].distance
    visit(known, hidden, vertex, listed)


@hot
def start_all(rows: np.ndarray, knowledge: Knowledge, hidden: Hidden, listed: int) -> None:
    for row in rows:
        known, own = row_of(knowledge, row), hidden_row(hidden, row)
        for vertex in own.vertices[: own.graph.n]:
            vertex.number = NONE
        own.vertices[own.graph.start].number, own.vertices[0].numbered = 0, own.graph.start
        begin_episode(own.graph)
        begin(known)
        visit(known, own, 0, listed)


@hot
def move_all(
    rows: np.ndarray,
    actions: np.ndarray,
    knowledge: Knowledge,
    hidden: Hidden,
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
        known, own = row_of(knowledge, row), hidden_row(hidden, row)
        known = Known(
            known.record, known.nodes, known.arcs, knowledge.heaps[rows[0]]
        )  # one stays in the cache
        later = lesser(row + 1, rows[-1])
        prefetch(knowledge.nodes[later], 20)
        prefetch(knowledge.arcs[later], 48)
        prefetch(hidden.vertices[later], 20)
        view, graph, end = known.record, own.graph, lesser(limit, own.graph.steps + steps)
        while not view.done and graph.steps < end:
            fine = is_allowed(known, actions[row], shield)
            graph.overruled += not fine and actions[row] < view.choices
            action = own.vertices[begin_step(view, graph, fine)].action = actions[row] if fine else 0
            advance(known, own, action, listed)
            ended += view.done
    return ended
