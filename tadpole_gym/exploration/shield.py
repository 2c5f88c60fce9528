"""The shield's action mask for one episode, in either action mode."""

from typing import Any

from tadpole_gym.checks import real
from tadpole_gym.errors import TadpoleError
from tadpole_gym.exploration.view import Arm, View


def shield_bound(bound: Any) -> float:
    """`bound`, if a shield can promise it."""
    value = real(bound, "a shield's bound")
    if value < 2.0:
        raise TadpoleError(
            f"a shield's bound must be at least 2, not {value:g}: "
            "by Theorem 1, no deterministic searcher can promise less on tadpoles"
        )
    return value


class ShieldMask:
    """Says which actions are allowed. Ask it once after every step of one episode.

    With edge actions the searcher must follow a shortest path, from the vertex that it last
    visited for the first time, to a frontier vertex that was safe there (or home, at the end).
    """

    def __init__(self, bound: float, actions: str) -> None:
        self._bound, self._by_edge = bound, actions == "edge"
        self._visited = 0
        self._aims: list[int] = []  # frontier vertices that may still be reached, nearest first; 0 is home
        self._hops: list[int] = []  # the next vertex on the way to each

    def allowed(self, view: View) -> list[int]:
        """The allowed actions. The first is greedy's, as far as that is still possible."""
        if not self._by_edge:
            return self._safe(view)
        arms: dict[int, Arm | None] = {arm.vertex: arm for arm in view.frontier} or {0: None}
        if (visited := view.visited) > self._visited:
            self._visited = visited
            self._aims = [list(arms)[action] for action in self._safe(view)]
        else:
            self._aims = [
                aim for aim, hop in zip(self._aims, self._hops, strict=True) if hop == view.position
            ]
        self._hops = [next(view.route(arms[aim])) for aim in self._aims]
        neighbours = [vertex for vertex, _ in view.neighbours(view.position)]
        return list(dict.fromkeys(neighbours.index(hop) for hop in self._hops))

    def _safe(self, view: View) -> list[int]:
        mask = view.as_batch().masks(self._bound)[0].tolist()
        return [action for action in range(3) if mask[action]]
