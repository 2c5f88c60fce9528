"""Asking a Stable-Baselines3 model for actions."""

import copy
from typing import Any

import numpy as np

from tadpole_gym.errors import TadpoleError
from tadpole_gym.sb3.normalization import Statistics, normalized


class Predictor:
    """Asks a model for actions: with its statistics, its masks and its recurrent state."""

    def __init__(self, model: Any, statistics: list[Statistics], samples: bool, masked: bool) -> None:
        if samples and not hasattr(getattr(model, "policy", None), "get_distribution"):
            raise TadpoleError(
                f"{type(model).__name__} has no probabilities to sample; play it deterministically"
            )
        if not all(one.fit(model.observation_space) for one in statistics):
            raise TadpoleError("the normalization belongs to another observation space than the model's")
        self.model = model
        self.statistics = statistics
        self.masked = masked
        self.recurrent = hasattr(getattr(model, "policy", model), "lstm_actor")
        self.state: Any = None
        """The recurrent state: arrays or tensors of the shape (layers, episodes, units)."""

    def _mask_argument(self, masks: np.ndarray) -> dict[str, np.ndarray]:
        return {"action_masks": masks} if self.masked else {}

    def __call__(self, observations: Any, masks: np.ndarray) -> np.ndarray:
        """The model's best action for each of a batch of observations."""
        state = self.state
        if self.recurrent and state:  # the last episodes of the batch may have ended
            state = tuple(np.ascontiguousarray(part[:, : len(masks)]) for part in state)
        inputs = normalized(observations, self.statistics)
        actions, self.state = self.model.predict(
            inputs, state=state, deterministic=True, **self._mask_argument(masks)
        )
        return np.asarray(actions)

    def chances(self, observations: Any, masks: np.ndarray) -> np.ndarray:
        """The probability of each action, for each of a batch of observations."""
        policy = self.model.policy
        policy.set_training_mode(False)
        inputs, _ = policy.obs_to_tensor(normalized(observations, self.statistics))
        if self.recurrent:
            distribution = self._recurrent_distribution(inputs, len(masks))
        else:
            distribution = policy.get_distribution(inputs, **self._mask_argument(masks))
        return np.asarray(distribution.distribution.probs.numpy(force=True))

    def _recurrent_distribution(self, inputs: Any, episodes: int) -> Any:
        policy = self.model.policy
        zeros = next(policy.parameters()).new_zeros  # of the policy's device and type
        layers, _, units = policy.lstm_hidden_state_shape
        state = self.state or [zeros(layers, episodes, units)] * 2
        state = tuple(part[:, :episodes].detach().contiguous() for part in state)
        no_episode_starts = zeros(episodes)
        distribution, self.state = policy.get_distribution(inputs, state, no_episode_starts)
        return distribution

    def __getstate__(self) -> dict[str, Any]:
        """Without what only training needs: environments, loggers and buffers may hold files and pipes."""
        model = copy.copy(self.model)
        left_out_of_files: list[str] = getattr(model, "_excluded_save_params", list)()
        for name in set(left_out_of_files) - {"policy", "device"}:
            if name in vars(model):
                setattr(model, name, None)
        return vars(self) | {"model": model, "state": None}
