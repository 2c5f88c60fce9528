"""The observations of general graphs. Any change here needs a new environment version.

Every feature lies in [0, 1]. Lengths are in units of the mean known edge, and they and counts are
squashed by x / (x + c), so that no entry depends on the scale or needs n. docs/general-graphs.md
defines each.
"""

import numpy as np

from tadpole_gym.kernels.general.knowledge import Knowledge, Known, list_nearest, nearest, row_of
from tadpole_gym.kernels.jit import inline, kernel, shared
from tadpole_gym.kernels.outcomes import GraphArrays
from tadpole_gym.kernels.primitives import greater, index, lesser, lowest_bit, pick
from tadpole_gym.kernels.rules import NONE, reciprocal

GENERAL = (
    *("visited", "visited_large", "frontier", "frontier_large", "frontier_share", "cycles", "leaves"),
    *("lightest_edges", "cost", "extra_cost", "home_distance", "open_edges"),
)
PER_CHOICE = (
    *("present", "distance", "distance_far", "detour", "nearest_share", "edge", "lightest", "links"),
    *("age", "age_large", "outwards", "adjacent", "siblings", "company", "gap", "second_gap", "loneliness"),
)
FIRST, STRIDE = len(GENERAL), len(PER_CHOICE)
MAX_CHOICES = 64


@inline
def squash(x: float, half: float) -> float:
    return np.float32(x) / np.float32(x + half)  # type: ignore[return-value]


@inline
def signed(x: float, half: float) -> float:
    return 0.5 + np.float32(0.5 * x) / np.float32(abs(x) + half)  # type: ignore[return-value]


@inline
def _mark_ways(known: Known, count: int) -> None:
    """Note on each vertex which listed ones' ways from the searcher pass it."""
    view, nodes, arcs, _ = known
    few = view.known <= 64  # then it is quicker to clear them all than to follow the ways
    for vertex in range(view.known * few):
        nodes[vertex].below = 0
    for marking in range(few, 2):
        for action in range(count):
            node = nearest(known, action)
            while True:
                node.below = (node.below | 1 << action) * marking
                if node.via == NONE:
                    break
                node = nodes[index(arcs[index(node.via ^ 1)].to)]


@inline
def _gaps(known: Known, action: int) -> tuple[float, float, int]:
    """To the two nearest other listed vertices, along their ways; and how many share its first edge."""
    _, nodes, arcs, _ = known
    node, first, second, company = nearest(known, action), np.inf, np.inf, 0
    own, seen = node.distance, node.below
    while node.via != NONE:
        node = nodes[index(arcs[index(node.via ^ 1)].to)]
        met, seen = node.below & ~seen, node.below
        while met:
            gap = (own - node.distance) + (nearest(known, lowest_bit(met)).distance - node.distance)
            first, second = lesser(first, gap), lesser(second, greater(first, gap))
            company, met = company + (node.via != NONE), met & met - 1
    return first, second, company


@shared
def describe(known: Known, choices: int, out: np.ndarray) -> None:
    """Write the features of a view: those of GENERAL, and then those of PER_CHOICE for each choice."""
    view, nodes, arcs, _ = known
    count, here = list_nearest(known, choices), nodes[view.position]
    for entry in range(FIRST + choices * STRIDE):  # an absent choice is all zeros
        out[entry] = 0.0
    share = reciprocal(view.known_weight)
    unit = share * view.edges
    out[0], out[1] = squash(view.visited, 16), squash(view.visited, 256)
    out[2], out[3] = squash(view.choices, 4), squash(view.choices, 32)
    out[4], out[5] = view.choices / view.known, squash(view.edges - view.known + 1, view.visited)
    out[6], out[7] = view.leaves / view.visited, lesser(0.5 * view.floor * share, 1.0)
    out[8] = squash(view.cost * share, 1.0)
    closest = nearest(known, 0).distance if count else 0.0
    out[9] = squash(greater(view.cost + closest - view.nearest_sum, 0.0) * share, 0.25)
    out[10], out[11] = squash(here.home * unit, 8.0), squash(here.open, 2)
    _mark_ways(known, count)
    for action in range(count):
        node, own = nearest(known, action), out[index(FIRST + action * STRIDE) :]
        distance, anchor = node.distance * unit, nodes[index(arcs[index(node.via ^ 1)].to)]
        (gap, second_gap, company), age = _gaps(known, action), view.visited - 1 - node.touched
        own[0], own[1], own[2] = 1.0, squash(distance, 2.0), squash(distance, 16.0)
        own[3] = squash(greater(distance - closest * unit, 0.0), 1.0)
        own[4] = lesser(closest / node.distance, 1.0) if node.distance else 1.0
        own[5], own[6] = squash(arcs[index(node.via)].weight * unit, 1.0), squash(node.lightest * unit, 1.0)
        own[7], own[8], own[9] = squash(node.degree - 1, 1), squash(age, 4), squash(age, 64)
        own[10], own[11] = signed((node.home - here.home) * unit, 2.0), anchor.via == NONE
        own[12], own[13] = squash(anchor.open - 1, 1), squash(company, 2)
        own[14] = pick(gap < np.inf, squash(gap * unit, 4.0), 1.0)
        own[15] = pick(second_gap < np.inf, squash(second_gap * unit, 4.0), 1.0)
        own[16] = pick(gap < np.inf, signed((gap - node.distance) * unit, 2.0), 1.0)


@kernel
def describe_all(rows: np.ndarray, places: np.ndarray, knowledge: Knowledge, out: np.ndarray) -> None:
    """The features of these rows, into these `places` of `out`."""
    for at in range(len(rows)):
        describe(row_of(knowledge, rows[at]), (out.shape[1] - FIRST) // STRIDE, out[places[at]])


@kernel
def describe_graphs(rows: np.ndarray, places: np.ndarray, knowledge: Knowledge, out: GraphArrays) -> bool:
    """The `graph` observation, into arrays of zeros. Returns whether the padding was enough."""
    for at in range(len(rows)):
        known, row = row_of(knowledge, rows[at]), places[at]
        view, nodes, arcs, _ = known
        if view.known > out.visited.shape[1] or view.edges > out.edge_to.shape[1]:
            return False
        for vertex in range(view.known):
            out.known[row, vertex], out.visited[row, vertex] = 1, nodes[vertex].stamp != NONE
            out.frontier[row, vertex] = nodes[vertex].stamp == NONE
        heaviest = 0.0
        for edge in range(view.edges):
            heaviest = greater(heaviest, arcs[2 * edge].weight)
        for edge in range(view.edges):
            out.edge_from[row, edge], out.edge_to[row, edge] = arcs[2 * edge + 1].to, arcs[2 * edge].to
            out.edge_known[row, edge] = 1
            out.edge_weight[row, edge] = arcs[2 * edge].weight * reciprocal(heaviest)
        count = list_nearest(known, out.action_vertex.shape[1])
        for action in range(out.action_vertex.shape[1]):
            out.action_vertex[row, action] = nodes[action].nearest if action < count else NONE
        out.position[row, view.position], spent = 1, view.cost * reciprocal(view.known_weight)
        out.cost[row, 0] = spent / (spent + 1.0)
    return True
