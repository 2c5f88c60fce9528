"""Searchers that see only observations and masks."""

from collections.abc import Callable
from typing import Any

import numpy as np

from tadpole_gym.exploration.actions import action_array
from tadpole_gym.exploration.observations import Interface
from tadpole_gym.exploration.view import View
from tadpole_gym.exploration.views import Views
from tadpole_gym.policies.coins import SeededSearcher, distributions, draw
from tadpole_gym.policies.copying import is_ours


class Observer(SeededSearcher):
    """A searcher that sees only observations and masks. Subclasses define `choose`, or `chances`.

    Attributes:
        interface: The actions, the observation and the padding that it was made for.
        samples: Whether it draws its actions from `chances`.
    """

    masked = False
    """Whether `choose` reads the masks."""
    _calls_users_code = True
    """Whether `choose` and `chances` ask a user's function or model."""
    _grows = False
    """Whether its padding doubles when what a searcher knows outgrows it."""

    def __init__(self, interface: Interface, name: str, samples: bool = False) -> None:
        self.interface, self.name, self._game, self.width = interface, name, interface.game, interface.width
        self.actions, self.needs_trail = interface.actions, interface.kind.needs_trail
        self.samples = self.randomized = samples
        # Where plays are merged, only the default observation is known not to tell them apart.
        self.states_probabilities = samples and (
            interface.is_default or not interface.game.engine.merges_states
        )

    @property
    def _runs_users_code(self) -> bool:
        return self._calls_users_code or not (is_ours(self) and is_ours(self.interface.kind))

    @property
    def _needs_the_shields_mask(self) -> bool:
        return self.masked and not self.memoryless

    def choose(self, observations: Any, masks: np.ndarray) -> np.ndarray:
        """Returns an action for each of a batch of `observations` and their `masks`."""
        raise NotImplementedError

    def chances(self, observations: Any, masks: np.ndarray) -> Any:
        """Returns each action's probability, for a batch of `observations` and their `masks`."""
        raise NotImplementedError

    def _answers(self, views: Views, masks: np.ndarray, answer: Callable[..., np.ndarray]) -> np.ndarray:
        """`answer(observations, masks)`. Where the padding grows, a row's depends on its own view alone."""
        if not (self._grows and (doublings := self.interface._doublings(views)).any()):
            return answer(self.interface.observe(views), masks)
        groups = {times: np.flatnonzero(doublings == times) for times in np.unique(doublings).tolist()}
        answers = [
            answer(self.interface._doubled(times).observe(views.take(rows)), masks[rows])
            for times, rows in groups.items()
        ]
        return np.asarray(np.concatenate(answers)[np.argsort(np.concatenate([*groups.values()]))])

    def _checked_chances(self, observations: Any, masks: np.ndarray) -> np.ndarray:
        return distributions(self.chances(observations, masks.copy()), masks)

    def _checked_choices(self, observations: Any, masks: np.ndarray) -> np.ndarray:
        return action_array(self.choose(observations, masks), len(masks), self.width)

    def probabilities(self, views: Views, masks: np.ndarray) -> np.ndarray:
        return self._answers(views, masks, self._checked_chances)

    def second_probabilities(self, views: Views, masks: np.ndarray) -> np.ndarray | None:
        return self.probabilities(views, masks) if self.masked else None

    def _ask(self, views: Views, masks: np.ndarray, second: bool = False) -> np.ndarray:
        if self.samples:
            return draw(self.probabilities(views, masks), self.coins(views, second))
        return self._answers(views, masks, self._checked_choices)

    def act_batch(self, views: Views) -> np.ndarray:
        return self._ask(views, views.masks())

    def act(self, view: View) -> int:
        return int(self.act_batch(self.batch_of(view))[0])

    def reconsider(self, view: View, mask: np.ndarray) -> int | None:
        return int(self.reconsider_batch(self.batch_of(view), mask[None])[0]) if self.masked else None

    def reconsider_batch(self, views: Views, masks: np.ndarray) -> np.ndarray:
        return self._ask(views, masks, second=True) if self.masked else super().reconsider_batch(views, masks)
