"""A network's best frontier actions, straight from the views.

Both kernels write an action for each view that has a choice, and a legal one if `masked`.
"""

import numpy as np

from tadpole_gym.kernels.jit import Record, kernel, subroutine
from tadpole_gym.kernels.network import INPUTS, OUTPUTS, Net, best_of, forward, forward_lanes
from tadpole_gym.kernels.tadpoles.features import describe
from tadpole_gym.kernels.tadpoles.knowledge import legal_moves
from tadpole_gym.kernels.vectors import LANES

_ALL_ACTIONS = 0b111  # a bit for each


@subroutine
def _best_action(view: Record, scores: np.ndarray, masked: bool) -> int:
    return best_of(scores, legal_moves(view) if masked else _ALL_ACTIONS)


@kernel
def choose_each(views: np.ndarray, net: Net, room: np.ndarray, masked: bool, actions: np.ndarray) -> None:
    """For a few views, with a `room_for_one`."""
    for row in range(len(views)):
        if views[row].choices > 1:
            describe(views[row], room[INPUTS])
            forward(net, room)
            actions[row] = _best_action(views[row], room[OUTPUTS, :3], masked)


@kernel
def choose_in_lanes(
    views: np.ndarray, net: Net, room: np.ndarray, rows: np.ndarray, masked: bool, actions: np.ndarray
) -> None:
    """For many, with a `room_for_lanes`. `rows` is scratch space for each lane's row."""
    busy = 0  # lanes
    for row in range(len(views)):
        if views[row].choices > 1:
            describe(views[row], room[INPUTS, :, busy])
            rows[busy] = row
            busy += 1
        if busy == LANES or (busy and row == len(views) - 1):
            forward_lanes(net, room)
            for lane in range(busy):
                actions[rows[lane]] = _best_action(views[rows[lane]], room[OUTPUTS, :3, lane], masked)
            busy = 0
