"""What the search needs of a class of graphs: many of them in arrays, and their mutations."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Generic, Self

import numpy as np

from tadpole_gym.auditing.finding import GraphT_co
from tadpole_gym.graphs.pack import AnyPack


class Population(ABC, Generic[GraphT_co]):
    """Graphs of one class, a row each, and the mutations that keep them in it."""

    @abstractmethod
    def __len__(self) -> int:
        """The number of graphs."""

    @abstractmethod
    def take(self, rows: np.ndarray) -> Self:
        """A copy of the graphs in these rows."""

    @abstractmethod
    def put(self, rows: np.ndarray, other: Self) -> None:
        """Overwrite these rows with the graphs of `other`."""

    @abstractmethod
    def pack(self) -> AnyPack:
        """The graphs in the form in which they are played."""

    @abstractmethod
    def graph_at(self, row: int) -> GraphT_co:
        """The graph in one row."""

    @abstractmethod
    def mutated(self, rows: np.ndarray, rng: np.random.Generator) -> Self:
        """A copy of the graphs in these rows, each changed a little."""

    def penalties(self) -> np.ndarray:
        """What is held against each graph, in units of the temperature, lest useless parts pile up."""
        return np.zeros(len(self))


def kernel_stream(rng: np.random.Generator) -> np.ndarray:
    """The state of a random stream for compiled mutations, seeded from `rng`."""
    return np.array([(rng.bit_generator.random_raw(),)], [("stream", "u8")])


def id_ranks(ids: Sequence[int]) -> np.ndarray:
    """IDs from 0 up, which break all ties as these do."""
    return np.argsort(np.argsort(ids))
