"""The rules of the built-in adversaries. `tadpole_gym.graphs.adversaries` says what they build.

An adversary numbers its vertices in the order in which it makes them, from 0 for the start. All its state is
in a SCRIPT record, which is also where `visits.py` and Python leave each other a visit that is under way.
"""

import math

import numpy as np

from tadpole_gym.kernels.jit import Record, kernel, subroutine
from tadpole_gym.kernels.primitives import widen
from tadpole_gym.kernels.rules import NONE
from tadpole_gym.kernels.tadpoles.knowledge import MISSING, Edge
from tadpole_gym.kernels.tadpoles.optimum import optimum

# The kinds of world.
FIXED = 0  # a graph in the arrays
ASKED = 1  # an adversary that Python must ask
TADPOLE_ADVERSARY = 2
CYCLE_ADVERSARY = 3

TINY = 0.001
"""The weight of the edge with which the cycle adversary closes the cycle behind its heavy edge."""

SCRIPT = np.dtype(
    [
        ("kind", "i1"),  # of world
        # A visit that is under way.
        ("arm", "i1"),  # NONE if there is none
        ("crossing", "?"),  # whether the searcher gets there by one edge
        ("stalled", "?"),  # whether greedy is finishing the tour
        # The new edges that Python was told of, in the searcher's numbers.
        ("shown", "i1"),  # how many there are, or NONE before Python is asked
        ("ends", "i4", 2),
        ("weights", "f8", 3),
        # A built-in adversary's state.
        ("k", "i4"),
        ("last", "i4"),  # the newest vertex
        ("tips", "i4", 3),  # each arm's unvisited vertex
        ("depths", "i4", 3),  # each arm's number of visits
        ("ending", "?"),  # whether the arms have stopped growing
    ],
    align=True,
)
"""A row's kind of world, and what that world must remember."""

# The tadpole adversary's entries of `tips` and `depths`, from the junction on.
_FAR_ARM = 0  # which leaves the start away from the junction
_NEW_ARM = 1
_OTHER_NEW_ARM = 2

# The cycle adversary's entries of `tips`, `depths` and `weights`.
_AHEAD = 0  # the arm that the searcher took first, and its newest edge
_BEHIND = 1  # the start's other neighbour, and the edge that closes the cycle


@subroutine
def open_script(script: Record) -> tuple[Edge, Edge]:
    """Reset a built-in adversary. Returns the start's edges."""
    script.last = 2  # the start, vertex 0, shows the vertices 1 and 2
    script.ending = False
    script.tips[0], script.tips[1], script.tips[2] = 1, 2, NONE
    for arm in range(3):
        script.depths[arm] = 0
    return Edge(1, 1.0), Edge(2, 1.0)


@subroutine
def _grow(script: Record, arm: int) -> Edge:
    """Give an arm a new tip. Returns a unit edge to it."""
    script.last += 1
    script.tips[arm] = script.last
    return Edge(widen(script.last), 1.0)


@subroutine
def _tadpole_answer(script: Record, vertex: int) -> tuple[Edge, Edge]:
    """The new edges that Theorem 1's adversary shows at a vertex."""
    tips = script.tips
    depths = script.depths

    if script.ending:  # the far arm and the deeper new arm close the cycle, and the other one is the stem
        far_tip = tips[_FAR_ARM]
        deeper_tip = tips[_OTHER_NEW_ARM] if depths[_OTHER_NEW_ARM] > depths[_NEW_ARM] else tips[_NEW_ARM]
        if far_tip == NONE or (vertex != far_tip and vertex != deeper_tip):
            return MISSING, MISSING
        tips[_FAR_ARM] = NONE  # the cycle closes only once
        other_tip = deeper_tip if vertex == far_tip else far_tip
        return Edge(widen(other_tip), 1.0), MISSING

    arm = 0
    while arm < 2 and tips[arm] != vertex:
        arm += 1
    depths[arm] += 1

    has_junction = tips[_OTHER_NEW_ARM] != NONE
    if has_junction:
        script.ending = depths[_FAR_ARM] + max(depths[_NEW_ARM], depths[_OTHER_NEW_ARM]) == script.k - 2
    elif depths[arm] == script.k:  # this vertex becomes the junction
        tips[_FAR_ARM] = tips[1 - arm]
        depths[_FAR_ARM] = 0
        depths[_NEW_ARM] = 0
        return _grow(script, _NEW_ARM), _grow(script, _OTHER_NEW_ARM)
    return _grow(script, arm), MISSING


@subroutine
def _cycle_answer(script: Record, vertex: int) -> Edge:
    """The new edge that the cycle adversary shows at a vertex."""
    if script.ending:
        return MISSING

    k = script.k
    depth = script.depths[_AHEAD]
    if depth == 0:
        script.tips[_BEHIND] = 3 - vertex  # the other of the vertices 1 and 2

    if vertex == script.tips[_BEHIND]:  # the searcher has turned back
        script.ending = True
        script.weights[_BEHIND] = (1 + math.sqrt(3)) * k if depth == k else 1.0
        return Edge(widen(script.tips[_AHEAD]), script.weights[_BEHIND])

    if depth == k:  # it has crossed the heavy edge
        script.ending = True
        script.weights[_BEHIND] = TINY
        return Edge(widen(script.tips[_BEHIND]), TINY)

    script.depths[_AHEAD] += 1
    script.weights[_AHEAD] = math.sqrt(3) * k if depth + 1 == k else 1.0
    return Edge(_grow(script, _AHEAD).end, script.weights[_AHEAD])


@subroutine(inline=False)
def answer(script: Record, vertex: int) -> tuple[Edge, Edge]:
    """The new edges that a built-in adversary shows at a vertex other than the start, in its own numbers."""
    if script.kind == TADPOLE_ADVERSARY:
        return _tadpole_answer(script, vertex)
    return _cycle_answer(script, vertex), MISSING


@subroutine
def built_optimum(script: Record, view: Record, scratch: np.ndarray) -> float:
    """The optimum of the graph that a built-in adversary has built by the end of an episode.

    A cycle's weights go into `scratch` in the finished graph's order, so that both sums round alike.
    """
    if script.kind == TADPOLE_ADVERSARY:  # Shape 1, since all weights are 1
        return float(2.0 * view.known_weight - view.cycle_length)

    n = view.known
    depth = script.depths[_AHEAD]
    is_reversed = script.tips[_BEHIND] != 2
    for edge in range(n):
        weight = 1.0
        if edge == depth:
            weight = script.weights[_AHEAD]
        elif edge == depth + 1:
            weight = script.weights[_BEHIND]
        scratch[n - 1 - edge if is_reversed else edge] = weight
    return optimum(scratch[:n], n)


@kernel
def reveal_one(scripts: np.ndarray, vertex: int) -> tuple[tuple[int, float], tuple[int, float]]:
    """The new edges that the first script's adversary shows at any vertex. A missing edge leads to NONE."""
    a, b = open_script(scripts[0]) if vertex == 0 else answer(scripts[0], vertex)
    return (a.end, a.weight), (b.end, b.weight)
