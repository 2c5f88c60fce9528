"""Wrappers, random weights, and the plain loop by which the tests of models know the right value."""

import gymnasium as gym
import numpy as np
import torch
from sb3_contrib import QRDQN
from stable_baselines3 import DQN, PPO
from stable_baselines3.common.vec_env import DummyVecEnv, VecEnvWrapper, VecNormalize

from tadpole_gym import evaluate, generate

GRAPHS, ROADS = generate(size=(6, 14), count=12), generate("roads", (12, 16), count=6)


def scramble(model):
    """Draw its weights at random, so that whatever it sees matters."""
    generator = torch.Generator().manual_seed(0)
    with torch.no_grad():
        for parameter in model.policy.parameters():
            parameter.normal_(0, 0.5 if parameter.ndim > 1 else 0.05, generator=generator)
    return model


def plain_loop(actor, env, graphs):
    """The ratios of a model, or of a function of observation and mask, in a `VecEnv` of one environment."""
    ratios = []
    for graph in graphs:
        env.set_options({"instance": graph})
        seen, done, state = env.reset(), [False], None
        while not done[0]:
            masks = np.stack(env.env_method("action_masks"))
            if hasattr(actor, "predict"):
                extra = {"action_masks": masks} if "Mask" in type(actor).__name__ else {}
                actions, state = actor.predict(seen, state, deterministic=True, **extra)
            else:
                one = {key: array[0] for key, array in seen.items()} if isinstance(seen, dict) else seen[0]
                actions = np.array([actor(one, masks[0])])
            seen, _, done, infos = env.step(actions)
        ratios.append(infos[0]["ratio"])
    return ratios


def one(wrap=lambda env: env, env_id="Tadpole-v0", **options):
    return DummyVecEnv([lambda: wrap(gym.make(env_id, **options))])


def trained(env, steps=32, algorithm=PPO, policy="MlpPolicy", **learning):
    own = (
        {"buffer_size": 99} if algorithm in (DQN, QRDQN) else {"n_steps": 16, "batch_size": 16, "n_epochs": 1}
    )
    model = algorithm(policy, env, seed=0, **own)
    scramble(model.learn(steps, **learning) if steps else model).save("model.zip")
    return model


def ratios(policy, graphs=GRAPHS, **arguments):
    return evaluate(policy, graphs, **arguments).ratios.tolist()


def used_once(env):
    (layer := VecNormalize(env)).reset()
    return layer


def centred(env):
    return gym.wrappers.TransformObservation(env, lambda seen: seen - 0.5, env.observation_space)


class VecIdentity(VecEnvWrapper):
    def reset(self):
        return self.venv.reset()

    def step_wait(self):
        return self.venv.step_wait()


class VecTurn(VecIdentity):
    """It changes the actions in place, so that even their sender cannot tell."""

    def step_async(self, actions):
        actions[:] = (actions + 1) % self.action_space.n
        self.venv.step_async(actions)


def without_masks(model):
    """A masked model as a function for `plain_loop`, which does not give it the masks."""
    return lambda observation, mask: int(model.predict(observation, deterministic=True)[0])
