"""A model gets the number that it has in the environment of its training, or is refused."""

import copy
import pickle
import warnings

import gymnasium as gym
import numpy as np
import pytest
import torch
from gymnasium import wrappers
from sb3_contrib import ARS, QRDQN, TRPO, MaskablePPO, RecurrentPPO
from sb3_contrib.common.maskable.policies import MaskableActorCriticPolicy
from stable_baselines3 import DQN, PPO
from stable_baselines3.common.monitor import Monitor
from stable_baselines3.common.policies import ActorCriticPolicy
from stable_baselines3.common.vec_env import DummyVecEnv, SubprocVecEnv, VecFrameStack, VecNormalize
from stable_baselines3.dqn.policies import DQNPolicy

from surroundings import centred, plain_loop, scramble
from tadpole_agents import Network, load, make_vec_env
from tadpole_baselines import ShieldWrapper, shield
from tadpole_cli.main import main
from tadpole_gym import (
    ModelPolicy,
    TadpoleAdversary,
    TadpoleError,
    WrappedPolicy,
    audit,
    evaluate,
    generate,
    run,
)

GRAPHS = generate(size=(6, 14), count=25)
SHORT = {"n_steps": 16, "batch_size": 16, "n_epochs": 1}


def trained(env, algorithm=PPO, policy="MlpPolicy", **arguments):
    """Its weights are then drawn at random, so that whatever it sees matters."""
    on_policy = SHORT if algorithm in (PPO, MaskablePPO) else {}
    model = scramble(algorithm(policy, env, seed=0, **on_policy | arguments).learn(32))
    model.save("model.zip")
    return model


def in_its_own_env(model, env=None):
    return plain_loop(model, env or model.get_env(), GRAPHS)


def ratios(policy, **arguments):
    return evaluate(policy, GRAPHS, **arguments).ratios.tolist()


def one(wrap=lambda env: env, **options):
    return DummyVecEnv([lambda: wrap(gym.make("tadpole_gym:Tadpole-v0", **options))])


@pytest.mark.parametrize(
    ("algorithm", "policy", "options", "keys"),
    [
        (PPO, "MlpPolicy", {}, None),
        (DQN, "MlpPolicy", {}, None),
        (PPO, "MultiInputPolicy", {"observation": "graph"}, ["edge_weight", "cost"]),
        (PPO, "MultiInputPolicy", {"observation": "full"}, ["features"]),
    ],
)
def test_statistics_are_carried_applied_and_sent(algorithm, policy, options, keys):
    env = VecNormalize(one(**options), clip_obs=2.0, norm_obs_keys=keys)
    model = trained(env, algorithm, policy, **({"buffer_size": 99} if algorithm is DQN else {}))
    env.save("statistics.pkl")
    env.training = False
    expected = in_its_own_env(model)
    assert expected != in_its_own_env(model, env.venv)
    assert ratios(model) == ratios(Network.from_model(model)) == expected
    from_a_file = load("model.zip", normalization="statistics.pkl")
    assert ratios(from_a_file, jobs=2) == ratios(copy.deepcopy(from_a_file)) == expected
    assert ratios(load("model.zip")) == ratios(Network.from_model(algorithm.load("model.zip"))) == expected


def test_normalised_rewards_need_nothing():
    model = trained(VecNormalize(one(), norm_obs=False))
    assert ratios(model) == ratios(load("model.zip")) == in_its_own_env(model)


@pytest.mark.parametrize("algorithm", [PPO, MaskablePPO])
@pytest.mark.parametrize(
    "make",
    [
        lambda: one(shield=2.0),
        lambda: one(ShieldWrapper, actions="edge"),
        lambda: make_vec_env(1, shield=2.0),
    ],
    ids=["option", "wrapper", "batch"],
)
def test_a_model_keeps_the_shield_of_its_training(algorithm, make):
    model = trained(make(), algorithm)
    expected = in_its_own_env(model)
    for policy in (model, ModelPolicy(model), Network.from_model(model), load("model.zip"), shield(model)):
        assert ratios(policy) == expected
    assert ratios(load("model.zip", shield=False)) != expected


def test_a_saved_model_knows_its_action_mode():
    model = trained(one(observation="graph", actions="edge"), policy="MultiInputPolicy")
    assert ratios(load("model.zip")) == in_its_own_env(model)


class Mirror(gym.Wrapper):
    def step(self, action):
        return self.env.step(2 - action)


CHANGING = {
    "observation": centred,
    "action": lambda env: wrappers.TransformAction(
        env, lambda action: (action + 1) % 3, gym.spaces.Discrete(3)
    ),
    "frames": lambda env: wrappers.FrameStackObservation(env, 3),
    "vector frames": lambda env: VecFrameStack(DummyVecEnv([lambda: env]), 3),
}


@pytest.mark.parametrize("wrap", CHANGING.values(), ids=CHANGING)
def test_wrappers_that_change_a_play_are_asked_for_and_played_through(wrap):
    model = trained(wrap(gym.make("Tadpole-v0")))
    for policy in (lambda: ratios(model), lambda: load("model.zip"), lambda: Network.from_model(model)):
        with pytest.raises(TadpoleError, match="WrappedPolicy"):
            policy()
    expected = in_its_own_env(model)
    assert ratios(WrappedPolicy(model, wrap)) == ratios(load("model.zip", wrap=wrap)) == expected


def test_a_wrapped_policy_goes_wherever_a_policy_does(capsys):
    model = trained(VecNormalize(one(centred)))
    model.get_env().training = False
    model.get_env().save("statistics.pkl")
    policy = WrappedPolicy(model, centred)
    assert ratios(policy, jobs=2) == in_its_own_env(model)
    shielded = evaluate(shield(policy), GRAPHS)
    assert shielded.worst <= 2 < evaluate(policy, GRAPHS).worst
    assert shielded.intervention_rate > 0
    assert run(policy, TadpoleAdversary(4)).ratio >= 15 / 11
    assert audit(policy, 4, weights=[1]).exact
    assert (
        main(["compare", "model.zip:wrap=surroundings:centred,normalization=statistics.pkl", "--count", "5"])
        == 0
    )
    assert f"{evaluate(policy, generate(count=5)).mean:.4f}" in capsys.readouterr().out
    with pytest.raises(TadpoleError, match="leave time limits out"):
        ratios(WrappedPolicy(model, lambda env: wrappers.TimeLimit(centred(env), 2)))
    with pytest.raises(TadpoleError, match="but the model has"):
        WrappedPolicy(model, CHANGING["frames"])


class Shaping(gym.Wrapper):
    def step(self, action):
        observation, reward, *rest = self.env.step(action)
        return observation, reward - 1, *rest


def test_a_users_own_wrapper_is_tried_out():
    with pytest.raises(TadpoleError, match="trained under Mirror"):
        ratios(trained(one(Mirror)))
    with pytest.raises(TadpoleError, match="trained under Mirror, which changed its actions"):
        load("model.zip")
    model = trained(
        one(lambda env: wrappers.RecordEpisodeStatistics(wrappers.ClipReward(Shaping(env), -1, 0)))
    )
    with warnings.catch_warnings(action="error"):
        assert ratios(model) == in_its_own_env(model)


@pytest.mark.filterwarnings("ignore:.*fork")
def test_a_live_model_travels_without_its_files_and_pipes():
    env = SubprocVecEnv([lambda: Monitor(gym.make("Tadpole-v0", shield=2.0), "monitor")], "fork")
    model = trained(env, tensorboard_log="logs")
    assert ratios(model, jobs=2) == in_its_own_env(model)
    assert pickle.loads(pickle.dumps(ModelPolicy(model))).model.env is None is not model.env
    env.close()


class ReluInside(ActorCriticPolicy):
    def _build_mlp_extractor(self):
        self.activation_fn = torch.nn.ReLU
        super()._build_mlp_extractor()
        self.activation_fn = torch.nn.Tanh


class Squared(ActorCriticPolicy):
    def _get_action_dist_from_latent(self, latent_pi):
        return super()._get_action_dist_from_latent(latent_pi**2)


class OwnMaskable(MaskableActorCriticPolicy):
    pass


class OwnDqn(DQNPolicy):
    pass


@pytest.mark.parametrize(
    ("algorithm", "policy", "arguments"),
    [
        (PPO, ReluInside, {}),
        (MaskablePPO, OwnMaskable, {}),
        (DQN, OwnDqn, {"buffer_size": 99}),
        (QRDQN, "MlpPolicy", {"buffer_size": 99, "policy_kwargs": {"n_quantiles": 5}}),
        (ARS, "MlpPolicy", {"n_delta": 2}),
        (ARS, "LinearPolicy", {"n_delta": 2}),
        (TRPO, "MlpPolicy", {"n_steps": 16, "batch_size": 16}),
    ],
)
def test_every_kind_of_model_loads_and_exports(algorithm, policy, arguments):
    model = trained(one(), algorithm, policy, **arguments)
    assert type(load("model.zip").model) is algorithm
    assert ratios(load("model.zip")) == ratios(Network.from_model(model)) == in_its_own_env(model)


@pytest.mark.parametrize(
    ("policy", "arguments", "message"),
    [
        (Squared, {}, "more than its linear layers"),
        ("MlpPolicy", {"activation_fn": torch.nn.ELU}, "it has ELU"),
    ],
)
def test_an_export_that_would_differ_is_refused(policy, arguments, message):
    with pytest.raises(TadpoleError, match=message):
        Network.from_model(trained(one(), policy=policy, policy_kwargs=arguments))


@pytest.mark.parametrize("algorithm", [PPO, MaskablePPO, RecurrentPPO])
def test_a_model_samples_its_own_probabilities_from_the_episodes_seed(algorithm):
    recurrent = algorithm is RecurrentPPO
    model = trained(one(), algorithm, "MlpLstmPolicy" if recurrent else "MlpPolicy", **SHORT)
    policy, env = load("model.zip", deterministic=False), gym.make("Tadpole-v0", instances=GRAPHS[:1])
    assert ratios(policy) == ratios(ModelPolicy(model, deterministic=False)) != ratios(policy, seed=1)
    assert ratios(policy)[0] == run(policy, GRAPHS[0]).ratio
    own = []
    for _ in range(150):
        (seen, info), state = env.reset(), None
        while not info["ratio"]:
            masks = {"action_masks": info["action_mask"]} if algorithm is MaskablePPO else {}
            action, state = model.predict(seen, state, deterministic=False, **masks)
            seen, *_, info = env.step(action)
        own.append(info["ratio"])
    assert evaluate(policy, GRAPHS[:1] * 3000).mean == pytest.approx(
        np.mean(own), abs=4 * np.std(own) / 150**0.5
    )
    assert audit(policy, 4, weights=[1]).exact is not recurrent


def test_a_model_without_probabilities_is_not_sampled():
    with pytest.raises(TadpoleError, match="no probabilities"):
        ModelPolicy(trained(one(), DQN, buffer_size=99), deterministic=False)
