"""`FunctionPolicy.like`, and the padding that follows what is known."""

import pickle

import gymnasium as gym
import numpy as np
import pytest
from stable_baselines3.common.vec_env import VecNormalize

from helpers import assert_same
from tadpole_agents import make_vec_env
from tadpole_baselines import ShieldWrapper
from tadpole_gym import FunctionPolicy, Graph, Tadpole, TadpoleError, audit, evaluate, generate, run

ID = "GraphExploration-v0"
KINDS = {
    "general": (ID, {"choices": 3}, {"slack": 0.1}, generate("roads", (10, 50), count=5)),
    "tadpoles": ("Tadpole-v0", {}, {"shield": 2.0}, generate("uniform", (10, 50), count=5)),
    "by edge": ("Tadpole-v0", {"actions": "edge"}, {"shield": 2.0}, generate("uniform", (10, 20), count=3)),
}
every_kind = pytest.mark.parametrize(("env_id", "options", "shield", "graphs"), KINDS.values(), ids=KINDS)


def by_weights(seen):
    """For one observation or a batch. It does not depend on the padding."""
    total = (seen["edge_weight"] * 999).astype(int).sum(axis=-1) + (seen["features"][..., 0] * 99).astype(int)
    return total % np.maximum((seen["action_vertex"] >= 0).sum(axis=-1), 1)


def in_the_env(env, graph):
    seen, done = env.reset(options={"instance": graph})[0], False
    while not done:
        seen, _, done, _, info = env.step(by_weights(seen))
    return info["ratio"]


@every_kind
@pytest.mark.parametrize("batched", [False, True])
def test_from_small_graphs_it_plays_large_ones_as_an_env_of_their_size_does(
    env_id, options, shield, graphs, batched
):
    options = options | shield | {"observation": "full"}
    policy = FunctionPolicy.like(gym.make(env_id, size=6, **options), by_weights, batched=batched)
    large = gym.make(env_id, instances=graphs, **options)
    expected = [in_the_env(large, graph) for graph in graphs]
    assert evaluate(policy, graphs).ratios.tolist() == pytest.approx(expected)
    assert run(policy, graphs[0]).ratio == pytest.approx(expected[0])


@every_kind
def test_a_rows_padding_does_not_depend_on_the_other_episodes(env_id, options, shield, graphs):
    def by_padding(seen):
        return (seen["known"].shape[1] // 6) % np.maximum((seen["action_vertex"] >= 0).sum(axis=1), 1)

    policy = FunctionPolicy.like(
        gym.make(env_id, size=6, observation="graph", **options), by_padding, batched=True
    )
    assert evaluate(policy, graphs).ratios.tolist() == [run(policy, graph).ratio for graph in graphs]


@pytest.mark.parametrize("observation", ["graph", "full"])
@pytest.mark.parametrize("env_id", ["Tadpole-v0", ID])
def test_the_padding_does_not_tell_the_hidden_size(env_id, observation):
    def seen_on(n):
        seen, graph = [], Tadpole([1] * n)
        env = gym.make(env_id, size=6, observation=observation)
        run(FunctionPolicy.like(env, lambda one: seen.append(one) or 0, memory=False), graph)
        return seen[:27]  # until the smallest ring closes

    small, middle, large = map(seen_on, (30, 49, 200))
    assert_same(small, middle)
    assert_same(small, large)
    assert all(len(one["known"]) == 6 or len(one["known"]) < 2.5 * one["known"].sum() for one in small)


def chances(seen, mask):
    return mask / mask.sum()


def test_it_samples_is_pickled_and_is_audited_beyond_the_envs_size():
    env, graphs = gym.make(ID, size=6, observation="graph", choices=2), KINDS["general"][3]
    grown = FunctionPolicy.like(env, chances, masked=True, probabilities=True)
    plain = FunctionPolicy(chances, choices=2, masked=True, probabilities=True)
    assert (
        evaluate(pickle.loads(pickle.dumps(grown)), graphs).ratios.tolist()
        == evaluate(plain, graphs).ratios.tolist()
    )
    assert audit(grown, 8, kind="tree", budget=100).ratio == audit(plain, 8, kind="tree", budget=100).ratio


def test_memory_is_found_even_if_the_first_view_outgrows_the_padding():
    calls, star = [], Graph([(0, leaf, leaf) for leaf in range(1, 12)])
    env = gym.make(ID, size=6, observation="graph")
    with pytest.raises(TadpoleError, match="after other episodes"):
        evaluate(FunctionPolicy.like(env, lambda seen: calls.append(0) or len(calls) % 3), [star, star])


OPTIONS = {"observation": "full", "choices": 5, "size": 9, "slack": 0.5}
ENVS = {
    "one": lambda: gym.wrappers.RecordEpisodeStatistics(gym.make(ID, **OPTIONS)),
    "shield wrapper": lambda: ShieldWrapper(gym.make(ID, **OPTIONS | {"slack": 2}), slack=0.5),
    "batch": lambda: gym.wrappers.vector.RecordEpisodeStatistics(gym.make_vec(ID, 2, **OPTIONS)),
    "sync": lambda: gym.make_vec(ID, 2, "sync", **OPTIONS),
    "sb3": lambda: VecNormalize(make_vec_env(2, ID, **OPTIONS), norm_obs=False),
}


@pytest.mark.parametrize("make", ENVS.values(), ids=ENVS)
def test_every_form_of_an_env_gives_its_options(make):
    policy = FunctionPolicy.like(make(), by_weights)
    assert (policy.interface, policy.trained_shield) == (
        gym.make(ID, **OPTIONS).unwrapped.options.interface,
        1.5,
    )


@pytest.mark.parametrize(
    ("make", "options", "message"),
    [
        (lambda: gym.wrappers.NormalizeObservation(gym.make(ID)), {}, "NormalizeObservation may change"),
        (lambda: gym.wrappers.vector.NormalizeObservation(gym.make_vec(ID, 2)), {}, "NormalizeObservation"),
        (lambda: gym.make_vec(ID, 2, "sync", wrappers=[gym.wrappers.NormalizeObservation]), {}, "may change"),
        (lambda: VecNormalize(make_vec_env(2)), {}, "VecNormalize may change"),
        (lambda: gym.make("CartPole-v1"), {}, "an environment of Tadpole Gym"),
        (lambda: gym.make_vec("CartPole-v1", 2, "sync"), {}, "an environment of Tadpole Gym"),
        (lambda: ID, {}, "an environment of Tadpole Gym"),
        (lambda: gym.make(ID), {"choices": 3}, "takes choices from the environment"),
    ],
)
def test_what_it_cannot_be_sure_of_is_refused(make, options, message):
    with pytest.raises(TadpoleError, match=message):
        FunctionPolicy.like(make(), by_weights, **options)
