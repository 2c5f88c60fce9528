"""The algorithms that a recipe can name, and what is known of each without importing its learner."""

from dataclasses import dataclass

from tadpole_agents.hyperparameters import (
    DoubleOracleSettings,
    DqnSettings,
    PpoSettings,
    RolloutSettings,
    Settings,
    WorstCaseGradientSettings,
)
from tadpole_gym.checks import choice


@dataclass(frozen=True)
class Algorithm:
    """A method of training."""

    name: str
    settings: type[Settings]
    by_rollouts: bool = False
    """Whether it learns by trying every action from a state, on the same hidden graph."""
    for_the_worst_case: bool = False
    """Whether it lowers the worst expected ratio on tadpoles, and so is validated by an audit."""


PPO = Algorithm("ppo", PpoSettings)
MASKABLE_PPO = Algorithm("maskable-ppo", PpoSettings)
RECURRENT_PPO = Algorithm("recurrent-ppo", PpoSettings)
DQN = Algorithm("dqn", DqnSettings)
ROLLOUT = Algorithm("rollout", RolloutSettings, by_rollouts=True)
WORST_CASE_GRADIENT = Algorithm(
    "worst-case-gradient", WorstCaseGradientSettings, by_rollouts=True, for_the_worst_case=True
)
DOUBLE_ORACLE = Algorithm("double-oracle", DoubleOracleSettings, for_the_worst_case=True)

ALGORITHMS = {
    algorithm.name: algorithm
    for algorithm in (PPO, MASKABLE_PPO, RECURRENT_PPO, DQN, ROLLOUT, WORST_CASE_GRADIENT, DOUBLE_ORACLE)
}

_OLDER_NAMES = {"minimax": WORST_CASE_GRADIENT, "mixture": DOUBLE_ORACLE}
"""The names in release 0.3 and before, which users' recipes and stored runs still have."""


def find_algorithm(name: object) -> Algorithm | None:
    """The algorithm with this name or older name, or None."""
    if not isinstance(name, str):
        return None
    return ALGORITHMS.get(name) or _OLDER_NAMES.get(name)


def algorithm_named(name: object) -> Algorithm:
    """The algorithm with this name or older name. The error for any other offers only the present names."""
    return find_algorithm(name) or ALGORITHMS[choice(name, "algorithm", ALGORITHMS)]
