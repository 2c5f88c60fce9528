"""The best expected ratio on a finite class, against an adversary that fixes the graph before the coins fall.

A graph's expected cost is linear in the flow of probability through the states of knowledge, so this
is a zero-sum game between such flows and distributions of graphs. Both sides improve in turn by
predictive regret matching (Farina, Kroer and Sandholm), and their averages converge to its solution.

Whenever it stops, both bounds hold. The upper one is the policy's worst graph. The lower one is the best
response to the distribution, by Yao's principle. The searcher can give equal probabilities to arms that
look the same, so the adversary gains nothing from IDs, and draws them at random.
"""

from collections import Counter
from collections.abc import Iterator
from itertools import combinations, permutations

import numpy as np

from tadpole_baselines.solvers.limits import whole_weights
from tadpole_baselines.solvers.passes import expectimin, improve_backward, match_regrets
from tadpole_baselines.solvers.solution import MixedStrategy, Solution
from tadpole_baselines.solvers.states import StateGraph
from tadpole_gym import Tadpole
from tadpole_gym.auditing.classes import GraphClass
from tadpole_gym.graphs.edge_set import EdgeSet

_MOST_WORK = 3_000_000_000  # rounds times moves; so much takes about a minute
_MOST_ROUNDS = 100_000
_ROUNDS_PER_CHECK = 50  # the bounds are computed once in so many rounds
_AVERAGING_POWER = 3  # round t has the weight t³ in the averages, which so favour the later rounds
_INITIAL_WEIGHT = 1e-100  # of the uniform strategies in the averages; it decides only where nothing else does
_NEGLIGIBLE_SHARE = 1e-8  # a shape with less of a distribution is dropped from it
_LEAST_DIVISOR = 1e-300  # for the final states, whose slots have no flow

_Shape = tuple[tuple[float, ...], tuple[float, ...], int]
"""A tadpole without IDs: its cycle's weights, its stem's, and its start."""


def _canonical(cycle: tuple[float, ...], stem: tuple[float, ...], start: int) -> _Shape:
    """The lesser of a shape and its mirror image."""
    # The mirror image keeps the junction, vertex 0, and the stem, and takes the cycle's vertex i to -i.
    mirrored_start = -start % len(cycle) if start < len(cycle) else start
    return min((cycle, stem, start), (cycle[::-1], stem, mirrored_start))


def _shapes(states: StateGraph, rows: np.ndarray) -> Iterator[_Shape]:
    """The canonical shape of the graph that each of these final views knows."""
    whole, _ = whole_weights(states.graphs.weights)
    real_weight = dict(zip(whole, states.graphs.weights, strict=True))

    views, places, trails = states.final_views.take(rows)
    sizes = views["known"].tolist()
    chords = places[["chord_from", "chord_to", "chord_weight"]].tolist()
    known_graphs = zip(sizes, chords, trails["source"].tolist(), trails["weight"].tolist(), strict=True)
    for n, (chord_from, chord_to, chord_weight), sources, weights in known_graphs:
        edges: EdgeSet[int] = EdgeSet()
        for vertex in range(1, n):
            edges.add(sources[vertex], vertex, real_weight[weights[vertex]], "a state")
        edges.add(chord_from, chord_to, real_weight[chord_weight], "a state")
        parts = edges.tadpole_arguments(0)
        yield _canonical(tuple(parts["cycle"]), tuple(parts["stem"]), parts["start"])


def _tied_pairs(graph: Tadpole) -> list[tuple[int, int]]:
    """The pairs of vertices that the start or the junction shows by edges of one weight."""
    forks = {graph.start, 0} if graph.stem else {graph.start}
    pairs = []
    for vertex in forks:
        for (u, weight_to_u), (v, weight_to_v) in combinations(graph.reveal(vertex), 2):
            if weight_to_u == weight_to_v:
                pairs.append((u, v))
    return pairs


def _with_ids(graph: Tadpole) -> Iterator[tuple[Tadpole, float]]:
    """The graph with each way to break its ties, and that way's probability under random IDs."""
    pairs = _tied_pairs(graph)
    vertices = sorted({vertex for pair in pairs for vertex in pair})
    counts = Counter[tuple[bool, ...]]()
    examples = {}
    for order in permutations(vertices):
        ids = dict(zip(vertices, order, strict=True))
        outcome = tuple(ids[u] < ids[v] for u, v in pairs)
        counts[outcome] += 1
        examples[outcome] = ids

    for outcome, ids in examples.items():
        all_ids = [ids.get(vertex, vertex) for vertex in range(graph.n)]
        yield Tadpole(graph.cycle, graph.stem, graph.start, all_ids), counts[outcome] / counts.total()


class _Game:
    """The searcher picks a policy over `states`, and the adversary a distribution over `shapes`."""

    def __init__(self, graphs: GraphClass) -> None:
        self.states = StateGraph(graphs, by_known_graph=True)
        optima = self.states.optima()[self.states.finals]
        rows = np.flatnonzero(optima)
        self._finals = self.states.finals[rows]  # those that are graphs of the class

        numbers: dict[_Shape, int] = {}
        shapes = _shapes(self.states, rows)
        # The shape of each final state, as a number. `setdefault` gives a new shape the next free one.
        self._shape_of = np.array([numbers.setdefault(shape, len(numbers)) for shape in shapes])
        self.shapes = list(numbers)

        flow, _ = self.states.flows(self.states.uniform_policy())
        flow_by_shape = np.bincount(self._shape_of, flow[self._finals])
        # This turns what `flows` says is spent in a final state into its share of the shape's expected ratio.
        self._ratio_per_cost = 1.0 / (flow_by_shape[self._shape_of] * optima[rows])

    def ratios_and_flow(self, policy: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """A policy's expected ratio on each shape, and its flow through each state."""
        flow, spent = self.states.flows(policy)
        return np.bincount(self._shape_of, spent[self._finals] * self._ratio_per_cost), flow

    def mass(self, distribution: np.ndarray) -> np.ndarray:
        """The final states' mass under a distribution, as `expectimin` takes it."""
        mass = np.zeros(len(self.states))
        mass[self._finals] = distribution[self._shape_of] * self._ratio_per_cost
        return mass

    def best_response(self, distribution: np.ndarray) -> float:
        """The least mean ratio that any searcher has on a distribution."""
        value = np.zeros(len(self.states))
        choices = np.zeros(len(self.states), np.int64)
        expectimin(self.states.moves, self.mass(distribution), value, choices)
        return float(value[self.states.roots].sum())


class _Bounds:
    """The best bounds so far: the `upper` is that of `policy`, and the `lower` that of `distribution`."""

    def __init__(self, game: _Game, policy: np.ndarray, distribution: np.ndarray) -> None:
        self._game = game
        self.upper = np.inf
        self.policy = policy.copy()
        self.lower = 1.0  # no ratio is below 1
        self.distribution = distribution.copy()

    def try_policy(self, policy: np.ndarray) -> None:
        ratios, _ = self._game.ratios_and_flow(policy)
        worst = float(ratios.max())
        if worst < self.upper:
            self.upper = worst
            self.policy = policy.copy()

    def try_distribution(self, shares: np.ndarray) -> None:
        """Try the distribution with these proportions, without its negligible shapes."""
        distribution = np.where(shares > _NEGLIGIBLE_SHARE * shares.sum(), shares, 0.0)
        distribution /= distribution.sum()
        mean = self._game.best_response(distribution)
        if mean > self.lower:
            self.lower = mean
            self.distribution = distribution


def _improve_in_turn(game: _Game, tolerance: float) -> _Bounds:
    """Let both sides match their regrets, until the bounds are within the tolerance or the work is spent."""
    states = game.states
    policy = states.uniform_policy()
    distribution = np.full(len(game.shapes), 1.0 / len(game.shapes))
    bounds = _Bounds(game, policy, distribution)

    policy_regrets = np.zeros_like(policy)
    shape_regrets = np.zeros_like(distribution)
    value = np.zeros(len(states))

    # Weighted sums over the rounds, from which the averages come.
    flow_sum = policy * _INITIAL_WEIGHT
    distribution_sum = distribution * _INITIAL_WEIGHT

    most_rounds = min(_MOST_ROUNDS, _MOST_WORK // len(states.moves.children))
    checks = max(1, most_rounds // _ROUNDS_PER_CHECK)
    for number in range(1, checks * _ROUNDS_PER_CHECK + 1):
        improve_backward(states.moves, game.mass(distribution), value, policy_regrets, policy, np.empty(3))
        ratios, flow = game.ratios_and_flow(policy)
        match_regrets(ratios - ratios @ distribution, shape_regrets, distribution)

        weight = number**_AVERAGING_POWER
        flow_sum += (weight * flow)[:, None] * policy
        distribution_sum += weight * distribution
        if number % _ROUNDS_PER_CHECK:
            continue

        bounds.try_policy(policy)
        bounds.try_policy(flow_sum / np.maximum(flow_sum.sum(axis=1, keepdims=True), _LEAST_DIVISOR))
        bounds.try_distribution(distribution)
        bounds.try_distribution(distribution_sum)
        if bounds.upper - bounds.lower <= tolerance:
            break
    return bounds


def _graphs_of(game: _Game, distribution: np.ndarray) -> list[tuple[Tadpole, float]]:
    """A distribution of shapes as graphs with IDs and their probabilities, the likeliest shape first."""
    by_probability = np.argsort(-distribution, kind="stable")
    graphs = []
    for number in by_probability[: np.count_nonzero(distribution)]:
        for graph, share in _with_ids(Tadpole(*game.shapes[number])):
            graphs.append((graph, float(distribution[number]) * share))
    return graphs


def solve_randomized(graphs: GraphClass, tolerance: float) -> Solution[float]:
    """Find the searcher with the best expected ratio on a class, up to the tolerance."""
    game = _Game(graphs)
    bounds = _improve_in_turn(game, tolerance)
    upper = bounds.upper
    lower = min(bounds.lower, upper)
    return Solution(
        value=(lower + upper) / 2,
        policy=MixedStrategy("best-expected", game.states, bounds.policy),
        states=len(game.states),
        bounds=(lower, upper),
        hardest=_graphs_of(game, bounds.distribution),
    )
