"""What the searcher knows, in one fixed-size record, and how a visit changes it in O(1).

Until the cycle is complete, the visited vertices form at most three paths, the *arms*, which meet
at the *hub*: the junction once it is visited, and the start before that. An open arm ends in one
frontier edge, from its *anchor* (visited) to its *target* (not visited). Two arms with the same target
are *twins*: together they make the cycle.

A shortest path between arms goes through the hub, so a few lengths for each arm give every distance.
Lengths are only ever added, which keeps them accurate when weights differ by many orders of magnitude.

Vertices are numbered in the order of discovery. Nothing here ever sees the graph.
"""

from typing import NamedTuple

import numpy as np

from tadpole_gym.kernels.jit import Record, kernel, subroutine
from tadpole_gym.kernels.primitives import greater, index, lesser, pick
from tadpole_gym.kernels.rules import NONE, comes_before

VIEW = np.dtype(
    [
        ("cost", "f8"),
        ("nearest_sum", "f8"),  # the sum, over all visits, of the distance to the nearest frontier vertex
        ("known_weight", "f8"),
        ("heaviest", "f8"),  # of the known edges
        ("rest", "f8"),  # the known weight without the heaviest edge
        ("lightest", "f8"),
        ("home_distance", "f8"),  # from the searcher to the start
        ("junction_home", "f8"),  # from the junction to the start, once it is visited
        ("cycle_length", "f8"),  # once the cycle is closed
        ("cycle_peak", "f8"),  # the cycle's heaviest edge, once it is closed
        # One entry an arm.
        ("edge", "f8", 3),  # the frontier edge's weight
        ("distance", "f8", 3),  # from the searcher to the target
        ("reach", "f8", 3),  # from the hub to the anchor
        ("home", "f8", 3),  # from the start to the anchor
        ("peak", "f8", 3),  # the heaviest edge from the hub to the target
        ("target", "i4", 3),  # NONE if the arm is not open
        ("anchor", "i4", 3),
        ("depth", "i4", 3),  # edges from the hub to the anchor
        ("stamp", "i4", 3),  # how many vertices were visited before the anchor
        # The whole view again.
        ("known", "i4"),  # how many vertices are known
        ("visited", "i4"),  # how many are visited
        ("position", "i4"),  # the searcher's vertex
        ("junction_depth", "i4"),  # edges from the start to the junction, the way it was reached
        ("chord", "i4"),  # how many edges were known before the one that closed the cycle
        ("order", "u1", 3),  # the arm that each action takes
        ("choices", "i1"),  # how many frontier vertices there are
        ("near_twin", "i1"),  # the twin that an action takes, or NONE if there are no twins
        ("far_twin", "i1"),  # the other twin
        ("home_arm", "i1"),  # the arm that holds the start, once the hub has moved
        ("end_arm", "i1"),  # the arm that holds the stem's end, once it is visited
        ("junction_seen", "?"),
        ("cycle_closed", "?"),  # every edge of the cycle is known
        ("done", "?"),
    ],
    align=True,
)
"""What one searcher knows. Users read these fields through `Views.records`."""


class Edge(NamedTuple):
    """An edge as seen from one of its vertices. In compiled code `end` must be an int64: see `widen`."""

    end: int
    weight: float


MISSING = Edge(NONE, 0.0)
"""In place of an edge that a vertex does not have."""


class NewEdges(NamedTuple):
    """The edges that a visit shows, in the searcher's numbers. Only the first `total` of them count."""

    total: int
    first: Edge
    second: Edge


# What is added to the distance of an arm that no action takes, and of one that an action takes. To pick
# between two floats would be a branch.
_PENALTY = np.array([np.inf, 0.0])

# The arms in order, by three bits: whether 1 comes before 0, 2 before 0, and 2 before 1. The entries 2 and 5
# stand for answers that contradict each other.
_ORDERS = np.array(
    [(0, 1, 2), (1, 0, 2), (0, 1, 2), (1, 2, 0), (0, 2, 1), (1, 0, 2), (2, 0, 1), (2, 1, 0)], np.uint8
)


@subroutine
def _offered_distance(view: Record, arm: int) -> float:
    """An arm's distance if an action takes it, and else infinity."""
    is_offered = (view.target[arm] != NONE) & (arm != view.far_twin)
    return float(view.distance[arm] + _PENALTY[index(is_offered)])


@subroutine
def order_actions(view: Record) -> None:
    """Number the frontier actions by their vertices' distance, and then by the order of discovery."""
    near, far = view.near_twin, view.far_twin
    if far != NONE and comes_before(
        view.distance[far], view.anchor[far], view.distance[near], view.anchor[near]
    ):
        view.near_twin, view.far_twin = far, near

    a = _offered_distance(view, 0)
    b = _offered_distance(view, 1)
    c = _offered_distance(view, 2)
    view.choices = pick(a < np.inf, 1, 0) + pick(b < np.inf, 1, 0) + pick(c < np.inf, 1, 0)

    # A table sorts the three without a branch.
    target = view.target
    bits = pick(comes_before(b, target[1], a, target[0]), 1, 0)
    bits |= pick(comes_before(c, target[2], a, target[0]), 2, 0)
    bits |= pick(comes_before(c, target[2], b, target[1]), 4, 0)
    for action in range(3):
        view.order[action] = _ORDERS[bits, action]


@subroutine
def _open_arm(view: Record, arm: int, target: int, weight: float) -> None:
    """Give an arm a frontier edge at the searcher's vertex."""
    view.known_weight += weight
    view.rest += lesser(view.heaviest, weight)  # the lighter of the new edge and the heaviest so far
    view.heaviest = greater(view.heaviest, weight)
    view.lightest = lesser(view.lightest, weight)

    view.edge[arm] = weight
    view.distance[arm] = weight
    view.peak[arm] = greater(view.peak[arm], weight)
    view.anchor[arm] = view.position
    view.stamp[arm] = view.visited - 1

    if target == view.known:
        view.known += 1
    else:  # it is another arm's target too, so this edge closes the cycle
        twin = 0
        while twin < 2 and view.target[twin] != target:
            twin += 1
        view.near_twin, view.far_twin = arm, twin
        view.cycle_closed = True
        view.chord = view.known - 1
        view.cycle_length = view.reach[arm] + weight + view.reach[twin] + view.edge[twin]
        view.cycle_peak = greater(view.peak[arm], view.peak[twin])
    view.target[arm] = target


@subroutine
def _restart_arm(view: Record, arm: int) -> None:
    """Make an arm begin at the searcher's vertex."""
    view.reach[arm] = 0.0
    view.peak[arm] = 0.0
    view.depth[arm] = 0
    view.home[arm] = view.home_distance


@subroutine
def _end_visit(view: Record) -> None:
    """Number the actions once a visit's edges are known, and add to the sum that the shield needs."""
    order_actions(view)
    view.nearest_sum += pick(view.choices > 0, view.distance[view.order[0]], 0.0)


@subroutine
def begin(view: Record, degree: int, first: float, second: float, third: float) -> None:
    """Reset a view to the start, whose `degree` edges have these weights, lightest first."""
    view.cost = 0.0
    view.nearest_sum = 0.0
    view.position = 0
    view.home_distance = 0.0
    view.known = 1
    view.visited = 1
    view.done = False

    view.known_weight = 0.0
    view.heaviest = 0.0
    view.rest = 0.0
    view.lightest = first

    view.junction_seen = degree == 3
    view.junction_home = 0.0
    view.junction_depth = 0
    view.home_arm = NONE
    view.end_arm = 1 if degree == 1 else NONE  # a start on the stem's end counts as an arm of length 0

    view.cycle_closed = False
    view.cycle_length = 0.0
    view.cycle_peak = 0.0
    view.chord = 0
    view.near_twin = NONE
    view.far_twin = NONE

    weights = (first, second, third)
    for arm in range(3):
        _restart_arm(view, arm)
        view.target[arm] = NONE
        view.anchor[arm] = 0
        view.stamp[arm] = 0
        view.edge[arm] = 0.0
        view.distance[arm] = 0.0
        if arm < degree:
            _open_arm(view, arm, arm + 1, weights[arm])
    _end_visit(view)


@subroutine
def _complete_cycle(view: Record, arm: int) -> None:
    """End both twins at the vertex just reached by `arm`. Paths may then go either way round the cycle."""
    twin = view.near_twin + view.far_twin - arm  # `arm` is one of the twins, and this is the other
    stem = 3 - arm - twin  # the third of the arms 0, 1 and 2
    view.target[twin] = NONE
    view.near_twin = NONE
    view.far_twin = NONE

    view.reach[arm] = lesser(view.reach[arm], view.reach[twin] + view.edge[twin])
    view.home[arm] = lesser(view.home[arm], view.home[twin] + view.edge[twin])
    start_to_hub = view.home[arm] + view.reach[arm]  # through this vertex
    view.junction_home = lesser(view.junction_home, start_to_hub)
    view.home[stem] = lesser(view.home[stem], start_to_hub + view.reach[stem])


@subroutine
def _move_hub(view: Record, arm: int) -> None:
    """Make the junction, just reached by `arm`, the hub. The path to it becomes part of the other arm."""
    other = 1 - arm  # only the arms 0 and 1 exist before the junction
    view.junction_seen = True
    view.junction_home = view.home_distance
    view.junction_depth = view.depth[arm]

    view.home_arm = other
    view.reach[other] += view.reach[arm]
    view.depth[other] += view.depth[arm]
    view.peak[other] = greater(view.peak[other], view.peak[arm])
    _restart_arm(view, arm)
    _restart_arm(view, 2)


@subroutine
def arrive(view: Record, arm: int, new_edges: NewEdges) -> None:
    """Visit an arm's target, without paying for it. The arm takes the first new edge, arm 2 a second."""
    total, first, second = new_edges
    view.position = view.target[arm]
    view.visited += 1
    view.target[arm] = NONE
    view.reach[arm] += view.edge[arm]
    view.home[arm] += view.edge[arm]
    view.depth[arm] += 1

    degree = 1 + total
    if (arm == view.near_twin) | (arm == view.far_twin):
        degree += 1
        _complete_cycle(view, arm)
    elif total == 0:
        view.end_arm = arm
    view.home_distance = view.home[arm]
    if degree == 3:
        _move_hub(view, arm)

    for other in range(3):
        view.distance[other] = view.reach[arm] + view.reach[other] + view.edge[other]
    if total >= 1:
        _open_arm(view, arm, first.end, first.weight)
    if total == 2:
        _open_arm(view, 2, second.end, second.weight)
    _end_visit(view)


@subroutine
def go_home(view: Record) -> None:
    """Pay for the path back to the start, and end the episode."""
    view.cost += view.home_distance
    view.home_distance = 0.0
    view.position = 0
    view.done = True


@subroutine
def move_to_target(view: Record, arm: int, new_edges: NewEdges) -> None:
    """A frontier move: pay for the path to an arm's target, `arrive`, and go home after the last visit."""
    view.cost += view.distance[arm]
    arrive(view, arm, new_edges)
    if view.choices == 0:
        go_home(view)


@subroutine
def legal_moves(view: Record) -> int:
    """The legal frontier actions, a bit each. Action 0 stays legal after the end."""
    return int((1 << view.choices) - 1) | 1


@subroutine
def action_of(view: Record, arm: int) -> int:
    """The frontier action that visits an open arm's target."""
    target = view.target[arm]
    unless_first = pick(view.target[view.order[1]] == target, 1, 2)
    return pick(view.target[view.order[0]] == target, 0, unless_first)


_ArmFields = tuple[int, int, float, float, float, float, int, bool]


@subroutine
def _arm_fields(view: Record, arm: int) -> _ArmFields:
    """The fields of `tadpole_gym.Arm`, in its order."""
    age = view.visited - 1 - view.stamp[arm]
    holds_start = arm == view.home_arm
    return (
        view.target[arm],
        view.anchor[arm],
        view.edge[arm],
        view.distance[arm],
        view.home[arm],
        view.reach[arm],
        age,
        holds_start,
    )


@kernel
def arms_of(views: np.ndarray) -> tuple[int, tuple[_ArmFields, ...]]:
    """The first view's number of frontier vertices, and all three arms in the order of their actions."""
    view = views[0]
    order = view.order
    arms = _arm_fields(view, order[0]), _arm_fields(view, order[1]), _arm_fields(view, order[2])
    return view.choices, arms
