"""Greedy, depth-first search, and random choice."""

import numpy as np

from tadpole_gym import Searcher, Views
from tadpole_gym.kernels.knowledge import NONE
from tadpole_gym.kernels.stream import toss_coins
from tadpole_gym.policies.greedy import Greedy

__all__ = ["DepthFirst", "Greedy", "Random", "Randomized"]


class DepthFirst(Searcher):
    """Go on from the latest visited vertex that has an unvisited neighbour, to its lightest such.

    It visits the vertices in depth-first order, but by shortest known paths, so it can pay less than
    the textbook search, which retraces its steps. With unequal weights its ratio has no bound.
    """

    name = "dfs"
    batched = memoryless = True

    def act_batch(self, views: Views) -> np.ndarray:
        target = views["target"]
        arm = np.lexsort((target, views["edge"], -views["stamp"], target == NONE))[:, :1]
        return np.asarray(
            (views.by_action("target") == np.take_along_axis(target, arm, axis=1)).argmax(axis=1)
        )


class Randomized(Searcher):
    """A searcher whose coins depend only on its episode's seed, whatever batch it plays in."""

    randomized = True
    batched = memoryless = True

    def reset_batch(self, seeds: np.ndarray) -> None:
        self._seeds = seeds

    def coins(self, views: Views) -> np.ndarray:
        """A number in [0, 1) for each episode."""
        out = np.empty(len(views))
        toss_coins(self._seeds, views["visited"].astype(np.int64), out)
        return out


class Random(Randomized):
    """Go to a frontier vertex that is chosen uniformly at random."""

    name = "random"

    def act_batch(self, views: Views) -> np.ndarray:
        return np.asarray(self.coins(views) * views["choices"]).astype(np.int64)
