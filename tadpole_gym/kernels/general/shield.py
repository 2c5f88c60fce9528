"""The shield's test on general graphs. docs/shield.md has the proof.

The shield allows an action if

    cost + the action's distance <= nearest_sum + slack * (a lower bound on the optimum).

Action 0 is always allowed. Kernels take a shield as one number:

    0              no shield
    1 + slack      the lower bound is the view's `floor`
    -(1 + slack)   the lower bound is the view's `tree`, so `known_tree.catch_up` must have run
"""

import numpy as np

from tadpole_gym.kernels.general.knowledge import Knowledge, KnowledgeRow, knowledge_row
from tadpole_gym.kernels.general.searching import list_nearest, nearest
from tadpole_gym.kernels.jit import kernel, subroutine
from tadpole_gym.kernels.rules import TIE


@subroutine
def is_allowed(known: KnowledgeRow, action: int, shield: float) -> bool:
    """Whether a frontier action exists, and the shield allows it."""
    if action == 0:
        return True
    if list_nearest(known, action + 1) <= action:
        return False
    if shield == 0.0:
        return True

    view = known.record
    slack = abs(shield) - 1.0
    lower_bound = view.tree if shield < 0.0 else view.floor
    limit = view.nearest_sum + slack * lower_bound
    return bool(view.cost + nearest(known, action).distance <= limit * TIE)


@kernel
def judge_all(
    rows: np.ndarray, knowledge: Knowledge, actions: np.ndarray, shield: float, allowed: np.ndarray
) -> None:
    """Write which of the `actions` are `allowed`. Both arrays have a row for each of `rows`."""
    for at in range(len(rows)):
        known = knowledge_row(knowledge, rows[at])
        # The farthest first, so that one search serves all.
        for column in range(actions.shape[1] - 1, -1, -1):
            allowed[at, column] = is_allowed(known, actions[at, column], shield)
