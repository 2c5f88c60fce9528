"""The shield around an environment. docs/shield.md has the proof."""

from collections.abc import Callable
from typing import Any

import gymnasium as gym
import numpy as np

from tadpole_gym.envs.single import TadpoleEnv
from tadpole_gym.errors import TadpoleError
from tadpole_gym.exploration.shield import shield_bound


class ShieldWrapper(gym.Wrapper[Any, Any, Any, Any], gym.utils.RecordConstructorArgs):
    """Narrows an environment's action mask to what the shield allows, like the option `shield=`.

    Any other action becomes greedy's step, and sets `info["illegal_action"]`. The environment itself
    applies the shield, so the guarantee holds whatever the wrappers in between do to an action.
    """

    def __init__(self, env: gym.Env[Any, Any], bound: float = 2.0) -> None:
        gym.utils.RecordConstructorArgs.__init__(self, bound=bound)
        gym.Wrapper.__init__(self, env)
        if not isinstance(env.unwrapped, TadpoleEnv) or env.unwrapped.options.interface.general:
            raise TadpoleError(
                f"ShieldWrapper wraps one tadpole environment, not {env}; a batch takes shield=, and "
                "general graphs slack="
            )
        self._base = env.unwrapped
        self.bound = min(shield_bound(bound), self._base.options.shield or bound)

    def _shielded(self, call: Callable[..., Any], *arguments: Any, **keywords: Any) -> Any:
        own = self._base.shield
        self._base.shield = min(self.bound, own or self.bound)
        try:
            return call(*arguments, **keywords)
        finally:
            self._base.shield = own

    def reset(self, *, seed: int | None = None, options: dict[str, Any] | None = None) -> Any:
        return self._shielded(self.env.reset, seed=seed, options=options)

    def step(self, action: Any) -> Any:
        return self._shielded(self.env.step, action)

    def action_masks(self) -> np.ndarray:
        return np.asarray(self._shielded(self._base.action_masks))
