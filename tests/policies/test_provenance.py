"""What a model was trained in: the cases beside the route matrix."""

import base64
import json
import random
import subprocess
import sys
import zipfile
from pathlib import Path

import gymnasium as gym
import numpy as np
import pytest
from gymnasium import wrappers
from sb3_contrib import QRDQN, MaskablePPO
from sb3_contrib.common.wrappers import ActionMasker
from stable_baselines3 import PPO
from stable_baselines3.common.callbacks import EvalCallback
from stable_baselines3.common.vec_env import DummyVecEnv, VecFrameStack, VecNormalize

from surroundings import (
    GRAPHS,
    ROADS,
    VecIdentity,
    VecTurn,
    centred,
    one,
    plain_loop,
    ratios,
    trained,
    used_once,
)
from tadpole_agents import Network, load, make_vec_env
from tadpole_baselines import ShieldWrapper
from tadpole_gym import ModelPolicy, TadpoleError, WrappedPolicy
from tadpole_gym.envs.single import TadpoleEnv

pytestmark = pytest.mark.filterwarnings("error:.*(no record|also trained)")


def frozen(env):
    for layer in (env, env.venv):
        layer.training = False
    return env


def test_a_change_to_edge_actions_is_followed():
    trained(one(observation="graph"), policy="MultiInputPolicy")
    model = PPO.load("model.zip", env=one(observation="graph", actions="edge")).learn(16)
    model.save("model.zip")
    expected = plain_loop(model, model.get_env(), GRAPHS)
    assert ratios(load("model.zip")) == ratios(ModelPolicy(PPO.load("model.zip"), actions="edge")) == expected
    assert ratios(PPO.load("model.zip").policy) == expected
    with pytest.raises(TadpoleError, match="trained with actions='edge', not 'frontier'"):
        load("model.zip", actions="frontier")


def test_what_happens_to_the_env_after_the_training_does_not_count():
    env = gym.make("Tadpole-v0")
    model = trained(env)
    expected = plain_loop(model, one(), GRAPHS)
    model.set_env(ShieldWrapper(env))
    model.save("model.zip")
    assert (
        ratios(model) == ratios(load("model.zip")) == expected != plain_loop(model, model.get_env(), GRAPHS)
    )
    assert ratios(load("model.zip", shield=2.0)) == plain_loop(model, model.get_env(), GRAPHS)


def test_a_policy_follows_its_model_or_refuses():
    model = trained(VecNormalize(one()))
    policy, wrapped = ModelPolicy(model), WrappedPolicy(model, lambda env: env)
    model.set_env(VecNormalize(one(family="unit")))
    model.learn(16)
    assert ratios(policy) == ratios(wrapped) == plain_loop(model, frozen(model.get_env()), GRAPHS)
    model.set_env(one(shield=2.0))
    model.learn(16)
    for stale in (policy, wrapped):
        with pytest.raises(TadpoleError, match="make the policy anew"):
            ratios(stale)


def shield_later(model):
    model.get_env().envs[0].unwrapped.shield = 2.0


def learn_unseen(model):
    model.start_time += 1


@pytest.mark.parametrize(
    ("make", "steps", "then", "cause"),
    [
        (
            lambda: DummyVecEnv([lambda s=s: gym.make("Tadpole-v0", shield=s) for s in (2, 3, 2, 2, 2)]),
            16,
            id,
            "differed",
        ),
        (one, 16, shield_later, "differed"),
        (one, 16, learn_unseen, "nothing recorded"),
        (one, 0, lambda model: model.set_env(one(shield=2.0)), "never learned"),
    ],
)
def test_evidence_that_disagrees_is_refused_until_the_user_settles_it(make, steps, then, cause):
    model = trained(make(), steps)
    then(model)
    with pytest.raises(TadpoleError, match=f"{cause}.*state the options"):
        ratios(model)
    assert ratios(ModelPolicy(model, shield=2.0, wrap=False)) == plain_loop(model, one(shield=2.0), GRAPHS)


@pytest.mark.parametrize("algorithm", [PPO, QRDQN])
def test_nested_statistics_all_apply_whatever_env_is_attached(algorithm):
    env = VecNormalize(VecNormalize(one(), clip_obs=1.0))
    model = trained(env, algorithm=algorithm)
    env.save("outer.pkl")
    env.venv.save("inner.pkl")
    expected = plain_loop(model, frozen(env), GRAPHS)
    for policy in (
        model,
        *(algorithm.load("model.zip", env=other) for other in (one(), VecNormalize(one()))),
        load("model.zip", normalization=["inner.pkl", "outer.pkl"]),
        ModelPolicy(model, normalization=env),
    ):
        assert ratios(policy) == expected
    for wrong, message in (
        (lambda: load("model.zip", normalization="outer.pkl"), "normalised 2 times"),
        (lambda: load("model.zip", normalization=False), "normalised 2 times"),
        (lambda: ModelPolicy(model, normalization=VecNormalize(VecNormalize(one()))), "never seen"),
        (lambda: Network.from_model(model), "normalised 2 times"),
    ):
        with pytest.raises(TadpoleError, match=message):
            wrong()


def stacked(env, normalize=VecNormalize):
    return VecFrameStack(normalize(DummyVecEnv([lambda: env])), 2)


def test_a_new_vec_normalize_in_wrap_gets_the_trainings_statistics():
    model = trained(stacked(gym.make("Tadpole-v0")))
    model.get_env().venv.save("statistics.pkl")
    expected = plain_loop(model, frozen(model.get_env()), GRAPHS)
    for arguments in (
        {"wrap": stacked},
        {"wrap": stacked, "normalization": "statistics.pkl"},
        {"wrap": lambda env: stacked(env, lambda inner: VecNormalize.load("statistics.pkl", inner))},
    ):
        assert ratios(load("model.zip", **arguments)) == expected
    assert ratios(WrappedPolicy(model, stacked), jobs=2) == expected
    for arguments, message in (
        ({"wrap": stacked, "normalization": "nowhere.pkl"}, "nowhere.pkl cannot be read"),
        ({"wrap": lambda env: stacked(env, lambda inner: inner)}, "must have one in its place"),
        ({"wrap": lambda env: stacked(env, used_once)}, "fewer observations"),
        ({"wrap": lambda env: VecNormalize(stacked(env, lambda inner: inner))}, "other observations"),
    ):
        with pytest.raises(TadpoleError, match=message):
            load("model.zip", **arguments)


class Passes(gym.Wrapper):
    def step(self, action):
        return self.env.step(action)


class SwapsTheLast(gym.Wrapper):
    def step(self, action):
        return self.env.step(0 if action == self.action_space.n - 1 else action)


class Repeats(gym.Wrapper):
    def step(self, action):
        result = self.env.step(action)
        return result if result[2] else self.env.step(action)


class OwnStep(VecIdentity):
    def step(self, actions):
        return super().step(2 - actions)


class VecOtherStart(VecIdentity):
    def reset(self):
        return self.venv.reset() / 2


class MirrorEnv(TadpoleEnv):
    def step(self, action):
        return super().step(2 - action)


class ServesMasks(gym.Wrapper):
    def get_wrapper_attr(self, name):
        return (lambda: np.arange(3) == 0) if name == "action_masks" else super().get_wrapper_attr(name)


def on_roads(wrap, choices):
    return one(wrap, "GraphExploration-v0", choices=choices)


@pytest.mark.parametrize("steps", [0, 128], ids=["tried out", "watched"])
@pytest.mark.parametrize(
    ("make", "changed"),
    [
        (lambda: on_roads(Passes, 2), None),
        (lambda: on_roads(lambda env: wrappers.TransformAction(env, int, env.action_space), 2), None),
        (lambda: on_roads(SwapsTheLast, 8), "actions"),
        (lambda: one(Repeats), "actions"),
        (lambda: one(lambda env: ActionMasker(env, lambda env: env.unwrapped.action_masks())), None),
        (lambda: one(lambda env: ActionMasker(env, lambda env: np.arange(3) == 0)), "masks"),
        (lambda: one(lambda env: Passes(ShieldWrapper(env))), None),
        (lambda: VecIdentity(VecNormalize(one(Passes), training=False)), None),
        (lambda: VecIdentity(make_vec_env(1, shield=2.0)), None),
        (lambda: VecTurn(make_vec_env(1)), "actions"),
        (lambda: VecOtherStart(one()), "observations"),
        (lambda: one(lambda _: MirrorEnv()), "actions"),
        (lambda: one(lambda _: type("Same", (TadpoleEnv,), {})()), None),
        (lambda: one(ServesMasks), "masks"),
    ],
)
def test_wrappers_are_judged_by_what_they_do(make, changed, steps):
    env = make()
    general = env.action_space.n != 3
    model, graphs = trained(env, steps, PPO if general else MaskablePPO), ROADS if general else GRAPHS
    if changed:
        with pytest.raises(TadpoleError, match=f"which changed its {changed}.*WrappedPolicy"):
            ratios(model)
        with pytest.raises(TadpoleError, match=r"changed.*WrappedPolicy"):
            load("model.zip")
        return
    expected = ratios(model, graphs)
    if not steps:  # the file was written before anything was known
        with pytest.raises(TadpoleError, match=r"may have changed.*wrap=False"):
            load("model.zip")
    assert ratios(load("model.zip", wrap=None if steps else False), graphs) == expected
    assert expected == plain_loop(model, env, graphs)


@pytest.mark.parametrize("steps", [0, 128])
@pytest.mark.parametrize("inner", [False, True])
def test_a_method_that_is_replaced_on_an_object_counts_as_a_wrapper(steps, inner):
    env = gym.make("Tadpole-v0")
    layer = env.unwrapped if inner else env
    layer.step = lambda action, step=layer.step: step(2 - action)
    with pytest.raises(TadpoleError, match=f"under {type(layer).__name__}, which.* changed"):
        ratios(trained(env, steps))


def test_a_step_that_cannot_be_watched_is_not_trusted():
    model = trained(OwnStep(one()), 128)
    for policy in (lambda: load("model.zip"), lambda: ModelPolicy(model, wrap=False)):
        with pytest.raises(TadpoleError, match="OwnStep"):
            policy()


class Logs(gym.Wrapper):
    def step(self, action):
        self.log.append(random.random())
        return self.env.step(action)


def test_watching_calls_no_wrapper_and_bears_an_evaluation_on_the_same_env(monkeypatch):
    monkeypatch.setattr(Logs, "log", [], raising=False)
    trained(one(Logs), 128)
    assert len(Logs.log) == 128
    env = one(Logs)
    model = trained(
        env, 128, callback=EvalCallback(env, eval_freq=25, n_eval_episodes=1, verbose=0, warn=False)
    )
    assert ratios(load("model.zip")) == plain_loop(model, one(), GRAPHS)


def test_a_wrap_that_leaves_out_a_wrapper_is_refused():
    trained(VecTurn(one(centred)))
    with pytest.raises(TadpoleError, match="changed its actions, and wrap does not; it lacks VecTurn"):
        load("model.zip", wrap=centred)
    with pytest.raises(TadpoleError, match="which changed its actions and observations"):
        load("model.zip", wrap=False)


def test_a_wrapped_model_keeps_its_padding_and_takes_a_slack():
    def flat(**options):
        return one(
            wrappers.FlattenObservation, "GraphExploration-v0", observation="graph", size=16, **options
        )

    model = trained(flat())
    assert ratios(load("model.zip", wrap=wrappers.FlattenObservation), ROADS) == plain_loop(
        model, flat(), ROADS
    )
    shielded = ratios(WrappedPolicy(model, wrappers.FlattenObservation, slack=0.0), ROADS)
    assert shielded == plain_loop(model, flat(slack=0.0), ROADS) != plain_loop(model, flat(), ROADS)


def test_a_script_that_never_imports_us_is_recorded_and_its_file_needs_nothing_of_ours():
    Path("script.py").write_text(
        "from stable_baselines3 import PPO\n"
        "from stable_baselines3.common.env_util import make_vec_env\n"
        "from stable_baselines3.common.vec_env import SubprocVecEnv\n"
        "env = make_vec_env('tadpole_gym:Tadpole-v0', env_kwargs={'shield': 2.5}, vec_env_cls=SubprocVecEnv,"
        " vec_env_kwargs={'start_method': 'fork'})\n"
        "PPO('MlpPolicy', env, n_steps=16, batch_size=16).learn(16).save('model.zip')\n"
    )
    subprocess.run([sys.executable, "script.py"], check=True)
    assert load("model.zip").bound == 2.5
    pickles = json.loads(zipfile.ZipFile("model.zip").read("data")).values()
    raw = b"".join(base64.b64decode(one[":serialized:"]) for one in pickles if ":serialized:" in str(one))
    assert b"tadpole_gym_training" in raw
    assert b"tadpole_gym." not in raw


def test_a_record_of_a_later_release_asks_for_an_upgrade():
    trained(one())
    model = PPO.load("model.zip")
    model.observation_space.tadpole_gym_training["version"] += 1
    with pytest.raises(TadpoleError, match="upgrade"):
        ratios(model)
