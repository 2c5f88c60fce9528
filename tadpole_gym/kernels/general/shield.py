"""The shield's test on general graphs. docs/shield.md has the proof."""

import numpy as np

from tadpole_gym.kernels.general.knowledge import Knowledge, Known, list_nearest, nearest, row_of
from tadpole_gym.kernels.jit import inline, kernel
from tadpole_gym.kernels.rules import TIE


@inline
def is_allowed(known: Known, action: int, shield: float) -> bool:
    """Whether a frontier action exists, and is allowed.

    `shield` is 1 + the slack, or 0 for none. It is negative if the lower bound is the tree, which must
    have caught up.
    """
    view = known.record
    if action == 0 or list_nearest(known, action + 1) <= action:
        return action == 0
    limit = view.nearest_sum + (abs(shield) - 1.0) * (view.tree if shield < 0.0 else view.floor)
    return shield == 0.0 or bool(view.cost + nearest(known, action).distance <= limit * TIE)


@kernel
def judge_all(
    rows: np.ndarray, knowledge: Knowledge, actions: np.ndarray, shield: float, allowed: np.ndarray
) -> None:
    """`actions` and `allowed` have a row for each of `rows`."""
    for at in range(len(rows)):
        # The farthest first, so that one search serves all.
        for column in range(actions.shape[1] - 1, -1, -1):
            allowed[at, column] = is_allowed(row_of(knowledge, rows[at]), actions[at, column], shield)
