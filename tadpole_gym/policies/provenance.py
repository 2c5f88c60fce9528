"""What a Stable-Baselines3 model shows of the way that it was trained."""

import pickle
from pathlib import Path
from typing import Any

from gymnasium import spaces

from tadpole_gym.checks import show
from tadpole_gym.errors import TadpoleError
from tadpole_gym.exploration.observations import Interface
from tadpole_gym.policies.setup import STAMP, Setup, is_harmless

WAY_OUT = (
    "play it through the same wrappers with tadpole_gym.WrappedPolicy(model, wrap), "
    "or in the command as MODEL.zip:wrap=module:function"
)


def layers(env: Any) -> list[Any]:
    """A `VecEnv` and those inside it, outermost first."""
    return [env, *layers(env.venv)] if "venv" in vars(env) else [env]


def _live_env(model: Any) -> Any:
    """The model's environment, unless that was only attached to it after training."""
    attached_later = getattr(model, "num_timesteps", 0) and getattr(model, "_last_obs", None) is None
    return None if attached_later and _stamp(model) else getattr(model, "env", None)


def _stamp(model: Any) -> Setup | None:
    stamps = [
        getattr(getattr(model, f"{kind}_space", None), STAMP, None) for kind in ("action", "observation")
    ]
    return next(filter(None, stamps), None)


def setup_of(model: Any) -> Setup | None:
    """From the live environment, or else from the saved spaces. None if neither tells."""
    env = _live_env(model)
    if env is None or not env.has_attr("training_setup"):
        return _stamp(model)
    rows = sorted({0, env.num_envs // 2, env.num_envs - 1})
    first, *others = env.get_attr("training_setup", rows)
    if any(other[key] != first[key] for other in others for key in ("actions", "shield", "changing")):
        raise TadpoleError(f"the model's environments differ in their options or wrappers; {WAY_OUT}")
    custom = [type(layer).__name__ for layer in layers(env)[:-1] if not is_harmless(layer)]
    setup: Setup = first | {"unchecked": first["unchecked"] + custom}
    return setup


def interface_of(space: Any, actions: str | None, general: int | None) -> Interface:
    """The interface that has this observation space. `general` is the number of choices on general graphs."""
    candidates = [Interface(mode) for mode in ([actions] if actions else ("frontier", "edge"))]
    if isinstance(space, spaces.Dict) and {"known", "edge_to", "action_vertex"} <= set(space.spaces):
        n, m, width = (
            (space.spaces[name].shape or (0,))[-1] for name in ("known", "edge_to", "action_vertex")
        )
        candidates = [
            Interface("frontier", "graph", n, width, m)
            if general
            else Interface(candidates[0].actions, "graph", n)
        ]
    elif general:
        candidates = [Interface(choices=general)]
    for interface in candidates:
        if interface.space() == space:
            return interface
    raise TadpoleError(
        f"the model's observation space, {show(space)}, is not one of Tadpole Gym's. "
        f"If wrappers made it so, {WAY_OUT}"
    )


def saw_raw_observations(model: Any, interface: Interface) -> bool | None:
    """Whether the last observations of its training are such as the environment gives. None without any."""
    seen = getattr(model, "_last_obs", None)
    return None if seen is None else interface.could_have_made(seen)


def statistics_of(model: Any, given: Any) -> Any:
    """The `VecNormalize` whose statistics apply to observations: `given`, at that path, or the live one."""
    if isinstance(given, str | Path):
        try:
            with Path(given).open("rb") as file:
                given = pickle.load(file)
        except (pickle.UnpicklingError, EOFError, AttributeError, ImportError, ValueError, IndexError):
            raise TadpoleError(f"{given} is cut off, or is not what VecNormalize.save writes") from None
    if given is None and getattr(model, "env", None) is not None:
        given = next((layer for layer in layers(model.env) if hasattr(type(layer), "normalize_obs")), None)
    if given is None or given is False:
        return given
    if not hasattr(type(given), "normalize_obs"):
        raise TadpoleError(f"normalization must be a VecNormalize, its file or False, not {show(given)}")
    if given.norm_obs and given.observation_space != model.observation_space:
        raise TadpoleError("the normalization belongs to another observation space than the model's")
    return given if given.norm_obs else False


def check_normalization(model: Any, raw: bool | None) -> None:
    """Refuse a model whose statistics are needed, or may be, and are not at hand."""
    # Off-policy algorithms fill this attribute under any environment.
    under_vec_normalize = getattr(model, "_last_original_obs", None) is not None
    certain = under_vec_normalize and not hasattr(model, "replay_buffer_class")
    if (under_vec_normalize and raw is False) or (certain and raw is None):
        raise TadpoleError(
            "the model was trained under VecNormalize, and its statistics are missing. Give the file that "
            "VecNormalize.save wrote as normalization=PATH, or in the command as "
            "MODEL.zip:normalization=PATH; if only rewards were normalised, give normalization=False"
        )
    if raw is False:
        raise TadpoleError(f"the model was trained on observations that a wrapper had changed; {WAY_OUT}")
