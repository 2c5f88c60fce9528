"""Depth-first search, Blocking and random choices against slow references, and `make`."""

from collections import defaultdict

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from reference import (
    SlowSearcher,
    dijkstra,
    graphs,
    tour_cost,
)
from tadpole_baselines import BASELINES, advice, make
from tadpole_gym import (
    Tadpole,
    TadpoleAdversary,
    TadpoleError,
    UnsupportedGraphError,
    generate,
    run,
)


def visit_order(policy, graph):
    return list(dict.fromkeys(run(policy, graph).walk))


@given(graphs())
def test_dfs_visits_in_depth_first_order(graph):
    slow = SlowSearcher(graph)

    def explore(vertex):
        weights = slow.neighbours[vertex]
        for other in sorted(weights, key=lambda v: (weights[v], slow.discovered.index(v))):
            if other not in slow.visited:
                slow._arrive(other)
                explore(other)

    explore(graph.start)
    assert visit_order(make("dfs"), graph) == slow.visited


def frontier_edges(slow):
    """Each edge (u, v, weight) from a visited vertex u to an unvisited v."""
    for u in slow.visited:
        for v, weight in slow.neighbours[u].items():
            if v not in slow.visited:
                yield u, v, weight


def published_blocking(graph, delta):
    """The recursion with its walks back. Returns the order of visits and the cost."""
    slow = SlowSearcher(graph)
    once_blocked_by = defaultdict(set)  # for each edge, the far ends of all that have blocked it

    def next_edge(y):
        """The edge that the call at y takes next, or None: one at y first, and then the lightest."""
        edges = list(frontier_edges(slow))
        ready = []
        for u, v, weight in edges:
            distances = slow.distances(u)
            lighter_ends = {end for _, end, other in edges if other < weight}
            blockers = {end for end in lighter_ends if distances[end] <= (1 + delta) * weight}
            once_blocked_by[u, v] |= blockers
            if not blockers and (u == y or y in once_blocked_by[u, v]):
                ready.append((u, v, weight))

        def priority(edge):
            u, v, weight = edge
            return u != y, weight, slow.discovered.index(v)

        return min(ready, key=priority, default=None)

    def explore(y):
        while edge := next_edge(y):
            u, v, weight = edge
            slow.cost += slow.distances(y)[u] + weight
            slow._arrive(v)
            explore(v)
            slow.cost += dijkstra(slow.neighbours, v, set(slow.visited))[y]

    explore(graph.start)
    return slow.visited, slow.cost


@given(graphs(), st.sampled_from([-0.5, 0, 2]))
def test_blocking_visits_in_the_published_order_and_pays_no_more(graph, delta):
    order, cost = published_blocking(graph, delta)
    assert visit_order(make("blocking", delta=delta), graph) == order
    assert run(make("blocking", delta=delta), graph).cost <= cost
    if delta == -0.5:
        assert cost <= 3 * graph.optimum


def test_random_is_uniform_and_seeded():
    graph = Tadpole([1, 2, 3], [4])
    firsts = [run(make("random"), graph, seed=seed).walk[1] for seed in range(900)]
    assert np.bincount(firsts)[1:] == pytest.approx([300] * 3, abs=50)
    assert firsts[:20] == [run(make("random"), graph, seed=seed).walk[1] for seed in range(20)]


@pytest.mark.parametrize("name", BASELINES)
def test_every_baseline_walks_a_real_tour(name):
    for graph in generate(count=40, stem=not make(name).cycles_only):
        result = run(make(name), graph)
        assert tour_cost(graph, result.walk) == pytest.approx(result.cost)


def test_misuse_is_named():
    with pytest.raises(UnsupportedGraphError, match="needs advice"):
        run(make("advice-2bit"), TadpoleAdversary(4))
    with pytest.raises(TadpoleError, match="did you mean 'greedy'"):
        make("gredy")
    with pytest.raises(TadpoleError, match="no parameter 'delta'"):
        make("greedy", delta=1)
    with pytest.raises(TadpoleError, match="choose from advice-2bit"):
        advice("greedy", Tadpole([1, 1, 1]))
