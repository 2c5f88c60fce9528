"""The engine for tadpoles and cycles.

A step is made of stages, each a kernel of its own, so that only those of the options in use are compiled.
"""

import copy
from collections.abc import Callable, Sequence
from typing import Any, Self

import numpy as np

from tadpole_gym.exploration.engine import NO_LIMIT, Engine, Report, Rules, widened
from tadpole_gym.exploration.shield import Shield, for_kernels
from tadpole_gym.exploration.tadpoles.asking import Adversaries, is_built_in
from tadpole_gym.exploration.tadpoles.store import Store
from tadpole_gym.exploration.tadpoles.view import TadpoleView
from tadpole_gym.exploration.tadpoles.views import NO_TRAILS, TadpoleViews
from tadpole_gym.graphs.families import Family
from tadpole_gym.graphs.pack import Pack, hidden_alone
from tadpole_gym.graphs.tadpole import Tadpole
from tadpole_gym.graphs.worlds import Adversary, NumberedWorld, World
from tadpole_gym.kernels.jit import hot
from tadpole_gym.kernels.network import Player, States
from tadpole_gym.kernels.outcomes import Outcome, Outcomes
from tadpole_gym.kernels.rules import NONE
from tadpole_gym.kernels.tadpoles import edges, features, linear_rules, outcomes, rollouts, stepping, visits
from tadpole_gym.kernels.tadpoles.adversaries import ASKED, FIXED
from tadpole_gym.kernels.tadpoles.batch_step import step_batch
from tadpole_gym.kernels.tadpoles.hidden import GRAPH, Hidden
from tadpole_gym.kernels.tadpoles.knowledge import VIEW
from tadpole_gym.kernels.tadpoles.shield import forbid_exits, forbid_moves, mask_exits, mask_moves
from tadpole_gym.kernels.tadpoles.shielded_step import move_safely, safe_outcome_of
from tadpole_gym.kernels.tadpoles.state_keys import fill_state_keys
from tadpole_gym.kernels.tadpoles.stepping import Episodes
from tadpole_gym.kernels.tadpoles.trail import PLACE, SPOT, Trails

_NO_WEIGHTS, _NO_IDS = np.zeros(0), np.zeros(0, np.int64)
_FIRST_ROOM = 32  # steps in a log
_describe_exits, _mask_moves, _mask_exits = hot(features.describe_exits), hot(mask_moves), hot(mask_exits)


class TadpoleEngine(Engine):
    merges_states = True
    capacity = NO_LIMIT

    def __init__(
        self, count: int, actions: str, width: int, known_graph: bool, hidden: Hidden | None = None
    ) -> None:
        self._by_edge = actions == "edge"
        super().__init__(count, actions, 3, known_graph or self._by_edge)
        self._views, self._logs = np.zeros(count, VIEW), np.zeros((count, _FIRST_ROOM), np.uint8)
        self._free_steps = _FIRST_ROOM  # for which every log has room
        self._judged = np.empty(count, np.int64)  # the actions as the shield leaves them
        self._trails = NO_TRAILS
        self._adversaries: Adversaries | None = None  # without them, it takes the quicker path
        self._numbered: NumberedWorld | None = None
        if self.known_graph:
            self._keep_trails()
        self._use(Store(hidden or Hidden(np.zeros(count, GRAPH), _NO_WEIGHTS, _NO_IDS)))

    def _keep_trails(self) -> None:
        count, self.known_graph = len(self.rows), True
        self._trails = Trails(np.zeros(count, PLACE), np.zeros((count, 4), SPOT))
        self._adversaries = Adversaries(count)

    def _make_room(self, vertices: int) -> None:
        places, spots = self._trails
        if self.known_graph and vertices > spots.shape[1]:
            self._trails = Trails(places, widened(spots, max(vertices, 3 * spots.shape[1] // 2)))

    def _use(self, store: Store) -> None:
        """After any of the episodes' arrays was replaced."""
        self._store, self._graphs = store, store.hidden.graphs
        self._episodes = Episodes(self._views, *store.hidden, self._logs)

    def _load(self, pack: Pack) -> None:
        self._use(Store(Hidden(pack.graphs.copy(), pack.weights, pack.ids)))
        self._make_room(int(pack.graphs["n"].max()))

    @classmethod
    def alone(cls, world: Tadpole | Adversary, actions: str, width: int, known_graph: bool) -> Self:
        if isinstance(world, Tadpole):
            engine = cls(1, actions, width, known_graph, hidden_alone(world))
            engine._make_room(world.n)
        else:
            engine = cls(1, actions, width, known_graph=True)
            engine._make_room(32)
            engine.seat(engine.rows, None, lambda: world)
        engine.start(engine.rows)
        return engine

    def prepare(self, listed: Sequence[Tadpole], vertices: int, edges: int) -> None:
        self._store.prepare(listed, 0 if listed else edges)
        self._use(self._store)
        self._make_room(vertices)

    def pick(self, rows: np.ndarray) -> None:
        self._store.pick(rows)

    def draw(self, rows: np.ndarray, family: Family) -> None:
        family.fill(rows, self._store.hidden)

    def put(self, rows: np.ndarray, graphs: Sequence[Tadpole]) -> None:
        self._store.put(rows, graphs)
        self._use(self._store)
        self._make_room(int(self._graphs["n"][rows].max()))
        if self._adversaries:
            self._adversaries.scripts["kind"][rows] = FIXED

    def seat(self, rows: np.ndarray, sample: Any, make: Callable[[], Adversary]) -> None:
        """Adversaries as these rows' next worlds. If `sample` is a built-in one, none need be made."""
        adversaries = self._adversaries = self._adversaries or Adversaries(len(self.rows))
        self._graphs["n"][rows] = 0
        if is_built_in(sample):
            adversaries.seat_built_in(rows, sample)
            return
        for row in rows.tolist():
            self.built.pop(row, None)
            self._make_room(adversaries.seat(row, make))

    def world(self, row: int) -> World:
        return (self._adversaries and self._adversaries.world(row)) or self._store.graph_at(row)

    def start(self, rows: np.ndarray) -> None:
        if self._adversaries is None:
            stepping.start_all(rows, self._episodes)
            return
        visits.start_anywhere(rows, self._episodes, self._adversaries.scripts, self._trails)
        if self._by_edge:
            edges.survey(rows, self._views, self._trails)

    def reserve_step(self) -> None:
        if not self._free_steps:
            longest = int(self._graphs["steps"].max())
            if self._logs.shape[1] - longest < 8:
                self._logs = widened(self._logs, 3 * self._logs.shape[1] // 2 + 8)
                self._use(self._store)
            self._free_steps = self._logs.shape[1] - longest
        self._free_steps -= 1

    def move(self, rows: np.ndarray, actions: np.ndarray, shield: Shield | None, limit: int) -> int:
        episodes, adversaries = self._episodes, self._adversaries
        if adversaries is None and shield:
            return move_safely(rows, actions, episodes, shield.for_kernels, limit, self._judged)
        if adversaries is None:
            return stepping.move_all(rows, actions, episodes, limit)
        if shield and self._by_edge:
            forbid_exits(
                rows, actions, episodes, self._trails.places, shield.for_kernels, limit, self._judged
            )
        elif shield:
            forbid_moves(rows, actions, episodes, shield.for_kernels, limit, self._judged)
        step, scripts = edges.cross_all if self._by_edge else visits.visit_all, adversaries.scripts
        waiting, ended = step(
            rows, self._judged if shield else actions, episodes, scripts, self._trails, limit
        )
        while waiting:
            rows = rows[scripts["arm"][rows] != NONE]
            vertices = self._views["target"][rows, scripts["arm"][rows]]
            self._make_room(max(map(adversaries.ask, rows.tolist(), vertices.tolist())))
            waiting, more = step(rows, actions, episodes, scripts, self._trails, limit)
            ended += more
        if ended and adversaries.referees:
            for row in np.flatnonzero(self.done & (scripts["kind"] == ASKED)).tolist():
                if row not in self.built:
                    self.built[row] = adversaries.referees[row].graph()
                    self._graphs[row]["optimum"] = self.built[row].optimum
        return ended

    def roll_out(self, player: Player, states: States) -> int:
        spare = self._episodes._replace(views=self._views[:1].copy(), graphs=self._graphs[:1].copy())
        return rollouts.roll_out(self._episodes, spare, player, states)

    def play_by_rule(self, rule: np.ndarray, ranks: np.ndarray, shield: Shield | None) -> None:
        """All episodes on fixed graphs anew, by a linear rule. It keeps no logs."""
        linear_rules.play_all(self._episodes, rule, ranks, for_kernels(shield))

    def take(self, rows: np.ndarray) -> Self:
        other, hidden = copy.copy(self), self._store.hidden
        other.rows, other._judged = np.arange(len(rows)), np.empty(len(rows), np.int64)
        other._views, other._logs = self._views.take(rows), self._logs.take(rows, axis=0)
        if self._adversaries:
            other._adversaries = copy.copy(self._adversaries)
            other._adversaries.scripts = self._adversaries.scripts.take(rows)
        if self.known_graph:
            other._trails = Trails(*(array.take(rows, axis=0) for array in self._trails))
        other._use(Store(hidden._replace(graphs=hidden.graphs.take(rows))))
        return other

    def knowledge(self, count: int | None = None) -> TadpoleViews:
        places, spots = self._trails
        if count is None:
            return TadpoleViews(self._views, self.actions, places, spots)
        return TadpoleViews(self._views[:count], self.actions, places[:count], spots[:count])

    def view(self) -> TadpoleView:
        """A trail that was not kept is made now, by playing the episode again."""
        if not self.known_graph:
            books, actions = self._graphs.copy(), self.history(0)
            self._keep_trails()
            self._make_room(int(books["n"][0]))
            self.start(self.rows)
            for action in actions:
                self.move(self.rows, np.array([action]), None, NO_LIMIT)
            self._graphs[:] = books
        return TadpoleView(self)

    def step_batch(
        self,
        rows: np.ndarray,
        actions: np.ndarray,
        ended: np.ndarray,
        deal: Callable[[np.ndarray], None],
        rules: Rules,
        report: Report,
    ) -> int:
        shield, reward, limit, family = rules
        if self._adversaries or family is None or family.is_hard:
            return super().step_batch(rows, actions, ended, deal, rules, report)
        if shield and len(actions):
            forbid_moves(rows, actions, self._episodes, shield.for_kernels, limit, self._judged)
            actions = self._judged
        count = step_batch(rows, actions, ended, self._episodes, family.parameters, (reward, limit), *report)
        if shield:
            _mask_moves(rows, self._views, shield.for_kernels, report[1].action_mask)
        return count

    def _report(
        self, rows: np.ndarray, rules: Rules, features: np.ndarray, out: Outcomes, over: np.ndarray
    ) -> int:
        shield, reward, limit, _ = rules
        count = outcomes.fill_outcomes(rows, self._views, self._graphs, reward, limit, features, out, over)
        if shield or self._by_edge:
            self._report_options(rows, shield, features, out.action_mask)
        return count

    def report_one(
        self, shield: Shield | None, reward: int, features: np.ndarray, mask: np.ndarray
    ) -> Outcome:
        if shield and not self._by_edge:
            return safe_outcome_of(self._views, self._graphs, reward, shield.for_kernels, features, mask)
        outcome = outcomes.outcome_of(self._views, self._graphs, reward, features, mask)
        if self._by_edge:
            self._report_options(self.rows, shield, features[None], mask[None])
        return outcome

    def _report_options(
        self, rows: np.ndarray, shield: Shield | None, features: np.ndarray, masks: np.ndarray
    ) -> None:
        views, places = self._views, self._trails.places
        if self._by_edge and features.size:
            _describe_exits(rows, views, places, features)
        if not shield:
            edges.mask_exits(rows, views, places, masks)
        elif self._by_edge:
            _mask_exits(rows, views, places, shield.for_kernels, masks, self._judged)
        else:
            _mask_moves(rows, views, shield.for_kernels, masks)

    def history(self, row: int, first: int = 0) -> list[int]:
        return list(self._logs[row, first : self._graphs[row]["steps"]].tolist())

    def destinations(self, width: int) -> np.ndarray:
        return np.take_along_axis(self._graphs["target"], self._views["order"][:, :width], axis=1)

    def true_arms(self) -> tuple[np.ndarray, np.ndarray]:
        """For an oracle: the graph's own numbers for each arm's anchor and target."""
        return self._graphs["anchor"].copy(), self._graphs["target"].copy()

    def vertices(self) -> list[int]:
        visited = self.view().visited
        if self._adversaries and (numbered := self._adversaries.numbered.get(0)):
            vertex_of = {id_: vertex for vertex, id_ in enumerate(self.built[0].ids if self.built else ())}
            return [vertex_of[id_] for id_ in numbered.vertices] if self.built else numbered.vertices
        numbered = self._numbered = self._numbered or NumberedWorld(self._store.graph_at(0))
        for vertex in self._trails.spots[0, len(numbered.visited) : visited]["visit"].tolist():
            numbered.visit(vertex)
        return numbered.vertices

    def _id_of(self, number: int) -> int:
        return int(self._store.hidden.ids[self._graphs["offset"][0] + self.vertices()[number]])

    def state_keys(self, owners: np.ndarray, paths: np.ndarray) -> np.ndarray:
        keys = np.empty(len(owners), np.uint64)
        fill_state_keys(self._views, self._graphs, owners, keys)
        return keys
