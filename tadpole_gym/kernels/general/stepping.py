"""Episodes on general graphs. Only here does anything pass from a hidden graph to a searcher's knowledge.

What passes is the edges of the visited vertex, as weights and the searcher's own numbers. `listed` is always
how many of the nearest frontier vertices will be wanted after the visit. shield.py explains `shield`.
"""

import numpy as np

from tadpole_gym.kernels.general.heap import pop, push
from tadpole_gym.kernels.general.hidden import Hidden, HiddenRow, hidden_row
from tadpole_gym.kernels.general.knowledge import (
    Knowledge,
    KnowledgeRow,
    arrive,
    begin,
    discover,
    knowledge_row,
    list_nearest,
    note_nearest,
    show_edge,
)
from tadpole_gym.kernels.general.shield import is_allowed
from tadpole_gym.kernels.jit import kernel, subroutine
from tadpole_gym.kernels.primitives import lesser, prefetch, widen
from tadpole_gym.kernels.rules import NONE, begin_episode, begin_step

# So much of the next episode is loaded into the processor's cache while this one moves.
_PREFETCHED_VERTICES = 20
_PREFETCHED_ARCS = 48


@subroutine(inline=False)
def visit(known: KnowledgeRow, world: HiddenRow, number: int, listed: int) -> None:
    """Visit the frontier vertex that the searcher calls `number`, and learn its edges."""
    _, vertices, links = world
    vertex = vertices[vertices[number].numbered]

    # Edges to frontier vertices show first. They go by those vertices' numbers, so that IDs do not leak.
    size = 0
    for at in range(vertex.first, vertex.end):
        neighbour = vertices[links[at].to].number
        if neighbour != NONE and known.nodes[neighbour].stamp == NONE:
            size = push(known.heap, size, float(neighbour), widen(at))
    while size:
        _, at, size = pop(known.heap, size)
        show_edge(known, number, widen(vertices[links[at].to].number), links[at].weight)

    for link in links[vertex.first : vertex.end]:
        if vertices[link.to].number == NONE:
            new = discover(known)
            vertices[link.to].number = new
            vertices[new].numbered = link.to
            show_edge(known, number, new, link.weight)

    arrive(known, number)
    note_nearest(known, listed)


@subroutine(returns_records=True)
def advance(known: KnowledgeRow, world: HiddenRow, action: int, listed: int) -> None:
    """Take a legal frontier action: pay for the path to its vertex, and visit that."""
    list_nearest(known, action + 1)
    vertex = widen(known.nodes[action].nearest)
    known.record.cost += known.nodes[vertex].distance
    visit(known, world, vertex, listed)


@kernel(check_types=False)
def start_all(rows: np.ndarray, knowledge: Knowledge, hidden: Hidden, listed: int) -> None:
    """Begin an episode in each of these rows, with a visit of its graph's start."""
    for row in rows:
        known = knowledge_row(knowledge, row)
        world = hidden_row(hidden, row)
        graph, vertices, _ = world
        for vertex in vertices[: graph.n]:
            vertex.number = NONE
        vertices[graph.start].number = 0
        vertices[0].numbered = graph.start

        begin_episode(graph)
        begin(known)
        visit(known, world, 0, listed)


@kernel(check_types=False)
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
    """Take each row's action up to `steps` times, while its episode is not over. Returns how many ended.

    An action that is not allowed acts as 0. No episode gets more than `limit` steps in all.
    """
    ended = 0
    for row in rows:
        view, nodes, arcs, _ = knowledge_row(knowledge, row)
        known = KnowledgeRow(view, nodes, arcs, knowledge.heaps[rows[0]])  # one heap stays in the cache
        world = hidden_row(hidden, row)
        graph = world.graph

        next_row = lesser(row + 1, rows[-1])
        prefetch(knowledge.nodes[next_row], _PREFETCHED_VERTICES)
        prefetch(knowledge.arcs[next_row], _PREFETCHED_ARCS)
        prefetch(hidden.vertices[next_row], _PREFETCHED_VERTICES)

        last_step = lesser(limit, graph.steps + steps)
        while not view.done and graph.steps < last_step:
            action = actions[row]
            allowed = is_allowed(known, action, shield)
            if not allowed:
                if action < view.choices:
                    graph.overruled += 1
                action = 0
            step = begin_step(view, graph, allowed)
            world.vertices[step].action = action
            advance(known, world, action, listed)
            if view.done:
                ended += 1
    return ended
