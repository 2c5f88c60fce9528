"""The algorithms for plain cycles: DIST, and its randomised successor.

Both take the lighter edge first, and finish by the shortest path once the cycle is known. In between
they choose between going on and turning back to the other frontier vertex, from four lengths:

    a   from the start to the searcher, along its arm
    b   the edge ahead
    d   from the start to the other frontier vertex
    X   the cost so far
"""

import math
from typing import NamedTuple, TypeVar

import numpy as np

from tadpole_gym import Searcher, UnsupportedGraphError, Views
from tadpole_gym.kernels.jit import subroutine
from tadpole_gym.kernels.rules import NONE, TIE
from tadpole_gym.policies.coins import Randomized

DIST_RATIO = (1 + math.sqrt(3)) / 2

_Length = TypeVar("_Length", float, np.ndarray)


@subroutine
def dist_goes_on(a: _Length, b: _Length, d: _Length, x: _Length) -> bool | np.ndarray:
    """DIST's rule, b <= √3 (a + d) - (X - a), for arrays or, in a kernel, for numbers."""
    goes_on: bool | np.ndarray = b + x <= (math.sqrt(3) * (a + d) + a) * TIE
    return goes_on


class _Fork(NamedTuple):
    """The choice between going on and turning back, with an entry for each searcher."""

    a: np.ndarray
    b: np.ndarray
    d: np.ndarray
    has_choice: np.ndarray
    """False in the first step and once the cycle is known, where the searcher is greedy."""
    ahead_is_nearest: np.ndarray
    """Whether action 0 goes on and action 1 turns back. Otherwise it is the other way round."""

    def actions(self, goes_on: np.ndarray) -> np.ndarray:
        """The frontier actions that carry out these decisions."""
        takes_farther = self.has_choice & (goes_on != self.ahead_is_nearest)
        return np.where(takes_farther, 1, 0)


class _CycleSearcher(Searcher):
    """A searcher of plain cycles that decides from the lengths of a `_Fork`."""

    cycles_only = True
    tadpoles_only = True
    batched = True
    memoryless = True

    def _fork(self, views: Views) -> _Fork:
        if views["junction_seen"].any() or (views["end_arm"] != NONE).any():
            raise UnsupportedGraphError(f"{self.name} plays only plain cycles, and this graph has a stem")
        rows = np.arange(len(views))
        ahead = (views["anchor"][:, 1] == views["position"]).astype(np.int64)  # the searcher's arm: 0 or 1
        other = 1 - ahead
        from_start = views["home"]
        edges = views["edge"]
        return _Fork(
            a=from_start[rows, ahead],
            b=edges[rows, ahead],
            d=from_start[rows, other] + edges[rows, other],
            has_choice=(views["visited"] > 1) & (views["choices"] == 2),
            ahead_is_nearest=ahead == views["order"][:, 0],
        )


class Dist(_CycleSearcher):
    """DIST, by Miyazaki, Morimoto and Okabe. Its ratio, (1 + √3) / 2, is the best deterministic one."""

    name = "dist"
    bound = DIST_RATIO

    def act_batch(self, views: Views) -> np.ndarray:
        fork = self._fork(views)
        goes_on = dist_goes_on(fork.a, fork.b, fork.d, views["cost"])
        return fork.actions(np.asarray(goes_on))


def _chance_to_go_on(a: np.ndarray, b: np.ndarray, d: np.ndarray) -> np.ndarray:
    """The rule of `RandHeavyTest`."""
    is_heavy = b > (1.5 * a + d) * TIE
    return np.asarray(np.divide(a, 2.0 * (b - a - d), out=np.ones_like(a), where=is_heavy))


class RandHeavyTest(_CycleSearcher, Randomized):
    """By Baligács, Hązła and Volk: go on if b <= 1.5 a + d, else with probability a / (2 (b - a - d)).

    The bound is on its expected ratio.
    """

    name = "rand-heavy-test"
    bound = 1.3143
    bound_is_expected = True

    def act_batch(self, views: Views) -> np.ndarray:
        fork = self._fork(views)
        goes_on = self.coins(views) < _chance_to_go_on(fork.a, fork.b, fork.d)
        return fork.actions(goes_on)

    def probabilities(self, views: Views, masks: np.ndarray) -> np.ndarray:
        fork = self._fork(views)
        goes_on = _chance_to_go_on(fork.a, fork.b, fork.d)
        takes_farther = np.where(fork.ahead_is_nearest, 1.0 - goes_on, goes_on)
        takes_farther[~fork.has_choice] = 0.0
        return np.stack([1.0 - takes_farther, takes_farther, np.zeros_like(takes_farther)], axis=1)
