import copy
import math
import os
from pathlib import Path

import gymnasium as gym
import networkx as nx
import numpy as np
import pytest

from helpers import Farthest
from reference import SlowSearcher, adjacency, dijkstra, drawn_together_tree, held_karp, random_graphs
from tadpole_agents import Recipe, load, train
from tadpole_baselines import make, robustify, shield
from tadpole_gym import Graph, Searcher, compare, evaluate, generate, run
from tadpole_gym import load as load_graphs

UNTIED = list(random_graphs(120, 12, None, extra=0.4))


def order(policy, graph):
    return list(dict.fromkeys(run(policy, graph).walk))


def recursive_dfs(graph):
    edges, visited = adjacency(graph), []

    def visit(y):
        visited.append(y)
        for other in sorted(edges[y], key=edges[y].get):
            if other not in visited:
                visit(other)

    visit(graph.start)
    return visited


def recursive_blocking(graph, delta, by_id=False):
    edges, visited, blockers = adjacency(graph), [], {}

    def unblocked():
        boundary = [(u, v) for u in visited for v in edges[u] if v not in visited]
        for u, v in boundary:
            d, w = dijkstra(edges, u, set(visited)), edges[u][v]
            by = {y for x, y in boundary if edges[x][y] < w and d[y] <= (1 + delta) * w - 1e-9 * by_id}
            blockers.setdefault((u, v), set()).update(by)
            if not by:
                yield u, v

    def visit(y):
        visited.append(y)
        while free := [(u, v) for u, v in unblocked() if u == y or y in blockers[u, v]]:
            visit(min((u != y, graph.ids[v] if by_id else edges[u][v], v) for u, v in free)[2])

    visit(graph.start)
    return visited


def test_dfs_is_the_recursion():
    assert all(order(make("dfs"), graph) == recursive_dfs(graph) for graph in UNTIED)


@pytest.mark.parametrize("delta", [-0.5, 0.5, 2.0])
def test_blocking_is_the_published_recursion(delta):
    for graph in UNTIED:
        assert order(make("blocking", delta=delta), graph) == recursive_blocking(graph, delta)


@pytest.mark.parametrize("delta", [0.0, 2.0])
def test_blocking_by_id_is_that_recursion_with_the_least_id_and_a_strict_reach(delta):
    for graph in random_graphs(60, 12, (1, 2, 3, 6), extra=0.4):
        assert order(make("blocking", delta=delta, order="id"), graph) == recursive_blocking(
            graph, delta, True
        )


@pytest.mark.parametrize(("n", "cost"), [(7, 11), (15, 30), (31, 79), (63, 143), (127, 271), (255, 527)])
def test_blocking_by_id_has_the_costs_of_eberle_et_al(n, cost):
    assert (
        run(make("blocking", delta=2, order="id"), generate("rosenkrantz", n)[0].with_quick_bounds()).cost
        == cost
    )


@pytest.mark.skipif("TSPLIB" not in os.environ, reason="TSPLIB names a folder with its bayg29.tsp")
def test_it_has_theirs_on_bayg29_too():
    (graph,) = load_graphs(Path(os.environ["TSPLIB"], "bayg29.tsp"))
    assert [run(make("blocking", delta=2, order=one), graph).cost for one in ("id", "lightest")] == [
        2341,
        2625,
    ]


def test_hdfs_without_rounding_visits_in_prims_order_where_all_weights_differ():
    for graph in UNTIED:
        edges, visited = adjacency(graph), [graph.start]
        while boundary := [(w, v) for u in visited for v, w in edges[u].items() if v not in visited]:
            visited.append(min(boundary)[1])
        assert order(make("hdfs", rounded=False), graph) == visited


def test_hdfs_is_within_2k_spanning_trees():
    for graph in random_graphs(150, 25, (1, 16), extra=0.2):
        tree = nx.minimum_spanning_tree(graph.to_networkx()).size("weight")
        assert run(make("hdfs"), graph).cost <= 4 * tree


@pytest.mark.parametrize(("n", "optimum", "greedy"), [(15, 26, 29), (63, 104, 160)])
def test_rosenkrantzs_graphs_give_the_published_costs(n, optimum, greedy):
    result = run(make("greedy"), generate("rosenkrantz", n)[0])
    assert (result.optimum, result.cost) == (optimum, greedy)


def worst_play(graph, slack, lower_bound, loosened=0.0):
    """Over every play that the rule allows, which is written out here again. Also checks the env's masks."""
    env = gym.make("GraphExploration-v0", instances=[graph], slack=slack, lower_bound=lower_bound).unwrapped

    def worst(slow, nearest, actions):
        if not (frontier := slow.frontier()):
            return slow.cost
        nearest += frontier[0][0]
        floor = sum(min(slow.neighbours[vertex].values()) for vertex in slow.visited)
        floor = drawn_together_tree(slow) if lower_bound == "tree" else floor
        allowed = [
            a for a, (d, _) in enumerate(frontier) if slow.cost + d <= nearest + (slack + loosened) * floor
        ]
        if not loosened:
            env.reset()
            for action in actions:
                env.step(action)
            assert np.flatnonzero(env.action_masks()).tolist() == allowed
        costs = []
        for action in allowed:
            other = copy.copy(slow)
            other.discovered, other.visited = slow.discovered[:], slow.visited[:]
            other.step(action)
            costs.append(worst(other, nearest, [*actions, action]))
        return max(costs)

    return worst(SlowSearcher(graph), 0.0, []) / held_karp(graph)


@pytest.mark.parametrize(
    ("slack", "lower_bound"), [(0.0, None), (0.25, None), (1.0, None), (0.25, "tree"), (1.0, "tree")]
)
def test_no_play_that_the_shield_allows_breaks_its_bound(slack, lower_bound):
    for graph in random_graphs(60, 6, (1, 1, 2, 3, 8)):
        assert worst_play(graph, slack, lower_bound) <= (math.ceil(math.log2(graph.n)) + 1) / 2 + slack + 1e-9


@pytest.mark.parametrize("lower_bound", ["lightest", "tree"])
def test_a_loosened_rule_breaks_it(lower_bound):
    trap = Graph([(0, 1, 1), (1, 2, 1), (2, 3, 1), (0, 3, 1), (0, 2, 4), (1, 3, 4)])
    assert worst_play(trap, 0.25, lower_bound) <= 1.75 < worst_play(trap, 0.25, lower_bound, loosened=3.0)


class LightestEdge(Searcher):
    def act(self, view):
        return min(range(len(view.frontier)), key=lambda action: view.frontier[action].weight)


@pytest.mark.parametrize(
    "policy", [Farthest(), make("hdfs"), make("blocking"), make("optimal"), LightestEdge()]
)
def test_a_guard_keeps_any_policy_within_its_bound(policy):
    graphs = [*generate("rosenkrantz", 15), *generate("roads", count=8), *generate("complete", count=4)]
    for guarded in (shield(policy, slack=0.1), robustify(policy, 2.0)):
        for graph, ratio in zip(graphs, evaluate(guarded, graphs).ratios, strict=True):
            assert 1 - 1e-9 <= ratio <= guarded.bound_on(graph)


@pytest.mark.parametrize("name", ["dfs", "blocking", "hdfs", "optimal"])
def test_robustify_lies_between_its_policy_and_greedy(name):
    own, greedy = (evaluate(make(policy), UNTIED).ratios for policy in (name, "greedy"))
    assert np.all(evaluate(robustify(make(name), 0.5), UNTIED).ratios <= 5 * own)
    assert evaluate(robustify(make(name), 1e9), UNTIED).ratios == pytest.approx(greedy)


def test_bounds_follow_the_class_and_tadpoles_policies_get_no_number():
    def bounds(family):
        policies = {name: make(name) for name in ("dfs", "blocking", "advice-2bit")} | {"ppo": load("ppo")}
        table = compare(policies, generate(family, 16, count=5))
        assert np.isnan([table["ppo"].ratios, table["advice-2bit"].ratios]).all()
        return [row["proven_bound"] for row in table.data()["policies"][:3]]

    assert bounds("unicyclic") == [2.5, None, 3]
    assert bounds("tree")[1] == 1
    assert bounds("grid") == [2.5, None, None]


def test_a_ratio_against_a_lower_bound_says_so():
    graphs = [graph.with_quick_bounds() for graph in generate("roads", 200, count=2)]
    assert not run(make("greedy"), graphs[0]).exact
    assert "≤" in str(compare({"dfs": make("dfs")}, graphs))


def test_the_shipped_explorer_beats_greedy_inside_its_shield():
    graphs, agent = generate("roads", count=400, seed=11), load("explorer")
    assert evaluate(agent, graphs).mean < 0.97 * evaluate(make("greedy"), graphs).mean
    assert agent.bound_on(generate("roads", 16)[0]) == 3.5


@pytest.mark.parametrize(("algorithm", "steps"), [("rollout", 150_000), ("maskable-ppo", 2000)])
def test_both_learners_train_on_general_graphs(algorithm, steps):
    settings = {"envs": 32, "checkpoint_every": steps, "validation_graphs": 20, "hidden": [16]}
    env = {"family": "roads", "choices": 3, "slack": 0.5}
    train(Recipe(algorithm=algorithm, env_id="GraphExploration-v0", steps=steps, env=env, **settings), "run")
    agent, graphs = load("run"), generate("roads", 16, count=200, seed=9)
    assert evaluate(agent, graphs).worst <= agent.bound_on(graphs[0]) == 3
    assert algorithm != "rollout" or evaluate(agent, graphs).mean < evaluate(make("greedy"), graphs).mean
