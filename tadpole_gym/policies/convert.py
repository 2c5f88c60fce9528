"""Any policy as a `Searcher`."""

import os
from typing import Any

from tadpole_gym.checks import show
from tadpole_gym.errors import TadpoleError
from tadpole_gym.hooks import Hook
from tadpole_gym.policies.function import FunctionPolicy
from tadpole_gym.policies.searcher import Searcher

Policy = Any
"""A function from observation to action, a Stable-Baselines3 model, or a `Searcher`."""

searcher_of_model: Hook[[Any], Searcher] = Hook()
"""Supplied by the Stable-Baselines3 adapter."""


def bare_searcher(policy: Policy) -> Searcher:
    """A policy as a `Searcher`, not yet inside the shield that it was trained in. See `as_searcher`."""
    if isinstance(policy, Searcher):
        return policy
    if isinstance(policy, type) and issubclass(policy, Searcher):
        return policy()
    if hasattr(policy, "predict") and hasattr(policy, "observation_space"):
        return searcher_of_model(policy)
    if callable(policy):
        return FunctionPolicy(policy)

    message = (
        "a policy must be a function from observation to action, a Stable-Baselines3 model "
        f"or a Searcher, not {show(policy)}"
    )
    if isinstance(policy, str | os.PathLike):
        message += (
            "; tadpole_baselines.make(name) gives a baseline, and tadpole_agents.load(path) a trained policy"
        )
    raise TadpoleError(message)
