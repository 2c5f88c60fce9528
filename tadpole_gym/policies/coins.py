"""Searchers that toss coins."""

import numpy as np

from tadpole_gym.exploration.views import Views
from tadpole_gym.kernels.stream import toss_coins
from tadpole_gym.policies.player import OwnSearcher
from tadpole_gym.policies.sampling import sample

_SECOND_CHOICE = 2**62
"""Added to the step, it gives a second choice in that step a coin of its own."""


class SeededSearcher(OwnSearcher):
    """Its coins depend only on its episode's seed and step, whatever batch it plays in."""

    batched = True
    memoryless = True
    _seeds = np.zeros(1, np.uint64)

    def reset_batch(self, seeds: np.ndarray) -> None:
        self._seeds = seeds

    def coins(self, views: Views, second: bool = False) -> np.ndarray:
        """Returns a number in [0, 1) for each of `views`. A `second` choice in one step gets another."""
        steps = views.clock() + (_SECOND_CHOICE if second else 0)
        coins = np.empty(len(views))
        toss_coins(self._seeds[views.rows], steps, coins)
        return coins


class Randomized(SeededSearcher):
    """A searcher that samples its actions from its `probabilities`."""

    randomized = True
    states_probabilities = True

    def act_batch(self, views: Views) -> np.ndarray:
        return sample(self.probabilities(views, views.masks()), self.coins(views))
