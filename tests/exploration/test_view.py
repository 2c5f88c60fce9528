"""A view, which kernels keep in constant time a step, against a slow searcher with Dijkstra's algorithm."""

from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from helpers import EdgeGreedy, Wanderer
from reference import (
    EPS,
    SlowSearcher,
    adjacency,
    any_graphs,
    dijkstra,
    every_graph,
    graphs,
    slow_greedy,
    tour_cost,
)
from tadpole_baselines import make
from tadpole_gym import Tadpole, evaluate, feature_names, generate, run
from tadpole_gym.exploration.episode import Episode

GREEDY = make("greedy")


def expected_features(graph, slow):
    """Some of the features by name, worked out from the slow searcher."""
    home = slow.distances(graph.start)
    weights = [weight for u, v, weight in graph.edges() if u in slow.visited or v in slow.visited]
    total = sum(weights) or np.inf
    known = len(slow.discovered)
    junction_seen = bool(graph.stem) and 0 in slow.visited
    expected = {
        "known_vertices": known / (known + 16),
        "heaviest": max(weights) / total,
        "known_weight": np.mean(weights) / (max(weights) or 1),
        "home_distance": home[slow.position] / total,
        "junction_seen": junction_seen,
        "junction_home": home[0] / total if junction_seen else 0,
        "stem_end_seen": bool(graph.stem) and graph.n - 1 in slow.visited,
        "cycle_closed": len(weights) == known,
    }
    for action, (distance, number) in enumerate(slow.frontier()):
        expected[f"distance_{action}"] = distance / total
        expected[f"home_{action}"] = home[slow.discovered[number]] / total
    return {name: float(value) for name, value in expected.items()}


@given(graphs(), st.randoms(use_true_random=False))
def test_every_frontier_move_agrees_with_dijkstra(graph, random):
    slow = SlowSearcher(graph)
    episode = Episode(graph)
    view = episode.view
    while not episode.done:
        assert [(arm.distance, arm.vertex) for arm in view.frontier] == slow.frontier()
        assert episode.vertices == slow.discovered

        features = dict(zip(feature_names(), view.features().tolist(), strict=True))
        expected = expected_features(graph, slow)
        assert {name: features[name] for name in expected} == pytest.approx(expected)

        action = random.randrange(episode.choices)
        slow.step(action)
        episode.step(action)
        assert view.cost == slow.cost


@given(graphs(), st.randoms(use_true_random=False))
def test_distances_stay_right_under_edge_moves(graph, random):
    episode = Episode(graph, "edge")
    neighbours = SlowSearcher(graph).neighbours
    view = episode.view
    while not episode.done:
        vertices = episode.vertices
        visited = {vertices[number] for number in view.walk()}
        distances = dijkstra(neighbours, vertices[view.position], visited)
        to_frontier = [distances[vertices[arm.vertex]] for arm in view.frontier]
        assert [arm.distance for arm in view.frontier] == sorted(to_frontier)
        assert view.record["home_distance"][0] == distances[graph.start]
        episode.step(random.randrange(episode.choices))


@given(any_graphs, st.sampled_from([GREEDY, Wanderer(), Wanderer("edge"), EdgeGreedy(), make("optimal")]))
def test_every_walk_is_a_tour_with_the_reported_cost(graph, policy):
    result = run(policy, graph)
    assert tour_cost(graph, result.walk) == pytest.approx(result.cost, rel=1e-11, abs=0)
    assert result.ratio == result.cost / graph.optimum >= 1 - EPS


@given(any_graphs)
def test_greedy_is_dijkstras_greedy_and_within_2(graph):
    result = run(GREEDY, graph)
    assert result.cost == pytest.approx(slow_greedy(graph), rel=1e-9, abs=0)
    assert result.ratio <= 2 + EPS


@pytest.mark.parametrize(("max_vertices", "weights"), [(5, (0, 1, 3)), (6, (1, 2))])
def test_greedy_on_every_small_graph(max_vertices, weights):
    found = list(every_graph(max_vertices, weights))
    result = evaluate(GREEDY, found)
    assert result.ratios.tolist() == [slow_greedy(graph) / graph.optimum for graph in found]
    assert result.worst <= 2


@pytest.mark.parametrize(
    ("graph", "optimum", "cost"),
    [(Tadpole([2, 3, 4, 5], [1, 6], 2), 28, 36), (Tadpole([1, 2, 50, 3], [4, 7], 5), 34, 34)],
)
def test_greedy_on_worked_examples(graph, optimum, cost):
    assert graph.optimum == optimum
    assert run(GREEDY, graph).cost == cost
    assert run(EdgeGreedy(), graph).cost == cost


def check_routes(graph, episode, rng):
    """Check a view's routes, and their paths between two visited vertices that are chosen at random."""
    view = episode.view
    routes = view.routes
    visited = list(dict.fromkeys(view.walk()))
    assert list(routes.parent) == visited
    assert routes.walk(view.position) == view.walk()
    neighbours = [sorted(edges.items()) for edges in routes.neighbours]
    assert neighbours == [view.neighbours(vertex) for vertex in range(view.known)]

    u, v = rng.choice(visited, 2).tolist()
    vertices = episode.vertices
    distances = dijkstra(adjacency(graph), vertices[u], {vertices[number] for number in visited})
    shortest = pytest.approx(distances[vertices[v]])
    assert routes.distance(u, v) == shortest

    path = [u, *routes.route(u, v)]
    assert path[-1] == v
    assert sum(routes.neighbours[a][b] for a, b in pairwise(path)) == shortest

    tree_path = [u, *routes.route(u, v, chord=False)]
    assert tree_path[-1] == v
    assert len(set(tree_path)) == len(tree_path)
    assert all(a == routes.parent[b] or b == routes.parent[a] for a, b in pairwise(tree_path))


@pytest.mark.parametrize(
    ("family", "actions"), [("mixed", "frontier"), ("mixed", "edge"), ("roads", "frontier")]
)
def test_routes_are_shortest_paths_between_any_visited_vertices(family, actions):
    rng = np.random.default_rng(0)
    for graph in generate(family, (5, 10), count=15):
        episode = Episode(graph, actions)
        while not episode.done:
            episode.step(int(rng.integers(episode.choices)))
            check_routes(graph, episode, rng)
