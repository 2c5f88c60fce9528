"""`tadpole compare`."""

from collections.abc import Iterable
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, BadParameter, Context, Option

from tadpole_cli import arguments as flags
from tadpole_cli.cutting import Cutting
from tadpole_cli.flag_groups import CUTTING, READING, taking

DEFAULT_POLICIES = ("dfs", "advice-2bit", "advice-optimal", "ppo", "ppo-robust", "rollout")
ON_GENERAL_GRAPHS = ("dfs", "blocking", "hdfs", "explorer", "streets")


@taking(READING, CUTTING)
def compare(
    context: Context,
    policies: Annotated[list[str] | None, Argument(help=flags.POLICY_HELP, show_default=False)] = None,
    suite: Annotated[
        str | None, Option(help="standard (the default), large, adversarial or general.")
    ] = None,
    family: flags.Family = None,
    size: flags.Size = None,
    count: Annotated[
        int | None, Option(help="How many graphs of the family (default: 5000, 1000 if general, 1 if cut).")
    ] = None,
    cycles: flags.Cycles = False,
    graphs: flags.Graphs = None,
    start: flags.Start = None,
    shield: flags.Shield = None,
    slack: flags.Slack = None,
    lower_bound: flags.LowerBound = None,
    audit: Annotated[bool, Option("--audit", help="Add the worst ratio that a search finds.")] = False,
    max_vertices: Annotated[
        int | None, Option(help="The largest graph that --audit tries (default: 32, or 12 if general).")
    ] = None,
    budget: Annotated[int | None, Option(help="Episodes for each search of --audit.")] = None,
    plot: Annotated[bool, Option("--plot", help="Write figures, as PDF and PNG.")] = False,
    plot_dir: Annotated[Path | None, Option(help="Where figures go (default: a new folder).")] = None,
    export: Annotated[
        list[Path] | None, Option(help="Write a .csv, .json, .md or .tex file. Repeatable.")
    ] = None,
    seed: flags.Seed = 0,
    jobs: flags.Jobs = 1,
    ray: flags.Ray = None,
    json: flags.Json = False,
) -> None:
    """Compare policies with greedy on the same graphs.

    With no policy named: DFS, both advice baselines and the agents ppo, ppo-robust and rollout.
    On general graphs: DFS, Blocking, hierarchical DFS and the agents explorer and streets.
    """
    import tadpole_gym
    from tadpole_cli.output import progress_of_work, report
    from tadpole_gym.checks import whole
    from tadpole_gym.comparing.comparison import FIGURES, export_format
    from tadpole_gym.graphs.families import Generated

    for flag, value in {"family": family, "size": size, "count": count, "cycles": cycles}.items():
        flags.at_most_one(suite=suite, graphs=graphs, **{flag: value})
    cutting = Cutting(context.params)
    if cutting and not (graphs or family or size):
        raise BadParameter("--split, --pieces and --starts cut maps, so they need --graphs or --family")
    flags.only_with("audit", audit, budget=budget)
    names, exports = [name for name in policies or [] if name != "greedy"], export or []
    for path in exports:
        export_format(path)
    if plot:
        plot_dir = plot_dir or flags.unused_path(Path(), "figures")
    flags.check_outputs([*exports, *(plot_dir / name for name in FIGURES if plot_dir)], graphs, names)
    loaded = [flags.load_policy(name, shield, slack, lower_bound) for name in names]

    instances: Iterable[Any] = flags.load_graphs(context.params)
    if family or size or cycles or count is not None:
        usual = 1 if cutting else 1000 if family in tadpole_gym.GRAPH_FAMILIES else 5000
        count = whole(usual if count is None else count, "--count", 1)
        instances = Generated(family or "mixed", flags.parse_size(size), count, seed, not cycles)
    instances, title = instances or tadpole_gym.suite(suite or "standard"), str(graphs) if graphs else None
    if cutting:
        instances, title = cutting(instances), cutting.title(title or family or "mixed")
    if not policies:
        general = isinstance(next(iter(instances)), tadpole_gym.Graph)
        loaded = [
            flags.load_policy(name, shield, slack, lower_bound)
            for name in (ON_GENERAL_GRAPHS if general else DEFAULT_POLICIES)
        ]
    with progress_of_work() as progress:
        table = tadpole_gym.compare(
            {policy.name: policy for policy in loaded},
            instances,
            audit=audit,
            seed=seed,
            jobs=jobs,
            ray=ray,
            max_vertices=max_vertices,
            budget=budget,
            title=title,
            progress=progress,
        )
    for path in exports:
        table.export(path)
    if plot_dir:
        table.plot(plot_dir)
        table.notes.append(f"Figures are in {plot_dir}.")
    report(table.data(), table.tables(), json)
