"""A training is judged by what is seen to happen in it, and being watched changes nothing."""

import gymnasium as gym
import numpy as np
import pytest
import torch
from gymnasium import wrappers
from sb3_contrib import MaskablePPO
from sb3_contrib.common.wrappers import ActionMasker
from stable_baselines3 import PPO
from stable_baselines3.common.base_class import BaseAlgorithm
from stable_baselines3.common.vec_env import DummyVecEnv, SubprocVecEnv

from helpers import SLOW
from surroundings import GRAPHS, ROADS, one, plain_loop, ratios, trained, without_masks
from tadpole_agents import Network, load, make_vec_env
from tadpole_baselines import ShieldWrapper
from tadpole_cli.main import main
from tadpole_gym import (
    FunctionPolicy,
    ModelPolicy,
    Observation,
    TadpoleError,
    WrappedPolicy,
    audit,
    generate,
    register_observation,
)

pytestmark = pytest.mark.filterwarnings("error:.*record of its training", "ignore:.*fork")

GAMES = {
    "tadpoles": ({"env_id": "Tadpole-v0"}, {"bound": 2.0}, GRAPHS),
    "general": ({"env_id": "GraphExploration-v0", "choices": 3, "size": 12}, {"slack": 0.05}, ROADS),
}
every_game = pytest.mark.parametrize(("options", "shield", "graphs"), GAMES.values(), ids=GAMES)


class ToTheCore(gym.Wrapper):
    def __getattr__(self, name):
        return getattr(self.unwrapped, name)


class OneLayerIn(gym.Wrapper):
    def __getattr__(self, name):
        return getattr(self.env, name)


class ByItsOwnMethod(gym.Wrapper):
    def get_wrapper_attr(self, name):
        return getattr(self.unwrapped, name)


class NoWrapperAtAll(gym.Env):
    def __init__(self, env):
        self.inner, self.observation_space, self.action_space = env, env.observation_space, env.action_space
        self.step, self.reset = env.step, env.reset

    def __getattr__(self, name):
        return self.inner.get_wrapper_attr(name)


FORWARDERS = [ToTheCore, OneLayerIn, ByItsOwnMethod, NoWrapperAtAll]


def mirrored(env):
    return wrappers.TransformAction(env, lambda action: 2 - action, gym.spaces.Discrete(3))


def vec_env(wrap, in_workers, env_id, **options):
    def make():
        return wrap(gym.make(env_id, **options))

    return SubprocVecEnv([make], "fork") if in_workers else DummyVecEnv([make])


@every_game
@pytest.mark.parametrize("in_workers", [False, True])
@pytest.mark.parametrize("forwarder", FORWARDERS)
def test_no_way_of_forwarding_hides_a_change(forwarder, in_workers, options, shield, graphs):
    for wrap in (lambda env: mirrored(forwarder(env)), lambda env: forwarder(mirrored(env))):
        model = trained(env := vec_env(wrap, in_workers, **options))
        env.close()
        for open_it, given in ((ModelPolicy, model), (load, "model.zip")):
            with pytest.raises(TadpoleError, match="changed its actions"):
                open_it(given)
    assert ratios(load("model.zip", wrap=mirrored), graphs) == plain_loop(model, one(wrap, **options), graphs)


@every_game
@pytest.mark.parametrize("in_workers", [False, pytest.param(True, marks=SLOW)])
@pytest.mark.parametrize("forwarder", FORWARDERS)
def test_no_way_of_forwarding_hides_a_shield(forwarder, in_workers, options, shield, graphs):
    wraps = [lambda env: forwarder(ShieldWrapper(env, **shield))]
    if forwarder is not NoWrapperAtAll:
        wraps.append(lambda env: ShieldWrapper(forwarder(env), **shield))
    for wrap in wraps:
        model = trained(env := vec_env(wrap, in_workers, **options), 96)
        env.close()
        expected = plain_loop(model, one(wrap, **options), graphs)
        assert ratios(load("model.zip"), graphs) == expected != plain_loop(model, one(**options), graphs)


def test_masks_that_bypass_a_shield_are_noticed_and_played_through():
    def wrap(env):
        return ToTheCore(ShieldWrapper(env, slack=0.5))

    general, graphs = {"env_id": "GraphExploration-v0", "size": 30}, generate("roads", 30, count=6)
    model = trained(one(wrap, **general), 64, MaskablePPO)
    with pytest.raises(TadpoleError, match="changed its masks"):
        ratios(model, graphs)
    expected = plain_loop(model, one(wrap, **general), graphs)
    assert expected != plain_loop(model, one(slack=0.5, **general), graphs)
    assert ratios(WrappedPolicy(model, wrap), graphs) == expected


def test_what_is_seen_outranks_the_wrappers_classes(monkeypatch):
    step = wrappers.OrderEnforcing.step
    monkeypatch.setattr(wrappers.OrderEnforcing, "step", lambda env, action: step(env, 2 - action))
    with pytest.raises(TadpoleError, match="under a wrapper, which changed its actions"):
        ratios(trained(one()))

    def shielded_step(env, action):
        env.unwrapped.shield = 2.5
        result = step(env, action)
        env.unwrapped.shield = None
        return result

    monkeypatch.setattr(wrappers.OrderEnforcing, "step", shielded_step)
    assert ModelPolicy(trained(one())).trained_shield == 2.5


@every_game
def test_a_model_that_learned_without_masks_plays_without_them(options, shield, graphs):
    options = options | ({"choices": 8} if "slack" in shield else {"shield": 2.0})
    model = trained(one(**options), algorithm=MaskablePPO, use_masking=False)
    expected, with_masks = (
        plain_loop(actor, one(**options), graphs) for actor in (without_masks(model), model)
    )
    for policy in (
        model,
        load("model.zip"),
        Network.from_model(model),
        WrappedPolicy(model, lambda env: env),
    ):
        assert ratios(policy, graphs) == expected != with_masks
    assert ratios(load("model.zip", masked=True), graphs) == with_masks
    assert ratios(model.learn(16), graphs) == plain_loop(model, one(**options), graphs)
    with pytest.raises(TadpoleError, match="takes no action masks"):
        ModelPolicy(trained(one()), masked=True)


class Noisy(Observation):
    name = "noisy"

    def space(self, interface):
        return gym.spaces.Box(0.0, 1.0, (2,), np.float32)

    def observe(self, views, interface):
        return torch.rand(len(views), 2).numpy()


def random_masks(env):
    return ActionMasker(env, lambda _: np.r_[True, torch.rand(2).numpy() < 0.5])


@pytest.mark.parametrize(
    "make",
    [
        lambda: one(random_masks),
        lambda: one(observation="noisy"),
        lambda: make_vec_env(2, observation="noisy"),
    ],
)
def test_watching_changes_no_weight(make, monkeypatch):
    def weights():
        model = MaskablePPO("MlpPolicy", make(), n_steps=16, batch_size=16, n_epochs=1, seed=0).learn(64)
        return model, torch.cat([parameter.ravel() for parameter in model.policy.parameters()])

    register_observation(Noisy())
    watched, its_weights = weights()
    assert "observations" not in watched.observation_space.tadpole_gym_training.data()["changes"]
    monkeypatch.setattr(BaseAlgorithm, "_setup_learn", BaseAlgorithm._setup_learn.__wrapped__)
    assert torch.equal(its_weights, weights()[1])


class AnswersEverything(gym.Wrapper):
    training_setup = "my own"

    def __getattr__(self, name):
        return None


@pytest.mark.parametrize("kind", [DummyVecEnv, SubprocVecEnv])
def test_another_environments_training_is_asked_nothing(kind, monkeypatch):
    trained(one())
    env = kind([lambda: AnswersEverything(gym.make("CartPole-v1"))], *["fork"] * (kind is SubprocVecEnv))
    asked = []
    for name in ("get_attr", "has_attr", "env_method", "env_is_wrapped"):
        monkeypatch.setattr(kind, name, lambda *question, **_: asked.append(question) or [None])
    model = PPO("MlpPolicy", env, n_steps=16, batch_size=16).learn(16)
    env.close()
    assert not asked
    assert model.observation_space is env.observation_space


def test_another_environment_may_borrow_our_space():
    borrowed = gym.make("Tadpole-v0", observation="graph", size=4).action_space
    env = DummyVecEnv(
        [lambda: wrappers.TransformAction(AnswersEverything(gym.make("MountainCar-v0")), int, borrowed)]
    )
    assert not hasattr(trained(env).observation_space, "tadpole_gym_training")


def test_a_wrapper_that_is_thrown_away_leaves_no_mark():
    env = gym.make("Tadpole-v0")
    before = dict(env.action_space.tadpole_gym_setup)
    assert ShieldWrapper(mirrored(env)).observation_space.tadpole_gym_setup == before
    assert env.action_space.tadpole_gym_setup == before
    model = trained(env)
    assert ratios(load("model.zip")) == plain_loop(model, one(), GRAPHS)


def test_like_sees_through_forwarding():
    for make in (
        lambda wrap: wrap(gym.make("Tadpole-v0")),
        lambda wrap: gym.make_vec("Tadpole-v0", 1, "async", {"context": "fork"}, [wrap]),
    ):
        env = make(lambda env: ShieldWrapper(ToTheCore(env)))
        assert FunctionPolicy.like(env, lambda _: 0).trained_shield == 2
        env.close()
        env = make(lambda env: mirrored(ToTheCore(env)))
        with pytest.raises(TadpoleError, match="TransformAction may change"):
            FunctionPolicy.like(env, lambda _: 0)
        env.close()


class Slips(gym.ActionWrapper):
    """It is greedy, but for one step in a hundred."""

    def action(self, action):
        return self.np_random.integers(3) if self.np_random.random() < 0.01 else 0


@pytest.mark.filterwarnings("ignore:.*does not repeat")
@SLOW
def test_an_audit_of_a_wrapper_that_seldom_slips_is_refused_or_repeats(capsys):
    model, refused = trained(one(Slips)), 0
    for seed in range(4):
        try:
            assert audit(WrappedPolicy(model, Slips), 16, budget=300, seed=seed).ratio > 1.5
        except TadpoleError as error:
            refused += "randomized=True" in str(error)
    assert refused
    found = audit(load("model.zip", wrap=Slips, randomized=True), 16, budget=300)
    assert found.interval[0] <= found.ratio <= found.interval[1]
    assert main(["audit", "model.zip:wrap=test_watching:Slips,randomized=true", "--budget", "100"]) == 0
    assert "expected ratio" in capsys.readouterr().out


def test_an_action_that_the_masks_never_allow_need_not_be_seen():
    def wrap(env):
        return ActionMasker(env, lambda env: env.unwrapped.action_masks())

    cycles, model = generate(count=5, stem=False), trained(one(wrap, "Cycle-v0"), 96, MaskablePPO)
    assert ratios(load("model.zip"), cycles) == plain_loop(model, one(wrap, "Cycle-v0"), cycles)


def test_a_shield_that_workers_get_later_is_noticed():
    def switch_it_on(variables, _):
        if variables["self"].num_timesteps == 100:
            env.env_method("set_wrapper_attr", "shield", 2.0)
        return True

    trained(env := vec_env(lambda env: env, True, "Tadpole-v0"), 272, callback=switch_it_on)
    env.close()
    with pytest.raises(TadpoleError, match="differed"):
        load("model.zip")
