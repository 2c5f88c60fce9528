"""RLlib's PPO with action masks, inside the shield. docs/ecosystem.md says how to keep Ray on loopback."""

import gymnasium as gym
import numpy as np
import torch
from ray.rllib.algorithms.ppo import PPOConfig
from ray.rllib.core.columns import Columns
from ray.rllib.core.rl_module.apis import ValueFunctionAPI
from ray.rllib.core.rl_module.rl_module import RLModuleSpec
from ray.rllib.core.rl_module.torch import TorchRLModule
from ray.tune.registry import register_env


class MaskInObservation(gym.ObservationWrapper):
    """RLlib's modules see only observations, so the mask becomes their last three entries."""

    def __init__(self, env):
        super().__init__(env)
        self.observation_space = gym.spaces.Box(0.0, 1.0, (env.observation_space.shape[0] + 3,), np.float32)

    def observation(self, observation):
        return np.concatenate([observation, self.unwrapped.action_masks()])


def small_network(inputs, outputs):
    return torch.nn.Sequential(torch.nn.Linear(inputs, 64), torch.nn.Tanh(), torch.nn.Linear(64, outputs))


class MaskedModule(TorchRLModule, ValueFunctionAPI):
    """An actor that gives masked actions no probability, and a critic."""

    def setup(self):
        inputs = self.observation_space.shape[0]
        self.actor = small_network(inputs, 3)
        self.critic = small_network(inputs, 1)

    def _forward(self, batch, **kwargs):
        observations = batch[Columns.OBS]
        is_masked = observations[..., -3:] == 0
        logits = self.actor(observations).masked_fill(is_masked, -1e9)
        return {Columns.ACTION_DIST_INPUTS: logits}

    def compute_values(self, batch, embeddings=None):
        return self.critic(batch[Columns.OBS]).squeeze(-1)


def refuse_masked_actions(*, episode, **kwargs):
    assert not episode.get_infos(-1)["illegal_action"]


register_env("tadpole", lambda options: MaskInObservation(gym.make("tadpole_gym:Tadpole-v0", **options)))
algorithm = (
    PPOConfig()
    .environment("tadpole", env_config={"shield": 2.0})
    .env_runners(num_env_runners=1, num_envs_per_env_runner=8)
    .rl_module(rl_module_spec=RLModuleSpec(module_class=MaskedModule))
    .training(gamma=1.0, lr=2e-3, num_epochs=4, minibatch_size=512)
    .callbacks(on_episode_step=refuse_masked_actions)
    .build_algo()
)
for _ in range(5):
    mean_return = algorithm.train()["env_runners"]["episode_return_mean"]
    print(f"mean ratio {-mean_return:.3f}")
algorithm.stop()
