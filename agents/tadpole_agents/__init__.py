"""Trained agents, and training. Only what uses Stable-Baselines3 or torch needs the extra [train]."""

from typing import TYPE_CHECKING, Any

from tadpole_agents.graph_networks import GraphBatch, graph_batch
from tadpole_agents.loading import AGENTS, load, load_seeds
from tadpole_agents.network import Network
from tadpole_agents.recipe import RECIPES, Recipe
from tadpole_agents.sb3.extra import require_training
from tadpole_agents.training.runs import resume, train
from tadpole_gym.measuring.run_folders import read_run_folder

if TYPE_CHECKING:
    from tadpole_agents.sb3.vec_env import TadpoleVecEnv

__all__ = [
    "AGENTS",
    "RECIPES",
    "GraphBatch",
    "Network",
    "Recipe",
    "graph_batch",
    "load",
    "load_seeds",
    "make_vec_env",
    "resume",
    "train",
]

read_run_folder.supply(load_seeds)


def make_vec_env(
    n: int, env_id: str = "Tadpole-v0", *, seed: int | None = None, **options: Any
) -> "TadpoleVecEnv":
    """A compiled batch of environments for Stable-Baselines3.

    Args:
        n: How many environments.
        env_id: The id of one of our environments.
        seed: The seed of the first reset. Environment i gets seed + i.
        **options: The environment's options, as for `gym.make`.

    Returns:
        A `VecEnv`.

    Raises:
        TadpoleError: For a bad option, or if the extra [train] is not installed.
    """
    require_training()
    from tadpole_agents.sb3.vec_env import TadpoleVecEnv

    env = TadpoleVecEnv(env_id, [(n, options)])
    if seed is not None:
        env.seed(seed)
    return env
