"""Greedy, which every comparison has as its first row."""

import numpy as np

from tadpole_gym.exploration.view import Views
from tadpole_gym.policies.searcher import Searcher


class Greedy(Searcher):
    """Go to the nearest frontier vertex. By Theorem 2 its ratio is at most 2."""

    name = "greedy"
    bound = 2.0
    batched = memoryless = True

    def act_batch(self, views: Views) -> np.ndarray:
        return np.zeros(len(views), np.int64)
