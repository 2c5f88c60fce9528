"""What a solver returns: a value, and the strategy that has it."""

from dataclasses import dataclass
from typing import Generic, TypeVar

import numpy as np

from tadpole_baselines.solvers.states import StateGraph, keys_of
from tadpole_gym import Searcher, UnsupportedGraphError, Views

Value = TypeVar("Value")


class Strategy(Searcher):
    """A choice for every state of knowledge in one class of graphs. It refuses any other state."""

    batched = memoryless = True

    def __init__(self, name: str, states: StateGraph, choices: np.ndarray) -> None:
        self.name, self.cycles_only = name, not states.graphs.stem
        self._graphs, self._scale, self._numbers, self._choices = (
            states.graphs,
            states.scale,
            states.numbers,
            choices,
        )

    def act_batch(self, views: Views) -> np.ndarray:
        keys, actions = keys_of(views.records.copy(), self._scale)
        states = [self._numbers.get(key, -1) for key in keys]
        if -1 in states or not np.isin(views["edge"][views["target"] >= 0], self._graphs.weights).all():
            raise UnsupportedGraphError(f"{self.name} plays only the {self._graphs}")
        return np.asarray(np.maximum(actions[np.arange(len(views)), self._choices[states]], 0))


@dataclass(frozen=True)
class Solution(Generic[Value]):
    value: Value
    policy: Strategy
    states: int
    """How many states of knowledge were solved."""
