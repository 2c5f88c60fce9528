"""A Stable-Baselines3 model as a searcher."""

import copy
import inspect
import warnings
from typing import Any

import numpy as np

from tadpole_gym.errors import TadpoleError
from tadpole_gym.policies import provenance
from tadpole_gym.policies.observer import Observer


class Predictor:
    """Asks a model for actions: with its statistics, its masks and its recurrent state."""

    def __init__(self, model: Any, statistics: Any, samples: bool) -> None:
        if samples and not hasattr(getattr(model, "policy", None), "get_distribution"):
            raise TadpoleError(
                f"{type(model).__name__} has no probabilities to sample; play it deterministically"
            )
        self.model, self.statistics = model, statistics or None
        self.masked = "action_masks" in inspect.signature(model.predict).parameters
        self.recurrent = hasattr(getattr(model, "policy", None), "lstm_actor")
        self.state: Any = None

    def __call__(self, observations: Any, masks: np.ndarray) -> np.ndarray:
        if self.statistics:
            observations = self.statistics.normalize_obs(observations)
        state = self.state and tuple(np.ascontiguousarray(part[:, : len(masks)]) for part in self.state)
        extra = {"action_masks": masks} if self.masked else {}
        actions, self.state = self.model.predict(observations, state=state, deterministic=True, **extra)
        return np.asarray(actions)

    def chances(self, observations: Any, masks: np.ndarray) -> np.ndarray:
        policy = self.model.policy
        policy.set_training_mode(False)
        seen = policy.obs_to_tensor(
            self.statistics.normalize_obs(observations) if self.statistics else observations
        )[0]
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


class ModelPolicy(Observer):
    """A Stable-Baselines3 model, masked or recurrent too, played as it was trained.

    Its environment's options come from the model. `actions` is only for one of graph observations
    that does not carry them. `normalization` is the `VecNormalize` that it was trained under, or the
    path of its file, if the model has none of its own; False says that observations were left raw.
    Unless it is `deterministic`, it samples its actions, from the episode's seed.
    A model whose wrappers changed what it saw or did is refused: `WrappedPolicy` plays those.
    """

    def __init__(
        self,
        model: Any,
        *,
        actions: str | None = None,
        name: str | None = None,
        normalization: Any = None,
        deterministic: bool = True,
    ) -> None:
        setup = provenance.setup_of(model)
        if setup and setup["changing"]:
            raise TadpoleError(
                f"the model was trained under {', '.join(setup['changing'])}, which changed what it "
                f"saw or did; {provenance.WAY_OUT}"
            )
        if setup and actions not in (None, setup["actions"]):
            raise TadpoleError(f"the model was trained with actions={setup['actions']!r}, not {actions!r}")
        interface = provenance.interface_of(
            model.observation_space,
            setup["actions"] if setup else actions,
            setup.get("choices") if setup else None,
        )
        super().__init__(interface, name or type(model).__name__, not deterministic)
        statistics = provenance.statistics_of(model, normalization)
        if statistics is None:
            provenance.check_normalization(model, provenance.saw_raw_observations(model, interface))
        if setup and setup["unchecked"]:
            warnings.warn(
                f"{self.name} is played without {', '.join(setup['unchecked'])}, under which it was trained. "
                f"If that changed what it saw or did, {provenance.WAY_OUT}",
                stacklevel=2,
            )
        self.predictor = Predictor(model, statistics, self.samples)
        if self.predictor.recurrent:
            self.memoryless = self.states_probabilities = False
        self.masked, self.trained_shield = self.predictor.masked, setup["shield"] if setup else None

    @property
    def model(self) -> Any:
        return self.predictor.model

    def reset_batch(self, seeds: np.ndarray) -> None:
        super().reset_batch(seeds)
        self.predictor.state = None

    def chances(self, observations: Any, masks: np.ndarray) -> np.ndarray:
        return self.predictor.chances(observations, masks)

    def choose(self, observations: Any, masks: np.ndarray) -> np.ndarray:
        return self.predictor(observations, masks)
