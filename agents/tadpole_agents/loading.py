"""From a name or a path to a policy."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from tadpole_agents.agent_files import DESCRIPTION, MODEL, read_description, read_network, read_rules
from tadpole_agents.run_files import (
    RUN,
    best_seed_folder,
    best_seed_in_words,
    progress_in_words,
    seed_folders,
    trained_seeds,
)
from tadpole_agents.sb3.model_files import load_model, statistics_beside
from tadpole_agents.seen_graphs import SeenGraphs
from tadpole_gym import ModelPolicy, Searcher, TadpoleError, WrappedPolicy
from tadpole_gym.exploration.shield import level_of
from tadpole_gym.exploration.shield_options import stated_shield
from tadpole_gym.exploration.task import stored_shield
from tadpole_gym.files.atomic import PathLike
from tadpole_gym.policies.player import OwnSearcher, declared_game, set_seen_graphs, shield_kind
from tadpole_gym.policies.shield import as_searcher
from tadpole_gym.sb3.evidence import has_record
from tadpole_gym.sb3.recording import reads_masks
from tadpole_gym.sb3.setup import STAMP

AGENTS = ("ppo", "ppo-robust", "rollout", "randomized", "explorer", "streets", "minimax")
"""The shipped agents, which `load` takes by name."""

_SHIPPED = Path(__file__).parent / "shipped"


def _is_from_our_loop(model: Any) -> bool:
    """Whether a run saved it, and nobody has trained it since."""
    history = getattr(model, "tadpole", {}).get("history")
    return bool(history and history[-1]["steps"] == model.num_timesteps)


def _options_of_its_run(model: Any, path: Path) -> dict[str, Any]:
    """For a model without a record. Our own loop never changes its options."""
    folder = path.parent.parent if path.parent.name == "checkpoints" else path.parent
    if (folder / DESCRIPTION).exists():
        description = read_description(folder)
        actions, shield = description["interface"]["actions"], description["shield"]
    elif stamp := getattr(model.action_space, STAMP, None):
        actions, shield = stamp["actions"], stored_shield(stamp)
    else:
        return {}
    return {"actions": actions, "wrap": False} | (
        {shield.option: shield.value} if shield else {"shield": False}
    )


def _model_policy(path: Path, name: str, deterministic: bool | None, stated: dict[str, Any]) -> OwnSearcher:
    model = load_model(path)
    if _is_from_our_loop(model):
        stated = {"masked": reads_masks(model)} | stated
    if not has_record(model):
        found = _options_of_its_run(model, path) if _is_from_our_loop(model) else {}
        found["normalization"] = statistics_beside(path)
        if {"shield", "slack"} & set(stated):
            found = {key: value for key, value in found.items() if key not in ("shield", "slack")}
        stated = found | stated
    kind = WrappedPolicy if callable(stated.get("wrap")) else ModelPolicy
    return kind(model, name=name, deterministic=deterministic is not False, **stated)


def load(
    name_or_path: PathLike,
    *,
    shield: bool | float = True,
    deterministic: bool | None = None,
    normalization: Any = None,
    wrap: Callable[[Any], Any] | bool | None = None,
    actions: str | None = None,
    slack: float | None = None,
    masked: bool | None = None,
    randomized: bool = False,
) -> Searcher:
    """Load a trained policy.

    Loading a `.zip`, or a run of RecurrentPPO, runs pickled code: do it only if you trust the file.

    Args:
        name_or_path: One of `AGENTS`, the folder of a run or of one of its seeds, or a Stable-Baselines3
            `.zip`. Of a run it is the best seed by validation, and its `name` and `origin` say which.
        shield: By default it comes inside the shield that it was trained in. False takes that off, and a
            bound puts that shield in its place.
        deterministic: If False, it samples its actions. By default only `randomized` and its like do.
        normalization: For a `.zip`, as for `ModelPolicy`.
        wrap: For a `.zip`: False as for `ModelPolicy`, or a function as for `WrappedPolicy`.
        actions: For a `.zip`, as for `ModelPolicy`.
        slack: On general graphs, puts the shield with this slack in the place of its own.
        masked: For a `.zip`, as for `ModelPolicy`.
        randomized: With a function as `wrap`, as for `WrappedPolicy`.

    Returns:
        The policy.

    Raises:
        TadpoleError: If nothing is there, it is damaged or from a newer release, an argument does not apply
            to it, or a model's training cannot be told.
    """
    path = _SHIPPED / name_or_path if name_or_path in AGENTS else Path(name_or_path)
    name = path.resolve().name
    if not path.exists():
        raise TadpoleError(
            f"there is no agent or run at {str(path)!r}; the shipped agents are {', '.join(AGENTS)}"
        )
    if slack is not None and not shield:
        raise TadpoleError("shield=False and a slack contradict each other")
    if randomized and not callable(wrap):
        raise TadpoleError("randomized is about wrappers, so it needs a function as wrap")
    shields = {"shield": None if shield == 1 else shield or False, "slack": slack}  # True equals 1
    of_a_model = {"normalization": normalization, "wrap": wrap, "actions": actions, "masked": masked}
    of_a_model["randomized"] = randomized or None
    shields, of_a_model = (
        {k: v for k, v in given.items() if v is not None} for given in (shields, of_a_model)
    )
    if path.is_file():
        agent = _model_policy(path, path.stem, deterministic, shields | of_a_model)
        set_seen_graphs(agent, SeenGraphs.of_run_around(path))
        return as_searcher(agent)
    if of_a_model:
        raise TadpoleError(f"normalization, wrap, actions and masked only go with a .zip, not with {name}")
    agent = _stored_agent(best_seed_folder(path) if (path / RUN).exists() else path, name, deterministic)
    set_seen_graphs(agent, SeenGraphs.of_run_around(path))
    if shields:
        kind = shield_kind(declared_game(agent))
        agent.trained_shield = level_of(stated_shield(kind, shields.get("shield"), slack))
    if (path / RUN).exists():
        agent.origin = best_seed_in_words(path)
        agent.name += f" ({agent.origin})" * (len(seed_folders(path)) > 1)
    return as_searcher(agent)


def load_seeds(run: PathLike, **options: Any) -> dict[int, Searcher]:
    """Every trained seed of a run, which `compare` takes as one method.

    Args:
        run: The run's folder.
        **options: Those of `load`, for each seed.

    Returns:
        Each seed's best policy by validation, by its seed. Its `origin` says whether it is the run's best,
        or is unfinished.

    Raises:
        TadpoleError: If the folder is no run, or has no agent yet.
    """
    if not ((folder := Path(run)) / RUN).is_file():
        raise TadpoleError(
            f"{str(run)!r} is not a run's folder, since it has no {RUN}; tadpole_agents.load opens one policy"
        )
    agents, best = {}, best_seed_folder(folder)
    for seed, path in trained_seeds(folder).items():
        agents[seed] = agent = load(path, **options)
        told = [best_seed_in_words(folder) if path == best else None, progress_in_words(folder, path)]
        agent.name, agent.origin = str(path), ", and ".join(filter(None, told)) or None
    return agents


def _stored_agent(path: Path, name: str, deterministic: bool | None) -> OwnSearcher:
    if not (path / DESCRIPTION).exists():
        raise TadpoleError(
            f"{path} is not the folder of a run or an agent: it has no {RUN} and no {DESCRIPTION}"
        )
    description = read_description(path)
    if "rules" in description:
        if deterministic:
            raise TadpoleError(f"{name} draws a rule for each episode, so it cannot play deterministically")
        drawing = read_rules(path, description, name)
        drawing.trained_shield = level_of(description["shield"])
        return drawing
    if not description["network"]:
        return _model_policy(path / MODEL, name, deterministic, {})
    if deterministic is False and description["origin"].get("algorithm") in ("dqn", "rollout"):
        raise TadpoleError(
            f"{name} ranks its actions and has no probabilities to sample; play it deterministically"
        )
    agent = read_network(path, description, name, deterministic)
    agent.trained_shield = level_of(description["shield"])
    return agent
