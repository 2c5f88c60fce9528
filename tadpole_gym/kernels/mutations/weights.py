"""Random changes of a graph's weights.

Worst cases are chains of near ties, with weights that double along a path and light edges between. So most
changes make or keep such a tie, and the rest move a weight freely. No weight becomes negative.

A set of vertices is the bits of one integer, so a graph has at most 64.
"""

import numpy as np

from tadpole_gym.kernels.general.graph_rows import GraphRow
from tadpole_gym.kernels.general.spanning_tree import other_end
from tadpole_gym.kernels.jit import Record, subroutine
from tadpole_gym.kernels.primitives import greater, pick
from tadpole_gym.kernels.rules import NONE
from tadpole_gym.kernels.stream import between, exp, uniform

LIGHTEST = 1e-9
"""The lightest weight tried, relative to the heaviest."""
TIE_MARGIN = 1e-4
"""By about so much a near tie is broken, where the optimum is about 4."""

# The changes. Each begins with a random edge.
SCALE_ONE = 0  # scale it
REPLACE = 1  # give it a `likely_weight`
SHIFT_TIED = 2  # shift all that weigh nearly the same as it, which keeps their ties
SCALE_LIGHT = 3  # scale all that are no heavier than it
TRANSFER = 4  # change it and an edge that it meets, which keeps their sum or their difference
MATCH_PATH = 5  # make a path over it nearly as long as another from the same vertex
NUDGE = 6  # change it just enough to turn a near tie
SHIFT_SOME = 7  # add the same to a few edges, or take it away
SCALE_PIECE = 8  # scale the edges around one of its ends
WEIGHT_CHANGES = 9


@subroutine(inline=False)
def _random_factor(state: Record) -> float:
    """A factor from barely 1 to a hundred, or as far below 1; or just two or a half."""
    if uniform(state) < 0.25:
        return 2.0 if uniform(state) < 0.5 else 0.5
    direction = 2.0 * uniform(state) - 1.0
    magnitude = exp(1.6 - 7.0 * uniform(state) ** 2)
    return exp(direction * magnitude)


@subroutine
def _random_margin(state: Record) -> float:
    return float(TIE_MARGIN * (2.0 * uniform(state) - 1.0))


@subroutine
def random_edge(state: Record, graph: GraphRow) -> int:
    return between(state, 0, graph.shape.m - 1)


@subroutine(inline=False)
def likely_weight(state: Record, graph: GraphRow) -> float:
    """A weight close to 0, to another weight, to its double or half, or to a sum or difference of two."""
    one = graph.w[random_edge(state, graph)]
    other = graph.w[random_edge(state, graph)]
    dice = between(state, 0, 9)
    if dice < 4:
        weight = one
    elif dice < 6:
        weight = 0.0
    elif dice == 6:
        weight = one + other
    elif dice == 7:
        weight = abs(one - other)
    elif dice == 8:
        weight = 2.0 * one
    else:
        weight = 0.5 * one
    return float(abs(weight + _random_margin(state)))


@subroutine
def _touches(graph: GraphRow, edge: int, vertex: int) -> bool:
    return bool(graph.u[edge] == vertex or graph.v[edge] == vertex)


@subroutine(inline=False)
def random_edge_at(state: Record, graph: GraphRow, vertex: int, barred: int) -> int:
    """A random edge at a vertex, other than the `barred` one. NONE if there is none."""
    count = 0
    for edge in range(graph.shape.m):
        count += pick(_touches(graph, edge, vertex) and edge != barred, 1, 0)

    to_skip = int(uniform(state) * count)
    for edge in range(graph.shape.m):
        if _touches(graph, edge, vertex) and edge != barred:
            if to_skip == 0:
                return edge
            to_skip -= 1
    return NONE


@subroutine(inline=False)
def random_walk(
    state: Record, graph: GraphRow, vertex: int, barred: int, goes_on: float
) -> tuple[float, int]:
    """The length and the end of a random walk from a vertex, which never turns back.

    It does not begin with the `barred` edge. After each edge it `goes_on` with that probability.
    """
    length = 0.0
    while True:
        edge = random_edge_at(state, graph, vertex, barred)
        if edge == NONE:
            return length, vertex
        length += graph.w[edge]
        vertex = other_end(graph.u, graph.v, edge, vertex)
        barred = edge
        if uniform(state) >= goes_on:
            return length, vertex


@subroutine(inline=False)
def scale_piece(state: Record, graph: GraphRow, vertex: int, scale: float) -> None:
    """Scale the edges among the vertices within a few steps of this one.

    Often the steps take only edges up to some weight, and often one of the vertex's edges is barred.
    """
    shape, u, v, w, _ = graph
    heaviest = 1.01 * w[random_edge(state, graph)] if uniform(state) < 0.7 else np.inf
    barred = random_edge_at(state, graph, vertex, NONE) if uniform(state) < 0.5 else NONE

    piece = 1 << vertex
    for _step in range(between(state, 1, 6)):
        before = piece
        for edge in range(shape.m):
            ends = (1 << u[edge]) | (1 << v[edge])
            if ends & before and w[edge] <= heaviest and edge != barred:
                piece |= ends

    for edge in range(shape.m):
        if (piece >> u[edge]) & (piece >> v[edge]) & 1:
            w[edge] *= scale


@subroutine
def _changed_weight(state: Record, graph: GraphRow, weight: float, scale_chance: float) -> float:
    """This weight times a random factor, with the given chance, and else a `likely_weight`."""
    if uniform(state) < scale_chance:
        return weight * _random_factor(state)
    return likely_weight(state, graph)


@subroutine(inline=False)
def reweigh(state: Record, graph: GraphRow, change: int) -> None:
    """Make one of the changes of weight."""
    shape, u, v, w, _ = graph
    edge = random_edge(state, graph)
    weight = w[edge]
    margin = _random_margin(state)  # its sign also serves as a coin
    end = u[edge] if uniform(state) < 0.5 else v[edge]

    if change == SCALE_ONE:
        w[edge] *= _random_factor(state)

    elif change == REPLACE:
        w[edge] = likely_weight(state, graph)

    elif change == SHIFT_TIED:
        tolerance = weight * exp(-1.0 - 5.0 * uniform(state)) + 8 * TIE_MARGIN
        shift = _changed_weight(state, graph, weight, 0.5) - weight
        for other in range(shape.m):
            if abs(w[other] - weight) <= tolerance:
                w[other] = abs(w[other] + shift)

    elif change == SCALE_LIGHT:
        scale = _random_factor(state)
        for other in range(shape.m):
            if w[other] <= 1.01 * weight:
                w[other] *= scale

    elif change == TRANSFER:
        other = random_edge_at(state, graph, end, edge)
        w[edge] = _changed_weight(state, graph, weight, 0.3)
        if other != NONE:
            sign = 1.0 if uniform(state) < 0.6 else -1.0
            w[other] = abs(w[other] + sign * (weight - w[edge]))

    elif change == MATCH_PATH:
        length, _end = random_walk(state, graph, end, edge, 0.6)
        if uniform(state) < 0.4:
            beyond, _end = random_walk(state, graph, other_end(u, v, edge, end), edge, 0.5)
            length -= beyond
        w[edge] = abs(length + margin)

    elif change == NUDGE:
        w[edge] = abs(weight + 2.0 * margin)

    elif change == SHIFT_SOME:
        amount = likely_weight(state, graph)
        shift = amount if margin > 0.0 else -amount
        for _time in range(between(state, 1, 3)):
            other = random_edge(state, graph)
            w[other] = abs(w[other] + shift)

    elif change == SCALE_PIECE:
        scale = 2.0 if margin > 0.0 else 0.5
        if uniform(state) < 0.6:
            scale = _random_factor(state)
        scale_piece(state, graph, end, scale)


@subroutine
def rescale(graph: GraphRow, optimum: float) -> None:
    """Raise the weights that are below LIGHTEST, and scale all so that this optimum would lie in (3, 6].

    The factor is a power of two, which keeps ties.
    """
    scale = 1.0
    while not 3.0 < optimum * scale <= 6.0:
        scale *= 0.5 if optimum * scale > 6.0 else 2.0

    w = graph.w
    heaviest = LIGHTEST
    for edge in range(graph.shape.m):
        heaviest = greater(heaviest, w[edge])
    for edge in range(graph.shape.m):
        w[edge] = greater(w[edge], LIGHTEST * heaviest) * scale
