import itertools

import gymnasium as gym
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from helpers import EdgeGreedy
from reference import WILD, adjacency, dijkstra, graphs
from tadpole_agents import load, make_vec_env
from tadpole_baselines import ShieldWrapper, make, shield
from tadpole_gym import FunctionPolicy, Searcher, TadpoleError, evaluate, generate, teacher


class Alternating(Searcher):
    """It keeps state, and reads the view."""

    def reset(self, seed, advice):
        self.turn = 0

    def act(self, view):
        self.turn += 1
        return self.turn % len(view.frontier)


POLICIES = {
    **{name: make(name) for name in ("dfs", "blocking", "advice-2bit", "advice-optimal", "optimal")},
    "ppo-robust": load("ppo-robust"),
    "stateful": Alternating(),
    "on graphs": FunctionPolicy(lambda seen: int(seen["edge_known"].sum()) % 2, observation="graph"),
}
every_policy = pytest.mark.parametrize("policy", POLICIES.values(), ids=POLICIES)
both_modes = pytest.mark.parametrize("actions", ["frontier", "edge"])
SIZE = (5, 14)


@every_policy
@both_modes
def test_following_a_teacher_gives_the_policys_own_ratios(policy, actions):
    env = gym.wrappers.Autoreset(gym.make("Tadpole-v0", actions=actions, size=SIZE))
    teach, ratios = teacher(policy, env), []
    env.reset(seed=0)
    while len(ratios) < 12:
        assert teach() == teach()
        _, _, done, _, info = env.step(teach())
        assert not info["illegal_action"]
        ratios += [info["ratio"]] * done
    assert ratios == pytest.approx(evaluate(policy, generate(size=SIZE, count=12)).ratios)


@every_policy
@both_modes
def test_in_a_batch_too(policy, actions):
    env = gym.wrappers.vector.RecordEpisodeStatistics(
        gym.make_vec("Tadpole-v0", 3, actions=actions, size=SIZE)
    )
    teach, ratios = teacher(policy, env), [[], [], []]
    env.reset(seed=0)
    while min(map(len, ratios)) < 3:
        _, _, done, _, info = env.step(teach())
        for row in np.flatnonzero(done):
            ratios[row].append(info["ratio"][row])
    for seed, own in enumerate(ratios):
        assert own == pytest.approx(evaluate(policy, generate(size=SIZE, count=len(own), seed=seed)).ratios)


@pytest.mark.parametrize("policy", [*POLICIES.values(), make("random")], ids=[*POLICIES, "random"])
@both_modes
@pytest.mark.parametrize("bound", [None, 2.0])
def test_off_its_path_and_asked_now_and_then_it_is_still_legal(policy, actions, bound):
    env, rng = make_vec_env(3, seed=0, actions=actions, shield=bound, size=SIZE), np.random.default_rng(0)
    teach = teacher(policy, env)
    env.reset()
    for _ in range(60):
        env.step(rng.integers(3, size=3))
        assert rng.random() < 0.5 or env.action_masks()[range(3), teach()].all()


@settings(max_examples=60)
@given(
    graphs(longest=5, stems=(0, 3)) | graphs(WILD, 5, (0, 3)),
    st.sampled_from(["frontier", "edge"]),
    st.randoms(),
)
def test_optimal_finishes_as_brute_force_does(graph, actions, random):
    env = gym.make("Tadpole-v0", instances=[graph], actions=actions).unwrapped
    env.reset()
    for _ in range(random.randrange(graph.n - 1)):
        env.step(random.randrange(3))
    view, vertices = env.view, env.episode.vertices
    d = [dijkstra(adjacency(graph), vertex) for vertex in range(graph.n)]
    left = set(range(graph.n)) - {vertices[number] for number in view.walk()}
    best = view.cost + min(
        sum(d[u][v] for u, v in itertools.pairwise([vertices[view.position], *order, graph.start]))
        for order in itertools.permutations(left)
    )
    teach = teacher(make("optimal"), env)
    while not env.episode.done:
        env.step(teach())
    assert view.cost == pytest.approx(best, rel=1e-9, abs=0)


def test_a_wrappers_shield_and_sync_envs_are_seen():
    env = gym.vector.SyncVectorEnv([lambda: ShieldWrapper(gym.make("Tadpole-v0", family="dfs-trap"))] * 2)
    teach, infos = teacher(make("dfs"), env), [env.reset(seed=0)[1]]
    while not infos[-1]["ratio"][0]:
        infos.append(env.step(teach())[-1])
    assert not any(info["illegal_action"].any() for info in infos)
    assert infos[-1]["ratio"][0] == evaluate(shield(make("dfs")), generate("dfs-trap")).mean


def test_what_cannot_be_taught_is_named():
    env = gym.make("Tadpole-v0")
    for policy, other, message in (
        (EdgeGreedy(), env, "only with actions='edge'"),
        (make("dfs"), gym.wrappers.TransformAction(env, lambda action: 2 - action, None), "changes actions"),
        (make("dfs"), gym.make("CartPole-v1"), "needs a Tadpole Gym environment"),
    ):
        with pytest.raises(TadpoleError, match=message):
            teacher(policy, other)
    by_edge = gym.make("Tadpole-v0", actions="edge").unwrapped
    by_edge.reset()
    with pytest.warns(UserWarning, match="teacher"):
        make("dfs").act(by_edge.view)
