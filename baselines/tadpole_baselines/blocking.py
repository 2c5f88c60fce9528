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
from tadpole_gym.exploration.general.views import GeneralViews, choose_targets
from tadpole_gym.exploration.view import id_of
from tadpole_gym.kernels.general.knowledge import Knowledge, KnowledgeRow, knowledge_row
from tadpole_gym.kernels.general.searching import search
from tadpole_gym.kernels.jit import Record, kernel, subroutine
from tadpole_gym.kernels.rules import NONE, TIE
from tadpole_gym.kernels.tadpoles.knowledge import action_of
from tadpole_gym.policies.player import OwnSearcher

_BLOCKED = -1  # in `freed_in`, in place of a call

# Calls of the recursion are numbered by their vertices' stamps. Of the unblocked edges, that with the least
# key is next: (-the call that freed it, whether it starts away from that call's vertex, weight, far end).
_NO_KEY = (1, False, 0.0, 0)  # greater than any edge's


# On tadpoles, where each arm has one frontier edge.


@subroutine
def _distance(view: Record, arm: int, vertex: int) -> float:
    """The distance from an arm's visited end to a frontier vertex."""
    best = np.inf
    for other in range(3):
        if view.target[other] == vertex:
            between_ends = 0.0 if other == arm else view.reach[arm] + view.reach[other]
            best = min(best, between_ends + view.edge[other])
    return best


@subroutine
def _arm_is_blocked(view: Record, arm: int, delta: float) -> bool:
    """Whether a lighter frontier edge ends near the visited end of this open arm."""
    radius = (1.0 + delta) * view.edge[arm] * TIE
    for other in range(3):
        is_lighter = view.target[other] != NONE and view.edge[other] < view.edge[arm]
        if is_lighter and _distance(view, arm, view.target[other]) <= radius:
            return True
    return False


@kernel
def _choose_on_tadpoles(views: np.ndarray, freed_in: np.ndarray, delta: float, actions: np.ndarray) -> None:
    """Write each searcher's action. `freed_in[row, arm]` is the call that last freed or revealed an edge."""
    for row in range(len(views)):
        view = views[row]
        best_key = _NO_KEY
        for arm in range(3):
            if view.target[arm] == NONE or _arm_is_blocked(view, arm, delta):
                freed_in[row, arm] = _BLOCKED
                continue

            if freed_in[row, arm] == _BLOCKED:
                call = view.visited - 1
            else:  # the arm may have a new edge by now
                call = max(freed_in[row, arm], view.stamp[arm])
            freed_in[row, arm] = call

            key = (-call, view.stamp[arm] != call, view.edge[arm], view.target[arm])
            if key < best_key:
                best_key = key
                actions[row] = action_of(view, arm)


# On general graphs, where an edge is tested only when its turn comes. The frontier edge e = (u, v) is the arc
# 2e to v and the arc 2e + 1 back to u. `stretch` is 1 + δ, but for a margin that settles ties.


@subroutine
def _free_edges(known: KnowledgeRow, freed_in: np.ndarray, stretch: float) -> None:
    """Give the call at the newly visited vertex y the edges at y, and those that y may have blocked."""
    view, nodes, arcs, _ = known
    y = nodes[view.position]
    call = view.visited - 1

    heaviest = 0.0  # of the frontier edges
    for edge in range(view.edges):
        if nodes[arcs[2 * edge].to].stamp == NONE:
            heaviest = max(heaviest, arcs[2 * edge].weight)
    search(known, view.position, view.known, NONE, stretch * heaviest)

    for edge in range(view.edges):
        u = nodes[arcs[2 * edge + 1].to]
        weight = arcs[2 * edge].weight
        if u.stamp == call:  # u is y
            freed_in[edge] = call
            continue
        y_is_near = u.search == view.search and u.distance <= stretch * weight
        if y_is_near and y.lightest < weight:
            freed_in[edge] = call


@subroutine
def _next_edge(known: KnowledgeRow, freed_in: np.ndarray, ids: np.ndarray) -> int:
    """The frontier edge with the least key among those not known to be blocked, or NONE."""
    view, nodes, arcs, _ = known
    best_key = _NO_KEY
    best_edge = NONE
    for edge in range(view.edges):
        arc = arcs[2 * edge]
        call = freed_in[edge]
        if call == _BLOCKED or nodes[arc.to].stamp != NONE:
            continue

        u = nodes[arcs[2 * edge + 1].to]
        if len(ids):
            key = (-call, u.stamp != call, 0.0, ids[arc.to])
        else:
            key = (-call, u.stamp != call, arc.weight, arc.to)
        if key < best_key:
            best_key = key
            best_edge = edge
    return best_edge


@subroutine
def _edge_is_blocked(known: KnowledgeRow, edge: int, stretch: float) -> bool:
    """Whether a lighter frontier edge ends near the visited end of this one."""
    view, nodes, arcs, _ = known
    weight = arcs[2 * edge].weight
    radius = stretch * weight
    u = arcs[2 * edge + 1].to + 0  # as 64 bits, so that `search` is compiled just once
    search(known, u, view.known, NONE, radius)

    for vertex in range(view.known):
        v = nodes[vertex]
        if v.search == view.search and v.stamp == NONE and v.lightest < weight and v.distance <= radius:
            return True
    return False


@kernel
def _choose_on_general_graphs(
    rows: np.ndarray,
    knowledge: Knowledge,
    freed_in: np.ndarray,
    stretch: float,
    ids: np.ndarray,
    targets: np.ndarray,
) -> None:
    """Write each searcher's target vertex.

    `freed_in[searcher, edge]` is the call that last freed or revealed an edge. Unless `ids` is empty, there
    is just one searcher, and these IDs of its vertices decide in place of the weights.
    """
    for searcher in range(len(rows)):
        known = knowledge_row(knowledge, rows[searcher])
        view, _, arcs, _ = known
        _free_edges(known, freed_in[searcher], stretch)
        while not view.done:
            edge = _next_edge(known, freed_in[searcher], ids)
            if edge == NONE:
                break
            targets[searcher] = arcs[2 * edge].to
            if not _edge_is_blocked(known, edge, stretch):
                break
            freed_in[searcher, edge] = _BLOCKED
        view.listed = 0  # the searches have overwritten the list of the nearest frontier vertices


def _is_planar(graph: Graph) -> bool:
    import networkx

    return graph.kind != "general" or bool(networkx.is_planar(graph.to_networkx()))


class Blocking(OwnSearcher):
    """Depth-first search that puts off an edge as long as a lighter frontier edge lies near it.

    Of several edges that may be crossed, it takes one at the latest vertex first, and then the lightest.
    With `order="id"` it takes the one whose far end has the least ID instead, and an edge at exactly
    (1 + δ) |e| does not block. That is how Eberle et al. run it. No bound is claimed for it.
    """

    name = "blocking"
    batched = True

    def __init__(self, delta: float = -0.5, order: str = "lightest") -> None:
        self.delta = real(delta, "delta", -1.0)
        self.order = choice(order, "order", ("lightest", "id"))
        has_fritschs_bound = self.delta == -0.5 and order == "lightest"  # which holds on unicyclic graphs
        self._declare_proven_bound(3.0 if has_fritschs_bound else None)
        if order == "id":
            self.batched = False
            self._declare_game(GENERAL)

    def bound_on(self, graph: Graph) -> float | None:
        """The published bounds, each for one δ: on planar graphs, on cacti, and on unicyclic graphs."""
        if self.order == "id":
            return None
        if self.delta == 2.0:
            return 16.0 if _is_planar(graph) else None
        if math.isclose(self.delta, math.sqrt(0.5) - 1.0, abs_tol=1e-9):
            return None if graph.kind == "general" else 2.5 + math.sqrt(2.0)
        return self.bound if graph.kind == "unicyclic" else None

    def reset_batch(self, seeds: np.ndarray) -> None:
        self._freed_in = np.full((len(seeds), 3), _BLOCKED)  # on general graphs, it grows with the edges
        self._ids = np.zeros(0, np.int64)  # of the known vertices, if they decide

    def act(self, view: View) -> int:
        if self.order == "id":
            new_ids = [id_of(view, vertex) for vertex in range(len(self._ids), view.known)]
            self._ids = np.append(self._ids, np.array(new_ids, np.int64))
        return super().act(view)

    def act_batch(self, views: Views) -> np.ndarray:
        if not isinstance(views, GeneralViews):
            return np.asarray(views.compute(_choose_on_tadpoles, self._freed_in, self.delta))

        edges = int(views["edges"].max())
        if edges > self._freed_in.shape[1]:
            self._freed_in = np.pad(self._freed_in, ((0, 0), (0, edges)), constant_values=_BLOCKED)
        margin = TIE if self.order == "lightest" else 1.0 / TIE  # so that a tie blocks, or does not
        stretch = (1.0 + self.delta) * margin
        return choose_targets(views, _choose_on_general_graphs, self._freed_in, stretch, self._ids)
