"""The shortest walk over a narrow graph, by the dynamic program of `kernels/sweep`."""

import math

import numpy as np

from tadpole_gym.graphs.sparse import sparse_matrix
from tadpole_gym.graphs.stream import Stream
from tadpole_gym.kernels.general.heap import ENTRY
from tadpole_gym.kernels.sweep import links, plan, tables
from tadpole_gym.progress import Progress

MOST_WORK = 5e8
"""The limit on a sweep's work, in pairs of states, of which about 50 million take a second."""
MOST_STATES = 2**23  # each takes 32 bytes
MOST_EDGES = 200_000

_WORK_SLICE = 2**22  # after this much work the kernel returns, so that Python can handle Ctrl-C
_PLAN_ATTEMPTS = 12
_ANNEALING_HEAT = 0.35  # the temperature at which annealing starts

# The search for a plan. Work is in the unit of `MOST_WORK`, and a move is one round of annealing on one edge.
_HOPELESS_BEFORE_ANNEALING = 3000  # times the limit; a plan with more work ends the search
_HOPELESS_AFTER_ANNEALING = 20
_WORK_PER_MOVE_ALLOWED = 50  # annealing gets one move for this much of the sweep's work
_MOST_MOVES = 2e6  # in one attempt
_WORK_OF_A_MOVE = 3.0
_ELIMINATION_ROUNDS = 30  # an attempt's first plan is counted as this many rounds
_SWEEP_PER_SEARCH = 6  # the search ends once the sweep would take less than this many times the search's work

_OVERRUN = 4  # the predicted work is an estimate, so a sweep may take this many times its limit


def _empty_plan(edges: int) -> plan.Plan:
    nodes = 2 * edges - 1  # a plan is a binary tree with a leaf for each edge
    return plan.Plan(
        children=np.empty((nodes, 2), np.int64),
        widths=np.empty(nodes, np.int64),
        open=np.empty((nodes, plan.ROOM), np.int32),
        work=np.empty(nodes, float),
    )


def _best_plan(u: np.ndarray, v: np.ndarray, needed: np.ndarray, limit: float) -> plan.Plan | None:
    """The plan with the least work that is found, or None if that passes the limit or is too wide.

    The search goes on for as long as it is likely to cost less than it saves.
    """
    n, m = len(needed), len(u)
    if not 2 <= m <= MOST_EDGES:
        return None

    random_state = Stream(0).state
    best = None
    least_work = math.inf
    search_work = 0.0
    for _ in range(_PLAN_ATTEMPTS):
        candidate = _empty_plan(m)
        if not plan.eliminate(candidate, u, v, needed, random_state):
            break
        if candidate.work.sum() > _HOPELESS_BEFORE_ANNEALING * limit:
            break

        work_at_stake = min(least_work, candidate.work.sum(), limit)
        rounds = int(min(work_at_stake / _WORK_PER_MOVE_ALLOWED, _MOST_MOVES) / m)
        plan.anneal(candidate, n, rounds, _ANNEALING_HEAT, random_state)
        if candidate.work.sum() < least_work:
            best = candidate
            least_work = float(candidate.work.sum())

        search_work += _WORK_OF_A_MOVE * (rounds + _ELIMINATION_ROUNDS) * m
        if (
            min(least_work, limit) < _SWEEP_PER_SEARCH * search_work
            or least_work > _HOPELESS_AFTER_ANNEALING * limit
        ):
            break

    if best is None or least_work > limit or best.widths.max() > plan.WIDEST:
        return None
    return best


def _empty_tables(sweep_plan: plan.Plan, order: np.ndarray) -> tables.Tables:
    return tables.Tables(
        states=np.empty(4 * tables.MOST_FOUND, tables.STATE),  # `solve` doubles it as needed
        starts=np.empty((2**sweep_plan.widths + 1).sum(), np.int32),
        first=np.empty_like(order),
        found=np.empty(tables.MOST_FOUND, tables.STATE),
        slots=np.full(2 * tables.MOST_FOUND, -1, np.int64),  # a hash table, at most half full
        heap=np.empty(tables.MOST_FOUND, ENTRY),
    )


class Sweep:
    """A planned sweep of a connected graph, whose edges may be parallel, for walks over `needed` vertices.

    Its attribute `work` is the predicted work, or infinite if no plan within the `limit` is found.
    """

    def __init__(self, u: np.ndarray, v: np.ndarray, needed: np.ndarray, limit: float = MOST_WORK) -> None:
        self._u, self._v = u, v
        self._needed = needed
        self._limit = limit
        self._plan = _best_plan(u, v, needed, limit)
        self.work = math.inf if self._plan is None else float(self._plan.work.sum())

    def _prices(self, doubling_costs: np.ndarray) -> links.Prices:
        """What it costs to link vertices by edges that are used twice.

        A vertex that is not needed belongs to the nearest that is, as in Mehlhorn's Steiner trees.
        """
        n = len(self._needed)
        u, v = self._u, self._v
        if self._needed.all():
            nearest = np.arange(n)
            distance = np.zeros(n)
        else:
            from scipy.sparse import csgraph

            distance, _, nearest = csgraph.dijkstra(
                sparse_matrix(n, u, v, doubling_costs),
                directed=False,
                indices=np.flatnonzero(self._needed),
                return_predecessors=True,
                min_only=True,
            )
            nearest = nearest.astype(np.int64)
        link_costs = distance[u] + doubling_costs + distance[v]
        return links.Prices(nearest, distance, *links.kruskal_tree(n, nearest[u], nearest[v], link_costs))

    def solve(
        self, costs: np.ndarray, progress: Progress, odd: np.ndarray | None = None
    ) -> np.ndarray | None:
        """Each edge's uses in a cheapest walk, or None past the limits.

        `costs` has a row an edge, with what 0, 1 and 2 uses cost. The `odd` vertices have odd degrees.
        """
        sweep_plan = self._plan
        if sweep_plan is None:
            return None
        if odd is None:
            odd = np.zeros_like(self._needed)

        costs = costs - costs.min(axis=1, keepdims=True)
        walks = tables.Walks(costs, self._needed, odd)
        prices = self._prices(np.maximum(costs[:, 2] - costs[:, 0], 0.0))
        order = plan.children_first(sweep_plan)
        memory = _empty_tables(sweep_plan, order)
        cursors = np.zeros(1, tables.CURSOR)

        work = 0
        while work < _OVERRUN * self._limit + _WORK_SLICE:
            outcome = tables.fill_tables(
                sweep_plan, order, walks, prices, memory, cursors, work + _WORK_SLICE
            )
            if outcome == tables.FINISHED:
                last_state = int(cursors["states"][0]) - 1
                return np.asarray(tables.trace(sweep_plan, order, memory.states, last_state))
            if outcome == tables.NEEDS_ROOM and len(memory.states) < MOST_STATES:
                memory = memory._replace(states=np.resize(memory.states, 2 * len(memory.states)))
            elif outcome != tables.PAUSED:
                break

            finished_nodes = order[: cursors["done"][0]]
            progress(f"{sweep_plan.work[finished_nodes].sum() / self.work:.0%} of a sweep")
            work = int(cursors["work"][0])
        return None


def costs_by_use(weights: np.ndarray) -> np.ndarray:
    """What 0, 1 and 2 uses of each edge cost."""
    return np.outer(weights, np.arange(3.0))
