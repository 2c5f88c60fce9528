"""Searchers that see only observations and masks, and functions as such."""

from collections.abc import Callable
from typing import Any

import numpy as np

from tadpole_gym.exploration.actions import action_array, action_number
from tadpole_gym.exploration.observations import Interface, rows_of
from tadpole_gym.exploration.view import View, Views
from tadpole_gym.policies.coins import Tossing, distributions, draw


class Observer(Tossing):
    """A searcher that sees only observations and masks. Subclasses define `choose`, or `chances`."""

    masked = False
    """Whether `choose` reads the masks."""

    def __init__(self, interface: Interface, name: str, samples: bool = False) -> None:
        self.interface, self.name = interface, name
        self.general, self.tadpoles_only, self.width = (
            interface.general,
            not interface.general,
            interface.width,
        )
        self.samples = self.randomized = samples
        self.states_probabilities = samples and interface == Interface(max_vertices=interface.max_vertices)
        self.actions, self.needs_trail = interface.actions, interface.observation == "graph"

    def choose(self, observations: Any, masks: np.ndarray) -> np.ndarray:
        """An action for each row of a batch of observations."""
        raise NotImplementedError

    def chances(self, observations: Any, masks: np.ndarray) -> Any:
        """Each action's probability, for one that `samples`."""
        raise NotImplementedError

    def probabilities(self, views: Views, masks: np.ndarray) -> np.ndarray:
        return distributions(self.chances(self.interface.observe(views), masks.copy()), masks)

    def second_probabilities(self, views: Views, masks: np.ndarray) -> np.ndarray | None:
        return self.probabilities(views, masks) if self.masked else None

    def _ask(self, views: Views, masks: np.ndarray, second: bool = False) -> np.ndarray:
        if self.samples:
            return draw(self.probabilities(views, masks), self.coins(views, second))
        return action_array(self.choose(self.interface.observe(views), masks), len(views), self.width)

    def act_batch(self, views: Views) -> np.ndarray:
        return self._ask(views, views.masks())

    def act(self, view: View) -> int:
        return int(self.act_batch(self.batch_of(view))[0])

    def reconsider(self, view: View, mask: np.ndarray) -> int | None:
        return int(self.reconsider_batch(self.batch_of(view), mask[None])[0]) if self.masked else None

    def reconsider_batch(self, views: Views, masks: np.ndarray) -> np.ndarray:
        return self._ask(views, masks, second=True) if self.masked else super().reconsider_batch(views, masks)


class FunctionPolicy(Observer):
    """A function from observation to action, with what `run` cannot tell by looking at it.

    `actions`, `observation` and `max_vertices` (the padding of the graph observation) are those of
    the environment that it was made for. So are `choices` and `max_edges`, for `GraphExploration-v0`.
    A `batched` function takes stacked observations and returns
    an action for each. A `masked` one takes the boolean action mask as its second argument. With
    `probabilities`, it returns each action's probability instead, and is sampled from the episode's seed.
    """

    def __init__(
        self,
        function: Callable[..., Any],
        *,
        actions: str = "frontier",
        observation: str = "features",
        max_vertices: int = 32,
        choices: int | None = None,
        max_edges: int | None = None,
        batched: bool = False,
        masked: bool = False,
        randomized: bool = False,
        probabilities: bool = False,
        name: str | None = None,
    ) -> None:
        name = name or str(getattr(function, "__name__", type(function).__name__))
        super().__init__(
            Interface(actions, observation, max_vertices, choices, max_edges), name, probabilities
        )
        self.function, self.one_at_a_time = function, not batched
        self.masked, self.randomized = masked, randomized or probabilities
        # In a batch with edge actions, finished episodes are asked too. One at a time, that would be waste.
        self.batched = batched or actions == "frontier"

    def _call(self, observation: Any, mask: np.ndarray) -> Any:
        return self.function(observation, mask) if self.masked else self.function(observation)

    def _answers(self, observations: Any, masks: np.ndarray) -> Any:
        if not self.one_at_a_time:
            return self._call(observations, masks)
        return [self._call(rows_of(observations, row), mask) for row, mask in enumerate(masks)]

    def choose(self, observations: Any, masks: np.ndarray) -> np.ndarray:
        answers = self._answers(observations, masks)
        return (
            np.array([action_number(one, self.width) for one in answers])
            if self.one_at_a_time
            else np.asarray(answers)
        )

    def chances(self, observations: Any, masks: np.ndarray) -> Any:
        return self._answers(observations, masks)
