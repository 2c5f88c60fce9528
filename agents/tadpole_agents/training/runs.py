"""Making a run's folder, and training all its seeds."""

import platform
import shlex
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict, replace
from importlib import metadata
from pathlib import Path
from typing import Any

from tadpole_agents.recipe import Recipe
from tadpole_agents.run_files import (
    CURVE,
    RUN,
    Progress,
    read_history,
    read_recipe,
    read_run,
    seed_folders,
    write_run,
)
from tadpole_agents.sb3.extra import require_training
from tadpole_agents.training.results import lacks_its_new_results, set_results_aside, write_results
from tadpole_agents.training.rounds import learner_of, train_seed
from tadpole_agents.training.run_graphs import RunGraphs, check_same_graphs
from tadpole_gym import TadpoleError, __version__
from tadpole_gym.checks import whole
from tadpole_gym.files.atomic import PathLike, check_writable
from tadpole_gym.graphs.own_families import is_a_function
from tadpole_gym.measuring.workers import Workers
from tadpole_gym.policies.copying import is_ours


@contextmanager
def _locked(folder: Path) -> Iterator[None]:
    import filelock

    try:
        lock = filelock.FileLock(folder / ".lock").acquire(timeout=2)
    except filelock.Timeout:
        raise TadpoleError(f"another process is training in {folder}") from None
    with lock:
        yield


def _train_seed(recipe: Recipe, seed: int, folder: Path, progress: Progress | None) -> None:
    folder.mkdir(exist_ok=True)
    with _locked(folder), learner_of(recipe).on_one_thread():
        train_seed(recipe, seed, folder, progress)


def _check_that_no_seed_trains(folder: Path) -> None:
    """A worker on another machine can outlive the process that started it, and holds only its seed's lock."""
    for seed_folder in seed_folders(folder).values():
        if (seed_folder / ".lock").exists():
            with _locked(seed_folder):
                pass


def _extended(folder: Path, recipe: Recipe, steps: int) -> Recipe:
    if whole(steps, "steps", 1) < recipe.steps:
        raise TadpoleError(
            f"steps is the new total for each seed, so it must be above the run's {recipe.steps:,}"
        )
    if steps > recipe.steps:
        set_results_aside(folder, recipe.steps)
        run = read_run(folder)
        run["extended_from"] = [*run.get("extended_from", []), recipe.steps]
        run["recipe"]["steps"] = int(steps)
        write_run(folder, run)
    return replace(recipe, steps=int(steps))


def _lists_graphs_outside(recipe: Recipe, folder: Path) -> bool:
    """Runs of releases 0.1 and 0.2 kept only the paths of their graphs."""
    has_paths = any(isinstance(given.get("instances"), str) for _, given in recipe.parts())
    return has_paths and "graphs" not in read_run(folder)


def _check_its_graphs(folder: Path) -> None:
    recipe = read_recipe(folder)
    has_a_function = any(is_a_function(given.get("family")) for given in [recipe.env, *recipe.mix])
    if has_a_function or _lists_graphs_outside(recipe, folder):
        check_same_graphs(recipe, folder)


def _with_its_own_graphs(folder: Path) -> Recipe:
    """The recipe. A run of an earlier release takes copies of its graphs now, and holds none out."""
    recipe = read_recipe(folder)
    if not _lists_graphs_outside(recipe, folder):
        return recipe
    write_run(folder, read_run(folder) | RunGraphs(recipe, hold_out=False).write(folder))
    return read_recipe(folder)


def _try_the_recipe(recipe: Recipe) -> None:
    for _, given in recipe.parts():
        recipe.options(given)


def _check_that_workers_can_train(recipe: Recipe, workers: Workers) -> None:
    """A worker may lack a user's function or observation. That must show before anything is written."""
    has_a_function = any(is_a_function(given.get("family")) for given in [recipe.env, *recipe.mix])
    if workers.local or (is_ours(recipe.options().interface.kind) and not has_a_function):
        return
    try:
        list(workers.map(_try_the_recipe, [(recipe,)]))
    except TadpoleError as error:
        raise TadpoleError(
            f"a worker cannot train this recipe ({error}). It needs a function in a module of its own, and "
            "an observation that can be pickled; or leave out jobs and ray"
        ) from None


def _train_seeds(recipe: Recipe, folder: Path, workers: Workers, progress: Progress | None) -> None:
    """And draw their learning curves."""
    from tadpole_gym.comparing.plots import save_curves

    seeds = seed_folders(folder)
    report = progress if workers.jobs == 1 and workers.ray is None else None
    tasks = [(recipe, seed, path.resolve(), report) for seed, path in seeds.items()]
    curves = {}
    for seed, _ in zip(seeds, workers.map(_train_seed, tasks), strict=True):
        history = read_history(seeds[seed])
        curves[f"seed {seed}"] = [(row["steps"], row["ratio"]) for row in history]
        if progress:
            progress(seed, recipe.steps, history[-1]["ratio"], history[-1]["greedy"])
    for suffix in (".png", ".pdf"):
        save_curves(curves, ("greedy", history[-1]["greedy"]), folder / f"{CURVE}{suffix}")


def resume(
    folder: PathLike,
    *,
    steps: int | None = None,
    jobs: int = 1,
    ray: str | None = None,
    progress: Progress | None = None,
) -> Path:
    """Go on with a run, each seed from its latest checkpoint. That may load a pickle.

    Args:
        folder: The run's folder.
        steps: Extend the run to so many steps in all, for each seed. If it has a `results.json`, that is
            written anew, and the old one is kept as `results-at-STEPS.json`.
        jobs: As for `train`.
        ray: Likewise.
        progress: Likewise.

    Returns:
        The folder.

    Raises:
        TadpoleError: If it is no run, another process is training in it, or `steps` is below the run's own.
    """
    folder, workers = Path(folder), Workers(jobs, ray)
    require_training()
    _check_that_no_seed_trains(folder)
    _check_its_graphs(folder)
    _check_that_workers_can_train(read_recipe(folder), workers)
    with _locked(folder):
        recipe = _with_its_own_graphs(folder)
        if steps is not None:
            recipe = _extended(folder, recipe, steps)
        _train_seeds(recipe, folder, workers, progress)
        if lacks_its_new_results(folder):
            write_results(folder)
    return folder


def _blas_kernels() -> list[str]:
    """Those for the processor. Others round differently, so NumPy's learners then end with other weights."""
    from threadpoolctl import threadpool_info

    libraries = [library for library in threadpool_info() if library["user_api"] == "blas"]
    return sorted({f"{one['internal_api']} {one.get('architecture', '')}".strip() for one in libraries})


def train(
    recipe: Recipe | PathLike,
    folder: PathLike,
    *,
    jobs: int = 1,
    ray: str | None = None,
    progress: Progress | None = None,
) -> Path:
    """Train each seed of a recipe. It needs the extra [train].

    Args:
        recipe: A `Recipe`, a shipped one's name, or a TOML file.
        folder: Where the run goes.
        jobs: Local processes that train seeds side by side. The policies do not depend on it.
        ray: The address of a Ray cluster to use instead, whose nodes all see `folder`.
        progress: Called with the seed, its steps so far, its latest validation ratio, and greedy's.

    Returns:
        The folder, which `load`, `load_seeds` and `compare` take.

    Raises:
        TadpoleError: If the folder exists and is not empty, or the recipe is wrong. Nothing is written then.
    """
    recipe, folder = recipe if isinstance(recipe, Recipe) else Recipe.load(recipe), Path(folder)
    workers = Workers(jobs, ray)
    if folder.exists() and (folder.is_file() or any(folder.iterdir())):
        raise TadpoleError(
            f"{folder} exists, and is never overwritten; choose another folder, or resume this one"
        )
    check_writable(folder / RUN)
    learner_of(recipe)(recipe, 0, None)  # bad hyperparameters fail here, before anything is written
    _check_that_workers_can_train(recipe, workers)
    graphs = RunGraphs(recipe)
    packages = ("gymnasium", "numpy", "numba", "torch", "stable-baselines3", "sb3-contrib")
    versions = {"tadpole-gym": __version__, "python": platform.python_version()}
    run: dict[str, Any] = {
        "recipe": asdict(recipe),
        "defaults": {
            name: value for name, value in recipe.arguments().items() if name not in recipe.hyperparameters
        },
        "command": shlex.join([Path(sys.argv[0]).name, *sys.argv[1:]]),
        "versions": versions | {package: metadata.version(package) for package in packages},
        "blas": _blas_kernels(),
    }
    for name in ("validation", "maps"):  # which earlier releases do not know
        if not run["recipe"][name]:
            del run["recipe"][name]
    write_run(folder, run | graphs.write(folder))
    return resume(folder, jobs=jobs, ray=ray, progress=progress)
