"""`GraphExploration-v0`: its options, and the single environment."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from tadpole_gym.envs.batch import Output
from tadpole_gym.envs.options import Options
from tadpole_gym.envs.single import TadpoleEnv
from tadpole_gym.errors import TadpoleError
from tadpole_gym.exploration.engine import NO_LIMIT
from tadpole_gym.exploration.episode import Episode
from tadpole_gym.exploration.observations import Interface, rows_of
from tadpole_gym.exploration.shield import slack_level
from tadpole_gym.graphs.families import GraphFamily
from tadpole_gym.graphs.stream import Stream


class GraphOptions(Options):
    others = ("choices", "observation", "reward", "slack", "render_mode")
    default_family, default_size = "roads", None

    def __init__(self, given: Mapping[str, Any], also: Iterable[str] = ()) -> None:
        super().__init__(given, stem=True, adaptive=False, also=also)
        self.shield = None if given.get("slack") is None else slack_level(given["slack"])

    @property
    def most_edges(self) -> int:
        """Of the source's graphs. A function's are not known beforehand."""
        return (
            int(self.family.most_edges)
            if self.family
            else max((len(g.edges) for g in self.instances), default=0)
        )

    def _read_interface(self, given: Mapping[str, Any], max_vertices: int) -> Interface:
        observation = given.get("observation", "features")
        edges = self.most_edges or min(max_vertices * (max_vertices - 1) // 2, 8 * max_vertices)
        return Interface(
            "frontier",
            observation,
            max_vertices,
            given.get("choices", 8),
            edges if observation == "graph" else None,
        )

    def _named_family(self, name: str, size: Any) -> GraphFamily:
        return GraphFamily(name, size)

    def _of_our_kind(self, graph: Any) -> Any:
        return graph.to_graph()

    def _check_edges(self, edges: int) -> None:
        if edges > (self.interface.max_edges or edges):
            raise TadpoleError(
                f"a graph may have {edges} edges, but the graph observation is padded to "
                f"{self.interface.max_edges}; make the environment with the densest graphs that it is to play"
            )

    def _playable(self, graph: Any) -> Any:
        self._check_edges(len(graph.edges()))
        return super()._playable(graph)

    def with_graphs(self, family: Any = None, size: Any = None, instances: Any = None) -> Options:
        other: Any = super().with_graphs(family, size, instances)
        self._check_edges(other.most_edges)
        return other  # type: ignore[no-any-return]

    def call_function(self, generator: np.random.Generator) -> Any:
        return super().call_function(generator).with_quick_bounds()

    def draw(self, stream: Stream, generator: np.random.Generator) -> Any:
        graph: Any = super().draw(stream, generator)
        return graph.with_quick_bounds() if self.family else graph


class GraphExplorationEnv(TadpoleEnv):
    """Explore any unknown connected graph: visit every vertex, and return to the start.

    ## Actions
    `Discrete(choices)`. Action a goes to the a-th nearest frontier vertex, by the shortest path over
    visited vertices, so 0 is greedy. A masked action acts as 0, and sets `info["illegal_action"]`.

    ## Observations
    `observation="features"` has some entries for the whole view and then a block for each choice, and
    is the same at every n. `observation="graph"` is a dict of padded arrays with the known graph.

    ## Rewards
    An episode's return is minus its cost divided by the optimum. Where that is too costly to prove, a
    lower bound stands in, and `info["exact"]` is false even at the end.

    ## Episode end
    It terminates after n - 1 steps, the last of which includes the way home.

    ## Arguments
    `family` and `size` as for `generate`, or `instances`; `choices`, `observation`, `reward`, `slack`
    and `render_mode`. docs/general-graphs.md has the details.
    """

    @classmethod
    def read_options(cls, given: Mapping[str, Any], also: Iterable[str] = ()) -> Options:
        return GraphOptions(given, also)

    def _report(self, episode: Episode) -> tuple[Any, float, bool, bool, dict[str, Any]]:
        engine, interface = episode.engine, self.options.interface
        out = Output.empty(1, interface)
        interface.fill(engine.knowledge(), engine.rows, out.observation)
        engine.outcomes(
            engine.rows, self.shield or 0.0, self.options.reward, NO_LIMIT, out[1:], engine.rows.copy()
        )
        if self.render_mode == "human":
            self.render()
        info = {name: array[0] if array.ndim > 1 else array.item() for name, array in out.info().items()}
        return rows_of(out.observation, 0), out.reward.item(), episode.done, False, info
