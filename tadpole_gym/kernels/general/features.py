"""The observations `features` and `graph` of general graphs. Any change here needs a new environment version.

`features` has the `ViewFeatures`, and then the `ChoiceFeatures` of each frontier action. Those of an action
that does not exist are all 0.

Every feature lies in [0, 1]. Lengths are in units of the mean known edge, and they and counts are squashed by
x / (x + c), so that no entry depends on the scale or needs n.
"""

from typing import NamedTuple

import numpy as np

from tadpole_gym.kernels.general.knowledge import Knowledge, KnowledgeRow, knowledge_row
from tadpole_gym.kernels.general.searching import list_nearest, nearest, predecessor
from tadpole_gym.kernels.jit import Record, kernel, subroutine
from tadpole_gym.kernels.outcomes import GraphArrays
from tadpole_gym.kernels.primitives import greater, index, lesser, lowest_bit, pick
from tadpole_gym.kernels.rules import NONE, reciprocal


class ViewFeatures(NamedTuple):
    """The index of each feature of the whole view. A name with `_large` or `_far` is on a wider scale."""

    visited: int  # how many vertices are visited
    visited_large: int
    frontier: int  # how many are on the frontier
    frontier_large: int
    frontier_share: int  # frontier vertices per known one
    cycles: int  # independent known cycles per visited vertex
    leaves: int  # dead ends per visited vertex
    lightest_edges: int  # the view's `floor`, over twice the known weight
    cost: int  # over the known weight
    extra_cost: int  # what was paid beyond the nearest distances, over the known weight
    home_distance: int  # from the searcher to the start
    open_edges: int  # from the searcher to the frontier


class ChoiceFeatures(NamedTuple):
    """The index of each feature in a choice's block. Its *path* is the shortest one from the searcher."""

    present: int  # 1
    distance: int  # the length of its path
    distance_far: int
    detour: int  # its distance minus the nearest choice's
    nearest_share: int  # the nearest choice's distance over its own
    edge: int  # the last edge of its path
    lightest: int  # its lightest known edge
    links: int  # its known edges, less one
    age: int  # visits since that of its latest visited neighbour
    age_large: int
    outwards: int  # its distance from the start minus the searcher's
    adjacent: int  # whether its path is one edge
    siblings: int  # other edges to the frontier at the last visited vertex of its path
    company: int  # other choices whose paths begin with the same edge
    gap: int  # the distance to the nearest other choice, along their two paths
    second_gap: int  # and to the second nearest
    loneliness: int  # its gap minus its distance


GENERAL = ViewFeatures._fields
PER_CHOICE = ChoiceFeatures._fields
FIRST = len(GENERAL)
"""Where the first choice's block begins."""
STRIDE = len(PER_CHOICE)
"""The length of a block."""
MAX_CHOICES = 64
"""Each choice needs a bit of a node's `passed_by`."""

_VIEW = ViewFeatures(*range(FIRST))
_CHOICE = ChoiceFeatures(*range(STRIDE))
_FEW_VERTICES = 64  # up to so many, it is quicker to clear all marks than to follow the paths


@subroutine
def squash(x: float, half: float) -> float:
    """Map [0, inf) onto [0, 1), with `half` going to 0.5.

    Each feature's `half` sets its scale, in the feature's own unit: a count, or mean edges for a length.
    """
    return np.float32(x) / np.float32(x + half)  # type: ignore[return-value]


@subroutine
def squash_signed(x: float, half: float) -> float:
    """Map all numbers onto (0, 1), with 0 going to 0.5 and `half` to 0.75."""
    return 0.5 + np.float32(0.5 * x) / np.float32(abs(x) + half)  # type: ignore[return-value]


@subroutine
def _clear_marks(known: KnowledgeRow, count: int) -> None:
    """Clear `passed_by` on every vertex of the paths to the first `count` choices."""
    view, nodes, _, _ = known
    if view.known <= _FEW_VERTICES:
        for vertex in range(view.known):
            nodes[vertex].passed_by = 0
        return
    for action in range(count):
        node = nearest(known, action)
        while node.via != NONE:
            node = predecessor(known, node)
            node.passed_by = 0


@subroutine(returns_records=True)
def _gap_entries(known: KnowledgeRow, action: int) -> tuple[Record, Record]:
    """Two heap entries. Their keys are a choice's two least gaps, and the first's value is its company."""
    return known.heap[index(2 * action)], known.heap[index(2 * action + 1)]


@subroutine
def _note_gap(known: KnowledgeRow, action: int, gap: float, is_company: bool) -> None:
    first, second = _gap_entries(known, action)
    second.key = lesser(second.key, greater(first.key, gap))
    first.key = lesser(first.key, gap)
    first.value += pick(is_company, 1, 0)


@subroutine
def _find_gaps(known: KnowledgeRow, count: int) -> None:
    """Write the `_gap_entries` of the first `count` choices. A gap to nothing is infinite.

    They hold until the next search, which uses the heap as a heap again.
    """
    _clear_marks(known, count)
    for action in range(count):
        first, second = _gap_entries(known, action)
        first.key = np.inf
        first.value = 0
        second.key = np.inf

        # Walk back to the searcher, and meet each earlier choice where its path branches off.
        node = nearest(known, action)
        distance = node.distance
        met = 0
        while node.via != NONE:
            node = predecessor(known, node)
            branching = node.passed_by & ~met
            met = node.passed_by
            node.passed_by |= 1 << action
            while branching:
                other = lowest_bit(branching)
                branching &= branching - 1  # clears the lowest bit
                gap = (distance - node.distance) + (nearest(known, other).distance - node.distance)
                _note_gap(known, action, gap, node.via != NONE)
                _note_gap(known, other, gap, node.via != NONE)


@subroutine
def _describe_view(known: KnowledgeRow, closest: float, per_unit: float, out: np.ndarray) -> None:
    """Write the `ViewFeatures`. `closest` is the distance of action 0."""
    view = known.record
    here = known.nodes[view.position]
    per_weight = reciprocal(view.known_weight)
    cycles = view.edges - view.known + 1
    extra_cost = greater(view.cost + closest - view.nearest_sum, 0.0)

    out[_VIEW.visited] = squash(view.visited, 16)
    out[_VIEW.visited_large] = squash(view.visited, 256)
    out[_VIEW.frontier] = squash(view.choices, 4)
    out[_VIEW.frontier_large] = squash(view.choices, 32)
    out[_VIEW.frontier_share] = view.choices / view.known
    out[_VIEW.cycles] = squash(cycles, view.visited)
    out[_VIEW.leaves] = view.leaves / view.visited
    out[_VIEW.lightest_edges] = lesser(0.5 * view.floor * per_weight, 1.0)
    out[_VIEW.cost] = squash(view.cost * per_weight, 1.0)
    out[_VIEW.extra_cost] = squash(extra_cost * per_weight, 0.25)
    out[_VIEW.home_distance] = squash(here.home * per_unit, 8.0)
    out[_VIEW.open_edges] = squash(here.open, 2)


@subroutine
def _describe_choice(
    known: KnowledgeRow, action: int, closest: float, per_unit: float, out: np.ndarray
) -> None:
    """Write the `ChoiceFeatures` of a listed action into its block."""
    view, nodes, arcs, _ = known
    node = nearest(known, action)
    anchor = predecessor(known, node)
    distance = node.distance * per_unit
    age = view.visited - 1 - node.neighbour_stamp
    outwards = node.home - nodes[view.position].home
    first, second = _gap_entries(known, action)
    gap = first.key
    second_gap = second.key

    out[_CHOICE.present] = 1.0
    out[_CHOICE.distance] = squash(distance, 2.0)
    out[_CHOICE.distance_far] = squash(distance, 16.0)
    out[_CHOICE.detour] = squash(greater(distance - closest * per_unit, 0.0), 1.0)
    out[_CHOICE.nearest_share] = lesser(closest / node.distance, 1.0) if node.distance else 1.0
    out[_CHOICE.edge] = squash(arcs[index(node.via)].weight * per_unit, 1.0)
    out[_CHOICE.lightest] = squash(node.lightest * per_unit, 1.0)
    out[_CHOICE.links] = squash(node.degree - 1, 1)
    out[_CHOICE.age] = squash(age, 4)
    out[_CHOICE.age_large] = squash(age, 64)
    out[_CHOICE.outwards] = squash_signed(outwards * per_unit, 2.0)
    out[_CHOICE.adjacent] = anchor.via == NONE
    out[_CHOICE.siblings] = squash(anchor.open - 1, 1)
    out[_CHOICE.company] = squash(first.value, 2)
    out[_CHOICE.gap] = pick(gap < np.inf, squash(gap * per_unit, 4.0), 1.0)
    out[_CHOICE.second_gap] = pick(second_gap < np.inf, squash(second_gap * per_unit, 4.0), 1.0)
    out[_CHOICE.loneliness] = pick(gap < np.inf, squash_signed((gap - node.distance) * per_unit, 2.0), 1.0)


@subroutine(inline=False)
def describe(known: KnowledgeRow, choices: int, out: np.ndarray) -> None:
    """Write one searcher's `features` observation, for so many choices."""
    view = known.record
    count = list_nearest(known, choices)
    for entry in range(FIRST + choices * STRIDE):
        out[entry] = 0.0

    per_unit = reciprocal(view.known_weight) * view.edges  # turns a length into mean edges
    closest = nearest(known, 0).distance if count else 0.0
    _describe_view(known, closest, per_unit, out)
    _find_gaps(known, count)
    for action in range(count):
        _describe_choice(known, action, closest, per_unit, out[index(FIRST + action * STRIDE) :])


@kernel
def describe_all(rows: np.ndarray, out_rows: np.ndarray, knowledge: Knowledge, out: np.ndarray) -> None:
    """Write the `features` observations of these rows into those rows of `out`."""
    choices = (out.shape[1] - FIRST) // STRIDE
    for at in range(len(rows)):
        describe(knowledge_row(knowledge, rows[at]), choices, out[out_rows[at]])


@kernel
def describe_graphs(rows: np.ndarray, out_rows: np.ndarray, knowledge: Knowledge, out: GraphArrays) -> bool:
    """Write the `graph` observations into arrays of zeros. Returns whether the padding was enough."""
    choices = out.action_vertex.shape[1]
    for at in range(len(rows)):
        known = knowledge_row(knowledge, rows[at])
        view, nodes, arcs, _ = known
        row = out_rows[at]
        if view.known > out.visited.shape[1] or view.edges > out.edge_to.shape[1]:
            return False

        for vertex in range(view.known):
            out.known[row, vertex] = 1
            out.visited[row, vertex] = nodes[vertex].stamp != NONE
            out.frontier[row, vertex] = nodes[vertex].stamp == NONE
        out.position[row, view.position] = 1

        heaviest = 0.0
        for edge in range(view.edges):
            heaviest = greater(heaviest, arcs[2 * edge].weight)
        for edge in range(view.edges):
            out.edge_known[row, edge] = 1
            out.edge_from[row, edge] = arcs[2 * edge + 1].to
            out.edge_to[row, edge] = arcs[2 * edge].to
            out.edge_weight[row, edge] = arcs[2 * edge].weight * reciprocal(heaviest)

        count = list_nearest(known, choices)
        for action in range(choices):
            out.action_vertex[row, action] = nodes[action].nearest if action < count else NONE

        cost = view.cost * reciprocal(view.known_weight)
        out.cost[row, 0] = cost / (cost + 1.0)
    return True
