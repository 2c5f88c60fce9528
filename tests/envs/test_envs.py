"""A single environment: its observations, actions, options and seeds."""

import re
from functools import partial

import gymnasium as gym
import numpy as np
import pytest
from gymnasium.error import ResetNeeded
from hypothesis import given
from hypothesis import strategies as st

import tadpole_gym
from helpers import MODES, assert_same, mode_name, play
from reference import any_graphs, graphs, slow_greedy
from tadpole_gym import Tadpole, TadpoleError, generate

every_mode = pytest.mark.parametrize("mode", MODES, ids=mode_name)


def triangle(rng):
    return Tadpole(rng.uniform(1, 2, 3), [1])


@given(any_graphs, st.sampled_from(MODES))
def test_observations_are_in_their_space_for_extreme_weights(graph, mode):
    env = gym.make("Tadpole-v0", instances=[graph], **mode)
    assert all(step[0] in env.observation_space for step in play(env, 0))


@given(
    graphs(), st.sampled_from(MODES), st.sampled_from([0.1, 1 / 3, 7e-9, 3e11]), st.sampled_from([None, 2.0])
)
def test_scaling_the_weights_changes_no_observation(graph, mode, factor, shield):
    scaled = Tadpole(
        np.multiply(graph.cycle, factor), np.multiply(graph.stem, factor), graph.start, graph.ids
    )
    env = gym.make("Tadpole-v0", shield=shield, **mode)
    original_play = play(env, 1, {"instance": graph})
    scaled_play = play(env, 1, {"instance": scaled})
    flatten = partial(gym.spaces.flatten, env.observation_space)
    for one, other in zip(original_play, scaled_play, strict=True):
        np.testing.assert_allclose(flatten(one[0]), flatten(other[0]), atol=1e-6)
        assert_same(one[-1]["action_mask"], other[-1]["action_mask"])


@every_mode
def test_a_masked_action_acts_as_0_and_says_so(mode):
    env = gym.make("Cycle-v0", **mode)
    twin = gym.make("Cycle-v0", **mode)
    _, info = env.reset(seed=1)
    twin.reset(seed=1)
    assert info["action_mask"].tolist() == env.unwrapped.action_masks().tolist() == [1, 1, 0]

    illegal = env.step(2)
    legal = twin.step(0)
    assert illegal[-1].pop("illegal_action")
    assert not legal[-1].pop("illegal_action")
    assert_same(illegal, legal)


def test_an_agent_that_stalls_pays_for_greedys_finish():
    graph = Tadpole([1, 5, 5], [2], 0)
    env = gym.make("Tadpole-v0", actions="edge", instances=[graph])
    env.reset()
    for _ in range(8):  # one visit, and then two steps for each of 4 known vertices, less the last
        _, _, done, _, _ = env.step(0)
        assert not done
    _, _, done, _, info = env.step(0)
    assert done
    assert info["cost"] == 8 + slow_greedy(graph)


def test_the_graph_observation_is_the_known_graph():
    env = gym.make("Tadpole-v0", observation="graph", size=(4, 6))
    env.reset(options={"instance": Tadpole([2, 3, 4, 8], [1], 1)})
    observation = env.step(0)[0]  # to the junction
    assert {key: value.tolist() for key, value in observation.items()} == {
        "known": [1, 1, 1, 1, 1, 0],
        "visited": [1, 1, 0, 0, 0, 0],
        "frontier": [0, 0, 1, 1, 1, 0],
        "position": [0, 1, 0, 0, 0, 0],
        "edge_known": [1, 1, 1, 1, 0, 0],
        "edge_from": [0, 0, 1, 1, 0, 0],
        "edge_to": [1, 2, 3, 4, 0, 0],
        "edge_weight": [2 / 8, 3 / 8, 1 / 8, 1, 0, 0],
        "action_vertex": [3, 2, 4],
        "cost": [2 / 16],
    }


def test_edge_features_lead_greedy_along_its_way():
    names = tadpole_gym.feature_names("edge")

    def follow(observation):
        aim = "to_first" if observation[names.index("present_0")] else "to_home"
        return np.argmax([observation[names.index(f"edge_{aim}_{action}")] for action in range(3)])

    for graph in generate("lognormal", count=40):
        result = tadpole_gym.run(tadpole_gym.FunctionPolicy(follow, actions="edge"), graph)
        assert result.cost == pytest.approx(slow_greedy(graph))


@pytest.mark.parametrize("family", ["mixed", "dfs-trap"])
def test_a_seeded_env_plays_the_graphs_of_generate(family):
    env = gym.make("tadpole_gym:Tadpole-v0", family=family)
    for index, graph in enumerate(generate(family, count=5, seed=2**64 - 1)):
        env.reset(seed=None if index else 2**64 - 1, options={"minari_autoseed": False})
        assert env.unwrapped.episode.graph == graph


def graphs_played_from_json(**options):
    """The graphs of 30 episodes, in an environment whose spec was written as JSON and read again."""
    text = gym.make("Tadpole-v0", **options).spec.to_json()
    env = gym.make(gym.envs.registration.EnvSpec.from_json(text))
    played = set()
    for seed in range(30):
        env.reset(seed=seed)
        played.add(env.unwrapped.episode.graph)
    return played


def test_every_source_of_graphs_has_a_json_form():
    listed = generate(count=3)
    tadpole_gym.save(listed, "listed.json")
    assert graphs_played_from_json(instances="listed.json") == set(listed)
    assert graphs_played_from_json(instances=[graph.to_dict() for graph in listed]) == set(listed)

    drawn = graphs_played_from_json(family="test_envs:triangle")
    assert len(drawn) == 30
    assert {graph.n for graph in drawn} == {4}


def test_actions_come_in_many_types_and_bad_ones_are_named():
    env = gym.make("Tadpole-v0").unwrapped
    with pytest.raises(ResetNeeded):
        env.step(0)
    env.reset(seed=0)
    expected = env.step(1)
    for action in (np.int8(1), np.uint64(1), np.array(1), np.array([1]), 1.0):
        env.reset(seed=0)
        assert_same(env.step(action), expected)
    for action, shown in (
        (0.5, "0.5"),
        (3, "3"),
        (-1, "-1"),
        ("1", "'1'"),
        (None, "None"),
        (np.array([0, 1]), "array"),
    ):
        with pytest.raises(TadpoleError, match=f"0, 1 or 2, not {shown}"):
            env.step(action)
    play(env, 0)
    with pytest.raises(ResetNeeded, match="reset"):
        env.step(0)


@pytest.mark.parametrize("make", [gym.make, gym.make_vec])
@pytest.mark.parametrize(
    ("env_id", "options", "message"),
    [
        (
            "Tadpole-v0",
            {"famly": "unit"},
            "'famly' (did you mean 'family'?); choose from family, size, instances",
        ),
        ("Tadpole-v0", {"actions": "edges"}, "choose from frontier, edge"),
        ("Tadpole-v0", {"reward": "sparse"}, "choose from dense, terminal"),
        ("Tadpole-v0", {"size": [9, 8]}, "reversed"),
        ("Tadpole-v0", {"instances": []}, "empty"),
        ("Tadpole-v0", {"instances": [{"cycle": [1, 1, 1]}], "family": "unit"}, "not both"),
        ("Tadpole-v0", {"shield": 1.9}, "at least 2, not 1.9: by Theorem 1"),
        ("Cycle-v0", {"instances": [Tadpole([1, 1, 1], [1])]}, "has a stem"),
        ("Tadpole-v0", {"slack": 0.5}, "is for tadpoles, so its shield takes a bound (shield=)"),
        ("Tadpole-v0", {"choices": 8}, "choices must be 3, not 8; GraphExploration-v0 takes other numbers"),
        ("Tadpole-v0", {"instances": generate("wheel")}, "for general graphs, use GraphExploration-v0"),
        ("GraphExploration-v0", {"shield": 2}, "is for general graphs, so its shield takes a slack (slack=)"),
        ("GraphExploration-v0", {"actions": "edge"}, "actions for general graphs"),
        ("GraphExploration-v0", {"choices": 65}, "choices must be a whole number from 2 to 64"),
        ("GraphExploration-v0", {"slack": -1}, "slack must be"),
        ("GraphExploration-v0", {"family": "decoy"}, "family of general graphs 'decoy'"),
        ("GraphExploration-v0", {"family": "complete", "size": 5000}, "edges"),
        ("GraphExploration-v0", {"size": 10**7}, "size"),
        ("TadpoleAdversary-v0", {"k": 3}, "k must be a whole number from 4"),
        ("TadpoleAdversary-v0", {"size": 8}, "unexpected keyword argument 'size'"),
    ],
)
def test_bad_options_are_named(make, env_id, options, message):
    with pytest.raises(TadpoleError, match=re.escape(message)):
        make(env_id, **options)


def test_an_unknown_option_fails_as_torchrl_expects():
    with pytest.raises(TypeError, match="unexpected keyword argument 'frameskip'"):
        gym.make("Tadpole-v0", frameskip=1)


def test_bad_resets_are_named():
    env = gym.make("Tadpole-v0", observation="graph")
    with pytest.raises(TadpoleError, match="33 vertices, but the graph observation is padded to 32"):
        env.reset(options={"instance": generate(size=33)[0]})
    with pytest.raises(TadpoleError, match="did you mean 'instance'"):
        env.reset(options={"instances": []})


@pytest.mark.parametrize("make", [gym.make, lambda env_id: gym.make_vec(env_id, 3)])
def test_np_random_replays_and_fixes_episodes(make):
    env = make("Tadpole-v0")
    twin = make("Tadpole-v0")
    assert_same(env.reset(), twin.reset(seed=env.np_random_seed))
    assert_same(env.reset(), twin.reset())
    twin.reset(seed=5)
    env.np_random = np.random.default_rng(1)
    twin.np_random = np.random.default_rng(1)
    for _ in range(3):
        assert_same(env.reset(), twin.reset())
