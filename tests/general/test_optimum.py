"""Each method for the optimum, against the others and against slow references."""

import itertools
import logging
import math
import os
import signal
import threading

import gymnasium as gym
import networkx as nx
import numpy as np
import pytest

from reference import adjacency, dijkstra, held_karp, random_graphs, tour_cost
from tadpole_baselines import make
from tadpole_gym import Graph, TadpoleError, evaluate, generate, progress, teacher
from tadpole_gym.graphs import blocks, region_bounds, sweep
from tadpole_gym.graphs.finishing import cheapest_finish
from tadpole_gym.graphs.graph import optimum_at
from tadpole_gym.graphs.integer_program import IntegerProgram, euler_walk
from tadpole_gym.graphs.optimum import BEST

ID = "GraphExploration-v0"
QUIET = progress.Progress("testing")
WEIGHTS = {
    "ties": (1, 1, 2),
    "zeros": (0, 0, 1, 1, 3),
    "reals": tuple(np.random.default_rng(0).random(999)),
    "nine orders": tuple(10 ** np.random.default_rng(0).uniform(-9, 0, 999)),
}
every_weighting = pytest.mark.parametrize("weights", WEIGHTS.values(), ids=WEIGHTS)


def reweighed(graph, weights, seed=0):
    """The same graph, with each edge's weight drawn from these."""
    chosen = np.random.default_rng(seed).choice(weights, len(graph.edges))
    return Graph([(u, v, w) for (u, v, _), w in zip(graph.edges, chosen, strict=True)], graph.start)


def grid(rows, columns):
    return Graph.from_networkx(nx.convert_node_labels_to_integers(nx.grid_2d_graph(rows, columns)), 0)


def cost_by_sweep(graph):
    """The cost of the sweep's walk, which is checked and priced apart from the sweep."""
    (u, v), weights = graph.arrays()
    uses = sweep.Sweep(u, v, np.ones(graph.n, bool)).solve(sweep.costs_by_use(weights), QUIET)
    return tour_cost(graph, euler_walk(u, v, uses, graph.start))


def as_block(graph):
    (u, v), weights = graph.arrays()
    order = np.argsort(weights)
    return blocks.Block(graph.n, u[order], v[order], weights[order])


def use_method(method, monkeypatch):
    """Have the test's graphs go to the "sweep", or else past it to the integer program."""
    monkeypatch.setattr(sweep, "MOST_EDGES", 1000 if method == "sweep" else 0)


def finish(graph, position, unvisited):
    """The cheapest walk from a position over the unvisited vertices to the start."""
    graph_blocks = optimum_at(graph, BEST).blocks
    return cheapest_finish(*graph.arrays(), graph_blocks, position, unvisited, graph.start)


def finish_cost_by_brute_force(graph, position, unvisited):
    neighbours = adjacency(graph)
    distances = [dijkstra(neighbours, vertex) for vertex in range(graph.n)]
    costs = []
    for order in itertools.permutations(unvisited):
        stops = [position, *order, graph.start]
        costs.append(sum(distances[a][b] for a, b in itertools.pairwise(stops)))
    return min(costs)


@every_weighting
def test_the_sweep_and_the_optimum_are_held_and_karps(weights):
    for graph in random_graphs(100, 8, weights):
        expected = pytest.approx(held_karp(graph), rel=1e-12)
        assert graph.bounds == (expected, expected)
        assert tour_cost(graph, graph.optimal_tour()) == expected
        if graph.n > 2:  # a sweep needs two edges
            assert cost_by_sweep(graph) == expected


@every_weighting
def test_the_sweep_agrees_with_the_even_subgraphs_and_the_integer_program(weights):
    for seed, graph in enumerate(generate("roads", 36, count=40) + generate("grid", 25, count=10)):
        graph = reweighed(graph, weights, seed)
        assert cost_by_sweep(graph) == pytest.approx(graph.with_quick_bounds().optimum, rel=1e-12)

    regular = Graph.from_networkx(nx.random_regular_graph(4, 20, seed=1), 0)
    for shape in (regular, grid(6, 7), generate("roads", 60)[0]):
        graph = reweighed(shape, weights)
        block = as_block(graph)
        program = IntegerProgram(*block, graph.optimum)
        assert program.solve(QUIET) @ block.w == pytest.approx(cost_by_sweep(graph), rel=1e-8)
        assert program.lower <= graph.optimum == pytest.approx(cost_by_sweep(graph), rel=1e-12)


def test_roads_have_the_optima_that_another_program_found():
    optima = [graph.optimum for graph in generate("roads", 200, count=4)]
    assert optima == pytest.approx([32.693090856, 33.152940065, 34.519023878, 31.811271059], abs=1e-9)


@pytest.mark.parametrize(("rows", "columns"), [(5, 41), (6, 30), (7, 7)])
def test_a_unit_grid_costs_its_vertices_and_one_more_if_those_are_odd(rows, columns):
    graph = grid(rows, columns)
    assert tour_cost(graph, graph.optimal_tour()) == graph.optimum == graph.n + graph.n % 2


def test_points_on_a_circle_are_toured_in_order():
    points = np.exp(1j * np.sort(np.random.default_rng(0).uniform(0, 2 * np.pi, 30)))
    graph = Graph((u, v, abs(points[u] - points[v])) for u, v in itertools.combinations(range(30), 2))
    assert graph.optimum == pytest.approx(np.abs(points - np.roll(points, 1)).sum())


@every_weighting
@pytest.mark.parametrize("method", ["sweep", "integer program"])
def test_the_cheapest_finish_is_that_of_brute_force(weights, method, monkeypatch):
    use_method(method, monkeypatch)
    rng = np.random.default_rng(0)
    count = 150 if method == "sweep" else 12
    for graph in random_graphs(count, 14, weights, extra=0.2):
        position = int(rng.integers(graph.n))
        shuffled = rng.permutation(graph.n).tolist()
        unvisited = set(shuffled[: rng.integers(1, 6)]) - {position, graph.start}

        walk = finish(graph, position, unvisited)
        assert (walk[0], walk[-1]) == (position, graph.start)
        assert unvisited <= set(walk)
        neighbours = adjacency(graph)
        cost = math.fsum(neighbours[a][b] for a, b in itertools.pairwise(walk))
        assert cost == pytest.approx(finish_cost_by_brute_force(graph, position, unvisited), rel=1e-8)


def test_the_rest_of_an_optimal_tour_is_a_cheapest_finish():
    graph = generate("roads", 300)[0]
    tour = graph.optimal_tour()
    neighbours = adjacency(graph)
    for at in range(1, len(tour) - 20, 50):
        unvisited = set(tour) - set(tour[: at + 1])
        walk = finish(graph, tour[at], unvisited)
        assert tour_cost(graph, tour[:at] + walk) == pytest.approx(graph.optimum, rel=1e-12)
        assert all(b in neighbours[a] for a, b in itertools.pairwise(walk))


@every_weighting
def test_bounds_by_regions_hold_the_optimum_closely_between_them(weights, monkeypatch):
    monkeypatch.setattr(region_bounds, "_LARGEST", 50)
    graph = reweighed(grid(5, 24), weights)
    block = as_block(graph)
    uses = np.full(len(graph.edges), 2)
    region_bounds.improve_by_regions(block, uses, QUIET)
    upper = tour_cost(graph, euler_walk(block.u, block.v, uses, graph.start))
    lower = region_bounds.lower_by_regions(block, upper, QUIET)

    least_share = 0.0 if weights is WEIGHTS["nine orders"] else 0.85
    assert least_share * upper < lower <= graph.optimum
    assert graph.optimum <= upper * (1 + 1e-12) < 1.1 * graph.optimum


def test_a_wide_block_is_passed_on_and_its_optimum_is_never_a_guess(monkeypatch):
    (u, v), weights = grid(30, 30).arrays()
    assert sweep.Sweep(u, v, np.ones(900, bool)).work == math.inf

    graph = reweighed(grid(8, 20), WEIGHTS["reals"])
    optimum = cost_by_sweep(graph)
    (u, v), weights = graph.arrays()
    monkeypatch.setattr(sweep, "MOST_STATES", 1)
    monkeypatch.setattr(region_bounds, "_PASSES", 1)
    monkeypatch.setattr(region_bounds, "_ROUNDS", 1)
    assert sweep.Sweep(u, v, np.ones(graph.n, bool)).solve(sweep.costs_by_use(weights), QUIET) is None
    for one in (graph, graph.with_quick_bounds()):
        assert one.bounds[0] < optimum <= one.bounds[1] * (1 + 1e-12)
        with pytest.raises(TadpoleError, match="bounds"):
            _ = one.optimum


@pytest.mark.parametrize("method", ["sweep", "integer program"])
def test_long_work_says_how_far_it_is_and_ctrl_c_stops_it(method, monkeypatch, caplog, request):
    before = signal.signal(signal.SIGINT, signal.default_int_handler)  # a shell's background job ignores it
    request.addfinalizer(lambda: signal.signal(signal.SIGINT, before))
    graph = reweighed(grid(10, 14), WEIGHTS["ties"])
    monkeypatch.setattr(progress, "_FIRST", 0.0)
    use_method(method, monkeypatch)
    logger = logging.getLogger(progress.__name__)
    sent = threading.Event()

    def press_ctrl_c(record):
        if not sent.is_set():
            sent.set()
            threading.Timer(0.01, os.kill, (os.getpid(), signal.SIGINT)).start()
        return True

    monkeypatch.setattr(logger, "filters", [press_ctrl_c])
    with pytest.raises(KeyboardInterrupt):
        _ = graph.bounds
    assert "seeking the optimum of a graph with 140 vertices: " in caplog.text


def last_info(env, act=lambda: 0):
    """Play an episode, check that its rewards add up to minus its ratio, and return its last `info`."""
    env.reset(seed=1)
    total = 0.0
    done = False
    while not np.all(done):
        _, reward, done, _, info = env.step(act())
        total += reward
    assert total == pytest.approx(-info["ratio"])
    return info


def one_large_graph(rng):
    return generate("roads", 400, seed=1)[0]


@pytest.mark.parametrize(
    "graphs", [{"size": 400}, {"family": one_large_graph}, {"instances": [one_large_graph(0)]}]
)
def test_the_best_optimum_is_an_option_and_gives_the_ratios_of_evaluate(graphs):
    expected = evaluate(make("greedy"), [one_large_graph(0)])
    assert expected.exact
    for options in ({}, {"optimum": "best"}):
        single = last_info(gym.make(ID, **graphs, **options))
        batch = last_info(gym.make_vec(ID, 2, threads=2, **graphs, **options), lambda: np.zeros(2, int))
        assert (batch["ratio"][0], batch["exact"][0]) == (single["ratio"], single["exact"])
        is_best = "optimum" in options
        assert single["exact"] == is_best
        assert (single["ratio"] == expected.mean) == is_best


def test_a_given_graph_keeps_the_lower_bound_of_release_0_2_by_default():
    info = last_info(gym.make(ID, instances=[one_large_graph(0)]))
    assert info["optimum"] == pytest.approx(46.27677485066113, rel=1e-7)


@pytest.mark.parametrize("strays", [0, 5])
def test_the_optimal_teacher_finishes_a_large_drawn_graph_as_cheaply_as_can_be(strays):
    env = gym.make(ID, size=400, choices=64, optimum="best" if strays else "quick")
    teach = teacher(make("optimal"), env)
    steps = itertools.count()
    info = last_info(env, lambda: 1 if next(steps) < strays else teach())

    graph = one_large_graph(0)
    episode = env.unwrapped.episode
    walk = [episode.vertices[number] for number in episode.view.walk()]
    visits = list(dict.fromkeys(walk))
    at = walk.index(visits[strays])  # where the teacher took over
    rest = finish(graph, walk[at], set(walk) - set(walk[: at + 1]))
    expected = tour_cost(graph, walk[:at] + rest) if strays else graph.optimum
    assert info["cost"] == pytest.approx(expected)


@pytest.mark.parametrize("family", ["mixed", "roads"])
def test_best_next_checks_its_arguments(family):
    graph = generate(family, 12)[0]
    assert graph.best_next(0, iter([3, 4])) == graph.best_next(0, {3, 4})
    for position, unvisited in ((0, []), (-1, [2]), (12, [2]), (0, [-1]), (0, [12]), (0, [1.5])):
        with pytest.raises(TadpoleError, match=r"position|unvisited"):
            graph.best_next(position, unvisited)
