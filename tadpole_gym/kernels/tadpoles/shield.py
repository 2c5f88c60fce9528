"""The shield's test: which frontier moves keep a competitive ratio provable?

docs/shield.md proves it, with the letters used here. The test holds at a vertex that the searcher has just
visited for the first time. The nearest frontier vertex is always allowed.

With edge actions, the searcher must keep to a shortest path to one of the aims (see `edges.py`) that passed
the test at its latest visit. Once everything is visited, it must keep to the shortest path home.
"""

import numpy as np

from tadpole_gym.kernels.jit import Record, kernel, subroutine
from tadpole_gym.kernels.primitives import pick, widen
from tadpole_gym.kernels.rules import NONE, TIE
from tadpole_gym.kernels.tadpoles.edges import exit_to
from tadpole_gym.kernels.tadpoles.stepping import Episodes


@subroutine
def _leg(view: Record, arm: int) -> float:
    """L: the distance from the junction to an arm's frontier vertex."""
    return float(view.reach[arm] + view.edge[arm])


@subroutine
def _home(view: Record, arm: int) -> float:
    """H: the distance from the start to an arm's frontier vertex."""
    return float(view.home[arm] + view.edge[arm])


@subroutine
def _certificate(view: Record, arm: int) -> float:
    """Q: the most that a searcher may have paid when it reaches this arm's target.

    If it is greedy from there on, it then pays at most twice the optimum, however the graph goes on.
    """
    known: float = view.known_weight
    if_heavy_edge_is_known: float = 2.0 * view.rest
    if not view.junction_seen:  # case A
        return min(known + min(_home(view, 0), _home(view, 1)), if_heavy_edge_is_known)
    if view.end_arm != NONE:  # case B
        return min(1.5 * (known + float(view.reach[view.end_arm])), if_heavy_edge_is_known)

    # Case C: Shape 2, and then Shape 1 for each arm that may be the stem.
    if_heavy_edge_is_unknown: float = 2.0 * known - view.junction_home
    limit = min(if_heavy_edge_is_known, if_heavy_edge_is_unknown)
    nearest_home = min(_home(view, 0), _home(view, 1), _home(view, 2))
    for stem in range(3):
        if stem == view.near_twin or stem == view.far_twin:
            continue
        credit = nearest_home
        if stem == arm:
            to_cycle = _leg(view, stem) + min(_leg(view, (stem + 1) % 3), _leg(view, (stem + 2) % 3))
            credit = min(_home(view, stem), nearest_home + to_cycle)
        limit = min(limit, known + _leg(view, stem) + credit)
    return limit


@subroutine
def _is_safe(view: Record, arm: int, distance: float, nearest: float, cost: float, bound: float) -> bool:
    """Whether to go `distance` to an arm's target, after this `cost`, keeps the ratio within `bound`.

    `nearest` is the distance to the nearest frontier vertex. All three are as of the latest visit.
    """
    if distance <= nearest * TIE:
        return True
    # The certificate is for a ratio of 2. A higher bound adds its excess, times a lower bound on the optimum.
    slack = (bound - 2.0) * min(view.known_weight, 2.0 * view.rest)
    limit = max(view.nearest_sum, _certificate(view, arm)) + slack
    return bool(cost + distance <= limit * TIE)


@subroutine(inline=False)
def safe_moves(view: Record, bound: float) -> int:
    """The frontier actions that a shield allows, a bit each."""
    nearest = view.distance[view.order[0]]
    allowed = 1
    for action in range(1, view.choices):
        arm = widen(view.order[action])
        is_safe = _is_safe(view, arm, view.distance[arm], nearest, view.cost, bound)
        allowed |= pick(is_safe, 1, 0) << action
    return allowed


@subroutine(inline=False)
def _safe_exits(view: Record, place: Record, bound: float) -> tuple[int, int]:
    """The edge actions that a shield allows, a bit each, and the one that stands in for a forbidden one.

    The stand-in leads towards the nearest aim that is safe, or if there is none, where greedy would go.
    """
    allowed = 0
    stand_in = exit_to(place, place.hop[0] if view.choices else place.home_hop)
    for aim in range(2, -1, -1):  # the nearest last
        if place.aim_hop[aim] == NONE:
            continue
        arm = widen(place.aim_arm[aim])
        if _is_safe(view, arm, place.aim_distance[aim], place.aim_distance[0], place.aim_cost, bound):
            stand_in = exit_to(place, place.aim_hop[aim])
            allowed |= 1 << stand_in
    return allowed | 1 << stand_in, stand_in


@kernel
def mask_moves(rows: np.ndarray, views: np.ndarray, bound: float, masks: np.ndarray) -> None:
    """Write the masks of the frontier actions that a shield allows."""
    for row in rows:
        allowed = safe_moves(views[row], bound)
        masks[row, 0] = 1
        masks[row, 1] = allowed >> 1 & 1
        masks[row, 2] = allowed >> 2


@kernel
def mask_exits(
    rows: np.ndarray,
    views: np.ndarray,
    places: np.ndarray,
    bound: float,
    masks: np.ndarray,
    stand_ins: np.ndarray,
) -> None:
    """Write the masks of the edge actions that a shield allows, and each row's stand-in for the others."""
    for row in rows:
        if views[row].done:  # action 0 stays allowed
            allowed = 1
            stand_in = 0
        else:
            allowed, stand_in = _safe_exits(views[row], places[row], bound)
        stand_ins[row] = stand_in
        masks[row, 0] = allowed & 1
        masks[row, 1] = allowed >> 1 & 1
        masks[row, 2] = allowed >> 2


@kernel(check_types=False)
def forbid_moves(
    rows: np.ndarray, actions: np.ndarray, episodes: Episodes, bound: float, limit: int, out: np.ndarray
) -> None:
    """Copy frontier actions to `out` before a step, with `~0` for each legal one that the shield forbids."""
    for row in rows:
        view = episodes.views[row]
        graph = episodes.graphs[row]
        action = actions[row]
        out[row] = action
        if 0 < action < view.choices and graph.steps < limit:
            arm = widen(view.order[action])
            nearest = view.distance[view.order[0]]
            if not _is_safe(view, arm, view.distance[arm], nearest, view.cost, bound):
                out[row] = ~0  # negative, so the step takes action 0 and reports a masked action
                graph.overruled += 1


@kernel(check_types=False)
def forbid_exits(
    rows: np.ndarray,
    actions: np.ndarray,
    episodes: Episodes,
    places: np.ndarray,
    bound: float,
    limit: int,
    out: np.ndarray,
) -> None:
    """Copy edge actions to `out` before a step, with `~stand_in` for each that the shield does not allow."""
    for row in rows:
        view = episodes.views[row]
        graph = episodes.graphs[row]
        if view.done or graph.steps >= limit:
            continue

        action = actions[row]
        allowed, stand_in = _safe_exits(view, places[row], bound)
        is_forbidden = allowed >> action & 1 == 0
        is_legal = action < places[row].exits
        out[row] = pick(is_forbidden, ~stand_in, action)
        graph.overruled += pick(is_forbidden & is_legal, 1, 0)
