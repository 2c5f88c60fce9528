"""TorchRL's GymEnv: check it, and roll out greedy."""

import torch
from torchrl.envs import GymEnv, check_env_specs

import tadpole_baselines
import tadpole_gym

env = GymEnv("Tadpole-v0", family="decoy", categorical_action_encoding=True)
check_env_specs(env)

env.set_seed(0)
rollout = env.rollout(100, lambda td: td.set("action", torch.tensor(0)))
ratio = -rollout["next", "reward"].sum().item()
print(f"greedy took {len(rollout)} steps, for a ratio of {ratio:.3f}")

expected = tadpole_gym.run(tadpole_baselines.make("greedy"), env.unwrapped.episode.graph).ratio
assert abs(ratio - expected) < 1e-5
