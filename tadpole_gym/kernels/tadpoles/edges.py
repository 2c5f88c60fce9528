"""Episodes with edge actions, in any kind of world.

An action takes one of the *exits*, the edges at the searcher. An exit to an unvisited vertex is a visit,
which `visits.py` makes. Any other only changes the distances. After each step, the row's PLACE record lists
the exits, and the *hops*: the next vertex on the shortest path to each frontier vertex, and home.

For the shield it also keeps the *aims*: the frontier actions as they were at the latest visit. An aim lapses
once the searcher leaves the shortest path to it.
"""

import numpy as np

from tadpole_gym.kernels.jit import Record, kernel, subroutine
from tadpole_gym.kernels.primitives import index, pick, widen
from tadpole_gym.kernels.rules import NONE, begin_step
from tadpole_gym.kernels.tadpoles.knowledge import Edge, action_of, go_home, order_actions
from tadpole_gym.kernels.tadpoles.stepping import Episodes
from tadpole_gym.kernels.tadpoles.trail import (
    ABSENT,
    Trails,
    is_cycle_visited,
    neighbours,
    shortest_path,
    tree_distance,
    tree_hop,
    which_of_three,
)
from tadpole_gym.kernels.tadpoles.visits import finish_visits

PATIENCE = 2
"""A searcher has stalled after this many steps per known vertex with no new visit. Greedy then finishes."""


@subroutine
def _hop_towards(place: Record, trail: np.ndarray, here: int, vertex: int, if_there: int) -> int:
    """The next vertex on the shortest path to a visited one, or `if_there` if that is `here`."""
    waypoint = vertex
    if is_cycle_visited(place, trail) and here != vertex:
        path = shortest_path(place, trail, here, vertex, True)
        if here == path.shortcut_from:
            return path.shortcut_to
        waypoint = pick(path.shortcut_from == NONE, vertex, path.shortcut_from)
    return pick(here == vertex, if_there, tree_hop(place, trail, here, waypoint))


@subroutine
def _distance(place: Record, trail: np.ndarray, u: int, v: int) -> float:
    if is_cycle_visited(place, trail):
        return shortest_path(place, trail, u, v, True).length
    return tree_distance(place, trail, u, v)


@subroutine
def _walk_to(view: Record, place: Record, trail: np.ndarray, vertex: int, weight: float) -> None:
    """Cross an edge of this weight to a visited vertex, and measure all distances from there."""
    view.cost += weight
    view.position = vertex
    view.home_distance = _distance(place, trail, vertex, 0)
    for arm in range(3):
        view.distance[arm] = _distance(place, trail, vertex, widen(view.anchor[arm])) + view.edge[arm]
    order_actions(view)


@subroutine
def _note_exit(place: Record, trail: np.ndarray, action: int, edge: Edge) -> None:
    exists = edge.end != ABSENT
    place.exits += pick(exists, 1, 0)
    place.exit[action] = edge.end
    place.exit_weight[action] = edge.weight
    place.exit_is_new[action] = trail[index(pick(exists, edge.end, 0))].chain == NONE


@subroutine
def _update_aims(view: Record, place: Record) -> None:
    just_visited = place.idle == 0
    if just_visited:
        place.aim_cost = view.cost
        for aim in range(3):
            place.aim_arm[aim] = view.order[aim]
            place.aim_distance[aim] = view.distance[view.order[aim]]

    for aim in range(3):
        is_on_path = just_visited | (place.aim_hop[aim] == view.position)
        hop = place.hop[index(action_of(view, index(place.aim_arm[aim])))]
        once_all_is_visited = place.home_hop if aim == 0 else NONE
        place.aim_hop[aim] = pick(is_on_path, pick(aim < view.choices, hop, once_all_is_visited), NONE)


@subroutine
def _update_place(view: Record, place: Record, trail: np.ndarray) -> None:
    """Write the exits, the hops and the aims for the vertex where the searcher stands."""
    here = widen(view.position)
    first, second, third = neighbours(view, place, trail, here)
    place.exits = 0
    _note_exit(place, trail, 0, first)
    _note_exit(place, trail, 1, second)
    _note_exit(place, trail, 2, third)

    place.home_hop = _hop_towards(place, trail, here, 0, NONE)
    for action in range(3):
        arm = view.order[action]
        hop = _hop_towards(place, trail, here, widen(view.anchor[arm]), widen(view.target[arm]))
        place.hop[action] = pick(action < view.choices, hop, NONE)
    _update_aims(view, place)


@subroutine
def exit_to(place: Record, vertex: int) -> int:
    """The edge action that leads to a neighbour."""
    return which_of_three(place.exit, vertex)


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
    for signed_row in rows:
        row = index(signed_row)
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
