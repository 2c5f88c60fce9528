"""Classical and advice algorithms, exact solvers, and the shield."""

import sys

from tadpole_baselines import advised
from tadpole_baselines.registry import BASELINES, advice, make
from tadpole_baselines.robustification import robustify
from tadpole_baselines.solvers.game import game_value, solve_game
from tadpole_baselines.solvers.mean import solve_mean
from tadpole_baselines.solvers.solution import Solution
from tadpole_gym.envs.shield import ShieldWrapper
from tadpole_gym.policies.shield import Shielded, shield

__all__ = [
    "BASELINES",
    "ShieldWrapper",
    "Shielded",
    "Solution",
    "advice",
    "game_value",
    "make",
    "robustify",
    "shield",
    "solve_game",
    "solve_mean",
]

# The module names by which release 0.1's docs and stored EnvSpecs know these.
oracles = sys.modules[f"{__name__}.oracles"] = advised
shielding = sys.modules[f"{__name__}.shielding"] = sys.modules[__name__]
