"""What a solver returns: a value, and the strategy that has it."""

from dataclasses import dataclass, field
from typing import Generic, TypeVar

import numpy as np

from tadpole_baselines.solvers.keys import hashable
from tadpole_baselines.solvers.states import StateGraph
from tadpole_baselines.solvers.view_batch import ViewBatch
from tadpole_gym import Searcher, Tadpole, UnsupportedGraphError, Views
from tadpole_gym.kernels.rules import NONE
from tadpole_gym.policies.coins import Randomized

Value = TypeVar("Value")

Situation = tuple[int, float, float]
"""All that a shield looks at: a state, the cost so far, and the sum of the nearest distances."""


class _ByState(Searcher):
    """Looks its states of knowledge up in one class of graphs, and refuses any other state."""

    batched = True
    memoryless = True
    tadpoles_only = True

    def __init__(self, name: str, states: StateGraph, table: np.ndarray) -> None:
        self.name = name
        self.cycles_only = not states.graphs.stem
        self._table = table
        self._graphs = states.graphs
        self._scale = states.scale
        self._numbers = states.numbers

    def _look_up(self, views: Views) -> tuple[list[int], np.ndarray, np.ndarray]:
        """Each view's state, its key, and its action for each slot. An empty slot has the action 0."""
        records = views.records.copy()
        if self.needs_trail:
            batch = ViewBatch(records, *views.known_graphs())
        else:
            batch = ViewBatch.without_trails(records)
        keys, actions = batch.keys_and_actions(self._scale)
        states = [self._numbers.get(key, NONE) for key in hashable(keys)]

        weights = views["edge"][views["target"] >= 0]  # the keys are rounded, and would hide a wrong one
        if NONE in states or not np.isin(weights, self._graphs.weights).all():
            raise UnsupportedGraphError(f"{self.name} plays only the {self._graphs}")
        return states, keys, np.maximum(actions, 0)


class Strategy(_ByState):
    """A searcher whose table has a slot for every state. `detours` overrides that in some situations."""

    detours: dict[Situation, int] | None = None
    """Slots that replace the table's in some situations. `solve_mean` sets them, under a shield."""

    def act_batch(self, views: Views) -> np.ndarray:
        states, _, actions = self._look_up(views)
        slots = self._table[states]
        if self.detours:
            situations = zip(states, views["cost"].tolist(), views["nearest_sum"].tolist(), strict=True)
            pairs = zip(situations, slots, strict=True)
            slots = np.array([self.detours.get(situation, slot) for situation, slot in pairs])
        return np.asarray(actions[np.arange(len(views)), slots])


class MixedStrategy(_ByState, Randomized):
    """A searcher whose table has each slot's probability in every state.

    Arms that look alike are equally likely, whatever their IDs.
    """

    needs_trail = True

    def probabilities(self, views: Views, masks: np.ndarray) -> np.ndarray:
        states, keys, actions = self._look_up(views)
        arms = keys["arms"]
        alike = (arms[:, :, None] == arms[:, None, :]).all(axis=3)  # by view, slot and other slot
        by_slot = np.where(alike, self._table[states][:, None, :], 0.0).sum(axis=2) / alike.sum(axis=2)
        takes = actions[:, :, None] == np.arange(3)  # by view, slot and action
        return np.asarray(np.where(takes, by_slot[:, :, None], 0.0).sum(axis=1))


@dataclass(frozen=True)
class Solution(Generic[Value]):
    """What `solve_game` and `solve_mean` return."""

    value: Value
    """The best worst case, or the best mean."""
    policy: Searcher
    """A searcher that attains it. It plays only graphs of the class."""
    states: int
    """How many states of knowledge were solved."""
    bounds: tuple[float, float] | None = None
    """For a game: (lower, upper). They differ only for the randomised one, whose `value` is their middle."""
    hardest: list[tuple[Tadpole, float]] = field(default_factory=list, repr=False)
    """For the randomised game: a distribution of graphs on which no mean is below the lower bound."""
    by_family: dict[str, float] = field(default_factory=dict)
    """For the best mean: the policy's mean on each family."""
