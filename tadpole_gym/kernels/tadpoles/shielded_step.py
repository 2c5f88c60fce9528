"""One environment's step inside a shield, in as few calls from Python as without it."""

import numpy as np

from tadpole_gym.kernels.jit import kernel
from tadpole_gym.kernels.outcomes import Outcome
from tadpole_gym.kernels.tadpoles.outcomes import outcome_of
from tadpole_gym.kernels.tadpoles.shield import forbid_moves, safe_moves
from tadpole_gym.kernels.tadpoles.stepping import Episodes, move_all


@kernel(check_types=False)
def move_safely(
    rows: np.ndarray, actions: np.ndarray, episodes: Episodes, bound: float, limit: int, judged: np.ndarray
) -> int:
    """`move_all` inside a shield. `judged` is scratch space for the actions as the shield leaves them."""
    forbid_moves(rows, actions, episodes, bound, limit, judged)
    return move_all(rows, judged, episodes, limit)


@kernel(check_types=False)
def safe_outcome_of(
    views: np.ndarray,
    graphs: np.ndarray,
    reward_kind: int,
    bound: float,
    features: np.ndarray,
    mask: np.ndarray,
) -> Outcome:
    """`outcome_of`, with the shield's mask in place of the legal actions."""
    outcome = outcome_of(views, graphs, reward_kind, features, mask)
    allowed = safe_moves(views[0], bound)
    mask[1] = allowed >> 1 & 1
    mask[2] = allowed >> 2
    return outcome
