"""Where an environment's worlds come from: a family, a list, a function or an adversary."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from tadpole_gym.checks import imported, show
from tadpole_gym.errors import TadpoleError
from tadpole_gym.exploration.engine import Engine
from tadpole_gym.exploration.games import Game
from tadpole_gym.exploration.tadpoles.asking import is_built_in
from tadpole_gym.graphs.own_families import draw_one
from tadpole_gym.graphs.stream import Stream
from tadpole_gym.graphs.worlds import Adversary, World

Generators = Callable[[int], np.random.Generator]
"""Gives a row's own generator."""


class Source(ABC):
    vertices: int | None
    """The most that its graphs have, if that is known."""
    edges = 0
    """The same, and 0 if it is not."""
    instances: Sequence[Any] = ()
    """Its graphs, if they are a list."""
    compiled = True
    """Whether no user's code is needed, so that threads may deal side by side."""
    family: Any = None
    """Its built-in family, if it is one. Each row of an engine then draws into a place of its own."""

    @abstractmethod
    def next(self, stream: Stream, generator: np.random.Generator) -> World:
        """For one environment. The built-in sources read the stream, and a user's function the generator."""

    @abstractmethod
    def deal(self, engine: Any, rows: np.ndarray, generators: Generators) -> None:
        """The same worlds for these rows of an engine, each of which has its stream."""


class FromFamily(Source):
    def __init__(self, game: Game, name: str, size: Any, stem: bool, best_optima: bool) -> None:
        self._game, self._best, self.family = game, best_optima, game.family(name, size, stem)
        self.vertices, self.edges = self.family.high, self.family.most_edges

    def __str__(self) -> str:
        return str(self.family)

    def next(self, stream: Stream, generator: np.random.Generator) -> Any:
        return self._game.for_rewards(self.family.draw(stream), self._best, drawn=True)

    def deal(self, engine: Engine, rows: np.ndarray, generators: Generators) -> None:
        engine.draw(rows, self.family)


class FromList(Source):
    def __init__(self, graphs: list[Any], padding: int) -> None:
        self.instances, self.vertices = graphs, max(padding, *(graph.n for graph in graphs))
        self.edges = max(graph._edge_count for graph in graphs)

    def __str__(self) -> str:
        return f"graphs of up to {self.vertices:,} vertices"

    def next(self, stream: Stream, generator: np.random.Generator) -> Any:
        return self.instances[stream.between(0, len(self.instances) - 1)]

    def deal(self, engine: Engine, rows: np.ndarray, generators: Generators) -> None:
        engine.pick(rows)


class FromFunction(Source):
    """`playable` checks each of its graphs, and gives that in the environment's form."""

    compiled = False

    def __init__(self, function: Callable[..., Any], padding: int, playable: Callable[[Any], Any]) -> None:
        self._function, self.vertices, self._playable = function, padding, playable

    def __str__(self) -> str:
        return "of your function"

    def _call(self, generator: np.random.Generator) -> Any:
        return self._playable(draw_one(self._function, generator))

    def next(self, stream: Stream, generator: np.random.Generator) -> Any:
        return self._call(generator)

    def deal(self, engine: Engine, rows: np.ndarray, generators: Generators) -> None:
        engine.put(rows, [self._call(generators(row)) for row in rows.tolist()])


class FromAdversary(Source):
    def __init__(self, make: Any) -> None:
        self._make = imported(make) if isinstance(make, str) else make
        adversary: Any = self._make() if callable(self._make) else None
        if not isinstance(adversary, Adversary):
            raise TadpoleError(
                f"adversary must be an Adversary class, or a function that makes one, not {show(self._make)}"
            )
        self.adversary, self.vertices, self.compiled = (
            adversary,
            adversary.max_vertices,
            is_built_in(adversary),
        )
        self.edges = vars(adversary)["k"] + 3 if self.compiled else 0  # the weights that it needs to keep

    def __str__(self) -> str:
        return "an adversary's graphs"

    def next(self, stream: Stream, generator: np.random.Generator) -> Adversary:
        return self.adversary

    def deal(self, engine: Any, rows: np.ndarray, generators: Generators) -> None:
        engine.seat(rows, self.adversary, self._make)
