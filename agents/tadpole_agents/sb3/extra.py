"""The check for the extra [train], which all that uses Stable-Baselines3 needs."""

from importlib.util import find_spec

from tadpole_gym import TadpoleError
from tadpole_gym.errors import how_to_install

_TO_PLAY = ("torch", "stable_baselines3", "sb3_contrib")
_TO_TRAIN = (*_TO_PLAY, "tensorboard")


def require_training(to_play: bool = False) -> None:
    """Raise, and say what to install, unless the extra [train] is there.

    With `to_play`, it asks only for the part that a stored model needs to play.
    """
    modules = _TO_PLAY if to_play else _TO_TRAIN
    for module in modules:
        if find_spec(module) is None:
            raise TadpoleError(
                f"this needs the extra [train], and {module} is missing: {how_to_install('train')}"
            )
