"""Blocking, by Megow, Mehlhorn and Schweitzer.

A frontier edge e = (u, v) is *blocked* by a frontier edge e' = (u', v') if e' is lighter and v' is
within (1 + δ) |e| of u. At a newly visited vertex y, while some unblocked frontier edge starts at
y, or was once blocked by an edge into y: cross that edge, and recur at its end.

The recursion needs no stack. An edge stays blocked until the far end of its last blocker is visited,
and that visit's call then takes it. So the next edge is always the unblocked one that was freed last.

The published algorithm walks back to y after each recursion. Frontier moves go straight to the next
vertex, so they visit the vertices in the same order and never cost more.
"""

import numpy as np

from tadpole_gym import Searcher, Views
from tadpole_gym.checks import real
from tadpole_gym.kernels.jit import Record, inline, kernel
from tadpole_gym.kernels.knowledge import NONE, TIE, action_of

_BLOCKED = -1


@inline
def _distance(view: Record, arm: int, vertex: int) -> float:
    """From an arm's visited end to a frontier vertex."""
    best = np.inf
    for other in range(3):
        if view.target[other] == vertex:
            between = 0.0 if other == arm else view.reach[arm] + view.reach[other]
            best = min(best, between + view.edge[other])
    return best


@inline
def _is_blocked(view: Record, arm: int, delta: float) -> bool:
    for other in range(3):
        lighter = view.target[other] != NONE and view.edge[other] < view.edge[arm]
        if lighter and _distance(view, arm, view.target[other]) <= (1.0 + delta) * view.edge[arm] * TIE:
            return True
    return False


@kernel
def _choose(views: np.ndarray, freed: np.ndarray, delta: float, actions: np.ndarray) -> None:
    """`freed[row, arm]` is the call in which an arm's edge was last set free, or first seen."""
    for row in range(len(views)):
        view, best = views[row], (1, False, 0.0, 0)
        for arm in range(3):
            if view.target[arm] == NONE or _is_blocked(view, arm, delta):
                freed[row, arm] = _BLOCKED
                continue
            freed[row, arm] = (
                view.visited - 1 if freed[row, arm] == _BLOCKED else max(freed[row, arm], view.stamp[arm])
            )
            key = -freed[row, arm], view.stamp[arm] != freed[row, arm], view.edge[arm], view.target[arm] + 0
            if key < best:
                best, actions[row] = key, action_of(view, arm)


class Blocking(Searcher):
    """Of several edges that may be crossed, it takes one at y first, and then the lightest."""

    name = "blocking"
    batched = True

    def __init__(self, delta: float = -0.5) -> None:
        self.delta = real(delta, "delta", -1.0)
        self.bound = 3.0 if self.delta == -0.5 else None  # Fritsch, for unicyclic graphs

    def reset_batch(self, seeds: np.ndarray) -> None:
        self._freed = np.full((len(seeds), 3), _BLOCKED)

    def act_batch(self, views: Views) -> np.ndarray:
        return views.compute(_choose, self._freed, self.delta)
