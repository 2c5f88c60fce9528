"""A key for each state of knowledge, which is the same for views with the same future.

It leaves out the cost so far and the order of the arms: the three arms are sorted, and their positions in the
key are its *slots*. A solver chooses a slot, and each view has its own action for that.

Lengths are scaled to whole numbers, so all sums are exact.
"""

from typing import NamedTuple

import numpy as np

from tadpole_gym.kernels.jit import Record, kernel, subroutine
from tadpole_gym.kernels.rules import NONE
from tadpole_gym.kernels.stream import scramble
from tadpole_gym.kernels.tadpoles.state_keys import hash_with


class _ArmKey(NamedTuple):
    distance: float
    edge: float
    reach: float
    home: float
    history: float
    """Its heaviest edge, if that may outweigh the rest of a cycle. With trails, a hash of its whole path."""
    role: float
    """-1 if it has no target. Else 1 if it shares its target with another, plus 2 if it leads home."""


KEY = np.dtype(
    [
        ("arms", "i4", (3, len(_ArmKey._fields))),
        ("known", "i4"),
        ("junction_seen", "i4"),
        ("end_seen", "i4"),
        ("cycle_closed", "i4"),
        ("starts_on_stem", "i4"),
        ("known_weight", "i4"),
        ("junction_home", "i4"),
        # With trails, these two hold the halves of a hash of the known graph, which determines both.
        ("cycle_length", "i4"),
        ("shape_2_saving", "i4"),  # by how much Shape 2 is shorter than Shape 1, or 0
    ]
)


def hashable(keys: np.ndarray) -> list[bytes]:
    """An array of KEY records as keys for a dict."""
    # Viewed as raw bytes, each record becomes one `bytes` object.
    return list(keys.view(f"V{KEY.itemsize}").tolist())


@subroutine
def _arm_key(view: Record, arm: int, scale: float, path_hashes: np.ndarray) -> _ArmKey:
    if view.target[arm] == NONE:
        return _ArmKey(0.0, 0.0, 0.0, 0.0, 0.0, -1.0)

    length = view.reach[arm] + view.edge[arm]
    if len(path_hashes):
        # The hash's top 31 bits, which fit the key's int32.
        history = float(path_hashes[view.anchor[arm]] >> np.uint64(33))
    elif 2.0 * view.peak[arm] > length * (1.0 + 1e-9) and not view.cycle_closed:
        # The heaviest edge outweighs the rest of the arm, by more than rounding could account for.
        history = np.rint(view.peak[arm] * scale)
    else:
        history = 0.0

    role = 0.0
    if arm == view.near_twin:
        role += 1.0
    if arm == view.far_twin:
        role += 1.0
    if arm == view.home_arm:
        role += 2.0

    return _ArmKey(
        distance=np.rint(view.distance[arm] * scale),
        edge=np.rint(view.edge[arm] * scale),
        reach=np.rint(view.reach[arm] * scale),
        home=np.rint(view.home[arm] * scale),
        history=history,
        role=role,
    )


@subroutine
def _hash_known_graph(view: Record, place: Record, trail: np.ndarray, scale: float, paths: np.ndarray) -> int:
    """A hash of the known graph. `paths` gets a hash of the weights from the start to each vertex."""
    paths[0] = np.uint64(0)
    total = np.uint64(0)
    for vertex in range(1, view.known):
        source = trail[vertex].source
        # The doubled weight leaves the lowest bit free, to say whether the edge leaves the junction.
        step = 2 * np.rint(trail[vertex].weight * scale)
        if source == place.fork:
            step += 1
        paths[vertex] = hash_with(paths[source], step)
        # A sum does not depend on the order in which the vertices were discovered.
        total += scramble(paths[vertex])
    if view.cycle_closed:
        chord_ends = hash_with(paths[place.chord_from], paths[place.chord_to])
        total += hash_with(chord_ends, np.rint(place.chord_weight * scale))
    return int(np.int64(total))


@subroutine
def _action_to(view: Record, target: int) -> int:
    """The action that visits a vertex, or NONE."""
    for action in range(view.choices):
        if view.target[view.order[action]] == target:
            return action
    return NONE


@subroutine
def _write_arms(
    view: Record, scale: float, path_hashes: np.ndarray, key: Record, actions: np.ndarray
) -> None:
    """Sort the arms into the key's slots, and write each slot's action."""
    first = (_arm_key(view, 0, scale, path_hashes), 0)
    second = (_arm_key(view, 1, scale, path_hashes), 1)
    third = (_arm_key(view, 2, scale, path_hashes), 2)
    # Three comparisons sort the three arms.
    if second < first:
        first, second = second, first
    if third < second:
        second, third = third, second
    if second < first:
        first, second = second, first

    for slot, (arm_key, arm) in enumerate((first, second, third)):
        for entry in range(len(arm_key)):
            key.arms[slot, entry] = arm_key[entry]
        actions[slot] = _action_to(view, view.target[arm])


@kernel
def fill_keys(
    views: np.ndarray,
    places: np.ndarray,
    trails: np.ndarray,
    path_hashes: np.ndarray,
    scale: float,
    keys: np.ndarray,
    actions: np.ndarray,
) -> None:
    """Write each view's KEY, and in `actions[row, slot]` the action that takes that slot's arm, or NONE.

    With trails, `path_hashes` is room for a row of them, and only views with the same known graph get the
    same key. Without, it is empty.
    """
    has_trails = len(path_hashes) > 0
    for row in range(len(views)):
        view = views[row]
        key = keys[row]
        key.known = view.known
        key.junction_seen = view.junction_seen
        key.end_seen = view.end_arm != NONE
        key.cycle_closed = view.cycle_closed
        key.starts_on_stem = view.end_arm != NONE and view.end_arm == view.home_arm
        key.known_weight = np.rint(view.known_weight * scale)
        key.junction_home = np.rint(view.junction_home * scale)
        if has_trails:
            graph_hash = _hash_known_graph(view, places[row], trails[row], scale, path_hashes)
            # The hash's upper half, and then its lower half, which is what an int32 field keeps of it.
            key.cycle_length = graph_hash >> 32
            key.shape_2_saving = graph_hash
        else:
            key.cycle_length = np.rint(view.cycle_length * scale)
            key.shape_2_saving = max(0.0, np.rint((2.0 * view.cycle_peak - view.cycle_length) * scale))
        _write_arms(view, scale, path_hashes, key, actions[row])
