"""One searcher in one world: an engine with one row."""

from typing import Any

import numpy as np

from tadpole_gym.checks import show
from tadpole_gym.errors import TadpoleError, UnsupportedGraphError
from tadpole_gym.exploration.engine import Engine
from tadpole_gym.exploration.general_engine import GeneralEngine
from tadpole_gym.exploration.general_view import GeneralView
from tadpole_gym.exploration.observations import Interface, rows_of
from tadpole_gym.exploration.view import View
from tadpole_gym.graphs.graph import Graph
from tadpole_gym.graphs.pack import Pack
from tadpole_gym.graphs.tadpole import AnyGraph, Tadpole
from tadpole_gym.graphs.worlds import Adversary, Interview, Recording, Referee, World
from tadpole_gym.kernels.features import FEATURES
from tadpole_gym.kernels.outcomes import outcome_of
from tadpole_gym.kernels.sampling import GRAPH

_ACTIONS = [np.array([action]) for action in range(3)]


class Episode:
    """`view` is the searcher's; everything else is hidden from it."""

    graph: AnyGraph | None

    def __init__(self, world: World, actions: str = "frontier") -> None:
        self.engine: Any
        if isinstance(world, Tadpole):
            self.engine = engine = Engine(Pack.of_one(world), world.n, actions, trails=True)
        elif isinstance(world, Adversary):
            nothing = Pack(np.zeros(1, GRAPH), np.zeros(0), np.zeros(0, np.int64))
            self.engine = engine = Engine(nothing, 32, actions, trails=True)
            engine.seat(0, world)
        else:
            raise TadpoleError(f"a world must be a graph or an Adversary, not {show(world)}")
        engine.start(engine.rows)
        self.graph = world if isinstance(world, Tadpole) else None
        """Against an adversary, None until the end."""
        self.view = View(engine)
        self.done, self.steps = False, 0
        self._interview: Interview | None = engine.interviews.get(0)

    def step(self, action: int, shield: float = 0.0) -> None:
        """Take an action. One that is not allowed acts as 0, or under a shield as greedy's step."""
        engine = self.engine
        engine.reserve_step()
        self.steps += 1
        if engine.move(engine.rows, _ACTIONS[action], shield):
            self.done, self.graph = True, self.graph or engine.built[0]

    def report(self, interface: Interface, shield: float, reward: int) -> tuple[Any, tuple[Any, ...]]:
        """The observation, and what `outcome_of` says of the latest step."""
        engine, observation = self.engine, np.empty(FEATURES, np.float32)
        outcome = outcome_of(
            engine.views,
            engine.graphs,
            engine.scripts,
            engine.places,
            engine.by_edge,
            shield,
            reward,
            observation,
        )
        if engine.by_edge or interface.observation == "graph":
            return rows_of(interface.observe(engine.knowledge()), 0), outcome
        return observation, outcome

    @property
    def choices(self) -> int:
        """How many actions are legal. They are always the first ones."""
        return 0 if self.done else int(self.view.as_batch().masks().sum())

    @property
    def overruled(self) -> int:
        """In how many steps an environment's shield replaced a legal action."""
        return int(self.engine.graphs[0]["overruled"])

    @property
    def world(self) -> World:
        """One that plays as this episode's has."""
        referee = self._interview and self._interview.world
        return Recording(referee) if isinstance(referee, Referee) else self.graph  # type: ignore[return-value]

    @property
    def vertices(self) -> list[int]:
        """The world's name for each vertex of the view."""
        interview = self._interview = self._interview or Interview(self.graph)  # type: ignore[arg-type]
        for vertex in self.engine.trails[0, len(interview.visited) : self.view.visited]["visit"].tolist():
            interview.visit(vertex)
        if self.graph and isinstance(interview.world, Referee):
            vertex_of = {id_: vertex for vertex, id_ in enumerate(self.graph.ids)}
            return [vertex_of[id_] for id_ in interview.vertices]
        return interview.vertices


class GeneralEpisode(Episode):
    """An `Episode` on a general graph. Its `shield` is 1 + the slack."""

    graph: Graph

    def __init__(self, graph: Graph, listed: int = 1) -> None:
        self.engine, self.graph = GeneralEngine.of([graph], listed), graph
        self.engine.start(self.engine.rows)
        self.view, self.done, self.steps = GeneralView(self.engine), False, 0

    def step(self, action: int, shield: float = 0.0) -> None:
        self.steps += 1
        self.done = bool(self.engine.move(self.engine.rows, np.array([action]), shield))

    def finish_greedily(self) -> None:
        self.engine.move(self.engine.rows, _ACTIONS[0], steps=self.graph.n)
        self.done, self.steps = True, self.graph.n - 1

    @property
    def choices(self) -> int:
        return int(self.engine.views["choices"][0])

    @property
    def world(self) -> World:
        return self.graph

    @property
    def vertices(self) -> list[int]:
        return list(self.engine.hidden[1]["numbered"][0, : self.view.known].tolist())


def begin(world: World, actions: str = "frontier", listed: int = 1) -> Episode:
    """An episode in any world."""
    if not isinstance(world, Graph):
        return Episode(world, actions)
    if actions != "frontier":
        raise UnsupportedGraphError("edge actions are for tadpoles alone, and this is a general graph")
    return GeneralEpisode(world, listed)
