"""`tadpole train`: train a policy from a recipe, or go on with a run."""

from __future__ import annotations

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, BadParameter, Exit, Option

from tadpole_cli import flags
from tadpole_cli.commands.train_recipe import RecipeFlags
from tadpole_cli.exit_status import INTERRUPTED
from tadpole_cli.output_paths import unused_path
from tadpole_cli.reading import read_and_report

if TYPE_CHECKING:
    from tadpole_agents import Recipe
    from tadpole_agents.run_files import Progress


def train(
    *,
    recipe: Annotated[
        str | None,
        Argument(help="quick (the default), fast, adversarial, a shipped agent's name, or a TOML file."),
    ] = None,
    out: Annotated[Path | None, Option(help="The run's folder (default: a new one in runs/).")] = None,
    resume: Annotated[
        Path | None,
        Option(
            metavar="FOLDER",
            help="Go on with a run, or with --steps extend it. This may load a pickled checkpoint.",
        ),
    ] = None,
    recipe_flags: RecipeFlags,
    workers: flags.WorkerFlags,
    json: flags.Json = False,
    modules: flags.Imports = None,
) -> None:
    """Train a policy from a recipe, and compare it with greedy. Flags override the recipe."""
    import tadpole_agents
    from tadpole_agents.run_files import read_recipe

    recipe_name = recipe or "quick"
    overrides = recipe_flags.overrides(recipe_name)
    if resume:
        if recipe or out or overrides.keys() - {"steps"}:
            raise BadParameter(
                "--resume goes on with the run's own recipe and folder, so it takes no other but --steps"
            )
        plan = read_recipe(resume)
        folder = resume
    else:
        plan = tadpole_agents.Recipe.load(recipe_name, **overrides)
        folder = out or unused_path(Path("runs"), Path(recipe_name).stem)
    steps = overrides.get("steps", plan.steps)
    _report_graph_files(plan)

    with _progress_by_seed(steps) as progress:
        try:
            if resume:
                tadpole_agents.resume(
                    folder, steps=steps, jobs=workers.jobs, ray=workers.ray, progress=progress
                )
            else:
                tadpole_agents.train(plan, folder, jobs=workers.jobs, ray=workers.ray, progress=progress)
        except KeyboardInterrupt:
            print(f"\nInterrupted. To go on: tadpole train --resume {folder}", file=sys.stderr)
            raise Exit(INTERRUPTED) from None
    _print_results(folder, was_extended=steps > plan.steps, json=json)


def _report_graph_files(recipe: Recipe) -> None:
    """Say what is in each file of graphs that the recipe trains or validates on."""
    training_graphs = [options.get("instances") for _, options in recipe.parts()]
    for graphs in (*training_graphs, recipe.validation):
        if isinstance(graphs, str):
            read_and_report(graphs)


@contextmanager
def _progress_by_seed(steps: int) -> Iterator[Progress]:
    """Show a bar for each seed, and give the function that moves them."""
    from tadpole_cli.output import progress_bar

    bar = progress_bar(keep=True)
    tasks = {}

    def update(seed: int, done: int, ratio: float | None, greedy: float) -> None:
        if seed not in tasks:  # the bar starts late, so that an error in the set-up has no bar above it
            bar.start()
            tasks[seed] = bar.add_task(f"seed {seed}", total=steps, note="")
        note = f"{ratio:.4f} (greedy {greedy:.4f})" if ratio else ""
        bar.update(tasks[seed], completed=done, note=note)

    try:
        yield update
    finally:
        if tasks:
            bar.stop()


def _print_results(folder: Path, was_extended: bool, json: bool) -> None:
    """Compare the run's policies with the baselines, keep that in its folder, and print it."""
    from tadpole_agents.training.results import write_results
    from tadpole_cli.output import print_result
    from tadpole_gym import Report, load_comparison

    results_file = folder / "results.json"
    if was_extended and results_file.exists():  # then `resume` has written it
        data = load_comparison(results_file).data()
    else:
        data = write_results(folder)
    print_result(data, Report(data).tables(), json)
