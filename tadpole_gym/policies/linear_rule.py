"""Linear rules for tadpoles, and mixtures of them. `kernels/tadpoles/linear_rules.py` says how one plays."""

import numpy as np
from numpy.typing import ArrayLike

from tadpole_gym.exploration.tadpoles.views import TadpoleViews
from tadpole_gym.exploration.view import View
from tadpole_gym.exploration.views import Views
from tadpole_gym.kernels.tadpoles.linear_rules import RANKINGS, SHAPE, choose_all
from tadpole_gym.policies.mixture import Mixture
from tadpole_gym.policies.player import OwnSearcher, Player, RuleKernel

_BIT_OF_ACTION = np.array([1, 2, 4])


class LinearRule(OwnSearcher):
    """A rule with one ranking of the arms. Inside a shield, it takes the best of the allowed arms."""

    batched = True
    memoryless = True
    tadpoles_only = True

    def __init__(self, rule: np.ndarray, ranks: np.ndarray, name: str) -> None:
        self.name = name
        self._kernel = RuleKernel(np.array(rule, np.float64), ranks.copy())

    def _equip(self, player: Player) -> None:
        super()._equip(player)
        player.linear_rule = self._kernel

    def reconsider_batch(self, views: Views, masks: np.ndarray) -> np.ndarray:
        assert isinstance(views, TadpoleViews)
        allowed_bits = masks @ _BIT_OF_ACTION
        return np.asarray(views.compute(choose_all, self._kernel.rule, self._kernel.ranks, allowed_bits))

    def reconsider(self, view: View, mask: np.ndarray) -> int:
        return int(self.reconsider_batch(self.batch_of(view), mask[None])[0])

    def act_batch(self, views: Views) -> np.ndarray:
        return self.reconsider_batch(views, views.masks())


def ranked_rule(beta: float) -> np.ndarray:
    """With three arms open, the one of rank r counts as farther by β · r times the walked weight."""
    rule = np.zeros(SHAPE)
    rule[1, :, 0] = beta * np.arange(3)
    return rule


class RuleMixture(Mixture):
    """It draws a rule by its weight, and one of the six rankings of the arms."""

    def __init__(self, rules: ArrayLike, weights: ArrayLike, name: str) -> None:
        self._rules = np.array(rules)
        self._weights = np.array(weights)
        parts = [LinearRule(rule, ranks, name) for rule in self._rules for ranks in RANKINGS]
        super().__init__(parts, np.repeat(self._weights, len(RANKINGS)).tolist(), name)


def arrays_of(mixture: RuleMixture) -> dict[str, np.ndarray]:
    """The "rules" and the "weights" that a mixture was made from, as an agent's file holds them."""
    return {"rules": mixture._rules, "weights": mixture._weights}  # noqa: SLF001
