"""The observations. Any change here needs a new environment version.

Every feature lies in [0, 1]. Lengths are shares of the known weight, and counts are squashed by
x / (x + c). docs/environments.md defines each entry.

A row has the entries of the whole view, then a group for each of the three frontier actions, and with edge
actions a group for each of the three exits. The three named tuples below give each entry's name and column.
"""

from typing import NamedTuple

import numpy as np

from tadpole_gym.kernels.jit import Record, kernel, subroutine
from tadpole_gym.kernels.outcomes import GraphArrays
from tadpole_gym.kernels.primitives import greater, index, lesser, pick
from tadpole_gym.kernels.rules import NEGLIGIBLE, NONE, reciprocal
from tadpole_gym.kernels.tadpoles.trail import Trails


class _ViewColumns(NamedTuple):
    known_vertices: int = 0
    known_vertices_large: int = 1
    known_weight: int = 2
    heaviest: int = 3
    lightest: int = 4
    cost: int = 5
    home_distance: int = 6
    junction_seen: int = 7
    stem_end_seen: int = 8
    cycle_closed: int = 9
    junction_home: int = 10
    junction_depth: int = 11


class _ActionColumns(NamedTuple):
    present: int = 0
    distance: int = 1
    detour: int = 2
    edge: int = 3
    edge_to_mean: int = 4
    home: int = 5
    reach: int = 6
    depth: int = 7
    holds_start: int = 8
    closes_cycle: int = 9


class _ExitColumns(NamedTuple):
    present: int = 0
    weight: int = 1
    unvisited: int = 2
    came_from: int = 3
    to_home: int = 4
    to_first: int = 5
    to_second: int = 6
    to_third: int = 7


_VIEW = _ViewColumns()
_ACTION = _ActionColumns()
_EXIT = _ExitColumns()


def _for_each_action(names: tuple[str, ...], prefix: str = "") -> tuple[str, ...]:
    return tuple(f"{prefix}{name}_{action}" for action in range(3) for name in names)


FEATURE_NAMES = _VIEW._fields + _for_each_action(_ACTION._fields)
EDGE_FEATURE_NAMES = FEATURE_NAMES + _for_each_action(_EXIT._fields, prefix="edge_")
FEATURES = len(FEATURE_NAMES)

# Two tables, since a load is cheaper than a conversion or a division.
_FLAGS = np.array([0.0, 1.0], np.float32)
_BY_4, _BY_8, _BY_16, _BY_256 = range(4)
_HALVES = np.array([4, 8, 16, 256], np.float32)  # the count that each of those scales squashes to 1/2
_COUNTS = np.arange(64, dtype=np.float32)  # larger counts are not in the table, and are divided
_SQUASHED = _COUNTS / (_COUNTS + _HALVES[:, None])


@subroutine
def _squash(x: float, half: float) -> np.float32:
    """x / (x + half)."""
    return np.float32(x) / np.float32(x + half)


@subroutine
def _squash_count(count: int, scale: int) -> np.float32:
    """count / (count + c), where `scale` is one of _BY_4 to _BY_256 and names c."""
    if count < _SQUASHED.shape[1]:
        return _SQUASHED[scale, index(count)]  # type: ignore[no-any-return]
    return np.float32(count) / (np.float32(count) + _HALVES[scale])  # type: ignore[no-any-return]


@subroutine
def _flag(condition: bool) -> np.float32:
    """1 if the condition holds, and else 0."""
    return np.float32(_FLAGS[index(condition)])


@subroutine
def _describe_action(view: Record, action: int, per_known: float, mean_share: float, out: np.ndarray) -> None:
    """Write a legal frontier action's group of features, over zeros."""
    arm = view.order[action]
    distance = view.distance[arm]
    detour = greater(distance - view.distance[view.order[0]], 0.0)
    edge = view.edge[arm]
    home = view.home[arm] + edge
    if arm == view.near_twin:
        home = lesser(home, view.home[view.far_twin] + view.edge[view.far_twin])

    at = len(_VIEW) + action * len(_ACTION)
    out[at + _ACTION.present] = 1.0
    out[at + _ACTION.distance] = distance * per_known
    if action > 0:  # the nearest vertex is no detour
        # A detour of four mean edges gives 0.5.
        out[at + _ACTION.detour] = _squash(detour * per_known, 4.0 * mean_share)
    out[at + _ACTION.edge] = edge * per_known
    out[at + _ACTION.edge_to_mean] = _squash(edge * per_known, mean_share)
    out[at + _ACTION.home] = home * per_known
    out[at + _ACTION.reach] = view.reach[arm] * per_known
    out[at + _ACTION.depth] = _squash_count(view.depth[arm], _BY_4)
    out[at + _ACTION.holds_start] = _flag(arm == view.home_arm)
    out[at + _ACTION.closes_cycle] = _flag(arm == view.near_twin)


@subroutine
def describe(view: Record, out: np.ndarray) -> None:
    """Write the features of a view, in the order of FEATURE_NAMES."""
    has_weight = view.heaviest > NEGLIGIBLE
    per_known = 1.0 / view.known_weight if has_weight else 0.0
    per_heaviest = 1.0 / view.heaviest if has_weight else 0.0
    known_edges = view.known - 1 + pick(view.cycle_closed, 1, 0)  # a tree, and perhaps the chord
    mean_share = 1.0 / known_edges  # the mean edge's share of the known weight

    out[_VIEW.known_vertices] = _squash_count(view.known, _BY_16)
    out[_VIEW.known_vertices_large] = _squash_count(view.known, _BY_256)
    out[_VIEW.known_weight] = view.known_weight * per_heaviest * mean_share
    out[_VIEW.heaviest] = view.heaviest * per_known
    out[_VIEW.lightest] = view.lightest * per_heaviest
    out[_VIEW.cost] = _squash(view.cost * per_known, 1.0)
    out[_VIEW.home_distance] = view.home_distance * per_known
    out[_VIEW.junction_seen] = _flag(view.junction_seen)
    out[_VIEW.stem_end_seen] = _flag(view.end_arm != NONE)
    out[_VIEW.cycle_closed] = _flag(view.cycle_closed)
    out[_VIEW.junction_home] = view.junction_home * per_known
    out[_VIEW.junction_depth] = _squash_count(view.junction_depth, _BY_8)

    for column in range(len(_VIEW), FEATURES):  # an absent action is all zeros
        out[column] = 0.0
    # No loop, so that each copy of the inlined code has constant columns.
    if view.choices > 0:
        _describe_action(view, 0, per_known, mean_share, out)
    if view.choices > 1:
        _describe_action(view, 1, per_known, mean_share, out)
    if view.choices > 2:
        _describe_action(view, 2, per_known, mean_share, out)


@kernel
def describe_all(rows: np.ndarray, views: np.ndarray, out: np.ndarray) -> None:
    """Write the features of these rows' views, in the order of FEATURE_NAMES."""
    for row in rows:
        describe(views[index(row)], out[index(row)])


@kernel
def describe_exits(rows: np.ndarray, views: np.ndarray, places: np.ndarray, out: np.ndarray) -> None:
    """Write the features that edge actions add: what each edge at the searcher is, and where it leads."""
    for signed_row in rows:
        row = index(signed_row)
        place = places[row]
        per_known = reciprocal(views[row].known_weight)
        for action in range(3):
            vertex = place.exit[action]
            at = FEATURES + action * len(_EXIT)
            out[row, at + _EXIT.present] = _flag(action < place.exits)
            out[row, at + _EXIT.weight] = place.exit_weight[action] * per_known
            out[row, at + _EXIT.unvisited] = _flag(place.exit_is_new[action])
            out[row, at + _EXIT.came_from] = _flag(vertex == place.came_from)
            out[row, at + _EXIT.to_home] = _flag(vertex == place.home_hop)
            out[row, at + _EXIT.to_first] = _flag(vertex == place.hop[0])
            out[row, at + _EXIT.to_second] = _flag(vertex == place.hop[1])
            out[row, at + _EXIT.to_third] = _flag(vertex == place.hop[2])


@subroutine
def _describe_edge(edge: int, u: int, v: int, weight: float, out: GraphArrays, row: int) -> None:
    out.edge_from[row, index(edge)] = u
    out.edge_to[row, index(edge)] = v
    out.edge_known[row, index(edge)] = 1
    out.edge_weight[row, index(edge)] = weight


@kernel
def describe_graphs(
    rows: np.ndarray, views: np.ndarray, trails: Trails, by_edge: bool, out: GraphArrays
) -> bool:
    """Write the `graph` observation into arrays of zeros. Returns whether the padding was enough."""
    for signed_row in rows:
        row = index(signed_row)
        view = views[row]
        place = trails.places[row]
        trail = trails.spots[row]
        if view.known > out.known.shape[1]:
            return False

        # Each vertex but the start comes with the edge that discovered it. The chord stands among those.
        per_heaviest = reciprocal(view.heaviest)
        chord = pick(view.cycle_closed, view.chord, view.known)
        out.known[row, 0] = 1
        out.visited[row, 0] = 1
        for vertex in range(1, view.known):
            spot = trail[index(vertex)]
            out.known[row, index(vertex)] = 1
            out.visited[row, index(vertex)] = spot.chain != NONE
            out.frontier[row, index(vertex)] = spot.chain == NONE
            edge = vertex - pick(vertex > chord, 0, 1)
            _describe_edge(edge, spot.source, vertex, spot.weight * per_heaviest, out, row)
        if view.cycle_closed:
            _describe_edge(
                chord, place.chord_from, place.chord_to, place.chord_weight * per_heaviest, out, row
            )

        for action in range(3):
            target = pick(action < view.choices, view.target[view.order[action]], NONE)
            neighbour = pick(action < place.exits, place.exit[action], NONE)
            out.action_vertex[row, action] = pick(by_edge, neighbour, target)

        out.position[row, index(view.position)] = 1
        cost_share = view.cost * reciprocal(view.known_weight)
        out.cost[row, 0] = cost_share / (cost_share + 1.0)
    return True
