"""The check for the optional training dependencies."""

from importlib.util import find_spec

from tadpole_gym import TadpoleError
from tadpole_gym.errors import how_to_install


def require_training(to_play: bool = False) -> None:
    """Raise, and say what to install, unless the extra [train] is there. A model plays with part of it."""
    for module in (
        "torch",
        "stable_baselines3",
        "sb3_contrib",
        *(() if to_play else ("tensorboard", "filelock", "threadpoolctl")),
    ):
        if find_spec(module) is None:
            raise TadpoleError(
                f"this needs the extra [train], and {module} is missing: {how_to_install('train')}"
            )
