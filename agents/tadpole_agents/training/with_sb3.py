"""Stable-Baselines3's algorithms as learners. DQN's replay buffer is not saved with a checkpoint."""

import inspect
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import torch
from sb3_contrib import MaskablePPO, RecurrentPPO
from stable_baselines3 import DQN, PPO
from stable_baselines3.common.callbacks import BaseCallback
from stable_baselines3.common.logger import configure
from stable_baselines3.common.utils import ConstantSchedule

from tadpole_agents.agent_files import MODEL
from tadpole_agents.hyperparameters import DqnSettings, PpoSettings
from tadpole_agents.network import Network
from tadpole_agents.recipe import Recipe
from tadpole_agents.sb3.model_files import load_model
from tadpole_agents.sb3.vec_env import TadpoleVecEnv
from tadpole_agents.training.learner import Learner, ReportSteps, TrainingState
from tadpole_gym import ModelPolicy, Searcher, TadpoleError
from tadpole_gym.checks import choice, real, whole
from tadpole_gym.files.atomic import replacing
from tadpole_gym.seeding import derive_seed

_CLASSES: dict[str, Any] = {
    "ppo": PPO,
    "maskable-ppo": MaskablePPO,
    "recurrent-ppo": RecurrentPPO,
    "dqn": DQN,
}
_ACTIVATIONS = {"tanh": torch.nn.Tanh, "relu": torch.nn.ReLU}
_RESERVED_ARGUMENTS = ("policy", "env", "seed", "device", "tensorboard_log", "verbose", "_init_setup_model")
"""The arguments of those classes that a recipe may not set."""
_NEVER = 10**9  # a `log_interval` that no training reaches
_SEED_LIMIT = 2**31  # Stable-Baselines3 seeds NumPy's global generator, which refuses our larger seeds


class _StepReporter(BaseCallback):
    def __init__(self, report_steps: ReportSteps) -> None:
        super().__init__()
        self._report_steps = report_steps

    def _on_step(self) -> bool:
        self._report_steps(self.num_timesteps)
        return True


def _checked_arguments(recipe: Recipe) -> dict[str, Any]:
    """The recipe's hyperparameters with our defaults, as arguments of the algorithm's class."""
    arguments = recipe.arguments()
    parameters = inspect.signature(_CLASSES[recipe.algorithm]).parameters
    allowed = [name for name in parameters if name not in _RESERVED_ARGUMENTS]
    for name in arguments:
        choice(name, f"hyperparameter of {recipe.algorithm}", allowed)
    for name in ("learning_rate", "ent_coef", "gamma"):
        if name in arguments:
            real(arguments[name], name)

    if recipe.algorithm != "dqn" and "batch_size" not in recipe.hyperparameters:
        steps_in_an_update = recipe.envs * whole(arguments["n_steps"], "n_steps", 1)
        arguments["batch_size"] = min(arguments["batch_size"], steps_in_an_update)
    return arguments


def _policy_name(recipe: Recipe) -> str:
    """Stable-Baselines3's name for the policy class that fits the observation and the algorithm."""
    has_dict_observations = isinstance(recipe.options().interface.shape, dict)
    if recipe.algorithm == "recurrent-ppo":
        return "MultiInputLstmPolicy" if has_dict_observations else "MlpLstmPolicy"
    return "MultiInputPolicy" if has_dict_observations else "MlpPolicy"


def _new_model(recipe: Recipe, seed: int) -> Any:
    """An untrained model. Its attribute `tadpole` is a `TrainingState`, which is saved with it."""
    model_class = _CLASSES[recipe.algorithm]
    arguments = _checked_arguments(recipe)
    network = {"net_arch": list(recipe.hidden), "activation_fn": _ACTIVATIONS[recipe.activation]}
    policy = _policy_name(recipe)
    env = TadpoleVecEnv(recipe.env_id, recipe.sources(hard=[]))
    model_seed = derive_seed("model", seed) % _SEED_LIMIT
    try:
        arguments["policy_kwargs"] = network | arguments.get("policy_kwargs", {})
        model = model_class(policy, env, seed=model_seed, device="cpu", **arguments)
    except (AssertionError, TypeError, ValueError, RuntimeError) as error:
        raise TadpoleError(
            f"{model_class.__name__} refuses the hyperparameters {recipe.hyperparameters}: {error}"
        ) from None
    model.tadpole = TrainingState(history=[], hard=[])
    return model


def _set_exploration(model: DQN, share_done: float) -> None:
    """Set DQN's chance of a random action for a round that begins after this share of the training."""
    decay = min(1.0, share_done / model.exploration_fraction) if model.exploration_fraction else 1.0
    first = model.exploration_initial_eps
    last = model.exploration_final_eps
    model.exploration_schedule = ConstantSchedule(first + decay * (last - first))


def _set_rates(model: Any, recipe: Recipe) -> None:
    """Set this round's rates. The library's own schedules would start anew in each round."""
    share_done = model.num_timesteps / recipe.steps
    annealing = 1.0 - share_done if recipe.anneal else 1.0
    if recipe.algorithm == "dqn":
        dqn = DqnSettings.of(recipe.hyperparameters)
        model.lr_schedule = ConstantSchedule(dqn.learning_rate * annealing)
        _set_exploration(model, share_done)
        if not model.replay_buffer.size():  # at the start, and after resuming
            model.learning_starts = model.num_timesteps + dqn.learning_starts
    else:
        ppo = PpoSettings.of(recipe.hyperparameters)
        model.lr_schedule = ConstantSchedule(ppo.learning_rate * annealing)
        model.ent_coef = ppo.ent_coef * annealing


class Sb3Learner(Learner):
    """The learner of `ppo`, `maskable-ppo`, `recurrent-ppo` and `dqn`. A checkpoint is the model's `.zip`."""

    checkpoint_suffix = ".zip"

    def __init__(self, recipe: Recipe, seed: int, checkpoint: Path | None) -> None:
        self.recipe = recipe
        self._model = load_model(checkpoint) if checkpoint else _new_model(recipe, seed)
        self.state = self._model.tadpole

    @property
    def steps(self) -> int:
        return int(self._model.num_timesteps)

    @staticmethod
    @contextmanager
    def on_one_thread() -> Iterator[None]:
        threads = torch.get_num_threads()
        torch.set_num_threads(1)
        try:
            yield
        finally:
            torch.set_num_threads(threads)

    def open_log(self, folder: Path) -> None:
        self._model.set_logger(configure(str(folder), ["tensorboard"]))

    def log(self, values: dict[str, float]) -> None:
        for name, value in values.items():
            self._model.logger.record(name, value)
        self._model.logger.dump(self.steps)

    def close_log(self) -> None:
        self._model.logger.close()

    def learn(self, steps: int, seed: int, report_steps: ReportSteps) -> None:
        env = TadpoleVecEnv(self.recipe.env_id, self.recipe.sources(self.state["hard"]))
        self._model.set_env(env)
        self._model.set_random_seed(seed % _SEED_LIMIT)
        env.seed(seed)  # a batch uses seed + index, so small seeds would share most of their graphs
        _set_rates(self._model, self.recipe)
        self._model.learn(
            steps,
            callback=_StepReporter(report_steps),
            reset_num_timesteps=False,
            log_interval=_NEVER if self.recipe.algorithm == "dqn" else 1,  # DQN's counts episodes
        )

    def policy(self) -> Searcher:
        actions = self.recipe.options().interface.actions
        if self.recipe.algorithm == "recurrent-ppo":
            return ModelPolicy(self._model, actions=actions)
        return Network.from_model(self._model, actions=actions)

    def save(self, path: Path) -> None:
        with replacing(path) as temporary:
            self._model.save(temporary)

    def save_best(self, folder: Path) -> None:
        self.save(folder / MODEL)
