"""The compiled parts of listing states of knowledge.

Weights are whole numbers here, so all sums are exact.
"""

import numpy as np

from tadpole_gym.kernels.jit import Record, inline, kernel
from tadpole_gym.kernels.rules import NONE
from tadpole_gym.kernels.stream import scramble
from tadpole_gym.kernels.tadpoles.knowledge import begin, travel
from tadpole_gym.kernels.tadpoles.state_keys import mixed
from tadpole_gym.kernels.tadpoles.trail import note_start, note_visit

KEY = 27
"""Entries in the key of a state."""

_ArmKey = tuple[float, float, float, float, float, float]


@inline
def _arm_key(view: Record, arm: int) -> _ArmKey:
    if view.target[arm] == NONE:
        return 0.0, 0.0, 0.0, 0.0, 0.0, -1.0
    peak = view.peak[arm]
    may_be_heavy = 2.0 * peak > (view.reach[arm] + view.edge[arm]) * (1.0 + 1e-9) and not view.cycle_closed
    role = 1.0 * (arm == view.near_twin) + 1.0 * (arm == view.far_twin) + 2.0 * (arm == view.home_arm)
    return view.distance[arm], view.edge[arm], view.reach[arm], view.home[arm], peak * may_be_heavy, role


@inline
def _rounded(key: _ArmKey, scale: float) -> _ArmKey:
    return (
        np.rint(key[0] * scale),
        np.rint(key[1] * scale),
        np.rint(key[2] * scale),
        np.rint(key[3] * scale),
        np.rint(key[4] * scale),
        key[5],
    )


@inline
def _hash_paths(view: Record, place: Record, trail: np.ndarray, scale: float, paths: np.ndarray) -> int:
    """Give each known vertex a hash of the weights on its way from the start. Returns one of the whole."""
    paths[0] = whole = np.uint64(0)
    for vertex in range(1, view.known):
        source = trail[vertex].source
        paths[vertex] = mixed(
            paths[source], 2 * np.rint(trail[vertex].weight * scale) + (source == place.fork)
        )
        whole += scramble(paths[vertex])
    if view.cycle_closed:
        whole += mixed(
            mixed(paths[place.chord_from], paths[place.chord_to]), np.rint(place.chord_weight * scale)
        )
    return int(np.int64(whole))


@inline
def _with_path(key: _ArmKey, view: Record, arm: int, paths: np.ndarray) -> _ArmKey:
    if not len(paths) or view.target[arm] == NONE:
        return key
    return key[0], key[1], key[2], key[3], float(paths[view.anchor[arm]] >> np.uint64(33)), key[5]


@kernel
def fill_keys(
    views: np.ndarray,
    places: np.ndarray,
    trails: np.ndarray,
    paths: np.ndarray,
    scale: float,
    keys: np.ndarray,
    actions: np.ndarray,
) -> None:
    """Give states with the same future the same key, whatever the cost so far and the order of the arms.

    With trails, and room in `paths` for a row of them, only states with the same known graph get one key.
    `actions[row, place]` is the action that takes the arm in each place of the key, or NONE.
    """
    for row in range(len(views)):
        view, key = views[row], keys[row]
        whole = _hash_paths(view, places[row], trails[row], scale, paths) if len(paths) else 0
        a = _with_path(_rounded(_arm_key(view, 0), scale), view, 0, paths), 0
        b = _with_path(_rounded(_arm_key(view, 1), scale), view, 1, paths), 1
        c = _with_path(_rounded(_arm_key(view, 2), scale), view, 2, paths), 2
        a, b = (b, a) if b < a else (a, b)
        b, c = (c, b) if c < b else (b, c)
        a, b = (b, a) if b < a else (a, b)
        for place, (arm_key, arm) in enumerate((a, b, c)):
            for entry in range(6):
                key[6 * place + entry] = arm_key[entry]
            actions[row, place] = NONE
            for action in range(view.choices):
                if view.target[view.order[action]] == view.target[arm]:
                    actions[row, place] = action
        key[18], key[19], key[20] = view.known, view.junction_seen, view.end_arm != NONE
        key[21], key[22] = view.cycle_closed, (view.end_arm != NONE) & (view.end_arm == view.home_arm)
        key[23], key[24] = np.rint(view.known_weight * scale), np.rint(view.junction_home * scale)
        key[25] = np.rint(view.cycle_length * scale)
        key[26] = max(0.0, np.rint((2.0 * view.cycle_peak - view.cycle_length) * scale))  # Shape 2 saves this
        if len(paths):
            key[25], key[26] = whole >> 32, whole


@kernel
def begin_all(
    views: np.ndarray, places: np.ndarray, trails: np.ndarray, degrees: np.ndarray, weights: np.ndarray
) -> None:
    for row in range(len(views)):
        begin(views[row], degrees[row], weights[row, 0], weights[row, 1], weights[row, 2])
        if trails.shape[1]:
            note_start(views[row], places[row], trails[row])


@kernel
def travel_all(
    views: np.ndarray,
    places: np.ndarray,
    trails: np.ndarray,
    arms: np.ndarray,
    count: int,
    u: np.ndarray,
    first: float,
    second: float,
) -> None:
    """Visit an arm's target in each view, from a cost of 0. A second edge always leads to a new vertex."""
    for row in range(len(views)):
        view = views[row]
        view.cost, anchor, vertex, known = 0.0, view.anchor[arms[row]], view.target[arms[row]], view.known
        travel(view, arms[row], count, u[row], first, max(u[row] + 1, view.known), second)
        if trails.shape[1]:
            note_visit(view, places[row], trails[row], anchor, vertex, known)
