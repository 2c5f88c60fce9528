"""The `local` observation, the rollouts that stop early, and the agent that came of them."""

from itertools import combinations

import gymnasium as gym
import networkx as nx
import numpy as np
import pytest

from reference import SlowSearcher, dijkstra
from tadpole_agents import Recipe, load
from tadpole_agents.training.by_rollouts import RolloutLearner
from tadpole_gym import Graph, TadpoleError, feature_names, generate, run
from tadpole_gym.exploration.games import GENERAL
from tadpole_gym.graphs.pack import GraphPack

ID = "GraphExploration-v0"


def squash(x, half):
    return x / (x + half)


def around(slow, choice, unit):
    """Some entries of a choice, from the manual's definitions."""
    shown = {v: w for v, w in slow.neighbours[choice].items() if v in slow.visited}
    distances = dijkstra(slow.neighbours | {choice: shown}, choice, {choice, *slow.visited})
    stamps = {v: at for at, v in enumerate(reversed(slow.visited))}
    nearest = sorted(distances, key=distances.get)[1:40]
    others, visited = [v for v in nearest if v not in stamps], [v for v in nearest if v in stamps]
    gaps, from_here = [distances[v] / unit for v in others], slow.distances(slow.position)
    apart = [v for v in others if distances[v] < distances[slow.position] + from_here[v] - 1e-9]
    edges = [w / unit for v in visited for w in slow.neighbours[v].values()]
    names = ("gap", "second_gap", "third_gap", "fourth_gap")
    return dict(zip(names, [*(squash(gap, 4) for gap in gaps), 1, 1, 1, 1], strict=False)) | {
        "distance": squash(from_here[choice] / unit, 2),
        "gap_apart": squash(distances[apart[0]] / unit, 4) if apart else 1,
        "crowd_far": squash(sum(4 / (4 + gap) for gap in gaps), 4),
        "radius": squash(distances[nearest[-1]] / unit, 8),
        "around_edge": squash(np.mean(edges), 1),
        "around_old": np.mean([stamps[v] > 32 for v in visited]),
        "around_leaves": np.mean([len(slow.neighbours[v]) == 1 for v in visited]),
        "around_degree": squash(len(edges) / len(visited), 3),
    }


def test_it_is_the_slow_references():
    graph, rng = generate("roads", 120, seed=4)[0], np.random.default_rng(0)
    env, slow = gym.make(ID, instances=[graph], observation="local", choices=3).unwrapped, SlowSearcher(graph)
    observation = env.reset()[0]
    for _ in range(graph.n - 1):
        seen = dict(zip(feature_names(choices=3, observation="local"), observation, strict=True))
        unit, frontier = np.mean([w for _, _, w in env.view.edges[-32:]]), slow.frontier()[:3]
        assert [seen[f"present_{action}"] for action in range(3)] == env.action_masks().tolist()
        for action, (_, number) in enumerate(frontier):
            expected = around(slow, slow.discovered[number], unit)
            assert {name: seen[f"{name}_{action}"] for name in expected} == pytest.approx(expected, abs=1e-6)
        slow.step(action := int(rng.integers(len(frontier))))
        observation = env.step(action)[0]


def test_tadpoles_have_it_only_as_general_graphs():
    with pytest.raises(TadpoleError, match="GraphExploration-v0 has it"):
        gym.make("Tadpole-v0", observation="local")
    with pytest.raises(TadpoleError, match="env_id for a horizon"):
        Recipe("rollout", hyperparameters={"horizon": 5})


def lightest_tree(slow):
    needed = {slow.position, slow.graph.start, *(set(range(slow.graph.n)) - set(slow.visited))}
    distances, whole = {v: dijkstra(slow.neighbours, v) for v in needed}, nx.Graph()
    whole.add_weighted_edges_from((u, v, distances[u][v]) for u, v in combinations(needed, 2))
    return nx.minimum_spanning_tree(whole).size("weight")


@pytest.mark.parametrize(("observation", "horizon"), [("local", 3), ("features", 2), ("local", 0)])
def test_a_rollout_is_a_real_play_up_to_its_horizon_and_then_the_lightest_tree(observation, horizon):
    graph, options = generate("roads", 14, seed=1)[0], {"observation": observation, "choices": 3}
    settings = {"states": 99, "random_actions": 0, "horizon": horizon, "rest": 1.25}
    learner = RolloutLearner(
        Recipe("rollout", envs=1, env_id=ID, env=options, hyperparameters=settings), 0, None
    )
    parameters = learner.net.arrays["parameters"]
    parameters += np.random.default_rng(0).normal(0, 0.3, len(parameters)).astype(np.float32)
    states, network = learner.play(GENERAL.engine.of(GraphPack([graph]), width=3)), learner.policy()
    env, mean_edge = gym.make(ID, instances=[graph], **options), graph.arrays()[1].mean()

    def after(actions, steps):
        seen, slow = env.reset()[0], SlowSearcher(graph)
        for step in range(min(steps, graph.n - 1)):
            slow.step(action := actions[step] if step < len(actions) else network(seen))
            seen = env.step(action)[0]
        return seen, slow

    own, features, costs = [], [], []
    for step in range(graph.n - 1):
        seen, slow = after(own, step)
        if (count := min(3, len(slow.frontier()))) > 1:
            ends = [after([*own, action], step + (horizon or graph.n))[1] for action in range(count)]
            each = [end.cost + (1.25 * lightest_tree(end) if end.frontier() else 0) for end in ends]
            features.append(seen)
            costs.append([*each, np.nan][:3])
        own.append(network(seen))
    np.testing.assert_array_equal(states.observations, features)
    np.testing.assert_allclose(states.costs * mean_edge, costs)


def test_streets_plays_inside_the_shield_and_in_any_unit_of_length():
    agent, graph = load("streets"), generate("roads", 400)[0]
    result = run(agent, graph)
    assert agent.bound_on(graph) == 6
    assert result.walk != run(load("explorer"), graph).walk
    for factor in (1e-9, 3.28084, 1e12):
        scaled = Graph([(u, v, w * factor) for u, v, w in graph.edges], graph.start, graph.ids)
        assert run(agent, scaled).walk == result.walk
