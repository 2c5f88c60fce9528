"""The reward `regret`, against a search over all walks."""

import heapq

import gymnasium as gym
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import tadpole_gym
from helpers import SLOW
from reference import WILD, adjacency, every_graph, graphs
from tadpole_baselines import make
from tadpole_gym import Tadpole, TadpoleError


def cheapest_finish(graph, position, unvisited):
    """Dijkstra's algorithm over the states (position, unvisited vertices)."""
    neighbours = adjacency(graph)
    queue = [(0.0, position, tuple(sorted(unvisited)))]
    seen = set()
    while True:
        cost, vertex, left = heapq.heappop(queue)
        if vertex == graph.start and not left:
            return cost
        if (vertex, left) not in seen:
            seen.add((vertex, left))
            for other, weight in neighbours[vertex].items():
                heapq.heappush(queue, (cost + weight, other, tuple(v for v in left if v != other)))


def check_an_episode(env, graph, rng):
    env.reset(options={"instance": graph})
    episode = env.unwrapped.episode
    rest = graph.optimum
    cost = 0.0
    while not episode.done:
        _, reward, _, _, info = env.step(int(rng.integers(3)))
        view = episode.view
        names = episode.vertices
        visited = {names[0], *(names[vertex] for vertex in view.walk())}
        new_rest = cheapest_finish(graph, names[view.position], set(range(graph.n)) - visited)
        waste = info["cost"] - cost - (rest - new_rest)
        assert reward <= 0.0
        assert reward == pytest.approx(
            -waste / graph.optimum, abs=1e-11 * max(1, info["cost"] / graph.optimum)
        )
        rest, cost = new_rest, info["cost"]


@given(
    st.one_of(graphs(longest=9, stems=(0, 4)), graphs(WILD, longest=9, stems=(0, 4))),
    st.sampled_from(["frontier", "edge"]),
    st.sampled_from([None, 2.0]),
    st.integers(0, 99),
)
def test_it_is_minus_what_a_step_wasted(graph, actions, shield, seed):
    env = gym.make("Tadpole-v0", reward="regret", actions=actions, shield=shield)
    check_an_episode(env, graph, np.random.default_rng(seed))


@pytest.mark.parametrize("vertices", [4, pytest.param(6, marks=SLOW)])
@pytest.mark.parametrize("actions", ["frontier", "edge"])
@pytest.mark.parametrize("stem", [True, False])
def test_it_is_so_on_every_small_graph(vertices, actions, stem):
    env = gym.make("Tadpole-v0" if stem else "Cycle-v0", reward="regret", actions=actions)
    rng = np.random.default_rng(0)
    for graph in every_graph(vertices, (0, 1, 4), stem):
        check_an_episode(env, graph, rng)


def test_an_edge_that_no_tour_takes_drowns_no_other():
    graph = Tadpole([1e200, 1, 2, 3, 5], [1], start=2)
    env = gym.make("Tadpole-v0", reward="regret", actions="edge", shield=2.0)
    for seed in range(10):
        check_an_episode(env, graph, np.random.default_rng(seed))


@pytest.mark.parametrize("actions", ["frontier", "edge"])
def test_the_optimal_tour_has_none_at_any_size(actions):
    env = gym.make("Tadpole-v0", reward="regret", actions=actions, size=(4, 200))
    teach = tadpole_gym.teacher(make("optimal"), env)
    for seed in range(8):
        env.reset(seed=seed)
        while not env.unwrapped.episode.done:
            assert env.step(teach())[1] == 0.0


def test_a_batch_goes_on_to_larger_graphs():
    envs = gym.make_vec("Tadpole-v0", 4, reward="regret", size=5, threads=2)
    envs.reset(seed=0)
    envs.set_graphs(size=90)
    returns = np.zeros(4)
    for _ in range(200):
        _, rewards, ended, _, info = envs.step(np.ones(4, np.int64))
        returns += rewards
        assert returns[ended] == pytest.approx(1 - info["ratio"][ended])
        returns[ended] = 0.0


@pytest.mark.parametrize("make_env", [gym.make, gym.make_vec])
def test_against_an_adversary_it_is_refused(make_env):
    with pytest.raises(TadpoleError, match=r"reward='regret' .* adversary"):
        make_env("TadpoleAdversary-v0", reward="regret")
