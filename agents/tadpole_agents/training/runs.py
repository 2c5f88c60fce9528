"""Making a run's folder, and training all its seeds."""

import json
import platform
import shlex
import sys
from dataclasses import asdict
from importlib import metadata
from pathlib import Path

from tadpole_agents.recipe import Recipe
from tadpole_agents.run_files import CURVE, HISTORY, RUN, VERSION, Progress, read_recipe, seed_folders
from tadpole_agents.sb3.extra import require_training
from tadpole_gym import TadpoleError, __version__
from tadpole_gym.files.atomic import PathLike, check_writable, write_text
from tadpole_gym.files.documents import parse_json, stamp
from tadpole_gym.measuring.workers import Workers


def _train_seed(recipe: Recipe, seed: int, folder: Path, progress: Progress | None) -> None:
    import filelock

    from tadpole_agents.training.with_sb3 import one_thread, train_seed

    folder.mkdir(exist_ok=True)
    try:
        with filelock.FileLock(folder / ".lock", timeout=2), one_thread():
            train_seed(recipe, seed, folder, progress)
    except filelock.Timeout:
        raise TadpoleError(f"another process is training in {folder}") from None


def resume(
    folder: PathLike, *, jobs: int = 1, ray: str | None = None, progress: Progress | None = None
) -> Path:
    """Go on with a run, each seed from its latest checkpoint. The arguments are as for `train`."""
    from tadpole_gym.comparing.plots import save_learning_curve

    folder, recipe, workers = Path(folder), read_recipe(folder), Workers(jobs, ray)
    require_training()
    seeds = seed_folders(folder)
    report = progress if jobs == 1 and ray is None else None
    tasks = [(recipe, seed, path.resolve(), report) for seed, path in seeds.items()]
    curves = {}
    for seed, _ in zip(seeds, workers.map(_train_seed, tasks), strict=True):
        history = parse_json((seeds[seed] / HISTORY).read_text(encoding="utf-8"))
        curves[f"seed {seed}"] = [(row["steps"], row["ratio"]) for row in history]
        if progress:
            progress(seed, recipe.steps, history[-1]["ratio"], history[-1]["greedy"])
    save_learning_curve(curves, history[-1]["greedy"], folder / CURVE)
    return folder


def train(
    recipe: Recipe | PathLike,
    folder: PathLike,
    *,
    jobs: int = 1,
    ray: str | None = None,
    progress: Progress | None = None,
) -> Path:
    """Train each seed of a recipe into `folder`, which must be new or empty.

    Seeds run side by side on `jobs` processes, or on a Ray cluster whose nodes all see `folder`.
    """
    recipe, folder = recipe if isinstance(recipe, Recipe) else Recipe.load(recipe), Path(folder)
    Workers(jobs, ray)
    if folder.exists() and (folder.is_file() or any(folder.iterdir())):
        raise TadpoleError(
            f"{folder} exists, and is never overwritten; choose another folder, or resume this one"
        )
    check_writable(folder / RUN)
    require_training()
    from tadpole_agents.training.with_sb3 import new_model

    new_model(recipe, 0)  # bad hyperparameters fail here, before anything is written
    packages = ("gymnasium", "numpy", "numba", "torch", "stable-baselines3", "sb3-contrib")
    versions = {"tadpole-gym": __version__, "python": platform.python_version()}
    run = {
        "recipe": asdict(recipe),
        "defaults": {
            name: value for name, value in recipe.arguments().items() if name not in recipe.hyperparameters
        },
        "command": shlex.join([Path(sys.argv[0]).name, *sys.argv[1:]]),
        "versions": versions | {package: metadata.version(package) for package in packages},
    }
    write_text(folder / RUN, json.dumps(stamp("run", VERSION) | run, indent=2) + "\n")
    return resume(folder, jobs=jobs, ray=ray, progress=progress)
