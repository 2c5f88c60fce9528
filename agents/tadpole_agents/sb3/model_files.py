"""Reads Stable-Baselines3's `.zip` files, and finds the statistics that are kept beside them."""

import json
import re
import warnings
import zipfile
from pathlib import Path
from typing import Any

from tadpole_agents.sb3.extra import require_training
from tadpole_gym import TadpoleError

_MAX_CAUSE_LENGTH = 200  # characters of another library's error that our message quotes


def _algorithm_for(policy_class: object, fields: set[str]) -> Any:
    """The algorithm's class for a policy class, a user's subclass too, or None. A `.zip` does not name it."""
    import sb3_contrib as contrib
    import stable_baselines3 as sb3

    if not isinstance(policy_class, type):
        return None

    # These three share their policy classes, so only the model's stored `fields` tell them apart.
    actor_critic: Any = sb3.A2C
    if "cg_max_steps" in fields:
        actor_critic = contrib.TRPO
    elif "clip_range" in fields:
        actor_critic = sb3.PPO

    candidates = (
        contrib.MaskablePPO,
        contrib.RecurrentPPO,
        contrib.QRDQN,
        contrib.ARS,
        sb3.DQN,
        actor_critic,
    )
    for algorithm in candidates:
        if issubclass(policy_class, tuple(algorithm.policy_aliases.values())):
            return algorithm
    return None


def load_model(path: Path) -> Any:
    """The model in a Stable-Baselines3 `.zip`, of whichever algorithm. This runs the file's pickled code."""
    try:
        with zipfile.ZipFile(path) as archive:
            data = json.loads(archive.read("data"))
            module = data["policy_class"]["__module__"]
    except (zipfile.BadZipFile, KeyError, TypeError, ValueError):
        raise TadpoleError(f"{path} is cut off, or is not a Stable-Baselines3 model") from None
    require_training(to_play=True)
    from stable_baselines3.common.save_util import json_to_data

    try:
        with warnings.catch_warnings(action="ignore"):
            policy_class = json_to_data(json.dumps({"policy": data["policy_class"]})).get("policy")
        if algorithm := _algorithm_for(policy_class, set(data)):
            return algorithm.load(path, device="cpu")
        cause = f"its policy, from the module {module}, is missing or of no algorithm for discrete actions"
    except (ImportError, AttributeError, KeyError, RuntimeError, TypeError, ValueError) as error:
        cause = " ".join(str(error).split())[:_MAX_CAUSE_LENGTH]
    raise TadpoleError(
        f"{path} cannot be loaded ({cause}); load it in Python with its own class, and pass the model"
    )


def statistics_beside(path: Path) -> Path | None:
    """The file of a model's `VecNormalize`, where `CheckpointCallback` or RL Zoo keeps it."""
    checkpoint = re.fullmatch(r"(?P<prefix>.*)_(?P<steps>\d+_steps)", path.stem)
    if checkpoint:
        of_the_checkpoint = path.with_name(f"{checkpoint['prefix']}_vecnormalize_{checkpoint['steps']}.pkl")
        if of_the_checkpoint.is_file():
            return of_the_checkpoint

    # RL Zoo keeps one file for a whole run, in a folder that is named like the final model.
    of_the_final_model = path.with_suffix("") / "vecnormalize.pkl"
    if of_the_final_model.is_file():
        return of_the_final_model
    if checkpoint or path.stem == "best_model":
        files = path.parent.glob("*/vecnormalize.pkl")
        of_the_zoo = [file for file in files if file.with_name("config.yml").is_file()]
        if len(of_the_zoo) == 1:
            return of_the_zoo[0]
    return None
