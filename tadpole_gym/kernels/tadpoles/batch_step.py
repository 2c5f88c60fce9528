"""The default batch's whole step in one call, since four calls from Python would add a tenth to its time."""

import numpy as np

from tadpole_gym.kernels.jit import kernel
from tadpole_gym.kernels.outcomes import Outcomes
from tadpole_gym.kernels.tadpoles.families import Parameters, draw_random
from tadpole_gym.kernels.tadpoles.hidden import Hidden
from tadpole_gym.kernels.tadpoles.outcomes import fill_outcomes
from tadpole_gym.kernels.tadpoles.stepping import Episodes, move_all, start_all


@kernel(check_types=False, python_first=True)
def step_batch(
    rows: np.ndarray,
    actions: np.ndarray,
    ended: np.ndarray,
    episodes: Episodes,
    family: Parameters,
    rules: tuple[int, int],
    features: np.ndarray,
    out: Outcomes,
    over: np.ndarray,
) -> int:
    """`Engine.step_batch` for a random family with frontier actions.

    It moves in `rows` unless `actions` is empty, begins new episodes in the rows `ended`, and then reports
    and returns as `fill_outcomes` does.
    """
    views, graphs, weights, ids, _ = episodes
    reward_kind, limit = rules
    if len(actions):
        move_all(rows, actions, episodes, limit)
    draw_random(ended, Hidden(graphs, weights, ids), family)
    start_all(ended, episodes)
    return fill_outcomes(rows, views, graphs, reward_kind, limit, features, out, over)
