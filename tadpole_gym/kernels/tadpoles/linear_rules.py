"""Searchers that add a linear penalty to each arm's distance, by a rank that the arm keeps for the episode.

A rule is an array with a factor for each phase, each place and each term. An arm's place is its rank among
the arms on offer, and once the cycle is closed, 0 for the stem and 1 for the cycle. All terms are lengths,
so a run of tiny edges changes nothing. docs/randomized.md defines them.
"""

from itertools import permutations

import numpy as np

from tadpole_gym.kernels.jit import Record, kernel, subroutine
from tadpole_gym.kernels.primitives import pick, widen
from tadpole_gym.kernels.rules import NONE, TIE
from tadpole_gym.kernels.tadpoles.shield import safe_moves
from tadpole_gym.kernels.tadpoles.stepping import Episodes, advance, start, start_edges

PHASES = ("before the junction", "three arms", "stem done", "cycle closed")
_BEFORE_JUNCTION, _THREE_ARMS, _STEM_DONE, _CYCLE_CLOSED = range(len(PHASES))

TERMS = ("walked", "reach", "edge", "home", "walked_if_home", "behind")
_WALKED, _REACH, _EDGE, _HOME, _WALKED_IF_HOME, _BEHIND = range(len(TERMS))

SHAPE = len(PHASES), 3, len(TERMS)
"""The shape of a rule."""

RANKINGS = np.array(list(permutations(range(3))))
"""Every way to give the three arms their ranks."""

_ALL_ACTIONS = 0b111


@subroutine
def _phase(view: Record) -> int:
    if view.cycle_closed:
        return _CYCLE_CLOSED
    if view.end_arm != NONE:
        return _STEM_DONE
    return _THREE_ARMS if view.junction_seen else _BEFORE_JUNCTION


@subroutine
def _choose(view: Record, rule: np.ndarray, ranks: np.ndarray, allowed: int) -> int:
    """The action with the least score among those whose bit is set in `allowed`. On a tie, the nearest."""
    if view.choices < 2:
        return 0

    phase = _phase(view)
    walked = view.reach[0] + view.reach[1] + view.reach[2]
    behind = view.reach[view.end_arm] if phase == _STEM_DONE else view.junction_home

    best = 0
    least_score = np.inf
    for action in range(view.choices):
        arm = widen(view.order[action])
        place = 0
        for other in range(view.choices):
            place += pick(ranks[view.order[other]] < ranks[arm], 1, 0)
        if phase == _CYCLE_CLOSED:
            place = 1 if arm == view.near_twin else 0

        factors = rule[phase, place]
        distance = view.distance[arm]
        holds_start = arm == view.home_arm  # it multiplies, since to pick between floats would be a branch
        score = distance + (factors[_WALKED] + factors[_WALKED_IF_HOME] * holds_start) * walked
        score += (
            factors[_REACH] * view.reach[arm]
            + factors[_EDGE] * view.edge[arm]
            + factors[_HOME] * view.home[arm]
            + factors[_BEHIND] * behind
        )
        # A farther action must win by more than rounding, so that a tie goes to the nearest.
        if allowed >> action & 1 and score + (TIE - 1.0) * distance < least_score:
            best = action
            least_score = score
    return best


@kernel
def choose_all(
    views: np.ndarray, rule: np.ndarray, ranks: np.ndarray, allowed: np.ndarray, actions: np.ndarray
) -> None:
    """Write the rule's action for each view. `allowed` has each view's allowed actions, a bit each."""
    for row in range(len(views)):
        actions[row] = _choose(views[row], rule, ranks, allowed[row])


@kernel
def play_all(episodes: Episodes, rule: np.ndarray, ranks: np.ndarray, bound: float) -> None:
    """Play each row's episode by a rule, from its beginning to its end. A `bound` above 0 is a shield's."""
    views, graphs, weights, ids, _ = episodes
    for row in range(len(views)):
        view = views[row]
        graph = graphs[row]
        start(view, graph, start_edges(graph, weights, ids))
        while not view.done:
            action = _choose(view, rule, ranks, _ALL_ACTIONS)
            if action != 0 and bound != 0.0:  # a shield always allows action 0
                action = _choose(view, rule, ranks, safe_moves(view, bound))
            advance(view, graph, weights, ids, action)
