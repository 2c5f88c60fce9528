"""The default batch's whole step in one call, since four calls from Python would add a tenth to its time."""

from typing import Any

import numpy as np

from tadpole_gym.kernels.jit import for_kernels, hot
from tadpole_gym.kernels.outcomes import fill_outcomes
from tadpole_gym.kernels.sampling import draw_random
from tadpole_gym.kernels.stepping import move_plain, start_plain

_parts: list[Any] = [move_plain, draw_random, start_plain, fill_outcomes]
_move, _draw, _start, _fill = map(for_kernels, _parts)


@hot
def step_fused(
    rows: np.ndarray,
    over: np.ndarray,
    ended: int,
    actions: np.ndarray,
    arrays: tuple[Any, ...],
    family: tuple[int, int, int, bool],
    rules: tuple[bool, float, int, int],
    out: tuple[Any, ...],
) -> int:
    """Step `rows`, and restart the first `ended` rows of `over`. The result is `fill_outcomes`'s."""
    views, graphs, weights, ids, logs, scripts, places = arrays
    _move(rows[0], rows[0] + len(rows), actions, views, graphs, weights, ids, logs, rules[1], rules[3])
    _draw(over[:ended], graphs, weights, ids, *family)
    _start(over[:ended], views, graphs, weights, ids)
    return _fill(rows, views, graphs, scripts, places, *(rules + out + (over,)))  # type: ignore[no-any-return]
