"""The best expected ratio on a finite class, against an adversary that fixes the graph before the coins fall.

A graph's expected cost is linear in the flow of probability through the states of knowledge, so this
is a zero-sum game between such flows and distributions of graphs. Both sides improve in turn by
predictive regret matching (Farina, Kroer and Sandholm), and their averages converge to its solution.

Whenever it stops, both bounds hold. The upper one is the policy's worst graph. The lower one is the best
response to the distribution, by Yao's principle. The searcher can treat arms that look alike alike,
so the adversary gains nothing from IDs, and draws them at random.
"""

from collections import Counter
from collections.abc import Iterator
from itertools import combinations, permutations

import numpy as np

from tadpole_baselines.solvers.passes import expectimin, improve_backward, match_regrets
from tadpole_baselines.solvers.solution import MixedStrategy, Solution
from tadpole_baselines.solvers.states import StateGraph, whole_weights
from tadpole_gym import Tadpole
from tadpole_gym.auditing.classes import GraphClass
from tadpole_gym.graphs.assemble import EdgeSet

_WORK = 3_000_000_000  # moves looked at, which takes about a minute
_ROUNDS = 100_000

_Shape = tuple[tuple[float, ...], tuple[float, ...], int]


def _shapes(states: StateGraph, rows: np.ndarray) -> Iterator[_Shape]:
    """The graph of each of these final states: its cycle, its stem and its start, or its mirror image's."""
    weight_of = dict(zip(whole_weights(states.graphs.weights)[0], states.graphs.weights, strict=True))
    views, places, trails = states.ends.take(rows)
    chords = places[["chord_from", "chord_to", "chord_weight"]].tolist()
    for n, chord, sources, weights in zip(
        views["known"].tolist(), chords, trails["source"].tolist(), trails["weight"].tolist(), strict=True
    ):
        edges = EdgeSet()
        for u, v, weight in (*zip(sources[1:n], range(1, n), weights[1:n], strict=True), chord):
            edges.add(u, v, weight_of[weight], "a state")
        parts = edges.tadpole(0)
        cycle, stem, start = tuple(parts["cycle"]), tuple(parts["stem"]), parts["start"]
        yield min(
            (cycle, stem, start), (cycle[::-1], stem, -start % len(cycle) if start < len(cycle) else start)
        )


def _orders(graph: Tadpole) -> Iterator[tuple[Tadpole, float]]:
    """The graph with each order of its ties, and that order's probability under random IDs."""
    tied = [
        (u, v)
        for vertex in {graph.start, 0 if graph.stem else graph.start}
        for (u, one), (v, other) in combinations(graph.reveal(vertex), 2)
        if one == other
    ]
    vertices, counts = sorted({vertex for pair in tied for vertex in pair}), Counter[tuple[bool, ...]]()
    examples = {}
    for order in permutations(vertices):
        ids = dict(zip(vertices, order, strict=True))
        counts[outcome := tuple(ids[u] < ids[v] for u, v in tied)] += 1
        examples[outcome] = ids
    for outcome, ids in examples.items():
        all_ids = [ids.get(vertex, vertex) for vertex in range(graph.n)]
        yield Tadpole(graph.cycle, graph.stem, graph.start, all_ids), counts[outcome] / counts.total()


class _Game:
    def __init__(self, graphs: GraphClass) -> None:
        self.states = states = StateGraph(graphs, whole=True)
        optima, numbers = states.optima()[states.finals], dict[_Shape, int]()
        rows = np.flatnonzero(optima)
        self._finals = states.finals[rows]
        self._graph = np.array([numbers.setdefault(shape, len(numbers)) for shape in _shapes(states, rows)])
        self.shapes = list(numbers)
        arrivals = np.bincount(self._graph, states.flows(states.any_policy())[0][self._finals])
        self._per_cost = 1.0 / (arrivals[self._graph] * optima[rows])

    def ratios(self, policy: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Each graph's expected ratio, and the flow through each state."""
        flow, spent = self.states.flows(policy)
        return np.bincount(self._graph, spent[self._finals] * self._per_cost), flow

    def mass(self, distribution: np.ndarray) -> np.ndarray:
        mass = np.zeros(len(self.states))
        mass[self._finals] = distribution[self._graph] * self._per_cost
        return mass

    def best_response(self, distribution: np.ndarray) -> float:
        value = np.zeros(len(self.states))
        expectimin(*self.states.moves, self.mass(distribution), value, np.zeros(len(value), np.int64))
        return float(value[self.states.roots].sum())


def solve_randomized(graphs: GraphClass, tolerance: float) -> Solution[float]:
    game = _Game(graphs)
    states, count = game.states, len(game.shapes)
    policy, distribution = states.any_policy(), np.full(count, 1.0 / count)
    regrets, graph_regrets, value = np.zeros_like(policy), np.zeros(count), np.zeros(len(states))
    flows, distributions = policy * 1e-100, distribution * 1e-100  # sums that favour the later rounds
    (lower, hardest), (upper, best) = (1.0, distribution.copy()), (np.inf, policy)
    rounds = 50 * max(1, min(_ROUNDS, _WORK // len(states.children)) // 50)
    for round_ in range(1, rounds + 1):
        improve_backward(*states.moves, game.mass(distribution), value, regrets, policy, np.empty(3))
        ratios, flow = game.ratios(policy)
        match_regrets(ratios - ratios @ distribution, graph_regrets, distribution)
        flows += (round_**3 * flow)[:, None] * policy
        distributions += round_**3 * distribution
        if round_ % 50:
            continue
        for candidate in (policy.copy(), flows / np.maximum(flows.sum(axis=1, keepdims=True), 1e-300)):
            upper, best = min(
                (upper, best), (game.ratios(candidate)[0].max(), candidate), key=lambda pair: pair[0]
            )
        for shares in (distribution, distributions):
            candidate = shares * (shares > 1e-8 * shares.sum())
            candidate /= candidate.sum()
            lower, hardest = max(
                (lower, hardest), (game.best_response(candidate), candidate), key=lambda pair: pair[0]
            )
        if upper - lower <= tolerance:
            break
    found = [
        (graph, float(hardest[number]) * share)
        for number in np.argsort(-hardest, kind="stable")[: np.count_nonzero(hardest)]
        for graph, share in _orders(Tadpole(*game.shapes[number]))
    ]
    strategy, bounds = MixedStrategy("best-expected", states, best), (float(min(lower, upper)), float(upper))
    return Solution(sum(bounds) / 2, strategy, len(states), bounds, found)
