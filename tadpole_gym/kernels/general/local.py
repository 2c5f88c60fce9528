"""The `local` observation: what lies around each choice. Any change here needs a new version of it.

A city's density varies, so lengths are in units of the latest edges. Each choice gets a search of bounded
size, so a step's work does not grow with the graph. docs/maps.md defines each entry.
"""

import numpy as np

from tadpole_gym.kernels.general.features import signed, squash
from tadpole_gym.kernels.general.heap import pop, push
from tadpole_gym.kernels.general.knowledge import Knowledge, Known, list_nearest, nearest, row_of
from tadpole_gym.kernels.jit import inline, kernel, shared
from tadpole_gym.kernels.primitives import greater, index, lesser
from tadpole_gym.kernels.rules import NONE, reciprocal

GENERAL = ("frontier", "frontier_large", "unit", "open_edges", "degree", "arrival")
PER_CHOICE = (
    *("present", "distance", "distance_far", "detour", "edge", "lightest", "links", "age", "age_large"),
    *("outwards", "adjacent", "siblings", "anchor_degree"),
    *("gap", "second_gap", "third_gap", "fourth_gap", "gap_age", "gap_apart"),
    *("crowd_near", "crowd_far", "crowd_apart", "crowd_old", "radius", "around_edge", "around_age"),
    *("around_old", "around_leaves", "around_degree"),
)
FIRST, STRIDE = len(GENERAL), len(PER_CHOICE)
_AROUND = PER_CHOICE.index("gap")

_LATEST = 32  # edges, whose mean is the unit
_REACH = 40  # vertices that the search around a choice takes
_OLD = 32  # visits


@inline
def _per_unit(known: Known) -> float:
    """What turns a length into units."""
    view, total = known.record, 0.0
    for edge in range(greater(view.edges - _LATEST, 0), view.edges):
        total += known.arcs[index(2 * edge)].weight
    return float(reciprocal(total) * lesser(view.edges, _LATEST))


@inline
def _look_around(known: Known, source: int, per_unit: float, out: np.ndarray) -> None:
    """The entries from `gap` on, by Dijkstra's algorithm from a frontier vertex over visited ones.

    A heap's value is twice the vertex, plus 1 if its way passes the searcher.
    """
    view, nodes, arcs, heap = known
    size, latest, taken, others, visited = push(heap, 0, 0.0, 2 * source), source, 0, 0, 0
    near = far = apart = old = radius = weights = ages = 0.0
    arc_count, old_visits, leaves, found_apart = 0, 0, 0, False
    for entry in range(6):
        out[entry] = 1.0
    while size and taken < _REACH:
        distance, value, size = pop(heap, size)
        vertex, passes = value >> 1, value & 1
        node = nodes[index(vertex)]
        if node.taken_after != NONE:
            continue
        node.taken_after, latest, taken, radius = latest, vertex, taken + 1, distance * per_unit
        if node.stamp == NONE and vertex != source:
            age, share = view.visited - 1 - node.touched, 4.0 / (4.0 + radius)
            if others < 4:
                out[others] = squash(radius, 4.0)
            if not others:
                out[4] = squash(age, 16)
            if not (passes or found_apart):
                out[5], found_apart = squash(radius, 4.0), True
            near, far, others = near + share**4, far + share, others + 1
            apart, old = apart + share * share * (1 - passes), old + share * share * (age > _OLD)
            continue
        if vertex != source:
            age = view.visited - 1 - node.stamp
            visited, ages, old_visits = visited + 1, ages + squash(age, 16), old_visits + (age > _OLD)
            leaves, arc_count = leaves + (node.degree == 1), arc_count + node.degree
        at, passes = node.first, passes | (vertex == view.position)
        while at != NONE:
            arc = arcs[index(at)]
            weights += arc.weight * (vertex != source)
            if nodes[index(arc.to)].taken_after == NONE:
                size = push(heap, size, distance + arc.weight, 2 * arc.to + passes)
            at = arc.next
    for _ in range(taken):
        node = nodes[index(latest)]
        latest, node.taken_after = node.taken_after + 0, NONE
    out[6], out[7], out[8], out[9] = squash(near, 1.0), squash(far, 4.0), squash(apart, 1.0), squash(old, 1.0)
    out[10], out[11] = squash(radius, 8.0), squash(weights * per_unit, arc_count)
    out[12], out[13], out[14] = ages / visited, old_visits / visited, leaves / visited
    out[15] = squash(arc_count, 3 * visited)


@shared
def describe(known: Known, choices: int, out: np.ndarray) -> None:
    """Write the entries of GENERAL, and then those of PER_CHOICE for each choice."""
    view, nodes, arcs, _ = known
    count, here, per_unit = list_nearest(known, choices), nodes[view.position], _per_unit(known)
    for entry in range(FIRST + choices * STRIDE):  # an absent choice is all zeros
        out[entry] = 0.0
    out[0], out[1] = squash(view.choices, 4), squash(view.choices, 32)
    out[2] = squash(view.known_weight * per_unit, view.edges)
    out[3], out[4] = squash(here.open, 2), squash(here.degree, 3)
    out[5] = squash(arcs[here.arrival].weight * per_unit, 1.0) if view.position else 0.0
    for action in range(count):
        node, own = nearest(known, action), out[index(FIRST + action * STRIDE) :]
        distance, anchor = node.distance * per_unit, nodes[index(arcs[index(node.via ^ 1)].to)]
        age = view.visited - 1 - node.touched
        own[0], own[1], own[2] = 1.0, squash(distance, 2.0), squash(distance, 16.0)
        own[3] = squash(greater(distance - nearest(known, 0).distance * per_unit, 0.0), 1.0)
        own[4] = squash(arcs[index(node.via)].weight * per_unit, 1.0)
        own[5], own[6] = squash(node.lightest * per_unit, 1.0), squash(node.degree - 1, 1)
        own[7], own[8] = squash(age, 4), squash(age, 64)
        own[9], own[10] = signed((node.home - here.home) * per_unit, 2.0), anchor.via == NONE
        own[11], own[12] = squash(anchor.open - 1, 1), squash(anchor.degree, 3)
        _look_around(known, nodes[index(action)].nearest + 0, per_unit, own[_AROUND:])


@kernel
def describe_all(rows: np.ndarray, places: np.ndarray, knowledge: Knowledge, out: np.ndarray) -> None:
    """The observations of these rows, into these `places` of `out`."""
    for at in range(len(rows)):
        describe(row_of(knowledge, rows[at]), (out.shape[1] - FIRST) // STRIDE, out[places[at]])
