"""The environments' options, checked once for the single environment and the batch alike."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

import numpy as np

from tadpole_gym.checks import choice, imported, show, size_range, with_alternatives
from tadpole_gym.errors import TadpoleError, UnknownOptionError
from tadpole_gym.exploration.observations import Interface
from tadpole_gym.exploration.shield import shield_bound
from tadpole_gym.files.instances import as_graph, as_graphs
from tadpole_gym.graphs.adversaries import CycleAdversary, TadpoleAdversary
from tadpole_gym.graphs.families import DEFAULT_SIZE, Family
from tadpole_gym.graphs.stream import Stream
from tadpole_gym.graphs.tadpole import Tadpole
from tadpole_gym.graphs.worlds import Adversary, World
from tadpole_gym.policies.setup import Setup

RENDER_MODES = ("ansi", "rgb_array", "human")

_COMMON = ("actions", "observation", "reward", "shield", "render_mode")
_FIXED = ("family", "size", "instances")
_ADAPTIVE = ("k", "adversary")


class Options:
    """Exactly one of `family`, `function`, `instances` and `adversary` is the source of worlds."""

    def __init__(
        self, given: Mapping[str, Any], stem: bool, adaptive: bool, also: Iterable[str] = ()
    ) -> None:
        allowed = (*(_ADAPTIVE if adaptive else _FIXED), *_COMMON, *also)
        for name in given:
            if name not in allowed:
                raise UnknownOptionError(f"unexpected keyword argument {with_alternatives(name, allowed)}")
        given = {name: value for name, value in given.items() if value is not None}
        self.stem = stem
        self.family: Family | None = None
        self.function: Callable[[np.random.Generator], Tadpole] | None = None
        self.instances: list[Tadpole] = []
        self.adversary: Adversary | None = None
        max_vertices = self._read_adversary(given) if adaptive else self._read_graphs(given)
        self.interface = Interface(
            given.get("actions", "frontier"), given.get("observation", "features"), max_vertices or 3
        )
        if max_vertices is None and self.interface.observation == "graph":
            raise TadpoleError("the graph observation needs the adversary's max_vertices for its padding")
        self.dense = choice(given.get("reward", "dense"), "reward", ("dense", "terminal")) == "dense"
        self.shield = shield_bound(given["shield"]) if "shield" in given else None
        self.render_mode = (
            choice(given["render_mode"], "render_mode", RENDER_MODES) if "render_mode" in given else None
        )

    def setup(self) -> Setup:
        """What a model that is trained with these options carries."""
        return Setup(
            actions=self.interface.actions,
            observation=self.interface.observation,
            max_vertices=self.interface.max_vertices,
            reward="dense" if self.dense else "terminal",
            shield=self.shield,
            changing=[],
            unchecked=[],
        )

    def _read_adversary(self, given: dict[str, Any]) -> int | None:
        if "adversary" not in given:
            self.adversary = (TadpoleAdversary if self.stem else CycleAdversary)(given.get("k", 10))
            return self.adversary.max_vertices
        if "k" in given:
            raise TadpoleError("k belongs to the built-in adversary; give k or adversary, not both")
        make = imported(given["adversary"]) if isinstance(given["adversary"], str) else given["adversary"]
        self.adversary = make() if callable(make) else None
        if not isinstance(self.adversary, Adversary):
            raise TadpoleError(
                f"adversary must be an Adversary class, or a function that makes one, not {show(make)}"
            )
        return self.adversary.max_vertices

    def _read_graphs(self, given: dict[str, Any]) -> int:
        family, size = given.get("family", "mixed"), given.get("size", DEFAULT_SIZE)
        if "instances" in given:
            if "family" in given:
                raise TadpoleError("give family or instances, not both")
            self.instances = [self._of_our_kind(graph) for graph in as_graphs(given["instances"])]
            padding = size_range(size, stem=False)[1] if "size" in given else 0
            return max(padding, *(graph.n for graph in self.instances))
        if isinstance(family, str) and ":" in family:
            family = imported(family)
        if callable(family):
            self.function = family
        else:
            self.family = Family(family, size, self.stem)
        return size_range(size, self.stem)[1]

    def _of_our_kind(self, graph: Tadpole) -> Tadpole:
        if graph.stem and not self.stem:
            raise TadpoleError(
                "this environment plays plain cycles, but the graph has a stem; use Tadpole-v0"
            )
        return graph

    def _playable(self, graph: Tadpole) -> Tadpole:
        if self.interface.observation == "graph" and graph.n > self.interface.max_vertices:
            raise TadpoleError(
                f"the graph has {graph.n} vertices, but the graph observation is padded to "
                f"{self.interface.max_vertices}; make the environment with a larger size"
            )
        return self._of_our_kind(graph)

    def requested(self, reset_options: Mapping[str, Any] | None, also: Iterable[str] = ()) -> Tadpole | None:
        """The graph that `reset(options=...)` asks for, if any."""
        if not reset_options:
            return None
        for name in reset_options:
            choice(name, "reset option", ("instance", "minari_autoseed", *also))
        graph = reset_options.get("instance")
        return None if graph is None else self._playable(as_graph(graph))

    def draw(self, stream: Stream, generator: np.random.Generator) -> World:
        """The next episode's world."""
        if self.family:
            return self.family.draw(stream)
        if self.function:
            graph = self.function(generator)
            if not isinstance(graph, Tadpole):
                raise TadpoleError(f"a family function must return a Tadpole, not {show(graph)}")
            return self._playable(graph)
        return self.adversary or self.instances[stream.between(0, len(self.instances) - 1)]
