"""Greedy, depth-first search, and random choices."""

import numpy as np

from tadpole_gym import Graph, Searcher, Views
from tadpole_gym.checks import real
from tadpole_gym.exploration.general.views import GeneralViews
from tadpole_gym.kernels.general.knowledge import Knowledge, row_of
from tadpole_gym.kernels.jit import kernel
from tadpole_gym.kernels.rules import NONE
from tadpole_gym.policies.coins import Randomized
from tadpole_gym.policies.greedy import Greedy
from tadpole_gym.policies.player import Player

__all__ = ["DepthFirst", "Greedy", "Harmonic", "Random"]


@kernel
def _deepest(rows: np.ndarray, knowledge: Knowledge, targets: np.ndarray) -> None:
    for at in range(len(rows)):
        view, nodes, arcs, _ = row_of(knowledge, rows[at])
        stamp, best = view.visited - 1, (np.inf, 0)
        while stamp and not nodes[nodes[stamp].visit].open:
            stamp -= 1
        arc = nodes[nodes[stamp].visit].first
        while arc != NONE:
            if nodes[arcs[arc].to].stamp == NONE and (arcs[arc].weight, arcs[arc].to + 0) < best:
                best = arcs[arc].weight, arcs[arc].to + 0
            arc = arcs[arc].next
        targets[at] = best[1]


class DepthFirst(Searcher):
    """Go on from the latest visited vertex that has an unvisited neighbour, to its lightest such.

    It visits the vertices in depth-first order, but by shortest known paths, so it can pay less than
    the textbook search, which retraces its steps. With unequal weights its ratio has no bound.
    """

    name = "dfs"
    batched = memoryless = True

    def bound_on(self, graph: Graph) -> float | None:
        return 1.0 if graph.kind == "trees" else None

    def act_batch(self, views: Views) -> np.ndarray:
        if isinstance(views, GeneralViews):
            return views._choose_targets(_deepest)
        target = views["target"]
        arm = np.lexsort((target, views["edge"], -views["stamp"], target == NONE))[:, :1]
        return np.asarray(
            (views.by_action("target") == np.take_along_axis(target, arm, axis=1)).argmax(axis=1)
        )


class Random(Randomized):
    """Go to a frontier vertex that is chosen uniformly at random."""

    name = "random"

    def _equip(self, player: Player) -> None:
        super()._equip(player)
        player.needs_whole_frontier = True

    def act_batch(self, views: Views) -> np.ndarray:
        return np.asarray(self.coins(views) * views["choices"]).astype(np.int64)

    def probabilities(self, views: Views, masks: np.ndarray) -> np.ndarray:
        return np.asarray(masks / masks.sum(axis=1, keepdims=True))


class Harmonic(Randomized):
    """Inside the shield, go to a frontier vertex with probability in proportion to distance^-power."""

    name = "harmonic"
    tadpoles_only = True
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
