"""What an environment reports after a step on general graphs: the action mask, the reward and `info`.

`reward` is one of the kinds in kernels/outcomes.py, and shield.py explains `shield`.
"""

import numpy as np

from tadpole_gym.kernels.general.knowledge import Knowledge, knowledge_row
from tadpole_gym.kernels.general.shield import is_allowed
from tadpole_gym.kernels.jit import kernel
from tadpole_gym.kernels.outcomes import Outcome, Outcomes, outcome, write_outcome


@kernel(check_types=False)
def outcome_of(
    knowledge: Knowledge, graphs: np.ndarray, shield: float, reward: int, mask: np.ndarray
) -> Outcome:
    """Write the first episode's action mask, and return the rest of its outcome."""
    known = knowledge_row(knowledge, 0)
    for action in range(len(mask)):
        mask[action] = is_allowed(known, action, shield)
    return outcome(known.record, graphs[0], reward)


@kernel(check_types=False)
def fill_outcomes(
    rows: np.ndarray,
    knowledge: Knowledge,
    graphs: np.ndarray,
    shield: float,
    reward: int,
    limit: int,
    out: Outcomes,
    over: np.ndarray,
) -> int:
    """Write these episodes' outcomes. Returns how many are over, and lists their rows in `over`."""
    count = 0
    for row in rows:
        known = knowledge_row(knowledge, row)
        if write_outcome(known.record, graphs[row], reward, limit, out, row):
            over[count] = row
            count += 1
        for action in range(out.action_mask.shape[1]):
            out.action_mask[row, action] = is_allowed(known, action, shield)
    return count
