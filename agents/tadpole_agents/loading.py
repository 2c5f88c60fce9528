"""From a name or a path to a policy."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from tadpole_agents.agent_files import DESCRIPTION, MODEL, read_description, read_network
from tadpole_agents.run_files import RUN, best_seed_folder
from tadpole_agents.sb3.model_files import load_model, statistics_beside
from tadpole_gym import ModelPolicy, Searcher, TadpoleError, WrappedPolicy
from tadpole_gym.files.atomic import PathLike
from tadpole_gym.policies.shield import as_searcher, without_shield

AGENTS = ("ppo", "ppo-robust", "rollout", "randomized", "explorer")

_SHIPPED = Path(__file__).parent / "shipped"


def _model_policy(
    path: Path, name: str, normalization: Any, wrap: Any, deterministic: bool | None
) -> Searcher:
    """A `.zip`. One of a run's has its options in the `agent.json` of its seed."""
    model, options = load_model(path), dict[str, Any](deterministic=deterministic is not False)
    folder = path.parent.parent if path.parent.name == "checkpoints" else path.parent
    described = (folder / DESCRIPTION).exists() and hasattr(model, "tadpole") and read_description(folder)
    if described:
        options["actions"] = described["interface"]["actions"]
    options["normalization"] = statistics_beside(path) if normalization is None else normalization
    policy = (
        WrappedPolicy(model, wrap, name=name, **options) if wrap else ModelPolicy(model, name=name, **options)
    )
    if described:
        policy.trained_shield = described["shield"]
    return policy


def load(
    name_or_path: PathLike,
    *,
    shield: bool = True,
    deterministic: bool | None = None,
    normalization: Any = None,
    wrap: Callable[[Any], Any] | None = None,
) -> Searcher:
    """A shipped agent, the best policy of a run's folder or of one seed's, or a Stable-Baselines3 `.zip`.

    With `deterministic=False` it samples its actions. By default only `randomized` and its like do.
    For a `.zip`, `normalization` is as for `ModelPolicy`, and `wrap` as for `WrappedPolicy`.

    An agent that was trained inside the shield comes with it, unless `shield` is False.

    Loading a `.zip`, or a run of RecurrentPPO, runs pickled code: do it only if you trust the file.
    """
    path = _SHIPPED / name_or_path if name_or_path in AGENTS else Path(name_or_path)
    name = path.resolve().name
    if not path.exists():
        raise TadpoleError(
            f"there is no agent or run at {str(path)!r}; the shipped agents are {', '.join(AGENTS)}"
        )
    if path.is_file():
        agent = _model_policy(path, path.stem, normalization, wrap, deterministic)
    elif normalization is not None or wrap is not None:
        raise TadpoleError(f"normalization and wrap only go with a .zip, not with {name}")
    else:
        agent = _stored_agent(path, name, deterministic)
    return as_searcher(agent) if shield else without_shield(agent)


def _stored_agent(path: Path, name: str, deterministic: bool | None) -> Searcher:
    if (path / RUN).exists():
        path = best_seed_folder(path)
    elif not (path / DESCRIPTION).exists():
        raise TadpoleError(
            f"{path} is not the folder of a run or an agent: it has no {RUN} and no {DESCRIPTION}"
        )
    description = read_description(path)
    if not description["network"]:
        return _model_policy(path / MODEL, name, None, None, deterministic)
    if deterministic is False and description["origin"].get("algorithm") in ("dqn", "rollout"):
        raise TadpoleError(
            f"{name} ranks its actions and has no probabilities to sample; play it deterministically"
        )
    agent = read_network(path, description, name, deterministic)
    agent.trained_shield = description["shield"]
    return agent
