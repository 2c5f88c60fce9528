"""Train one seed. This is the only loop: rounds of learning, validation, attack and checkpoint.

Each round starts from fresh environments and a seed of its own. So a checkpoint holds all the
state there is, and a resumed run ends with the same policy as one that never stopped. (DQN is the
exception: its replay buffer is not saved.)
"""

import inspect
import json
import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import torch
from sb3_contrib import MaskablePPO, RecurrentPPO
from stable_baselines3 import DQN, PPO
from stable_baselines3.common.callbacks import BaseCallback
from stable_baselines3.common.logger import configure
from stable_baselines3.common.utils import ConstantSchedule

import tadpole_baselines
from tadpole_agents.agent_files import MODEL, write_agent
from tadpole_agents.network import Network
from tadpole_agents.recipe import Recipe
from tadpole_agents.run_files import HISTORY, Progress
from tadpole_agents.sb3.model_files import load_model
from tadpole_agents.sb3.vec_env import TadpoleVecEnv
from tadpole_agents.training.validation import Validation, attack
from tadpole_gym import ModelPolicy, TadpoleError, generate
from tadpole_gym.checks import choice, real, whole
from tadpole_gym.files.atomic import replacing, write_text
from tadpole_gym.policies.shield import as_searcher
from tadpole_gym.seeding import derive_seed

_CLASSES: dict[str, Any] = {
    "ppo": PPO,
    "maskable-ppo": MaskablePPO,
    "recurrent-ppo": RecurrentPPO,
    "dqn": DQN,
}
_OURS = ("policy", "env", "seed", "device", "tensorboard_log", "verbose", "_init_setup_model")
_HARD_GRAPHS = 256  # how many of the latest are replayed


class _Ticker(BaseCallback):
    def __init__(self, tick: Callable[[int], None]) -> None:
        super().__init__()
        self._tick = tick

    def _on_step(self) -> bool:
        self._tick(self.num_timesteps)
        return True


@contextmanager
def one_thread() -> Iterator[None]:
    """The result depends on the thread count, and networks this small gain little from more."""
    threads = torch.get_num_threads()
    torch.set_num_threads(1)
    try:
        yield
    finally:
        torch.set_num_threads(threads)


def _environments(recipe: Recipe, hard: list[dict[str, Any]]) -> TadpoleVecEnv:
    parts = recipe.parts()
    if recipe.adversarial_envs:
        options = recipe.options()
        largest = options.interface.max_vertices
        source = {"instances": hard or generate("greedy-trap", largest, stem=options.stem), "size": largest}
        parts.append((recipe.adversarial_envs, recipe.with_source(source)))
    return TadpoleVecEnv(recipe.env_id, parts)


def new_model(recipe: Recipe, seed: int) -> Any:
    """An untrained model. Its attribute `tadpole` is saved with it, and holds the loop's own state."""
    algorithm, arguments = _CLASSES[recipe.algorithm], recipe.arguments()
    allowed = [name for name in inspect.signature(algorithm).parameters if name not in _OURS]
    for name in arguments:
        choice(name, f"hyperparameter of {recipe.algorithm}", allowed)
    for name in {"learning_rate", "ent_coef", "gamma"} & set(arguments):
        real(arguments[name], name)
    if recipe.algorithm != "dqn" and "batch_size" not in recipe.hyperparameters:
        rollout = recipe.envs * whole(arguments["n_steps"], "n_steps", 1)
        arguments["batch_size"] = min(arguments["batch_size"], rollout)
    activation = {"tanh": torch.nn.Tanh, "relu": torch.nn.ReLU}[recipe.activation]
    network = {"net_arch": list(recipe.hidden), "activation_fn": activation}
    policy = "MultiInput" if recipe.options().interface.observation == "graph" else "Mlp"
    policy += "LstmPolicy" if recipe.algorithm == "recurrent-ppo" else "Policy"
    env = _environments(recipe, [])
    try:
        arguments["policy_kwargs"] = network | arguments.get("policy_kwargs", {})
        model = algorithm(policy, env, seed=derive_seed("model", seed) % 2**31, device="cpu", **arguments)
    except (AssertionError, TypeError, ValueError, RuntimeError) as error:
        raise TadpoleError(
            f"{algorithm.__name__} refuses the hyperparameters {recipe.hyperparameters}: {error}"
        ) from None
    model.tadpole = {"history": [], "hard": []}
    return model


def _schedule(model: Any, recipe: Recipe) -> None:
    """Set this round's rates. The library's own schedules would start anew in each round."""
    done, arguments = model.num_timesteps / recipe.steps, recipe.arguments()
    factor = 1.0 - done if recipe.anneal else 1.0
    model.lr_schedule = ConstantSchedule(arguments["learning_rate"] * factor)
    if recipe.algorithm != "dqn":
        model.ent_coef = arguments["ent_coef"] * factor
        return
    decay = min(1.0, done / model.exploration_fraction) if model.exploration_fraction else 1.0
    first, last = model.exploration_initial_eps, model.exploration_final_eps
    model.exploration_schedule = ConstantSchedule(first + decay * (last - first))
    if not model.replay_buffer.size():
        model.learning_starts = model.num_timesteps + arguments["learning_starts"]


def _save(model: Any, path: Path) -> None:
    with replacing(path) as temporary:
        model.save(temporary)


def train_seed(recipe: Recipe, seed: int, folder: Path, progress: Progress | None) -> None:
    """Train in `folder`, from its latest checkpoint if it has one."""
    options, validation = recipe.options(), Validation(recipe)
    greedy = validation.mean_ratio(tadpole_baselines.make("greedy"))
    checkpoints = sorted(folder.glob("checkpoints/step-*.zip"))
    model = load_model(checkpoints[-1]) if checkpoints else new_model(recipe, seed)
    history: list[dict[str, float]] = model.tadpole["history"]
    model.set_logger(configure(str(folder / "tensorboard"), ["tensorboard"]))

    def tick(steps: int) -> None:
        if progress:
            progress(seed, min(steps, recipe.steps), history[-1]["ratio"] if history else None, greedy)

    while model.num_timesteps < recipe.steps:
        round_seed = derive_seed("training", seed, len(history))
        env = _environments(recipe, model.tadpole["hard"])
        model.set_env(env)
        model.set_random_seed(round_seed % 2**31)
        env.seed(round_seed)  # a batch uses seed + index, so small seeds would share most of their graphs
        _schedule(model, recipe)
        steps = min(recipe.checkpoint_every, recipe.steps - model.num_timesteps)
        model.learn(
            steps,
            callback=_Ticker(tick),
            reset_num_timesteps=False,
            log_interval=10**9 if recipe.algorithm == "dqn" else 1,
        )

        actions = options.interface.actions
        network = None if recipe.algorithm == "recurrent-ppo" else Network.from_model(model, actions)
        policy = as_searcher(network or ModelPolicy(model, actions=actions))
        ratio = validation.mean_ratio(policy)
        is_best = ratio < min((row["ratio"] for row in history), default=math.inf)
        history.append({"steps": model.num_timesteps, "ratio": ratio, "greedy": greedy})
        model.logger.record("validation/mean_ratio", ratio)
        model.logger.record("validation/greedy_mean_ratio", greedy)
        model.logger.dump(model.num_timesteps)

        if recipe.adversarial_envs:
            found = [graph.to_dict() for graph in attack(policy, recipe, round_seed)]
            model.tadpole["hard"] = (model.tadpole["hard"] + found)[-_HARD_GRAPHS:]
        if is_best:
            _save(model, folder / MODEL)
            origin = {
                "algorithm": recipe.algorithm,
                "seed": seed,
                "steps": model.num_timesteps,
                "validation": ratio,
            }
            write_agent(folder, network, options.interface, options.shield, origin)
        write_text(folder / HISTORY, json.dumps(history, indent=1) + "\n")
        _save(model, folder / "checkpoints" / f"step-{model.num_timesteps:012d}.zip")
        tick(model.num_timesteps)
    model.logger.close()
