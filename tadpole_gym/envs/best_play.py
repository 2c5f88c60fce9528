"""The cheapest way to finish an episode with only the actions that an environment allows.

Mostly the best walk of all is allowed. Where it is not, all allowed plays are followed, visit by visit.
Of those that have visited the same vertices and stand on the same one, only the cheapest go on.
"""

from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from tadpole_gym.errors import UnsupportedGraphError
from tadpole_gym.exploration.engine import Engine
from tadpole_gym.exploration.episode import Episode
from tadpole_gym.graphs.either_kind import best_visit_order
from tadpole_gym.graphs.tadpole import AnyGraph
from tadpole_gym.kernels.rules import TIE

_EDGES_AT_ONCE = 2**22  # limits memory: the plays of one length, times the edges that each of them holds
_EDGES_IN_ALL = 2**27  # limits time, to some seconds: that product, summed over all lengths
_RESOLUTION = 1e-11  # costs are compared in multiples of this share of the optimum


class _BreaksATie(Exception):
    """The order of discovery decided which vertices have an action, so it is part of a play's state."""


class _Steps(NamedTuple):
    """Steps that go on from an engine's rows, with an entry for each step."""

    rows: np.ndarray
    actions: np.ndarray
    vertices: np.ndarray
    """The graph's own number for the vertex that the step visits."""

    def take(self, chosen: np.ndarray) -> "_Steps":
        return _Steps(self.rows[chosen], self.actions[chosen], self.vertices[chosen])


def _undominated(keys: np.ndarray, costs: np.ndarray, excesses: np.ndarray) -> np.ndarray:
    """The rows that no row with the same key dominates, by having no more cost and no more excess.

    A play's excess is what it has paid beyond the nearest distances, which is what a shield limits.
    """
    order = np.lexsort((excesses, costs, keys))
    sorted_keys = keys[order]
    groups = np.cumsum(np.r_[False, sorted_keys[1:] != sorted_keys[:-1]])

    # Within a key the costs rise, so a row stays if its excess is below all before it. Each group's ranks
    # are shifted below those of the groups before it, so that one running minimum serves them all.
    _, excess_ranks = np.unique(excesses[order], return_inverse=True)
    ranks = excess_ranks - groups * len(keys)
    is_new_minimum = np.r_[True, ranks[1:] < np.minimum.accumulate(ranks)[:-1]]
    return np.asarray(order[is_new_minimum])


def _visits_of(row: int, layers: list[_Steps]) -> list[int]:
    """The vertices that the play in a row of the last layer has visited, in order."""
    backwards = []
    for steps in reversed(layers):
        backwards.append(int(steps.vertices[row]))
        row = steps.rows[row]
    return backwards[::-1]


class BestPlay:
    """The best allowed play of one episode on `graph`, with `width` actions and a shield's level or None."""

    def __init__(self, graph: AnyGraph, width: int, shield: float | None) -> None:
        self._graph = graph
        self._width = width
        self._shield = shield
        self._order: list[int] = []
        """The visits of the best play that is known, from the start."""

        # Random codes for each vertex. A play's state is hashed as the xor of its visited vertices' codes,
        # plus the code of its position (Zobrist hashing).
        codes = np.random.default_rng(0).integers(2**64, size=(2, graph.n), dtype=np.uint64)
        self._visited_codes = codes[0]
        self._position_codes = codes[1]
        self._frontier_codes = codes[0, ::-1]

    def next_vertex(self, episode: Episode) -> int:
        """The frontier vertex to go to, in the view's numbers."""
        view = episode.view
        vertices = episode.vertices
        visited = [vertices[number] for number in view.routes.parent]
        first = self._open_by_edge(episode) if view.actions == "edge" else None

        count = len(visited)
        on_course = self._order[:count] == visited
        if not on_course or (first and self._order[count] not in first):
            self._order = visited + self._plan(visited, first)
        return vertices.index(self._order[count])

    def _open_by_edge(self, episode: Episode) -> set[int]:
        """The frontier vertices towards which the shield lets a searcher turn that is on its way."""
        views = episode.view.as_batch()
        vertices = episode.vertices
        open_vertices = set()
        for arm in episode.view.frontier:
            edge_actions = views.exits_towards(np.array([arm.vertex]))
            allowed, _ = views.judge(edge_actions, self._shield)
            if allowed[0]:
                open_vertices.add(vertices[arm.vertex])
        return open_vertices

    def _replay(self, order: list[int], shielded_from: int) -> Engine | None:
        """An engine that has made these visits, or None if one of them is not allowed.

        The shield applies from the visit with the index `shielded_from` on.
        """
        engine = Episode(self._graph, width=self._width).engine
        for visit, vertex in enumerate(order[1:], 1):
            shield = self._shield if visit >= shielded_from else None
            allowed = engine.knowledge().masks(shield)[0]
            leads_there = engine.destinations(self._width)[0] == vertex
            actions = np.flatnonzero(allowed & leads_there)
            if not len(actions):
                return None
            engine.step(actions[:1])
        return engine

    def _best_without_limits(self, visited: list[int]) -> list[list[int]]:
        """Some cheapest orders of the remaining visits, whether or not they are allowed."""
        graph = self._graph
        tour = graph.optimal_tour()
        found = []
        for walk in (tour, tour[::-1]):
            order = list(dict.fromkeys(walk))
            if order[: len(visited)] == visited:
                found.append(order[len(visited) :])
        if found:
            return found
        unvisited = set(range(graph.n)) - set(visited)
        return [best_visit_order(graph, visited[-1], unvisited)]

    def _plan(self, visited: list[int], first: Collection[int] | None) -> list[int]:
        """The best allowed order of the remaining visits. It begins with one of `first`, if there are any."""
        for rest in self._best_without_limits(visited):
            if first and rest[0] not in first:
                continue
            if self._replay(visited + rest, shielded_from=len(visited)):
                return list(rest)

        engine = self._replay(visited, shielded_from=self._graph.n)
        assert engine
        try:
            return self._search(engine, first, by_discovery=False)
        except _BreaksATie:
            return self._search(engine, first, by_discovery=True)

    def _search(self, engine: Engine, first: Collection[int] | None, by_discovery: bool) -> list[int]:
        """The best order of the remaining visits, found by following all allowed plays from an engine's row.

        With `by_discovery`, plays differ if they found their frontier vertices in another order.
        """
        edges = len(self._graph.edges())
        work = 0
        visited_hashes = np.zeros(1, np.uint64)
        layers: list[_Steps] = []
        while not engine.done[0]:
            if not by_discovery and self._has_tie_for_last_action(engine):
                raise _BreaksATie
            steps = self._allowed_steps(engine)
            if first and not layers:
                steps = steps.take(np.isin(steps.vertices, list(first)))

            size = len(steps.rows) * edges
            work += size
            if size > _EDGES_AT_ONCE or work > _EDGES_IN_ALL:
                raise self._too_costly(engine)

            engine = engine.take(steps.rows)
            engine.step(steps.actions)
            visited_hashes = visited_hashes[steps.rows] ^ self._visited_codes[steps.vertices]
            keys = visited_hashes + self._position_codes[steps.vertices]
            if by_discovery:
                keys += self._frontier_hashes(engine)

            kept = self._worth_following(engine, keys)
            engine = engine.take(kept)
            visited_hashes = visited_hashes[kept]
            layers.append(steps.take(kept))
        return _visits_of(int(engine.ratios.argmin()), layers)

    def _has_tie_for_last_action(self, engine: Engine) -> bool:
        """Whether in some row a frontier vertex without an action is as near as the last one with one."""
        width = self._width
        views = engine.knowledge()
        has_more = views["choices"] > width
        if not has_more.any():
            return False
        distances = views.with_width(width + 1).by_action("distance")[has_more]
        return bool((distances[:, width] <= distances[:, width - 1] * TIE**2).any())

    def _allowed_steps(self, engine: Engine) -> _Steps:
        rows, actions = np.nonzero(engine.knowledge().masks(self._shield))
        vertices = engine.destinations(self._width)[rows, actions]
        return _Steps(rows, np.ascontiguousarray(actions), vertices)

    def _frontier_hashes(self, engine: Engine) -> np.ndarray:
        """A hash of each row's frontier vertices, in the order of their discovery."""
        views = engine.knowledge()
        counts = views["choices"]
        width = max(1, int(counts.max()))
        is_legal = np.arange(width) < counts[:, None]

        numbers = np.where(is_legal, views.with_width(width).by_action("target"), self._graph.n)
        # The argsort of an argsort is each entry's rank. They begin at 1, so that every code counts.
        ranks = np.argsort(np.argsort(numbers)) + 1
        factors = np.where(is_legal, ranks, 0).astype(np.uint64)
        codes = self._frontier_codes[engine.destinations(width)]
        return np.asarray((codes * factors).sum(axis=1))

    def _worth_following(self, engine: Engine, keys: np.ndarray) -> np.ndarray:
        """The rows that no other play in the same state makes needless. `keys` are the states' hashes."""
        views = engine.knowledge()
        costs = views["cost"]
        excesses = costs - views["nearest_sum"] if self._shield else np.zeros_like(costs)
        unit = _RESOLUTION * self._graph.optimum
        return _undominated(keys, np.rint(costs / unit), np.rint(excesses / unit))

    def _too_costly(self, engine: Engine) -> UnsupportedGraphError:
        limits = []
        if engine.knowledge().limit > self._width:
            limits.append(f"choices={self._width}")
        if self._shield:
            limits.append("its shield")
        return UnsupportedGraphError(
            f"the optimal walk is not open to an environment with {' and '.join(limits)}, and the "
            f"best play that is would be too costly to find among {self._graph.n} vertices; "
            "allow more, or teach on smaller graphs"
        )
