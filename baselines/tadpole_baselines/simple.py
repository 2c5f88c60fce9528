"""Greedy, depth-first search, and random choices."""

import numpy as np

from tadpole_gym import Searcher, Views
from tadpole_gym.checks import real
from tadpole_gym.kernels.knowledge import NONE
from tadpole_gym.policies.coins import Randomized
from tadpole_gym.policies.greedy import Greedy

__all__ = ["DepthFirst", "Greedy", "Harmonic", "Random"]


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


class Random(Randomized):
    """Go to a frontier vertex that is chosen uniformly at random."""

    name = "random"

    def probabilities(self, views: Views, masks: np.ndarray) -> np.ndarray:
        return np.asarray(masks / masks.sum(axis=1, keepdims=True))


class Harmonic(Randomized):
    """Inside the shield, go to a frontier vertex with probability in proportion to distance^-power."""

    name = "harmonic"
    bound = 2.0

    def __init__(self, power: float = 3.0) -> None:
        self.power = real(power, "power")

    def probabilities(self, views: Views, masks: np.ndarray) -> np.ndarray:
        distances, allowed = views.by_action("distance"), views.masks(self.bound)
        nearness = np.divide(
            distances[:, :1], distances, out=np.ones_like(distances), where=allowed & (distances > 0)
        )
        shares = allowed * np.minimum(nearness, 1.0) ** self.power
        return np.asarray(shares / shares.sum(axis=1, keepdims=True))
