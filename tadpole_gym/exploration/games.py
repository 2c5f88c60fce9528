"""The two games: exploring tadpoles, and exploring general graphs.

Code above this folder asks a game for what it needs, and not which game it is.
"""

from abc import ABC, abstractmethod
from typing import Any

import numpy as np

from tadpole_gym.checks import MAX_EDGES, choice, show, whole
from tadpole_gym.errors import TadpoleError
from tadpole_gym.exploration.engine import Engine
from tadpole_gym.exploration.general.engine import GeneralEngine
from tadpole_gym.exploration.shield import Bound, Shield, Slack
from tadpole_gym.exploration.tadpoles.engine import TadpoleEngine
from tadpole_gym.graphs.adversaries import CycleAdversary, TadpoleAdversary
from tadpole_gym.graphs.families import DEFAULT_SIZE, GRAPH_FAMILIES, Family, GraphFamily
from tadpole_gym.graphs.graph import Graph
from tadpole_gym.graphs.optimum import BEST, FIXED, QUICK
from tadpole_gym.graphs.pack import GraphPack, Pack
from tadpole_gym.graphs.tadpole import Tadpole
from tadpole_gym.graphs.worlds import Adversary
from tadpole_gym.kernels.general import features as general_features
from tadpole_gym.kernels.tadpoles.features import EDGE_FEATURE_NAMES, FEATURE_NAMES

ACTION_MODES = ("frontier", "edge")


class Game(ABC):
    graphs: str
    """What it is played on, in words."""
    env_id: str
    suite: str
    """The one that policies are measured on by default."""
    default_family: str
    default_size: Any
    least_vertices: int
    action_modes: tuple[str, ...]
    engine: type[Engine]
    shield: type[Shield]
    features_before_choices = 0
    """If its features end in a block for each choice, where the first begins."""

    def __str__(self) -> str:
        return self.graphs

    def __reduce__(self) -> str:
        """A copy is the game itself."""
        return next(name for name, value in globals().items() if value is self)

    @abstractmethod
    def adopted(self, world: Any) -> Any:
        """A world in the form that its engine takes, or None if there is none."""

    @abstractmethod
    def family(self, name: str, size: Any, stem: bool) -> Any: ...

    def for_rewards(self, graph: Any, best: bool, drawn: bool) -> Any:
        """A graph with the bounds that an environment goes by, which has `drawn` it or was given it."""
        return graph

    @abstractmethod
    def choices(self, given: Any) -> int | None:
        """An interface's `choices`, from the option of that name."""

    @abstractmethod
    def edge_padding(self, vertices: int, edges: int) -> int | None:
        """An interface's `max_edges`, for graphs up to this size. 0 edges are an unknown number."""

    @abstractmethod
    def room(self, vertices: int, edges: int) -> int:
        """The memory that an engine's row needs for such a graph, counted in a tadpole's vertices."""

    @abstractmethod
    def feature_names(self, actions: str, width: int) -> tuple[str, ...]: ...

    @abstractmethod
    def audit_options(self, size: int, stem: bool) -> dict[str, Any]:
        """For an audit of its graphs up to about this size."""

    def adversaries(self, size: int, stem: bool) -> list[Adversary]:
        """The built-in ones whose graphs have about this size."""
        return []


class _Tadpoles(Game):
    graphs, env_id, suite = "tadpoles and cycles", "Tadpole-v0", "standard"
    default_family, default_size, least_vertices = "mixed", DEFAULT_SIZE, 3
    action_modes, engine, shield = ACTION_MODES, TadpoleEngine, Bound

    def adopted(self, world: Any) -> Any:
        return None if isinstance(world, Graph) else world

    def family(self, name: str, size: Any, stem: bool) -> Family:
        if name in GRAPH_FAMILIES:
            raise TadpoleError(f"the family {name!r} has general graphs; for those, use {GENERAL.env_id}")
        return Family(name, size, stem)

    def choices(self, given: Any) -> None:
        if given is not None and (not isinstance(given, int | np.integer) or given != 3):
            raise TadpoleError(
                f"a tadpole has at most 3 frontier vertices, so choices must be 3, not {show(given)}; "
                "GraphExploration-v0 takes other numbers, and tadpoles as its instances"
            )

    def edge_padding(self, vertices: int, edges: int) -> None:
        """A tadpole has as many edges as vertices."""

    def room(self, vertices: int, edges: int) -> int:
        return vertices

    def feature_names(self, actions: str, width: int) -> tuple[str, ...]:
        return FEATURE_NAMES if choice(actions, "actions", ACTION_MODES) == "frontier" else EDGE_FEATURE_NAMES

    def audit_options(self, size: int, stem: bool) -> dict[str, Any]:
        return {"max_vertices": size, "stem": stem}

    def adversaries(self, size: int, stem: bool) -> list[Adversary]:
        return [TadpoleAdversary(max(4, (size - 2) // 2)) if stem else CycleAdversary(size - 3)]


class _GeneralGraphs(Game):
    graphs, env_id, suite = "general graphs", "GraphExploration-v0", "general"
    default_family, default_size, least_vertices = "roads", None, 2
    action_modes, engine, shield = ACTION_MODES[:1], GeneralEngine, Slack
    features_before_choices = general_features.FIRST

    def adopted(self, world: Any) -> Graph | None:
        return None if isinstance(world, Adversary) else world.to_graph()

    def family(self, name: str, size: Any, stem: bool) -> GraphFamily:
        return GraphFamily(name, size)

    def for_rewards(self, graph: Graph, best: bool, drawn: bool) -> Graph:
        return graph._with_effort(BEST if best else QUICK if drawn else min(graph._effort, FIXED))

    def choices(self, given: Any) -> int:
        return whole(8 if given is None else given, "choices", 2, general_features.MAX_CHOICES)

    def edge_padding(self, vertices: int, edges: int) -> int:
        return whole(edges or min(vertices * (vertices - 1) // 2, 8 * vertices), "max_edges", 1, MAX_EDGES)

    def room(self, vertices: int, edges: int) -> int:
        return 8 * edges or vertices

    def feature_names(self, actions: str, width: int) -> tuple[str, ...]:
        each = general_features.PER_CHOICE
        return *general_features.GENERAL, *(f"{name}_{action}" for action in range(width) for name in each)

    def audit_options(self, size: int, stem: bool) -> dict[str, Any]:
        return {"max_vertices": min(size, 64), "kind": "any"}


TADPOLES: Game = _Tadpoles()
GENERAL: Game = _GeneralGraphs()


def game_of(world: Any) -> Game:
    """That of a graph, an adversary, a pack or a shield."""
    if isinstance(world, Tadpole | Pack | Adversary | Bound):
        return TADPOLES
    if isinstance(world, Graph | GraphPack | Slack):
        return GENERAL
    raise TadpoleError(f"a world must be a graph or an Adversary, not {show(world)}")


def game_with(choices: int | None) -> Game:
    """Interfaces, agents' files and models' records name the game by its `choices`."""
    return TADPOLES if choices is None else GENERAL
