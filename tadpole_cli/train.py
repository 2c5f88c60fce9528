"""`tadpole train`."""

import sys
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, BadParameter, Context, Exit, Option

from tadpole_cli import arguments as flags
from tadpole_cli.flag_groups import IMPORTING, READING, taking


def _given(**values: Any) -> dict[str, Any]:
    return {name: value for name, value in values.items() if value is not None}


@taking(READING, IMPORTING)
def train(
    context: Context,
    recipe: Annotated[
        str | None,
        Argument(help="quick (the default), adversarial, a shipped agent's name, or a TOML file."),
    ] = None,
    out: Annotated[Path | None, Option(help="The run's folder (default: a new one in runs/).")] = None,
    resume: Annotated[
        Path | None,
        Option(
            metavar="FOLDER",
            help="Go on with a run, or with --steps extend it. This may load a pickled checkpoint.",
        ),
    ] = None,
    algorithm: Annotated[
        str | None, Option(help="ppo, maskable-ppo, recurrent-ppo, dqn, rollout, minimax or mixture.")
    ] = None,
    steps: Annotated[
        int | None,
        Option(parser=flags.parse_count, metavar="N", help="Environment steps for each seed, like 1e5."),
    ] = None,
    envs: Annotated[int | None, Option(help="Environments in the batch.")] = None,
    seeds: Annotated[
        str | None, Option("--seeds", "--seed", metavar="S,S,...", help="One seed, or several.")
    ] = None,
    family: flags.Family = None,
    size: Annotated[
        str | None,
        Option(metavar="N|LOW-HIGH", help="Vertices in a graph of the family, or in a map's piece."),
    ] = None,
    maps: Annotated[
        list[Path] | None,
        Option("--map", help="A map: one region trains, one validates and one tests. Repeatable."),
    ] = None,
    split: Annotated[
        str | None, Option(metavar="A,B,C", help="Those regions' shares (default: 0.5,0.2,0.3).")
    ] = None,
    split_seed: Annotated[int | None, Option(help="Seed for the split and the starts (default: 0).")] = None,
    starts: Annotated[int | None, Option(help="Starts in a region that validates or tests (32).")] = None,
    shield: Annotated[
        float | None, Option(metavar="BOUND", help="Train inside a shield (2 or more).")
    ] = None,
    slack: Annotated[float | None, Option(help="On general graphs, train inside their shield.")] = None,
    lower_bound: flags.LowerBound = None,
    env: Annotated[
        list[str] | None, Option(metavar="NAME=VALUE", help="Any environment option. Repeatable.")
    ] = None,
    hyper: Annotated[
        list[str] | None, Option(metavar="NAME=VALUE", help="Any hyperparameter. Repeatable.")
    ] = None,
    set_: Annotated[
        list[str] | None, Option("--set", metavar="NAME=VALUE", help="Any recipe field. Repeatable.")
    ] = None,
    jobs: flags.Jobs = 1,
    ray: flags.Ray = None,
    json: flags.Json = False,
) -> None:
    """Train a policy from a recipe, and compare it with greedy. Flags override the recipe."""
    import tadpole_agents
    from tadpole_agents.recipe import fields_of
    from tadpole_agents.run_files import read_recipe
    from tadpole_agents.training.results import write_results
    from tadpole_cli.output import progress_bar, report
    from tadpole_gym import Report, load_comparison

    sizes, shares = size and flags.parse_size(size), split and flags.parse_numbers(split, float, "--split")
    fields, files = flags.parse_settings(set_ or []), list(map(str, maps)) if maps else None
    on_maps = files or "maps" in fields or "maps" in fields_of(recipe or "quick")
    flags.only_with("map", on_maps, split=split, split_seed=split_seed, starts=starts)
    read = flags.reading_options(context.params, "map", on_maps) or None
    tables = {
        "maps": _given(files=files, split=shares, seed=split_seed, starts=starts, read=read),
        "env": _given(family=family, shield=shield, slack=slack, lower_bound=lower_bound),
        "hyperparameters": flags.parse_settings(hyper or []),
    }
    tables["maps" if on_maps else "env"] |= _given(size=sizes)
    tables["env"] |= flags.parse_settings(env or [])
    overrides = fields | _given(
        algorithm=algorithm,
        steps=steps,
        envs=envs,
        seeds=None if seeds is None else flags.parse_numbers(seeds, int, "--seeds"),
    )
    for name, table in tables.items():
        if table and isinstance(fields.get(name, {}), dict):  # the recipe refuses anything else
            overrides[name] = fields.get(name, {}) | table
    if resume and (recipe or out or overrides.keys() - {"steps"}):
        raise BadParameter(
            "--resume goes on with the run's own recipe and folder, so it takes no other but --steps"
        )
    plan = read_recipe(resume) if resume else tadpole_agents.Recipe.load(recipe or "quick", **overrides)
    total = overrides.get("steps", plan.steps)
    folder = resume or out or flags.unused_path(Path("runs"), Path(recipe or "quick").stem)

    for listed in (*(given.get("instances") for _, given in plan.parts()), plan.validation):
        if isinstance(listed, str):
            flags.read_aloud(listed)

    bar, tasks = progress_bar(keep=True), {}

    def progress(seed: int, done: int, ratio: float | None, greedy: float) -> None:
        if seed not in tasks:  # the bar starts late, so that an error in the set-up stands alone
            bar.start()
            tasks[seed] = bar.add_task(f"seed {seed}", total=total, note="")
        bar.update(tasks[seed], completed=done, note=f"{ratio:.4f} (greedy {greedy:.4f})" if ratio else "")

    try:
        if resume:
            tadpole_agents.resume(folder, steps=total, jobs=jobs, ray=ray, progress=progress)
        else:
            tadpole_agents.train(plan, folder, jobs=jobs, ray=ray, progress=progress)
    except KeyboardInterrupt:
        print(f"\nInterrupted. To go on: tadpole train --resume {folder}", file=sys.stderr)
        raise Exit(130) from None
    finally:
        if tasks:
            bar.stop()
    was_extended = total > plan.steps and (folder / "results.json").exists()  # then `resume` has written it
    data = load_comparison(folder / "results.json").data() if was_extended else write_results(folder)
    report(data, Report(data).tables(), json)
