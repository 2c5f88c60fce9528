"""The environments' options, checked once for the single environment and the batch alike."""

import copy
from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

from tadpole_gym.checks import choice, size_range, with_alternatives
from tadpole_gym.envs.sources import FromAdversary, FromFamily, FromFunction, FromList, Source
from tadpole_gym.errors import TadpoleError, UnknownOptionError
from tadpole_gym.exploration.games import Game, game_of
from tadpole_gym.exploration.observations.interface import Interface, observation_named
from tadpole_gym.exploration.shield import stated_shield
from tadpole_gym.files.instances import as_graph, as_graphs
from tadpole_gym.graphs.adversaries import CycleAdversary, TadpoleAdversary
from tadpole_gym.graphs.families import DEFAULT_SIZE
from tadpole_gym.graphs.own_families import function_of, is_a_function
from tadpole_gym.kernels.outcomes import DENSE, RUNNING, TERMINAL
from tadpole_gym.policies.models.setup import Setup, setup_of

RENDER_MODES = ("ansi", "rgb_array", "human")

GRAPH_OPTIONS = ("family", "size", "instances")
ADVERSARY_OPTIONS = ("k", "adversary")
OTHER_OPTIONS = ("actions", "choices", "observation", "optimum", "reward", "shield", "slack", "lower_bound")


class Options:
    """Without `stem`, the graphs are plain cycles. With `adaptive`, an adversary builds them."""

    def __init__(
        self, given: Mapping[str, Any], game: Game, stem: bool, adaptive: bool, also: Iterable[str] = ()
    ) -> None:
        allowed = (*(ADVERSARY_OPTIONS if adaptive else GRAPH_OPTIONS), *OTHER_OPTIONS, "render_mode", *also)
        for name in given:
            if name not in allowed:
                raise UnknownOptionError(f"unexpected keyword argument {with_alternatives(name, allowed)}")
        given = {name: value for name, value in given.items() if value is not None}
        self.game, self.stem, self.adaptive = game, stem, adaptive
        self.best_optima = choice(given.get("optimum", "quick"), "optimum", ("quick", "best")) == "best"
        self.graphs: dict[str, Any] = dict.fromkeys(GRAPH_OPTIONS)
        """The options that chose the graphs, with their defaults."""
        self.source = self._read_adversary(given) if adaptive else self._read_graphs(given)
        self.interface = self._read_interface(given)
        self.dense = choice(given.get("reward", "dense"), "reward", ("dense", "terminal")) == "dense"
        self.reward = TERMINAL if not self.dense else RUNNING if adaptive else DENSE
        self.shield = stated_shield(
            game.shield, given.get("shield"), given.get("slack"), "this environment", given.get("lower_bound")
        )
        self.render_mode = (
            choice(given["render_mode"], "render_mode", RENDER_MODES) if "render_mode" in given else None
        )

    def _read_interface(self, given: Mapping[str, Any]) -> Interface:
        kind, vertices = observation_named(given.get("observation", "features")), self.source.vertices
        if kind.padded and vertices is None:
            raise TadpoleError(
                f"the {kind.name} observation needs the adversary's max_vertices for its padding"
            )
        edges = self.game.edge_padding(vertices or 3, self.source.edges) if kind.padded else None
        choices = self.game.choices(given.get("choices"))
        return Interface(given.get("actions", "frontier"), kind.name, vertices or 3, choices, edges)

    def setup(self) -> Setup:
        """What a model that is trained with these options carries."""
        return setup_of(self.interface, "dense" if self.dense else "terminal", self.shield)

    @property
    def room(self) -> int:
        """What each environment of a batch holds, as `Game.room` counts it."""
        interface, source = self.interface, self.source
        own = source.family or interface.actions == "edge" or interface.kind.needs_trail
        return self.game.room(interface.max_vertices if own else 1, source.edges)

    def with_graphs(self, family: Any = None, size: Any = None, instances: Any = None) -> "Options":
        """These options with other graphs. What is not given stays, and so does the observation's padding."""
        if self.adaptive:
            raise TadpoleError("this environment plays an adversary, which builds its own graphs")
        if self.source.instances and size is not None and family is None and instances is None:
            raise TadpoleError("the environment plays a list of instances; give a family with the size")
        asked = {"family": family, "size": size, "instances": instances}
        kept = (
            {} if instances is not None else self.graphs if family is None else {"size": self.graphs["size"]}
        )
        other = copy.copy(self)
        other.graphs = dict.fromkeys(GRAPH_OPTIONS)
        other.source = source = other._read_graphs(
            {k: v for given in (kept, asked) for k, v in given.items() if v is not None}
        )
        self._check_padding(source.vertices or 3, source.edges)
        if not self.interface.kind.padded:
            other.interface = replace(self.interface, max_vertices=source.vertices or 3)
        return other

    def _read_adversary(self, given: dict[str, Any]) -> Source:
        if "k" in given and "adversary" in given:
            raise TadpoleError("k belongs to the built-in adversary; give k or adversary, not both")
        built_in = partial(TadpoleAdversary if self.stem else CycleAdversary, given.get("k", 10))
        return FromAdversary(given.get("adversary", built_in))

    def _read_graphs(self, given: dict[str, Any]) -> Source:
        family, size = (
            given.get("family", self.game.default_family),
            given.get("size", self.game.default_size),
        )
        if "instances" in given:
            if "family" in given:
                raise TadpoleError("give family or instances, not both")
            instances = [self._adopted(graph) for graph in as_graphs(given["instances"])]
            self.graphs |= {"instances": instances, "size": given.get("size")}
            bounded = [self.game.for_rewards(graph, self.best_optima, drawn=False) for graph in instances]
            return FromList(bounded, size_range(size, stem=False)[1] if "size" in given else 0)
        self.graphs |= {"family": family, "size": size}
        if is_a_function(family):
            return FromFunction(
                function_of(family),
                size_range(DEFAULT_SIZE if size is None else size, self.stem)[1],
                partial(self.playable, drawn=True),
            )
        return FromFamily(self.game, family, size, self.stem, self.best_optima)

    def _adopted(self, graph: Any) -> Any:
        if (own := self.game.adopted(graph)) is None:
            other = game_of(graph)
            raise TadpoleError(f"this environment plays {self.game}; for {other}, use {other.env_id}")
        if not self.stem and own.stem:
            raise TadpoleError(
                "this environment plays plain cycles, but the graph has a stem; use Tadpole-v0"
            )
        return own

    def _check_padding(self, vertices: int, edges: int) -> None:
        interface = self.interface
        padded = f"but the {interface.observation} observation is padded to"
        if edges > (interface.max_edges or edges):
            raise TadpoleError(
                f"a graph may have {edges} edges, {padded} {interface.max_edges}; make the environment with "
                "the densest graphs that it is to play"
            )
        if interface.kind.padded and vertices > interface.max_vertices:
            raise TadpoleError(
                f"a graph may have {vertices} vertices, {padded} {interface.max_vertices}; make the "
                "environment with a larger size"
            )

    def playable(self, graph: Any, drawn: bool = False) -> Any:
        """A graph in this environment's form, if that can play it."""
        self._check_padding(graph.n, graph._edge_count)
        return self.game.for_rewards(self._adopted(graph), self.best_optima, drawn)

    def requested(self, reset_options: Mapping[str, Any] | None, also: Iterable[str] = ()) -> Any:
        """The graph that `reset(options=...)` asks for, if any."""
        if not reset_options:
            return None
        for name in reset_options:
            choice(name, "reset option", ("instance", "minari_autoseed", *also))
        graph = reset_options.get("instance")
        return None if graph is None else self.playable(as_graph(graph))


def _graph_option(name: str) -> property:
    return property(lambda env: env.options.graphs[name], lambda env, value: env.set_graphs(**{name: value}))


class Curriculum:
    """For an environment or a batch: `set_graphs`, and attributes that call it when they are set.

    Attributes:
        options: Its checked options.
        family: That option. Setting it calls `set_graphs`.
        size: Likewise.
        instances: Likewise.
    """

    options: Options
    family, size, instances = map(_graph_option, GRAPH_OPTIONS)

    def set_graphs(self, *, family: Any = None, size: Any = None, instances: Any = None) -> None:
        """Play other graphs from the next episode on. An option that is not given stays as it is.

        Args:
            family: A family's name, or a function from a NumPy generator to a graph.
            size: A number of vertices, or a range (low, high).
            instances: In place of a family, a list of graphs or a file.

        Raises:
            TadpoleError: For graphs that this environment cannot play, or that outgrow its padding.
        """
        self.options = self.options.with_graphs(family, size, instances)
