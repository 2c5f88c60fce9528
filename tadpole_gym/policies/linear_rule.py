"""Linear rules for tadpoles, and mixtures of them. `kernels/tadpoles/linear_rules.py` says how one plays."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from tadpole_gym.exploration.view import View
from tadpole_gym.exploration.views import Views
from tadpole_gym.kernels.tadpoles.linear_rules import RANKINGS, SHAPE, choose_all
from tadpole_gym.policies.draws import Draw, Mixture
from tadpole_gym.policies.searcher import Searcher


class LinearRule(Searcher):
    """With one ranking of the arms. Inside a shield, it takes the best of the allowed arms."""

    batched = memoryless = tadpoles_only = True

    def __init__(self, rule: np.ndarray, ranks: np.ndarray, name: str) -> None:
        self._rule, self._ranks, self.name = np.array(rule, np.float64), ranks.copy(), name

    @property
    def _linear_rule(self) -> tuple[np.ndarray, np.ndarray, float]:
        return self._rule, self._ranks, 0.0

    def reconsider_batch(self, views: Any, masks: np.ndarray) -> np.ndarray:
        return np.asarray(views.compute(choose_all, self._rule, self._ranks, masks @ [1, 2, 4]))

    def reconsider(self, view: View, mask: np.ndarray) -> int:
        return int(self.reconsider_batch(self.batch_of(view), mask[None])[0])

    def act_batch(self, views: Views) -> np.ndarray:
        return self.reconsider_batch(views, views.masks())


def ranked_rule(beta: float) -> np.ndarray:
    """With three arms open, the one of rank r counts as farther by β · r times the walked weight."""
    rule = np.zeros(SHAPE)
    rule[1, :, 0] = beta * np.arange(3)
    return rule


def _draw_of(rules: Iterable[np.ndarray], weights: Iterable[float], name: str) -> Draw:
    """A rule by its weight, and one of the six rankings of the arms."""
    parts = [LinearRule(rule, ranks, name) for rule in rules for ranks in RANKINGS]
    return Draw.of(parts, np.repeat(list(weights), len(RANKINGS)))


class RuleMixture(Mixture):
    def __init__(self, rules: Any, weights: Any, name: str) -> None:
        super().__init__(_draw_of(rules, weights, name), name)
        self._rules, self._weights = np.array(rules), np.array(weights)
