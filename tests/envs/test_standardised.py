"""The observation `standardised`, and policies that were trained on it or on the reward `regret`."""

import gymnasium as gym
import numpy as np
import pytest
from stable_baselines3 import PPO

from helpers import play
from tadpole_agents import Network, Recipe, load
from tadpole_gym import (
    Observation,
    TadpoleError,
    WrappedPolicy,
    evaluate,
    feature_names,
    generate,
    register_observation,
    run,
)
from tadpole_gym.exploration.observations import interface

CASES = [("Tadpole-v0", {}), ("Tadpole-v0", {"actions": "edge"}), ("GraphExploration-v0", {"choices": 4})]


def observations(env_id, **options):
    env = gym.make(env_id, **options)
    return np.array([result[0] for seed in range(40) for result in play(env, seed)])


@pytest.mark.parametrize(("env_id", "options"), CASES)
def test_it_is_the_features_stretched_onto_its_space_and_nearly_standard(env_id, options):
    features = observations(env_id, **options)
    standardised = observations(env_id, observation="standardised", **options)
    space = gym.make(env_id, observation="standardised", **options).observation_space
    assert standardised == pytest.approx(space.low + features * (space.high - space.low), abs=1e-5)
    assert len(feature_names(**options, observation="standardised")) == space.shape[0]
    assert np.median(abs(standardised.mean(axis=0))) < 0.5
    assert 0.7 < np.median(standardised.std(axis=0)) < 1.3


@pytest.mark.parametrize(("env_id", "options"), CASES)
def test_a_model_and_its_export_play_as_in_the_training_and_the_export_takes_features_too(env_id, options):
    env = gym.make(env_id, observation="standardised", **options)
    PPO("MlpPolicy", env, n_steps=16, batch_size=16, n_epochs=1, seed=0).learn(16).save("model")
    model = PPO.load("model")
    network = Network.from_model(model)
    plain = gym.make(env_id, **options)

    for seed in range(3):
        observation, info = env.reset(seed=seed)
        features, _ = plain.reset(seed=seed)
        while not info["ratio"]:
            action, _ = model.predict(observation, deterministic=True)
            assert network(observation) == network(features) == action
            assert network(np.array([features, observation])).tolist() == [action] * 2
            assert (network.interface.legal(observation) == info["action_mask"]).all()
            observation, *_, info = env.step(action)
            features, *_ = plain.step(action)
        graph = env.unwrapped.episode.graph
        assert run(model, graph).cost == run(network, graph).cost == pytest.approx(info["cost"])


def test_a_users_observation_of_that_name_still_registers(monkeypatch):
    class Mine(Observation):
        name = "standardised"

        def space(self, interface):
            return gym.spaces.Box(0, 1, (1,))

        def observe(self, views, interface):
            return np.zeros((len(views), 1), np.float32)

    monkeypatch.setattr(interface, "_REGISTERED", interface.registered())
    with pytest.warns(UserWarning, match="replaces the built-in"):
        register_observation(Mine())
    assert gym.make("Tadpole-v0", observation="standardised").reset()[0].shape == (1,)


class ShowsRewards(gym.Wrapper):
    def step(self, action):
        observation, reward, *rest = self.env.step(action)
        observation[0] = -reward / (1 - reward)
        return observation, reward, *rest


@pytest.mark.parametrize("wrap", [ShowsRewards, gym.wrappers.RecordEpisodeStatistics])
def test_a_model_that_reads_its_regret_is_refused(wrap):
    env = wrap(gym.make("Tadpole-v0", reward="regret"))
    model = PPO("MlpPolicy", env, n_steps=16, batch_size=16, n_epochs=1, seed=0).learn(16)
    graphs = generate(count=3)
    if wrap is ShowsRewards:
        with pytest.raises(TadpoleError, match="tells of the hidden graph"):
            WrappedPolicy(model, wrap)
    else:
        assert evaluate(WrappedPolicy(model, wrap), graphs).mean == evaluate(model, graphs).mean


@pytest.mark.parametrize(
    "overrides",
    [
        {"algorithm": "double-oracle"},
        {"algorithm": "dqn"},
        {"env_id": "TadpoleAdversary-v0"},
        {"env_id": "GraphExploration-v0", "env": {"family": "roads"}},
    ],
)
def test_where_the_default_recipes_settings_do_not_apply_it_is_that_of_release_0_3(overrides):
    assert Recipe.load(**overrides) == Recipe(**overrides)
    assert Recipe.load(algorithm="maskable-ppo").env["reward"] == "regret"


@pytest.mark.parametrize(("agent", "env_id"), [("ppo", "Tadpole-v0"), ("explorer", "GraphExploration-v0")])
def test_an_agent_of_plain_features_refuses_it(agent, env_id):
    agent = load(agent, shield=False)
    for observation in observations(env_id, observation="standardised", choices=agent.interface.width)[:50]:
        with pytest.raises(
            TadpoleError, match="takes the observation 'features', and was given 'standardised'"
        ):
            agent.predict(observation)
