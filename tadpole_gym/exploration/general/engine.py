"""The engine for general graphs."""

import copy
from collections.abc import Callable, Sequence
from typing import Self

import numpy as np

from tadpole_gym.exploration.engine import NO_LIMIT, Engine, Report, Rules, widened
from tadpole_gym.exploration.general.view import GeneralView
from tadpole_gym.exploration.general.views import GeneralViews, readied
from tadpole_gym.exploration.shield import Shield
from tadpole_gym.graphs.families import GraphFamily
from tadpole_gym.graphs.graph import Graph
from tadpole_gym.graphs.optimum import BEST, QUICK, cycles_to_try
from tadpole_gym.graphs.pack import GraphPack, RowPack
from tadpole_gym.graphs.stream import Stream
from tadpole_gym.kernels.general import families, features, following, outcomes, rollouts, stepping
from tadpole_gym.kernels.general.graph_rows import hide_all
from tadpole_gym.kernels.general.heap import ENTRY
from tadpole_gym.kernels.general.hidden import GRAPH, LINK, VERTEX, Hidden, link_up
from tadpole_gym.kernels.general.knowledge import ARC, NODE, VIEW, Knowledge
from tadpole_gym.kernels.jit import hot
from tadpole_gym.kernels.network import Player, States
from tadpole_gym.kernels.outcomes import Outcome, Outcomes
from tadpole_gym.kernels.stream import draw_between
from tadpole_gym.progress import Progress

_EDGES_AT_ONCE = 2**19  # in all rows, which each hold their whole graph
_IN_THE_CACHE = 128  # rows that are moved and then described, while the processor still has them at hand
_describe_all = hot(features.describe_all)


class GeneralEngine(Engine):
    """It finds the `width` nearest frontier vertices with each step, and more on demand."""

    merges_states = False  # its observations show the order of past visits

    def __init__(self, count: int, actions: str, width: int, known_graph: bool) -> None:
        super().__init__(count, actions, width, known_graph=True)
        self._views, self._graphs = np.zeros(count, VIEW), np.zeros(count, GRAPH)
        self._known = Knowledge(self._views, *(np.zeros((count, 0), kind) for kind in (NODE, ARC, ENTRY)))
        self._hidden = Hidden(self._graphs, np.zeros((count, 0), VERTEX), np.zeros((count, 0), LINK))
        self._worlds = np.empty(count, object)  # each row's graph, or the family that drew it
        self._listed: Sequence[Graph] = ()

    def _load(self, pack: GraphPack) -> None:
        if isinstance(pack, RowPack):
            self._make_room(int(pack.graphs["n"].max()), int(pack.graphs["m"].max()))
            hide_all(pack.rows, self._hidden)
        else:
            self.put(self.rows, pack.listed())

    @classmethod
    def alone(cls, world: Graph, actions: str, width: int, known_graph: bool) -> Self:
        engine = cls(1, actions, width, known_graph)
        engine.put(engine.rows, [world])
        engine.start(engine.rows)
        return engine

    def _make_room(self, vertices: int, edges: int) -> None:
        (views, nodes, arcs, heaps), (graphs, own, links) = self._known, self._hidden
        if vertices > nodes.shape[1] or 2 * edges > arcs.shape[1]:
            self._known = Knowledge(
                views, widened(nodes, vertices), widened(arcs, 2 * edges), widened(heaps, 2 * edges + 1)
            )
            self._hidden = Hidden(graphs, widened(own, vertices), widened(links, 2 * edges))

    def prepare(self, listed: Sequence[Graph], vertices: int, edges: int) -> None:
        self._listed = listed
        if edges:
            self._make_room(vertices, edges)

    def pick(self, rows: np.ndarray) -> None:
        last = len(self._listed) - 1
        self.put(rows, [self._listed[draw_between(self._graphs[row:], 0, last)] for row in rows.tolist()])

    def draw(self, rows: np.ndarray, family: GraphFamily) -> None:
        cycles = cycles_to_try(family.high, BEST if self.best_optima else QUICK) * self.needs_optima
        families.draw_all(rows, self._hidden, family.parameters, cycles)
        self._worlds[rows] = family
        if self.best_optima and cycles and len(rows := rows[self._graphs["inexact"][rows] != 0]):
            self.put(rows, [self.world(row) for row in rows.tolist()])

    def put(self, rows: np.ndarray, graphs: Sequence[Graph]) -> None:
        self._make_room(max(graph.n for graph in graphs), max(graph._edge_count for graph in graphs))
        progress = Progress("finding the optima of many graphs")
        for at, row in enumerate(rows.tolist()):
            progress(f"{at:,} of {len(rows):,}")
            self._worlds[row] = graph = graphs[at % len(graphs)]
            link_up(
                self._hidden.vertices[row],
                self._hidden.links[row],
                *graph.arrays(),
                np.array(graph.ids, np.int64),
            )
            record, (lower, upper) = self._graphs[row], graph.bounds
            record["n"], record["start"] = graph.n, graph.start
            record["optimum"], record["inexact"] = lower, lower != upper

    def world(self, row: int) -> Graph:
        world: Graph | GraphFamily = self._worlds[row]
        if isinstance(world, Graph):
            return world
        stream = Stream(0)
        stream.state["stream"] = self._graphs["drawn_from"][row]
        return world.draw(stream)._with_effort(BEST if self.best_optima else QUICK)

    def start(self, rows: np.ndarray) -> None:
        stepping.start_all(rows, self._known, self._hidden, self.width)

    def move(self, rows: np.ndarray, actions: np.ndarray, shield: Shield | None, limit: int) -> int:
        return stepping.move_all(
            rows, actions, self._known, self._hidden, self.width, readied(shield, rows, self._known), limit, 1
        )

    def play_greedily(self) -> None:
        zeros = np.zeros_like(self.rows)
        stepping.move_all(self.rows, zeros, self._known, self._hidden, self.width, 0.0, NO_LIMIT, NO_LIMIT)

    def cost_in_order(self, order: np.ndarray) -> float:
        """That of a new episode in its one row, which goes to the frontier vertices in this order."""
        self.start(self.rows)
        following.follow(self._known, self._hidden, np.argsort(order), np.empty(len(order), ENTRY))
        return float(self._views["cost"][0])

    def roll_out(self, player: Player, states: States) -> int:
        known = Knowledge(*(array[:1].copy() for array in self._known))
        vertices, seen = self._hidden.vertices[0].copy(), np.empty_like(states.features[0])
        room = np.empty(len(vertices)), np.empty((2, len(vertices)), np.int64)
        spare = rollouts.Spare(known, vertices, seen, *room)
        return rollouts.roll_out(self._known, self._hidden, spare, player, states)

    def take(self, rows: np.ndarray) -> Self:
        other = copy.copy(self)
        other._known = Knowledge(*(array.take(rows, axis=0) for array in self._known))
        other._hidden = Hidden(*(array.take(rows, axis=0) for array in self._hidden))
        other.rows, other._worlds = np.arange(len(rows)), self._worlds[rows]
        other._views, other._graphs = other._known.views, other._hidden.graphs
        return other

    def knowledge(self, count: int | None = None) -> GeneralViews:
        return GeneralViews(self._known, self.rows[:count], self.width)

    def view(self) -> GeneralView:
        return GeneralView(self)

    def step_batch(
        self,
        rows: np.ndarray,
        actions: np.ndarray,
        ended: np.ndarray,
        deal: Callable[[np.ndarray], None],
        rules: Rules,
        report: Report,
    ) -> int:
        features, out, over = report
        if not (len(actions) and len(features)):
            return super().step_batch(rows, actions, ended, deal, rules, report)
        for first in range(0, len(rows), _IN_THE_CACHE):
            self.move(some := rows[first : first + _IN_THE_CACHE], actions, rules.shield, rules.limit)
            _describe_all(some, some, self._known, features)
        if len(ended):
            deal(ended)
            _describe_all(ended, ended, self._known, features)
        return self._report(rows, rules, features[:0], out, over)

    def _report(
        self, rows: np.ndarray, rules: Rules, features: np.ndarray, out: Outcomes, over: np.ndarray
    ) -> int:
        shield, reward, limit, _ = rules
        if len(features):
            _describe_all(rows, rows, self._known, features)
        return outcomes.fill_outcomes(
            rows, self._known, self._graphs, readied(shield, rows, self._known), reward, limit, out, over
        )

    def report_one(
        self, shield: Shield | None, reward: int, features: np.ndarray, mask: np.ndarray
    ) -> Outcome:
        if len(features):
            _describe_all(self.rows, self.rows, self._known, features[None])
        return outcomes.outcome_of(
            self._known, self._graphs, readied(shield, self.rows, self._known), reward, mask
        )

    def history(self, row: int, first: int = 0) -> list[int]:
        return list(self._hidden.vertices["action"][row, first : self._graphs["steps"][row]].tolist())

    def destinations(self, width: int) -> np.ndarray:
        targets = self.knowledge().with_width(width).by_action("target")
        return np.take_along_axis(self._hidden.vertices["numbered"], targets, axis=1)

    def vertices(self) -> list[int]:
        return list(self._hidden.vertices["numbered"][0, : self._views["known"][0]].tolist())

    def _id_of(self, number: int) -> int:
        return int(self.world(0).ids[self._hidden.vertices["numbered"][0, number]])

    def state_keys(self, owners: np.ndarray, paths: np.ndarray) -> np.ndarray:
        return paths

    @property
    def capacity(self) -> int:
        return int(2 * _EDGES_AT_ONCE // self._known.arcs.shape[1])
