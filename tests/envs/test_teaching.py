"""`teacher`: the action that a policy would take in an environment's present state."""

import copy
import itertools

import gymnasium as gym
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from helpers import EdgeGreedy, Farthest
from reference import WILD, adjacency, dijkstra, graphs
from tadpole_agents import load, make_vec_env
from tadpole_baselines import ShieldWrapper, make, shield
from tadpole_gym import FunctionPolicy, Graph, Searcher, TadpoleError, evaluate, generate, teacher
from tadpole_gym.envs import best_play


class Alternating(Searcher):
    """It keeps state, and reads the view."""

    def reset(self, seed, advice):
        self.turn = 0

    def act(self, view):
        self.turn += 1
        return self.turn % len(view.frontier)


POLICIES = {
    **{
        name: make(name) for name in ("dfs", "blocking", "advice-2bit", "advice-optimal", "advice", "optimal")
    },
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
    teach = teacher(policy, env)
    ratios = []
    env.reset(seed=0)
    while len(ratios) < 12:
        assert teach() == teach()
        _, _, done, _, info = env.step(teach())
        assert not info["illegal_action"]
        if done:
            ratios.append(info["ratio"])
    assert ratios == pytest.approx(evaluate(policy, generate(size=SIZE, count=12)).ratios)


@every_policy
@both_modes
def test_in_a_batch_too(policy, actions):
    env = gym.wrappers.vector.RecordEpisodeStatistics(
        gym.make_vec("Tadpole-v0", 3, actions=actions, size=SIZE)
    )
    teach = teacher(policy, env)
    ratios = [[], [], []]
    env.reset(seed=0)
    while min(map(len, ratios)) < 3:
        _, _, done, _, info = env.step(teach())
        for row in np.flatnonzero(done):
            ratios[row].append(info["ratio"][row])
    for seed, own in enumerate(ratios):
        played = generate(size=SIZE, count=len(own), seed=seed)
        assert own == pytest.approx(evaluate(policy, played).ratios)


@pytest.mark.parametrize(
    "policy", [*POLICIES.values(), make("random"), make("golden")], ids=[*POLICIES, "random", "golden"]
)
@both_modes
@pytest.mark.parametrize("bound", [None, 2.0])
def test_off_its_path_and_asked_now_and_then_it_is_still_legal(policy, actions, bound):
    rng = np.random.default_rng(0)
    env = make_vec_env(3, seed=0, actions=actions, shield=bound, size=SIZE)
    teach = teacher(policy, env)
    env.reset()
    for _ in range(60):
        env.step(rng.integers(3, size=3))
        if rng.random() >= 0.5:
            assert env.action_masks()[range(3), teach()].all()


def cheapest_finish(graph, position, unvisited):
    """The least cost of visiting these vertices and returning to the start, over all their orders."""
    distances = [dijkstra(adjacency(graph), vertex) for vertex in range(graph.n)]
    costs = []
    for order in itertools.permutations(unvisited):
        stops = [position, *order, graph.start]
        costs.append(sum(distances[u][v] for u, v in itertools.pairwise(stops)))
    return min(costs)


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
    view = env.view
    vertices = env.episode.vertices
    unvisited = set(range(graph.n)) - {vertices[number] for number in view.walk()}
    best = view.cost + cheapest_finish(graph, vertices[view.position], unvisited)

    teach = teacher(make("optimal"), env)
    while not env.episode.done:
        env.step(teach())
    assert view.cost == pytest.approx(best, rel=1e-9, abs=0)


def test_a_wrappers_shield_and_sync_envs_are_seen():
    env = gym.vector.SyncVectorEnv([lambda: ShieldWrapper(gym.make("Tadpole-v0", family="dfs-trap"))] * 2)
    teach = teacher(make("dfs"), env)
    _, info = env.reset(seed=0)
    assert not info["illegal_action"].any()
    while not info["ratio"][0]:
        *_, info = env.step(teach())
        assert not info["illegal_action"].any()
    assert info["ratio"][0] == evaluate(shield(make("dfs")), generate("dfs-trap")).mean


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


def best_by_brute_force(env):
    """The least cost over every sequence of allowed actions, in copies of the environment."""
    if env.episode.done:
        return env.view.cost
    costs = []
    for action in np.flatnonzero(env.action_masks()):
        twin = copy.deepcopy(env)
        twin.step(action)
        costs.append(best_by_brute_force(twin))
    return min(costs)


def unweighted(graph):
    return Graph([(u, v, 1) for u, v, _ in graph.edges], graph.start, graph.ids)


ROADS = generate("roads", 8, count=20, seed=1)


@pytest.mark.parametrize(
    ("env_id", "options", "played"),
    [
        ("GraphExploration-v0", {"choices": 2}, ROADS),
        ("GraphExploration-v0", {"choices": 2}, [*map(unweighted, ROADS + generate("grid", 8, count=6))]),
        ("GraphExploration-v0", {"choices": 3, "slack": 0.2}, ROADS),
        ("Tadpole-v0", {"shield": 2.0}, generate("heavy-edge", 8, count=40)),
        ("Tadpole-v0", {"shield": 2.0, "actions": "edge"}, generate("heavy-edge", 7, count=25)),
    ],
    ids=["choices", "ties", "slack", "shield", "edge actions"],
)
def test_optimal_teaches_the_best_play_that_the_env_allows(env_id, options, played, monkeypatch):
    searches = []
    search = best_play.BestPlay._search

    def recorded_search(*arguments, **keywords):
        searches.append(keywords)
        return search(*arguments, **keywords)

    monkeypatch.setattr(best_play.BestPlay, "_search", recorded_search)

    rng = np.random.default_rng(0)
    for index, graph in enumerate(played):
        env = gym.make(env_id, instances=[graph], **options).unwrapped
        teach = teacher(make("optimal"), env)
        _, info = env.reset()
        for _ in range(index % 3):  # the learner's own steps, with the teacher's plan made before them
            teach()
            env.step(rng.choice(np.flatnonzero(env.action_masks())))
        best = best_by_brute_force(env)
        while not env.episode.done:
            *_, info = env.step(teach())
            assert not info["illegal_action"]
        assert info["cost"] == pytest.approx(best, rel=1e-9)

    _, _, first_weight = played[0].edges()[0]
    tied = first_weight == 1
    assert {"by_discovery": tied} in searches, "the best walk of all is closed to some of these"


def test_what_the_choices_do_not_let_a_teacher_teach_is_said(monkeypatch):
    env = gym.make("GraphExploration-v0", family="grid", size=49, choices=2)
    env.reset(seed=0, options={"instance": generate("grid", 49)[0]})
    monkeypatch.setattr(best_play, "_EDGES_IN_ALL", 10_000)
    with pytest.raises(TadpoleError, match="choices=2, and the best play that is would be too costly"):
        teacher(make("optimal"), env)()
    env.step(0)
    with pytest.warns(UserWarning, match="beyond the environment's 2 choices"):
        assert teacher(Farthest(), env)() == 0
