"""The report on a step: its outcome, the mask of legal frontier actions, and the features.

All three are written in one pass over the views. A shield or edge actions then overwrite the mask.
"""

import numpy as np

from tadpole_gym.kernels.jit import kernel
from tadpole_gym.kernels.outcomes import Outcome, Outcomes, outcome, write_outcome
from tadpole_gym.kernels.primitives import index
from tadpole_gym.kernels.tadpoles.features import describe


@kernel(check_types=False, python_first=True)
def outcome_of(
    views: np.ndarray, graphs: np.ndarray, reward_kind: int, features: np.ndarray, mask: np.ndarray
) -> Outcome:
    """Return the first episode's outcome, and write its `mask` and, unless that is empty, its `features`."""
    view = views[0]
    mask[0] = 1
    mask[1] = view.choices > 1
    mask[2] = view.choices > 2
    if len(features):
        describe(view, features)
    return outcome(view, graphs[0], reward_kind)


@kernel(check_types=False, python_first=True)
def fill_outcomes(
    rows: np.ndarray,
    views: np.ndarray,
    graphs: np.ndarray,
    reward_kind: int,
    limit: int,
    features: np.ndarray,
    out: Outcomes,
    over: np.ndarray,
) -> int:
    """Write these rows' outcomes into `out`, which holds zeros, and their `features` unless that is empty.

    Returns how many of the episodes are over. Their rows go into the beginning of `over`.
    """
    masks = out.action_mask
    count = 0
    for signed_row in rows:
        row = index(signed_row)
        view = views[row]
        choices = view.choices
        if write_outcome(view, graphs[row], reward_kind, limit, out, row):
            over[index(count)] = row
            count += 1

        masks[row, 0] = 1
        masks[row, 1] = choices > 1
        masks[row, 2] = choices > 2
        if len(features):
            describe(view, features[row])
    return count
