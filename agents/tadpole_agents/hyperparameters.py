"""Each algorithm's default hyperparameters, and the checks of a user's."""

from collections.abc import Mapping
from typing import Any

from tadpole_gym import TadpoleError
from tadpole_gym.checks import choice, real, whole

_MAX_STORED_STEPS = 20_000_000  # in a rollout or a replay buffer

_PPO = {
    "n_steps": 32,
    "batch_size": 2048,
    "n_epochs": 4,
    "gamma": 1.0,
    "learning_rate": 2e-3,
    "ent_coef": 0.01,
}
_DQN = {
    "batch_size": 512,
    "gamma": 1.0,
    "learning_rate": 5e-4,
    "buffer_size": 200_000,
    "learning_starts": 10_000,
}
_DQN |= {"train_freq": 1, "gradient_steps": 2, "target_update_interval": 20_000, "exploration_fraction": 0.3}
_ROLLOUT = {"learning_rate": 5e-3, "minibatches": 4, "states": 4.0, "random_actions": 0.4}
_MINIMAX = _ROLLOUT | {"learning_rate": 1e-3, "minibatches": 1, "states": 8.0, "random_actions": 0.0}
_MINIMAX |= {"temperature": 0.03, "entropy": 0.01, "pool": 4000, "turn": 50}
_DEFAULTS: dict[str, dict[str, Any]] = {"dqn": _DQN, "minimax": _MINIMAX}
_DEFAULTS["rollout"] = _ROLLOUT | {"horizon": 0, "rest": 1.5}
_DEFAULTS["mixture"] = {"rules": 8, "tries": 150, "temperature": 0.02, "margin": 0.005}
_WHOLE = {"minibatches": (1, 1024), "horizon": (0, 1_000_000)}
_WHOLE |= dict.fromkeys(("pool", "turn", "rules", "tries"), (1, 100_000))


def defaults_of(algorithm: str) -> dict[str, Any]:
    """The three kinds of PPO share theirs."""
    return _DEFAULTS.get(algorithm, _PPO)


def check_hyperparameters(algorithm: str, given: Mapping[str, Any], envs: int) -> None:
    """Stable-Baselines3 checks its own, but for those that would fill the memory."""
    defaults = defaults_of(algorithm)
    if defaults not in (_PPO, _DQN):
        for name, value in given.items():
            real(
                value,
                choice(name, f"hyperparameter of {algorithm}", defaults),
                1e-6 * (name == "temperature"),
            )
            if name in _WHOLE:
                whole(value, name, *_WHOLE[name])
    values = defaults | dict(given)
    if "states" in defaults and not 0 < values["states"] * envs <= _MAX_STORED_STEPS // 10:
        raise TadpoleError(f"states must be above 0, and at most {_MAX_STORED_STEPS // 10:,} in all envs")
    stored = {"n_steps": _MAX_STORED_STEPS // envs, "buffer_size": _MAX_STORED_STEPS}
    for name in stored.keys() & values:
        whole(values[name], f"with {envs:,} envs, {name}", 1, stored[name])
