"""The adaptive adversaries behind the lower bounds. docs/theorems.md explains what they force."""

import math

from tadpole_gym.checks import MAX_VERTICES, whole
from tadpole_gym.graphs.worlds import Adversary


class TadpoleAdversary(Adversary):
    """Theorem 1's construction, with unit weights. It forces a ratio of at least 2 - 7 / (2k + 3).

    Two arms grow from the start. The junction appears where the searcher first gets k edges deep,
    with two new arms. When the further depth on the far side and the depth on the deeper new arm
    add up to k - 2, the deeper arm closes the cycle, and the other one is the stem.
    """

    def __init__(self, k: int = 10) -> None:
        self.k = whole(k, "k", 4, MAX_VERTICES // 4)
        self.max_vertices = 4 * self.k - 1
        self.reset()

    def __repr__(self) -> str:
        return f"TadpoleAdversary({self.k})"

    def reset(self) -> None:
        self._tips = [1, 2]  # each arm's unvisited vertex; from the junction on, the far arm is first
        self._depths = [0, 0]
        self._last = 2
        self._ending: dict[int, dict[int, float]] = {}

    def _new_vertex(self) -> int:
        self._last += 1
        return self._last

    def reveal(self, vertex: int) -> dict[int, float]:
        if vertex == self.start:
            return dict.fromkeys(self._tips, 1.0)
        if self._ending:
            return self._ending[vertex]
        arm = self._tips.index(vertex)
        self._depths[arm] += 1
        if len(self._tips) == 2 and self._depths[arm] == self.k:
            self._tips = [self._tips[1 - arm], self._new_vertex(), self._new_vertex()]
            self._depths = [0, 0, 0]
            return dict.fromkeys(self._tips[1:], 1.0)
        self._tips[arm] = self._new_vertex()
        if len(self._tips) == 3 and self._depths[0] + max(self._depths[1:]) == self.k - 2:
            far, deeper, stem = self._tips
            if self._depths[2] > self._depths[1]:
                deeper, stem = stem, deeper
            self._ending = {far: {deeper: 1.0}, deeper: {far: 1.0}, stem: {}}
        return {self._tips[arm]: 1.0}


class CycleAdversary(Adversary):
    """Forces a ratio of (1 + √3) / 2 - O(1/k) on cycles.

    The arm that the searcher takes grows by unit edges, and at depth k shows one of weight √3·k.
    The cycle closes as soon as the searcher crosses that edge or turns back.
    """

    TINY = 0.001

    def __init__(self, k: int = 10) -> None:
        self.k = whole(k, "k", 1, MAX_VERTICES - 3)
        self.max_vertices = self.k + 3
        self.reset()

    def __repr__(self) -> str:
        return f"CycleAdversary({self.k})"

    def reset(self) -> None:
        self._depth = 0
        self._behind = 0  # the start's neighbour that the searcher did not take
        self._closed = False

    def reveal(self, vertex: int) -> dict[int, float]:
        if vertex == self.start:
            return {1: 1.0, 2: 1.0}
        if self._closed:
            return {}
        self._behind = self._behind or 3 - vertex
        ahead = self._depth + 2
        if vertex == self._behind:
            self._closed = True
            return {ahead: (1 + math.sqrt(3)) * self.k if self._depth == self.k else 1.0}
        if self._depth == self.k:
            self._closed = True
            return {self._behind: self.TINY}
        self._depth += 1
        return {ahead + 1: math.sqrt(3) * self.k if self._depth == self.k else 1.0}
