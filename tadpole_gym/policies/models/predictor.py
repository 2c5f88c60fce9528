"""Asking a Stable-Baselines3 model for actions."""

import copy
from typing import Any

import numpy as np

from tadpole_gym.errors import TadpoleError
from tadpole_gym.policies.models.normalization import Statistics, normalized


class Predictor:
    """Asks a model for actions: with its statistics, its masks and its recurrent state."""

    def __init__(self, model: Any, statistics: list[Statistics], samples: bool, masked: bool) -> None:
        if samples and not hasattr(getattr(model, "policy", None), "get_distribution"):
            raise TadpoleError(
                f"{type(model).__name__} has no probabilities to sample; play it deterministically"
            )
        if not all(one.fit(model.observation_space) for one in statistics):
            raise TadpoleError("the normalization belongs to another observation space than the model's")
        self.model, self.statistics, self.masked = model, statistics, masked
        self.recurrent = hasattr(getattr(model, "policy", model), "lstm_actor")
        self.state: Any = None

    def __call__(self, observations: Any, masks: np.ndarray) -> np.ndarray:
        state, extra = self.state, {"action_masks": masks} if self.masked else {}
        if self.recurrent and state:
            state = tuple(np.ascontiguousarray(part[:, : len(masks)]) for part in state)
        seen = normalized(observations, self.statistics)
        actions, self.state = self.model.predict(seen, state=state, deterministic=True, **extra)
        return np.asarray(actions)

    def chances(self, observations: Any, masks: np.ndarray) -> np.ndarray:
        policy = self.model.policy
        policy.set_training_mode(False)
        seen = policy.obs_to_tensor(normalized(observations, self.statistics))[0]
        if self.recurrent:
            like, (layers, _, width) = next(policy.parameters()), policy.lstm_hidden_state_shape
            state = self.state or [like.new_zeros(layers, len(masks), width)] * 2
            state = tuple(part[:, : len(masks)].detach().contiguous() for part in state)
            found, self.state = policy.get_distribution(seen, state, like.new_zeros(len(masks)))
        else:
            found = policy.get_distribution(seen, **({"action_masks": masks} if self.masked else {}))
        return np.asarray(found.distribution.probs.numpy(force=True))

    def __getstate__(self) -> dict[str, Any]:
        """Without what only training needs: environments, loggers and buffers may hold files and pipes."""
        model = copy.copy(self.model)
        for name in {*getattr(model, "_excluded_save_params", list)()} - {"policy", "device"}:
            if name in vars(model):
                setattr(model, name, None)
        return vars(self) | {"model": model, "state": None}
