"""The shield's test: which frontier moves keep a competitive ratio provable?

docs/shield.md proves it, with the names used here. The test holds at a vertex that the searcher
has just visited for the first time.
"""

import numpy as np

from tadpole_gym.kernels.jit import Record, inline, kernel
from tadpole_gym.kernels.knowledge import NONE, TIE


@inline
def _leg(view: Record, arm: int) -> float:
    """L: from the junction to an arm's frontier vertex."""
    return float(view.reach[arm] + view.edge[arm])


@inline
def _home(view: Record, arm: int) -> float:
    """H: from the start to an arm's frontier vertex."""
    return float(view.home[arm] + view.edge[arm])


@inline
def _certificate(view: Record, arm: int) -> float:
    """A searcher that reaches this arm's target for at most this much, and is greedy from
    there on, pays at most twice the optimum, however the graph goes on."""
    known: float = view.known_weight
    known_heavy_edge: float = 2.0 * view.rest
    if not view.junction_seen:
        return min(known + min(_home(view, 0), _home(view, 1)), known_heavy_edge)
    if view.end_arm != NONE:
        return min(1.5 * (known + float(view.reach[view.end_arm])), known_heavy_edge)

    unknown_heavy_edge: float = 2.0 * known - view.junction_home
    limit = min(known_heavy_edge, unknown_heavy_edge)
    nearest_home = min(_home(view, 0), _home(view, 1), _home(view, 2))
    for stem in range(3):  # Shape 1, for each arm that may be the stem
        if stem == view.near_twin or stem == view.far_twin:
            continue
        credit = nearest_home
        if stem == arm:
            to_cycle = _leg(view, stem) + min(_leg(view, (stem + 1) % 3), _leg(view, (stem + 2) % 3))
            credit = min(_home(view, stem), nearest_home + to_cycle)
        limit = min(limit, known + _leg(view, stem) + credit)
    return limit


@inline
def is_safe(view: Record, action: int, bound: float) -> bool:
    """Whether a legal frontier action keeps the ratio within `bound`, which is at least 2."""
    arm = view.order[action]
    if view.distance[arm] <= view.distance[view.order[0]] * TIE:
        return True
    slack = (bound - 2.0) * min(view.known_weight, 2.0 * view.rest)
    limit = max(view.nearest_sum, _certificate(view, arm)) + slack
    return bool(view.cost + view.distance[arm] <= limit * TIE)


@inline
def is_allowed(view: Record, action: int, bound: float) -> bool:
    """An entry of the action mask. A bound of 0 means no shield."""
    legal: bool = (action == 0) | (action < view.choices)
    if bound > 0.0:
        return action == 0 or (legal and is_safe(view, action, bound))
    return legal


@kernel
def fill_masks(views: np.ndarray, bound: float, out: np.ndarray) -> None:
    for row in range(len(views)):
        for action in range(3):
            out[row, action] = is_allowed(views[row], action, bound)
