"""Greedy, which every comparison has as its first row."""

import numpy as np

from tadpole_gym.exploration.views import Views
from tadpole_gym.graphs.graph import Graph
from tadpole_gym.policies.player import OwnSearcher, Player

ON_CYCLES = 1.5
"""Greedy's ratio on plain cycles, by Asahiro, Miyano, Miyazaki and Yoshimuta."""


def greedys_bound(n: int) -> float:
    """Greedy's ratio on any graph with n vertices is at most (⌈log₂ n⌉ + 1) / 2.

    That is by Rosenkrantz, Stearns and Lewis. docs/shield.md has a proof.
    """
    return ((n - 1).bit_length() + 1) / 2


class Greedy(OwnSearcher):
    """Go to the nearest frontier vertex. By Theorem 2 its ratio is at most 2 on tadpoles."""

    name = "greedy"
    bound = 2.0
    batched = True
    memoryless = True

    def _equip(self, player: Player) -> None:
        super()._equip(player)
        if type(self) is Greedy:  # a user's subclass may play otherwise
            player.bound_on_cycles = ON_CYCLES

    def bound_on(self, graph: Graph) -> float:
        return greedys_bound(graph.n)

    def act_batch(self, views: Views) -> np.ndarray:
        return np.zeros(len(views), np.int64)
