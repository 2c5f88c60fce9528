"""`tadpole train`."""

import sys
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, BadParameter, Exit, Option

from tadpole_cli import arguments as flags


def _given(**values: Any) -> dict[str, Any]:
    return {name: value for name, value in values.items() if value is not None}


def _final_table(folder: Path, json: bool) -> None:
    """Compare each seed's best policy with the baselines, print that, and keep it in the run."""
    import numpy as np

    import tadpole_agents
    import tadpole_gym
    from tadpole_agents.runs import best_seed_folder, read_recipe, seed_folders
    from tadpole_cli.comparison import Comparison
    from tadpole_cli.output import as_json, report, with_interval
    from tadpole_gym.evaluation import mean_interval
    from tadpole_gym.files.atomic import write_text
    from tadpole_gym.seeding import derive_seed

    seeds, agents = seed_folders(folder), []
    for seed, path in seeds.items():
        agents.append(tadpole_agents.load(path))
        agents[-1].name = str(folder) if len(seeds) == 1 else f"seed {seed}"
    if read_recipe(folder).options().stem:
        comparison = Comparison(
            "the suite standard", tadpole_gym.suite("standard"), tadpole_gym.suite_families("standard")
        )
    else:
        graphs = tadpole_gym.generate(count=10_000, seed=derive_seed("final table"), stem=False)
        comparison = Comparison("10,000 mixed cycles", graphs, ["mixed"] * len(graphs))
    comparison.add([flags.load_policy("greedy"), flags.load_policy("dfs"), *agents])

    data: dict[str, Any] = comparison.data() | {"run": str(folder)}
    means = np.array([row.ratios.mean() for row in comparison.rows[-len(agents) :]])
    if len(seeds) > 1 and not np.isnan(means).any():
        data["across_seeds"] = {"mean": float(means.mean()), "interval": mean_interval(means)}
        across, best = with_interval(float(means.mean()), mean_interval(means)), best_seed_folder(folder).name
        comparison.notes.append(
            f"Across {len(seeds)} seeds: {across}. The best on the validation graphs is {best}."
        )
    comparison.notes.append(f"The run is in {folder}. For its worst case: tadpole audit {folder}")
    comparison.export(folder / "results.md")
    write_text(folder / "results.json", as_json(data))
    report(data, comparison.tables(), json)


def train(
    recipe: Annotated[
        str | None, Argument(help="quick (the default), ppo, ppo-robust, adversarial, or a TOML file.")
    ] = None,
    out: Annotated[Path | None, Option(help="The run's folder (default: a new one in runs/).")] = None,
    resume: Annotated[
        Path | None, Option(metavar="FOLDER", help="Go on with a run. This loads its pickled checkpoint.")
    ] = None,
    algorithm: Annotated[str | None, Option(help="ppo, maskable-ppo, recurrent-ppo or dqn.")] = None,
    steps: Annotated[int | None, Option(help="Environment steps for each seed.")] = None,
    envs: Annotated[int | None, Option(help="Environments in the batch.")] = None,
    seeds: Annotated[
        str | None, Option("--seeds", "--seed", metavar="S,S,...", help="One seed, or several.")
    ] = None,
    family: flags.Family = None,
    size: flags.Size = None,
    shield: Annotated[
        float | None, Option(metavar="BOUND", help="Train inside a shield (2 or more).")
    ] = None,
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
    from tadpole_agents.runs import read_recipe
    from tadpole_cli.output import progress_bar
    from tadpole_gym.files.store import read

    options = _given(
        family=family, size=size and flags.parse_size(size), shield=shield
    ) | flags.parse_settings(env or [])
    overrides = flags.parse_settings(set_ or []) | _given(
        algorithm=algorithm,
        steps=steps,
        envs=envs,
        seeds=None if seeds is None else flags.parse_numbers(seeds, int, "--seeds"),
        env=options or None,
        hyperparameters=flags.parse_settings(hyper or []) or None,
    )
    if resume and (recipe or out or overrides):
        raise BadParameter("--resume goes on with the run's own recipe and folder, so it takes no other")
    plan = read_recipe(resume) if resume else tadpole_agents.Recipe.load(recipe or "quick", **overrides)
    folder = resume or out or flags.unused_path(Path("runs"), Path(recipe or "quick").stem)

    for _, given in plan.parts():
        if isinstance(given.get("instances"), str):
            print("read", read(given["instances"])[1], file=sys.stderr)

    bar, tasks = progress_bar(keep=True), {}

    def progress(seed: int, done: int, ratio: float | None, greedy: float) -> None:
        if seed not in tasks:  # the bar starts late, so that an error in the set-up stands alone
            bar.start()
            tasks[seed] = bar.add_task(f"seed {seed}", total=plan.steps, note="")
        bar.update(tasks[seed], completed=done, note=f"{ratio:.4f} (greedy {greedy:.4f})" if ratio else "")

    try:
        if resume:
            tadpole_agents.resume(folder, jobs=jobs, ray=ray, progress=progress)
        else:
            tadpole_agents.train(plan, folder, jobs=jobs, ray=ray, progress=progress)
    except KeyboardInterrupt:
        print(f"\nInterrupted. To go on: tadpole train --resume {folder}", file=sys.stderr)
        raise Exit(130) from None
    finally:
        if tasks:
            bar.stop()
    _final_table(folder, json)
