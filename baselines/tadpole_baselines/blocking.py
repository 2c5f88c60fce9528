"""Blocking, by Megow, Mehlhorn and Schweitzer.

A frontier edge e = (u, v) is *blocked* by a frontier edge e' = (u', v') if e' is lighter and v' is
within (1 + δ) |e| of u. At a newly visited vertex y, while some unblocked frontier edge starts at
y, or was once blocked by an edge into y: cross that edge, and recur at its end.

The recursion needs no stack. An edge stays blocked until the far end of its last blocker is visited,
and that visit's call then takes it. So the next edge is always the unblocked one that was freed last.

The published algorithm walks back to y after each recursion. Frontier moves go straight to the next
vertex, so they visit the vertices in the same order and never cost more.
"""

import math

import numpy as np

from tadpole_gym import Graph, View, Views
from tadpole_gym.checks import choice, real
from tadpole_gym.exploration.games import GENERAL
from tadpole_gym.exploration.general.views import GeneralViews
from tadpole_gym.kernels.general.knowledge import Knowledge, row_of, search
from tadpole_gym.kernels.jit import Record, inline, kernel
from tadpole_gym.kernels.rules import NONE, TIE
from tadpole_gym.kernels.tadpoles.knowledge import action_of
from tadpole_gym.policies.player import OwnSearcher

_BLOCKED = -1


@inline
def _distance(view: Record, arm: int, vertex: int) -> float:
    """From an arm's visited end to a frontier vertex."""
    best = np.inf
    for other in range(3):
        if view.target[other] == vertex:
            between = 0.0 if other == arm else view.reach[arm] + view.reach[other]
            best = min(best, between + view.edge[other])
    return best


@inline
def _is_blocked(view: Record, arm: int, delta: float) -> bool:
    for other in range(3):
        lighter = view.target[other] != NONE and view.edge[other] < view.edge[arm]
        if lighter and _distance(view, arm, view.target[other]) <= (1.0 + delta) * view.edge[arm] * TIE:
            return True
    return False


@kernel
def _choose(views: np.ndarray, freed: np.ndarray, delta: float, actions: np.ndarray) -> None:
    """`freed[row, arm]` is the call in which an arm's edge was last set free, or first seen."""
    for row in range(len(views)):
        view, best = views[row], (1, False, 0.0, 0)
        for arm in range(3):
            if view.target[arm] == NONE or _is_blocked(view, arm, delta):
                freed[row, arm] = _BLOCKED
                continue
            freed[row, arm] = (
                view.visited - 1 if freed[row, arm] == _BLOCKED else max(freed[row, arm], view.stamp[arm])
            )
            key = -freed[row, arm], view.stamp[arm] != freed[row, arm], view.edge[arm], view.target[arm] + 0
            if key < best:
                best, actions[row] = key, action_of(view, arm)


@kernel
def _choose_on_any_graph(
    rows: np.ndarray,
    knowledge: Knowledge,
    freed: np.ndarray,
    reach: float,
    ids: np.ndarray,
    targets: np.ndarray,
) -> None:
    """`freed[at, edge]` is the same. Here an edge is tested only when its turn comes.

    `reach` is about 1 + δ. Unless `ids` is empty, it has those of the one row's vertices, and they decide.
    """
    for at in range(len(rows)):
        known, own = row_of(knowledge, rows[at]), freed[at]
        view, nodes, arcs, _ = known
        y, call, heaviest = nodes[view.position], view.visited - 1, 0.0
        for edge in range(view.edges):
            heaviest = max(heaviest, arcs[2 * edge].weight * (nodes[arcs[2 * edge].to].stamp == NONE))
        search(known, view.position, view.known, NONE, reach * heaviest)
        for edge in range(view.edges):
            u, weight = nodes[arcs[2 * edge + 1].to], arcs[2 * edge].weight
            if u.stamp == call or (
                y.lightest < weight and u.search == view.search and u.distance <= reach * weight
            ):
                own[edge] = call
        blocked = True
        while blocked and not view.done:
            best, chosen = (1, False, 0.0, 0), NONE
            for edge in range(view.edges):
                arc = arcs[2 * edge]
                if own[edge] != _BLOCKED and nodes[arc.to].stamp == NONE:
                    order = (0.0, ids[arc.to] + 0) if len(ids) else (arc.weight, arc.to + 0)
                    key = -own[edge], nodes[arcs[2 * edge + 1].to].stamp != own[edge], order[0], order[1]
                    best, chosen = (key, edge) if key < best else (best, chosen)
            if chosen == NONE:
                break
            weight = arcs[2 * chosen].weight
            search(known, arcs[2 * chosen + 1].to + 0, view.known, NONE, reach * weight)
            blocked, targets[at] = False, arcs[2 * chosen].to
            for vertex in range(view.known):
                v = nodes[vertex]
                blocked |= (
                    v.search == view.search
                    and v.stamp == NONE
                    and v.lightest < weight
                    and v.distance <= reach * weight
                )
            own[chosen] = _BLOCKED if blocked else own[chosen]
        view.listed = 0


def _is_planar(graph: Graph) -> bool:
    import networkx

    return graph.kind != "general" or bool(networkx.is_planar(graph.to_networkx()))


class Blocking(OwnSearcher):
    """Of several edges that may be crossed, it takes one at y first, and then the lightest.

    With `order="id"` it takes the one whose far end has the least ID instead, and an edge at exactly
    (1 + δ) |e| does not block. That is how Eberle et al. run it. No bound is claimed for it.
    """

    name = "blocking"
    batched = True

    def __init__(self, delta: float = -0.5, order: str = "lightest") -> None:
        self.delta, self.order = real(delta, "delta", -1.0), choice(order, "order", ("lightest", "id"))
        # Fritsch, for unicyclic graphs
        self._declare_proven_bound(3.0 if (self.delta, order) == (-0.5, "lightest") else None)
        if order == "id":
            self.batched = False
            self._declare_game(GENERAL)

    def bound_on(self, graph: Graph) -> float | None:
        if self.order == "id":
            return None
        if self.delta == 2.0:
            return 16.0 if _is_planar(graph) else None
        if math.isclose(self.delta, math.sqrt(0.5) - 1.0, abs_tol=1e-9):
            return None if graph.kind == "general" else 2.5 + math.sqrt(2.0)
        return self.bound if graph.kind == "unicyclic" else None

    def reset_batch(self, seeds: np.ndarray) -> None:
        self._freed, self._ids = np.full((len(seeds), 3), _BLOCKED), np.zeros(0, np.int64)

    def act(self, view: View) -> int:
        if self.order == "id":
            new = [view._id_of(vertex) for vertex in range(len(self._ids), view.known)]
            self._ids = np.append(self._ids, np.array(new, np.int64))
        return super().act(view)

    def act_batch(self, views: Views) -> np.ndarray:
        if isinstance(views, GeneralViews):
            if (edges := int(views["edges"].max())) > self._freed.shape[1]:
                self._freed = np.pad(self._freed, ((0, 0), (0, edges)), constant_values=_BLOCKED)
            reach = (1.0 + self.delta) * (TIE if self.order == "lightest" else 1.0 / TIE)
            return views._choose_targets(_choose_on_any_graph, self._freed, reach, self._ids)
        return np.asarray(views.compute(_choose, self._freed, self.delta))
