"""Supplies the hooks through which environments and policies reach this adapter."""

from tadpole_gym.envs.inspection import space_marker_for, training_setup_under
from tadpole_gym.policies.convert import searcher_of_model
from tadpole_gym.policies.function import task_of_environment
from tadpole_gym.sb3.bare_task import bare_task_of
from tadpole_gym.sb3.finding import setup_under
from tadpole_gym.sb3.model_policy import ModelPolicy
from tadpole_gym.sb3.stamps import Stamper


def supply_hooks() -> None:
    space_marker_for.supply(lambda configuration: Stamper(configuration).stamp)
    training_setup_under.supply(setup_under)
    searcher_of_model.supply(ModelPolicy)
    task_of_environment.supply(bare_task_of)
