"""Where an environment's worlds come from: a family, a list, a function or an adversary."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from tadpole_gym.checks import Size, imported, show
from tadpole_gym.errors import TadpoleError
from tadpole_gym.exploration.engine import AnyFamily, Engine
from tadpole_gym.exploration.games import Game
from tadpole_gym.exploration.tadpoles.adversaries import is_built_in
from tadpole_gym.exploration.tadpoles.engine import TadpoleEngine
from tadpole_gym.graphs.either_kind import edge_count
from tadpole_gym.graphs.own_families import FamilyFunction, draw_one
from tadpole_gym.graphs.stream import Stream
from tadpole_gym.graphs.tadpole import AnyGraph
from tadpole_gym.graphs.worlds import Adversary, World

Generators = Callable[[int], np.random.Generator]
"""Gives a row's own generator."""


class Source(ABC):
    """The worlds of an environment's episodes. Its `str` names them in messages."""

    vertices: int | None
    """The most vertices that its graphs have, or None if that is not known."""
    edges = 0
    """The most edges that its graphs have, or 0 if that is not known."""
    instances: Sequence[AnyGraph] = ()
    """Its graphs, if they are a list."""
    compiled = True
    """Whether no user's code is needed, so that threads may `fill` their rows side by side."""
    family: AnyFamily | None = None
    """Its built-in family, if it is one. Each row of an engine then draws into a place of its own."""

    @abstractmethod
    def next(self, stream: Stream, generator: np.random.Generator) -> World:
        """A single environment's next world.

        The built-in sources draw from the `stream`, and a user's function from the `generator`.
        """

    @abstractmethod
    def fill(self, engine: Engine, rows: np.ndarray, generators: Generators) -> None:
        """Give these rows of an engine the worlds that `next` would. Each row has its own stream."""


class FromFamily(Source):
    """Graphs that are drawn from a built-in family."""

    family: AnyFamily

    def __init__(self, game: Game, name: str, size: Size | None, stem: bool, best_optima: bool) -> None:
        self._game = game
        self._best_optima = best_optima
        self.family = game.family(name, size, stem)
        self.vertices = self.family.high
        self.edges = self.family.most_edges

    def __str__(self) -> str:
        return str(self.family)

    def next(self, stream: Stream, generator: np.random.Generator) -> AnyGraph:
        return self._game.for_rewards(self.family.draw(stream), self._best_optima, drawn=True)

    def fill(self, engine: Engine, rows: np.ndarray, generators: Generators) -> None:
        engine.draw(rows, self.family)


class FromList(Source):
    """Graphs that are picked from a list. It reports at least `padding` as its `vertices`."""

    def __init__(self, graphs: Sequence[AnyGraph], padding: int) -> None:
        self.instances = graphs
        self.vertices = max(padding, *(graph.n for graph in graphs))
        self.edges = max(map(edge_count, graphs))

    def __str__(self) -> str:
        return f"graphs of up to {self.vertices:,} vertices"

    def next(self, stream: Stream, generator: np.random.Generator) -> AnyGraph:
        return self.instances[stream.between(0, len(self.instances) - 1)]

    def fill(self, engine: Engine, rows: np.ndarray, generators: Generators) -> None:
        engine.pick(rows)


class FromFunction(Source):
    """Graphs that a user's function draws. `playable` checks each, and gives it in the environment's form."""

    compiled = False

    def __init__(
        self, function: FamilyFunction, padding: int, playable: Callable[[AnyGraph], AnyGraph]
    ) -> None:
        self._function = function
        self._playable = playable
        self.vertices = padding

    def __str__(self) -> str:
        return "of your function"

    def _draw(self, generator: np.random.Generator) -> AnyGraph:
        return self._playable(draw_one(self._function, generator))

    def next(self, stream: Stream, generator: np.random.Generator) -> AnyGraph:
        return self._draw(generator)

    def fill(self, engine: Engine, rows: np.ndarray, generators: Generators) -> None:
        engine.put(rows, [self._draw(generators(row)) for row in rows.tolist()])


class FromAdversary(Source):
    """Graphs that an adversary builds. `make` is a class or a function that makes one, or the name of one."""

    def __init__(self, make: Any) -> None:
        self._make = imported(make) if isinstance(make, str) else make
        adversary = self._make() if callable(self._make) else None
        if not isinstance(adversary, Adversary):
            raise TadpoleError(
                f"adversary must be an Adversary class, or a function that makes one, not {show(self._make)}"
            )
        self.adversary = adversary
        self.vertices = adversary.max_vertices
        self.compiled = is_built_in(adversary)
        if is_built_in(adversary):
            # The kernels need scratch space for the weights of a finished cycle, which has up to k + 3 edges.
            self.edges = adversary.k + 3

    def __str__(self) -> str:
        return "an adversary's graphs"

    def next(self, stream: Stream, generator: np.random.Generator) -> Adversary:
        return self.adversary

    def fill(self, engine: Engine, rows: np.ndarray, generators: Generators) -> None:
        assert isinstance(engine, TadpoleEngine)
        engine.put_adversaries(rows, self._make, self.adversary)
