"""Stable-Baselines3 on the environments, with no wrapper, and on the batch."""

import warnings

import gymnasium as gym
import numpy as np
import pytest
import torch
from sb3_contrib import MaskablePPO, RecurrentPPO
from sb3_contrib.common.maskable.evaluation import evaluate_policy
from sb3_contrib.common.maskable.utils import get_action_masks
from stable_baselines3 import A2C, DQN, PPO
from stable_baselines3.common import env_util
from stable_baselines3.common.vec_env import DummyVecEnv, SubprocVecEnv, VecMonitor, VecNormalize

import tadpole_agents
from helpers import SLOW, assert_same, mode_name
from tadpole_agents import Network, make_vec_env
from tadpole_gym import ModelPolicy, TadpoleError, evaluate, generate, run

SHORT = {"n_steps": 32, "batch_size": 32, "n_epochs": 1}
ALGORITHMS = {
    PPO: SHORT,
    A2C: {},
    DQN: {"learning_starts": 8, "buffer_size": 500},
    MaskablePPO: SHORT,
    RecurrentPPO: SHORT,
}


def ratio_in_the_env(model, env, graph):
    observation, info = env.reset(options={"instance": graph})
    state = None
    while not info["ratio"]:
        masks = {"action_masks": info["action_mask"]} if isinstance(model, MaskablePPO) else {}
        action, state = model.predict(observation, state=state, deterministic=True, **masks)
        observation, *_, info = env.step(action)
    return info["ratio"]


@pytest.mark.parametrize("algorithm", ALGORITHMS)
@pytest.mark.parametrize(
    "mode", [{}, pytest.param({"actions": "edge"}, marks=SLOW), {"observation": "graph"}], ids=mode_name
)
def test_every_algorithm_trains_and_is_then_played_as_in_the_env(algorithm, mode):
    env = gym.make("Tadpole-v0", **mode)
    inputs = "MultiInput" if "observation" in mode else "Mlp"
    memory = "Lstm" if algorithm is RecurrentPPO else ""
    model = algorithm(f"{inputs}{memory}Policy", env, seed=0, **ALGORITHMS[algorithm])
    before = torch.nn.utils.parameters_to_vector(model.policy.parameters()).clone()
    model.learn(64)
    assert not torch.equal(before, torch.nn.utils.parameters_to_vector(model.policy.parameters()))

    graphs = generate(size=(5, 9), count=6)
    expected = [ratio_in_the_env(model, env, graph) for graph in graphs]
    model.save("model.zip")
    assert type(tadpole_agents.load("model.zip").model) is algorithm
    assert evaluate(model, graphs).ratios.tolist() == expected
    assert [run(tadpole_agents.load("model.zip"), graph).ratio for graph in graphs] == expected
    if algorithm is RecurrentPPO:
        with pytest.raises(TadpoleError, match="feed-forward"):
            Network.from_model(model)
    else:
        assert evaluate(Network.from_model(model), graphs).ratios.tolist() == expected


def test_a_model_of_another_environment_is_refused():
    with pytest.raises(TadpoleError, match="not one of Tadpole Gym's"):
        ModelPolicy(PPO("MlpPolicy", "CartPole-v1"))


@pytest.mark.parametrize(
    "options", [{}, {"shield": 2}, {"observation": "graph"}, {"max_episode_steps": 9}], ids=mode_name
)
def test_the_vec_env_equals_dummy_vec_env(options):
    def plain(observations):
        return dict(observations) if "observation" in options else observations

    ours = make_vec_env(5, **options)
    theirs = DummyVecEnv([lambda: gym.make("Tadpole-v0", **options)] * 5)
    for env in (ours, theirs):
        env.seed(3)
        env.set_options([{}, {"instance": generate(seed=9)[0]}, {}, {}, {}])
    rng = np.random.default_rng(0)
    episodes = 0
    for _ in range(2):  # the second reset must not use the seeds or the options again
        assert_same(plain(ours.reset()), plain(theirs.reset()))
        for actions in rng.integers(3, size=(60, 5)):
            assert_same(get_action_masks(ours), get_action_masks(theirs))
            observations, rewards, dones, infos = ours.step(actions)
            for row in np.flatnonzero(dones):
                del infos[row]["episode"]  # which only a Monitor would add to theirs
                episodes += 1
            their_observations, *expected = theirs.step(actions)
            assert_same((observations, rewards, dones, infos), (plain(their_observations), *expected))
    assert episodes > 20


def test_the_vec_env_has_what_sb3_looks_for():
    env = make_vec_env(4, seed=0)
    assert env.has_attr("action_masks")
    assert not env.has_attr("nothing")
    env.set_attr("note", 5, indices=[1])
    assert env.get_attr("note", 1) == [5]
    with pytest.raises(AttributeError):
        env.get_attr("note")
    kept = env.reset()
    copy = kept.copy()
    while True:
        _, rewards, dones, infos = env.step(np.zeros(4, int))
        if dones.any():
            break
        rewards[:] = 99  # SB3 changes rewards in place
    info = infos[dones.argmax()]
    assert info["episode"]["r"] == pytest.approx(-info["ratio"])
    assert_same(kept, copy)
    model = MaskablePPO("MlpPolicy", VecNormalize(make_vec_env(4, shield=2.0)), **SHORT).learn(128)
    assert -2 <= evaluate_policy(model, make_vec_env(4, shield=2.0), 20)[0] <= -1
    with pytest.warns(UserWarning, match="already wrapped with a `Monitor`"):
        VecMonitor(env)


@pytest.mark.filterwarnings("ignore:.*fork")
@pytest.mark.parametrize("method", [pytest.param("spawn", marks=SLOW), "fork"])
def test_subprocesses_find_the_env(method):
    workers = env_util.make_vec_env(
        "tadpole_gym:Tadpole-v0", 2, 0, vec_env_cls=SubprocVecEnv, vec_env_kwargs={"start_method": method}
    )
    assert_same(workers.reset(), make_vec_env(2, seed=0).reset())
    workers.close()


@pytest.mark.parametrize("mode", [None, "ansi", "rgb_array", "human"])
def test_the_vec_env_has_dummy_vec_envs_whole_interface(mode):
    options = {"render_mode": mode, "size": 5, "max_episode_steps": 50}
    envs = make_vec_env(2, **options), DummyVecEnv([lambda: gym.make("Tadpole-v0", **options)] * 2)
    for call in (
        lambda env: (env.seed(1), env.reset(), env.reset_infos, env.metadata, env.render_mode),
        lambda env: [env.get_attr(name, [1]) for name in ("metadata", "render_mode")],
        lambda env: env.get_attr("action_space") == [gym.spaces.Discrete(3)] * 2,
        lambda env: [env.has_attr(name) for name in ("spec", "observation_space", "nothing")],
        lambda env: env.env_method("get_wrapper_attr", "render_mode"),
        lambda env: (env.set_attr("note", 3, 0), env.get_attr("note", 0), env.has_attr("note")),
        lambda env: (env.render(), list(env.get_images()), env.env_method("render", indices=1)),
        lambda env: gym.make(env.get_attr("spec")[0]).reset(seed=2),
        lambda env: env.get_attr("spec")[1].to_json(),
        lambda env: env.close(),
    ):
        with warnings.catch_warnings(action="ignore"):
            assert_same(*map(call, envs))


def test_the_vec_env_takes_a_curriculum():
    env = make_vec_env(3, seed=0)
    for change, size in (
        (lambda: env.set_attr("size", 20), 20),
        (lambda: env.env_method("set_graphs", size=5), 5),
    ):
        change()
        env.reset()
        assert env.get_attr("size") == [episode.graph.n for episode in env.get_attr("episode")] == [size] * 3
    with pytest.raises(TadpoleError, match="share their graphs"):
        env.set_attr("size", 9, indices=[1])


@pytest.mark.parametrize("name", tadpole_agents.AGENTS[:2])
def test_shipped_agents_predict_as_they_play(name):
    agent = tadpole_agents.load(name)
    returns, _ = evaluate_policy(
        agent, make_vec_env(1, seed=4, shield=agent.bound), 40, return_episode_rewards=True
    )
    assert returns == pytest.approx(-evaluate(agent, generate(count=40, seed=4)).ratios)
