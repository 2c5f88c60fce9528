"""Searchers that see only observations and masks, and functions as such."""

from collections.abc import Callable
from typing import Any

import numpy as np

from tadpole_gym.exploration.actions import action_array, action_number
from tadpole_gym.exploration.observations import Interface
from tadpole_gym.exploration.view import View, Views
from tadpole_gym.policies.searcher import Searcher


class Observer(Searcher):
    """A searcher that sees only observations and masks. Subclasses define `choose`."""

    batched = memoryless = True
    masked = False
    """Whether `choose` reads the masks."""

    def __init__(self, interface: Interface, name: str) -> None:
        self.interface, self.name = interface, name
        self.actions, self.needs_trail = interface.actions, interface.observation == "graph"

    def choose(self, observations: Any, masks: np.ndarray) -> np.ndarray:
        """An action for each row of a batch of observations."""
        raise NotImplementedError

    def act_batch(self, views: Views) -> np.ndarray:
        return self.choose(self.interface.observe(views), views.masks())

    def act(self, view: View) -> int:
        return action_number(self.act_batch(view.as_batch().with_actions(self.actions)))

    def reconsider(self, view: View, mask: np.ndarray) -> int | None:
        return action_number(self.reconsider_batch(view.as_batch(), mask[None])) if self.masked else None

    def reconsider_batch(self, views: Views, masks: np.ndarray) -> np.ndarray:
        if not self.masked:
            return super().reconsider_batch(views, masks)
        return action_array(self.choose(self.interface.observe(views), masks), len(views))


class FunctionPolicy(Observer):
    """A function from observation to action, with what `run` cannot tell by looking at it.

    `actions`, `observation` and `max_vertices` (the padding of the graph observation) are those of
    the environment that it was made for. A `batched` function takes stacked observations and returns
    an action for each. A `masked` one takes the boolean action mask as its second argument.
    """

    def __init__(
        self,
        function: Callable[..., Any],
        *,
        actions: str = "frontier",
        observation: str = "features",
        max_vertices: int = 32,
        batched: bool = False,
        masked: bool = False,
        randomized: bool = False,
        name: str | None = None,
    ) -> None:
        name = name or str(getattr(function, "__name__", type(function).__name__))
        super().__init__(Interface(actions, observation, max_vertices), name)
        self.function, self.one_at_a_time = function, not batched
        self.masked, self.randomized = masked, randomized
        # In a batch with edge actions, finished episodes are asked too. One at a time, that would be waste.
        self.batched = batched or actions == "frontier"

    def _call(self, observation: Any, mask: np.ndarray) -> Any:
        return self.function(observation, mask) if self.masked else self.function(observation)

    def choose(self, observations: Any, masks: np.ndarray) -> np.ndarray:
        if not self.one_at_a_time:
            return np.asarray(self._call(observations, masks))
        if isinstance(observations, dict):
            rows = zip(*observations.values(), strict=True)
            observations = [dict(zip(observations, row, strict=True)) for row in rows]
        pairs = zip(observations, masks, strict=True)
        return np.array([action_number(self._call(*pair)) for pair in pairs], np.int64)
