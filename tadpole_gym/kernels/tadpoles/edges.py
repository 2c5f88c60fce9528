"""Episodes with edge actions, in any kind of world.

An action takes one of the *exits*, the edges at the searcher. An exit to an unvisited vertex is a visit,
which `visits.py` makes. Any other only changes the distances. After each step, the row's PLACE record lists
the exits, and the *hops*: the next vertex on the shortest path to each frontier vertex, and home.

For the shield it also keeps the *aims*: the frontier actions as they were at the latest visit. An aim lapses
once the searcher leaves the shortest path to it.
"""

import numpy as np

from tadpole_gym.kernels.jit import Record, kernel, subroutine
from tadpole_gym.kernels.primitives import pick, widen
from tadpole_gym.kernels.rules import NONE, begin_step
from tadpole_gym.kernels.tadpoles.knowledge import action_of, go_home, order_actions
from tadpole_gym.kernels.tadpoles.stepping import Episodes
from tadpole_gym.kernels.tadpoles.trail import (
    ABSENT,
    Trails,
    is_cycle_visited,
    neighbours,
    shortest_path,
    tree_hop,
)
from tadpole_gym.kernels.tadpoles.visits import finish_visits

PATIENCE = 2
"""A searcher has stalled after this many steps per known vertex with no new visit. Greedy then finishes."""


@subroutine
def _hop_towards(view: Record, place: Record, trail: np.ndarray, vertex: int, if_there: int) -> int:
    """The next vertex on the searcher's shortest path to a visited one, or `if_there` if it stands there."""
    here = widen(view.position)
    if here == vertex:
        return if_there

    path = shortest_path(place, trail, here, vertex, is_cycle_visited(place, trail))
    if here == path.shortcut_from:
        return path.shortcut_to
    waypoint = vertex if path.shortcut_from == NONE else path.shortcut_from
    return tree_hop(view, place, trail, here, waypoint)


@subroutine
def _walk_to(view: Record, place: Record, trail: np.ndarray, vertex: int, weight: float) -> None:
    """Cross an edge of this weight to a visited vertex, and measure all distances from there."""
    view.cost += weight
    view.position = vertex

    round_cycle = is_cycle_visited(place, trail)
    view.home_distance = shortest_path(place, trail, vertex, 0, round_cycle).length
    for arm in range(3):
        to_anchor = shortest_path(place, trail, vertex, widen(view.anchor[arm]), round_cycle)
        view.distance[arm] = to_anchor.length + view.edge[arm]
    order_actions(view)


@subroutine(inline=False)
def _update_place(view: Record, place: Record, trail: np.ndarray) -> None:
    """Write the exits, the hops and the aims for the vertex where the searcher stands."""
    place.exits = 0
    for action, edge in enumerate(neighbours(view, place, trail, widen(view.position))):
        exists = edge.end != ABSENT
        place.exits += pick(exists, 1, 0)
        place.exit[action] = edge.end
        place.exit_weight[action] = edge.weight
        place.exit_is_new[action] = exists and trail[edge.end].chain == NONE

    place.home_hop = _hop_towards(view, place, trail, 0, NONE)
    for action in range(3):
        arm = view.order[action]
        if action < view.choices:
            place.hop[action] = _hop_towards(view, place, trail, widen(view.anchor[arm]), view.target[arm])
        else:
            place.hop[action] = NONE

    just_visited = place.idle == 0
    for aim in range(3):
        if just_visited:
            place.aim_cost = view.cost
            place.aim_arm[aim] = view.order[aim]
            place.aim_distance[aim] = view.distance[view.order[aim]]

        is_on_path = just_visited or place.aim_hop[aim] == view.position
        if is_on_path and aim < view.choices:
            place.aim_hop[aim] = place.hop[action_of(view, place.aim_arm[aim])]
        elif is_on_path and aim == 0:  # all is visited
            place.aim_hop[aim] = place.home_hop
        else:
            place.aim_hop[aim] = NONE


@subroutine
def exit_to(place: Record, vertex: int) -> int:
    """The edge action that leads to a neighbour."""
    # The neighbour's index among the exits, without a branch: at most one of the two terms is not 0.
    return pick(place.exit[1] == vertex, 1, 0) + pick(place.exit[2] == vertex, 2, 0)


@subroutine
def _take_exit(view: Record, place: Record, trail: np.ndarray, script: Record, action: int) -> None:
    """Walk to a visited vertex at once. For an unvisited one, or after a stall, note a visit to make."""
    vertex = widen(place.exit[action])
    if place.exit_is_new[action]:
        for arm in range(3):
            if view.target[arm] == vertex and view.anchor[arm] == view.position:
                script.arm = arm
                script.crossing = True
        return

    place.came_from = view.position
    place.idle += 1
    _walk_to(view, place, trail, vertex, place.exit_weight[action])

    script.stalled = place.idle >= PATIENCE * view.known
    if view.choices == 0 and (script.stalled or vertex == 0):
        go_home(view)
    elif script.stalled:
        script.arm = view.order[0]
        script.crossing = False


@kernel(check_types=False)
def cross_all(
    rows: np.ndarray, actions: np.ndarray, episodes: Episodes, scripts: np.ndarray, trails: Trails, limit: int
) -> tuple[int, int]:
    """Take an edge action in each of these rows, or finish its visit.

    An action that is not legal acts as 0. Where a shield forbade one, `actions` holds `~stand_in`, and the
    stand-in is taken. Returns how many episodes wait for an answer from Python, and how many ended.
    """
    waiting = 0
    ended = 0
    for row in rows:
        view = episodes.views[row]
        graph = episodes.graphs[row]
        script = scripts[row]
        place = trails.places[row]

        if script.arm == NONE:
            if view.done or graph.steps >= limit:
                continue
            is_allowed = 0 <= actions[row] < place.exits
            # `~` undoes the shield's `~stand_in`. It makes any other action negative, which then acts as 0.
            action = actions[row] if is_allowed else max(~actions[row], 0)
            step = begin_step(view, graph, is_allowed)
            episodes.logs[row, step] = action
            _take_exit(view, place, trails.spots[row], script, action)

        finish_visits(episodes, script, trails, row)
        if script.arm == NONE:
            _update_place(view, place, trails.spots[row])
        else:
            waiting += 1
        if view.done:
            ended += 1
    return waiting, ended


@kernel(check_types=False)
def update_places(rows: np.ndarray, views: np.ndarray, trails: Trails) -> None:
    """Write the exits, the hops and the aims in each of these rows, as is needed after a start."""
    for row in rows:
        _update_place(views[row], trails.places[row], trails.spots[row])


@kernel(check_types=False)
def mask_exits(rows: np.ndarray, views: np.ndarray, places: np.ndarray, masks: np.ndarray) -> None:
    """Write the masks of the legal edge actions. Action 0 stays legal after the end."""
    for row in rows:
        legal = 1 if views[row].done else places[row].exits
        for action in range(3):
            masks[row, action] = action < legal
