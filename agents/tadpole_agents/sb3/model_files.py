"""Stable-Baselines3's `.zip` files, and the statistics that are kept beside them."""

import json
import re
import warnings
import zipfile
from pathlib import Path
from typing import Any

from tadpole_agents.sb3.extra import require_training
from tadpole_gym import TadpoleError


def _algorithm(policy: Any, fields: set[str]) -> Any:
    """The class that plays a policy class, a user's subclass too. A `.zip` does not name it."""
    import sb3_contrib as contrib
    import stable_baselines3 as sb3

    plain = contrib.TRPO if "cg_max_steps" in fields else sb3.PPO if "clip_range" in fields else sb3.A2C
    for algorithm in (contrib.MaskablePPO, contrib.RecurrentPPO, contrib.QRDQN, contrib.ARS, sb3.DQN, plain):
        if isinstance(policy, type) and issubclass(policy, tuple(algorithm.policy_aliases.values())):
            return algorithm
    return None


def load_model(path: Path) -> Any:
    """A Stable-Baselines3 `.zip`, of whichever algorithm. This runs the pickled code in the file."""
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
            policy = json_to_data(json.dumps({"policy": data["policy_class"]})).get("policy")
        if algorithm := _algorithm(policy, set(data)):
            return algorithm.load(path, device="cpu")
        cause = f"its policy, from the module {module}, is missing or of no algorithm for discrete actions"
    except (ImportError, AttributeError, KeyError, RuntimeError, TypeError, ValueError) as error:
        cause = " ".join(str(error).split())[:200]
    raise TadpoleError(
        f"{path} cannot be loaded ({cause}); load it in Python with its own class, and pass the model"
    )


def statistics_beside(path: Path) -> Path | None:
    """The file of a model's `VecNormalize`, where `CheckpointCallback` or RL Zoo keeps it."""
    found = re.fullmatch(r"(.*)_(\d+_steps)", path.stem)
    if found and (own := path.with_name(f"{found[1]}_vecnormalize_{found[2]}.pkl")).is_file():
        return own
    if (own := path.with_suffix("") / "vecnormalize.pkl").is_file():
        return own
    zoo = [file for file in path.parent.glob("*/vecnormalize.pkl") if file.with_name("config.yml").is_file()]
    return zoo[0] if len(zoo) == 1 and (found or path.stem == "best_model") else None
