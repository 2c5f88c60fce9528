"""The algorithms for plain cycles: DIST, and its randomised successor.

Both take the lighter edge first, and finish by the shortest way once the cycle is known. In between
they choose between going on and going back to the other frontier vertex, from four lengths:

    a   from the start to the searcher, along its arm
    b   the edge ahead
    d   from the start to the other frontier vertex
    X   the cost so far
"""

import math
from typing import Any

import numpy as np

from tadpole_baselines.simple import Randomized
from tadpole_gym import Searcher, UnsupportedGraphError, Views
from tadpole_gym.kernels.knowledge import NONE, TIE

DIST_RATIO = (1 + math.sqrt(3)) / 2


def dist_goes_on(a: Any, b: Any, d: Any, x: Any) -> Any:
    """DIST's rule, b <= √3 (a + d) - (X - a), for numbers or for arrays."""
    return b + x <= (math.sqrt(3) * (a + d) + a) * TIE


class _TwoArms(Searcher):
    cycles_only = True
    batched = memoryless = True

    def goes_on(self, a: np.ndarray, b: np.ndarray, d: np.ndarray, views: Views) -> np.ndarray:
        raise NotImplementedError

    def act_batch(self, views: Views) -> np.ndarray:
        if views["junction_seen"].any() or (views["end_arm"] != NONE).any():
            raise UnsupportedGraphError(f"{self.name} plays only plain cycles, and this graph has a stem")
        rows, home, edge = np.arange(len(views)), views["home"], views["edge"]
        here = (views["anchor"][:, 1] == views["position"]).astype(np.int64)
        a, b, d = home[rows, here], edge[rows, here], home[rows, 1 - here] + edge[rows, 1 - here]
        arm = np.where(self.goes_on(a, b, d, views), here, 1 - here)
        has_choice = (views["visited"] > 1) & (views["choices"] == 2)
        return np.asarray(has_choice & (arm != views["order"][:, 0])).astype(np.int64)


class Dist(_TwoArms):
    """DIST, by Miyazaki, Morimoto and Okabe. Its ratio, (1 + √3) / 2, is the best deterministic one."""

    name = "dist"
    bound = DIST_RATIO

    def goes_on(self, a: np.ndarray, b: np.ndarray, d: np.ndarray, views: Views) -> np.ndarray:
        return np.asarray(dist_goes_on(a, b, d, views["cost"]))


class RandHeavyTest(_TwoArms, Randomized):
    """By Baligács, Hązła and Volk: go on if b <= 1.5 a + d, else with probability a / (2 (b - a - d)).

    The bound is on its expected ratio.
    """

    name = "rand-heavy-test"
    bound = 1.3143

    def goes_on(self, a: np.ndarray, b: np.ndarray, d: np.ndarray, views: Views) -> np.ndarray:
        return np.asarray((b <= (1.5 * a + d) * TIE) | (self.coins(views) * 2.0 * (b - a - d) < a))
