import gymnasium as gym
import numpy as np
import pytest

from helpers import assert_same, mode_name
from reference import SlowSearcher, every_graph, random_graphs, tour_cost
from tadpole_agents import AGENTS, load, make_vec_env
from tadpole_baselines import make
from tadpole_gym import GRAPH_FAMILIES, Graph, evaluate, generate, teacher

ID = "GraphExploration-v0"
MODES = [{}, {"observation": "graph", "reward": "terminal"}, {"slack": 0.25, "choices": 3}]
MODES += [
    {"observation": "full"},
    {"observation": "local"},
    {"observation": "standardised"},
    {"slack": 0.25, "lower_bound": "tree"},
]
every_mode = pytest.mark.parametrize("mode", MODES, ids=mode_name)


def test_every_step_is_the_slow_references():
    rng, graphs = np.random.default_rng(0), list(random_graphs(150, 12, (0, 1, 1, 2, 3, 7)))
    env = gym.make(ID, instances=graphs, choices=12).unwrapped
    for graph in graphs:
        env.reset(options={"instance": graph})
        slow, total, done = SlowSearcher(graph), 0.0, False
        while not done:
            assert [(arm.distance, arm.vertex) for arm in env.view.frontier] == slow.frontier()
            assert env.action_masks().sum() == len(slow.frontier())
            action = int(rng.integers(len(slow.frontier())))
            slow.step(action)
            observation, reward, done, _, info = env.step(action)
            total += reward
            assert info["cost"] == slow.cost
            assert observation in env.observation_space
        assert total == pytest.approx(-slow.cost / graph.optimum)
        assert tour_cost(graph, [env.episode.vertices[v] for v in env.view.walk()]) == slow.cost


def test_the_two_engines_agree_on_tadpoles():
    tadpoles = [*every_graph(5, (0, 1, 2)), *generate("mixed", count=300)]
    graphs = [tadpole.to_graph() for tadpole in tadpoles]
    for name in ("greedy", "dfs", "random", "blocking", "optimal"):
        assert evaluate(make(name), graphs).ratios == pytest.approx(evaluate(make(name), tadpoles).ratios), (
            name
        )


@every_mode
def test_graphs_that_look_alike_give_the_same_results(mode):
    graphs = list(random_graphs(500, 9, (1, 1, 1, 1, 1, 9), extra=0.15))
    env, first_with, repeats = gym.make(ID, instances=graphs, **mode).unwrapped, {}, 0
    for graph in graphs:
        result, slow = env.reset(options={"instance": graph}), SlowSearcher(graph)
        for action in [1, 0, 2, 1, 1, 0, 1, 2, 0]:
            number = {vertex: at for at, vertex in enumerate(slow.discovered)}
            seen = frozenset(
                (number[u], number[v], w) for u in slow.visited for v, w in slow.neighbours[u].items()
            )
            other, expected = first_with.setdefault(
                (tuple(map(number.get, slow.visited)), seen), (graph, result)
            )
            assert_same(result, expected)
            repeats += other.n != graph.n and len(slow.visited) > 1
            slow.step(action if env.action_masks()[action] else 0)
            observation, reward, done, _, info = env.step(action)
            result = observation, info, reward if "reward" in mode else None
            if done:
                break
    assert repeats > 100


@pytest.mark.parametrize("observation", ["features", "local"])
def test_features_ignore_the_scale_of_the_weights(observation):
    graph = generate("roads", 60)[0]
    scaled = Graph([(u, v, w * 2.0**300) for u, v, w in graph.edges], graph.start, graph.ids)
    one, other = (
        gym.make(ID, instances=[g.with_quick_bounds()], observation=observation) for g in (graph, scaled)
    )
    assert_same(one.reset(seed=0)[0], other.reset(seed=0)[0])
    for step in range(59):
        assert_same(one.step(step % 3)[0], other.step(step % 3)[0])


@pytest.mark.parametrize(("family", "size"), [*((name, None) for name in GRAPH_FAMILIES), ("roads", 200)])
def test_a_return_is_minus_the_ratio_and_info_says_whether_it_is_exact(family, size):
    env, total, done = gym.make(ID, family=family, size=size), 0.0, False
    env.reset(seed=2)
    while not done:
        _, reward, done, _, info = env.step(0)
        total += reward
    assert total == pytest.approx(-info["ratio"])
    assert info["exact"] == (size is None)


@pytest.mark.parametrize("name", ["dfs", "blocking", "hdfs", "optimal", "explorer", "streets"])
def test_following_a_teacher_gives_the_policys_own_ratios(name):
    policy, graph = load(name) if name in AGENTS else make(name), generate("roads", 20, seed=3)[0]
    for env in (
        gym.make(ID, instances=[graph], choices=20),
        gym.make_vec(ID, 2, instances=[graph], choices=20),
    ):
        env.reset(seed=0)
        teach = teacher(policy, env)
        for _ in range(19):
            info = env.step(teach())[4]
        assert info["ratio"] == pytest.approx(evaluate(policy, [graph]).mean)


def test_set_graphs_takes_effect_with_the_next_episode():
    env = make_vec_env(2, ID, family="wheel", size=6)
    env.reset()
    env.env_method("set_graphs", family="tree", size=40)
    ends = [step for step in range(1, 45) if env.step(np.zeros(2, int))[2].all()]
    assert ends == [5, 44]


def test_no_field_of_the_records_tells_the_hidden_size():
    star = [(0, 1, 1.0), (0, 2, 1.0), (0, 3, 1.0)]
    records = []
    for length in (1, 6, 40):
        tail = [(vertex, vertex + 1, 1.0) for vertex in range(3, 3 + length)]
        env = gym.make(ID, instances=[Graph(star + tail)]).unwrapped
        env.reset()
        records.append(env.view.as_batch().records.tolist())
    assert records[0] == records[1] == records[2]
