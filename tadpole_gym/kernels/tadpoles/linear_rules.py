"""Searchers that add a linear penalty to each arm's distance, by a rank that the arm keeps for the episode.

A rule is an array with a factor for each phase, each place and each term. An arm's place is its rank among
the arms on offer, and once the cycle is closed, 0 for the stem and 1 for the cycle. All terms are lengths,
so a run of tiny edges changes nothing. docs/randomized.md defines them.
"""

from itertools import permutations

import numpy as np

from tadpole_gym.kernels.jit import Record, inline, kernel
from tadpole_gym.kernels.rules import NONE, TIE
from tadpole_gym.kernels.tadpoles.shield import safe_moves
from tadpole_gym.kernels.tadpoles.stepping import Episodes, advance, opening, start

PHASES = ("before the junction", "three arms", "stem done", "cycle closed")
TERMS = ("walked", "reach", "edge", "home", "walked_if_home", "behind")
SHAPE = len(PHASES), 3, len(TERMS)
RANKINGS = np.array(list(permutations(range(3))))


@inline
def _action(view: Record, rule: np.ndarray, ranks: np.ndarray, bits: int) -> int:
    """Of those whose bit is set, the one with the least score. Of equal ones it is the nearest."""
    if view.choices < 2:
        return 0
    phase = 3 if view.cycle_closed else 2 if view.end_arm != NONE else int(view.junction_seen)
    walked = view.reach[0] + view.reach[1] + view.reach[2]
    behind = view.reach[view.end_arm] if phase == 2 else view.junction_home
    best, least = 0, np.inf
    for action in range(view.choices):
        arm, place = view.order[action] + 0, 0
        for other in range(view.choices):
            place += ranks[view.order[other]] < ranks[arm]
        by, distance = rule[phase, int(arm == view.near_twin) if phase == 3 else place], view.distance[arm]
        score = distance + (by[0] + by[4] * (arm == view.home_arm)) * walked
        score += by[1] * view.reach[arm] + by[2] * view.edge[arm] + by[3] * view.home[arm] + by[5] * behind
        if bits >> action & 1 and score + (TIE - 1.0) * distance < least:
            best, least = action, score
    return best


@kernel
def choose_all(
    views: np.ndarray, rule: np.ndarray, ranks: np.ndarray, allowed: np.ndarray, actions: np.ndarray
) -> None:
    for row in range(len(views)):
        actions[row] = _action(views[row], rule, ranks, allowed[row])


@kernel
def play_all(episodes: Episodes, rule: np.ndarray, ranks: np.ndarray, bound: float) -> None:
    """Each row's episode, from its beginning to its end. A `bound` above 0 is a shield's."""
    views, graphs, weights, ids, _ = episodes
    for row in range(len(views)):
        view, graph = views[row], graphs[row]
        a, b, c = opening(graph, weights, ids)
        start(view, graph, a, b, c)
        while not view.done:
            action = _action(view, rule, ranks, 7)
            if action and bound:
                action = _action(view, rule, ranks, safe_moves(view, bound))
            advance(view, graph, weights, ids, action)
