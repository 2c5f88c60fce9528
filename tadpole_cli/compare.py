"""`tadpole compare`."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, BadParameter, Context, Exit, Option

from tadpole_cli import arguments as flags
from tadpole_cli.cutting import Cutting
from tadpole_cli.flag_groups import CUTTING, IMPORTING, READING, taking
from tadpole_cli.policies import POLICY_HELP, Loader, listed_methods, split

DEFAULT_POLICIES = ("dfs", "advice-2bit", "advice-optimal", "ppo", "ppo-robust", "rollout")
ON_GENERAL_GRAPHS = ("dfs", "blocking", "hdfs", "explorer", "streets")


def _graphs(given: Mapping[str, Any], cutting: Cutting) -> tuple[Iterable[Any], str | None]:
    """The graphs that the flags ask for, and their title unless they have one of their own."""
    import tadpole_gym
    from tadpole_gym.checks import MAX_GRAPHS, check_total, whole
    from tadpole_gym.graphs.families import Generated
    from tadpole_gym.graphs.own_families import is_a_function

    family, count, seed, stem = given["family"] or "mixed", given["count"], given["seed"], not given["cycles"]
    general, title = family in tadpole_gym.GRAPH_FAMILIES, given["graphs"] and str(given["graphs"])
    graphs: Iterable[Any] = flags.load_graphs(given)
    if is_a_function(family):
        if given["sizes"] is not None:
            raise BadParameter("a family function chooses its sizes itself; group its graphs with --by size")
        count = whole((1 if cutting else 1000) if count is None else count, "--count", 1)
        graphs = tadpole_gym.generate(
            family, flags.parse_size(given["size"]), count=count, seed=seed, stem=stem
        )
        title = family
    elif given["sizes"] is not None:
        sizes = flags.parse_sizes(given["sizes"])
        count = whole((100 if general else 1000) if count is None else count, "--count", 1)
        parts = [Generated(family, n, count, whole(seed, "seed") + n, stem) for n in sizes]
        room = sum(part.room_when_kept for part in parts)
        check_total(count, "graphs of each size", MAX_GRAPHS // len(sizes), room, family)
        graphs = [graph for part in parts for graph in part]
        title = (
            f"{family}{'' if general else ' tadpoles' if stem else ' cycles'}, sizes {sizes[0]}-{sizes[-1]}"
        )
    elif given["family"] or given["size"] or not stem or count is not None:
        count = whole((1 if cutting else 1000 if general else 5000) if count is None else count, "--count", 1)
        graphs = Generated(family, flags.parse_size(given["size"]), count, seed, stem)
    graphs = graphs or tadpole_gym.suite(given["suite"] or "standard")
    return (cutting(graphs), cutting.title(title or family)) if cutting else (graphs, title)


@taking(READING, CUTTING, IMPORTING)
def compare(
    context: Context,
    policies: Annotated[list[str] | None, Argument(help=POLICY_HELP, show_default=False)] = None,
    method: Annotated[
        list[str] | None,
        Option(
            metavar="NAME=POLICY",
            help="A policy or a run of the method NAME. Repeat it, or give a pattern: 'mine=seed-*.zip'.",
        ),
    ] = None,
    best_seed: Annotated[
        bool, Option("--best-seed", help="Play only a run's best seed by validation, not all as a method.")
    ] = False,
    against: Annotated[
        list[str] | None,
        Option(metavar="NAME", help="Add every other row's paired difference from this one. Repeatable."),
    ] = None,
    suite: Annotated[
        str | None, Option(help="standard (the default), large, adversarial or general.")
    ] = None,
    family: flags.Family = None,
    size: flags.Size = None,
    sizes: Annotated[
        str | None,
        Option(
            metavar="LOW-HIGH|N,N,...",
            help="Play the family at each of these sizes, and group by size. A range doubles from LOW.",
        ),
    ] = None,
    by: Annotated[str | None, Option(help="Group the graphs by family (the default) or by size.")] = None,
    count: Annotated[
        int | None,
        Option(
            help="How many graphs of the family (default: 5000, 1000 if general or yours, 1 if cut), "
            "or of each of --sizes (default: 1000, 100 if general)."
        ),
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
    """Compare policies and methods with greedy on the same graphs.

    A method is one row for several training seeds: a run with several, a module's list, or --method.
    With no policy named: DFS, both advice baselines and the agents ppo, ppo-robust and rollout.
    On general graphs: DFS, Blocking, hierarchical DFS and the agents explorer and streets.
    """
    import tadpole_gym
    from tadpole_cli.output import progress_of_work, report
    from tadpole_gym.comparing.report import FIGURES, export_format

    for flag in ("family", "size", "sizes", "count", "cycles"):
        flags.at_most_one(suite=suite, graphs=graphs, **{flag: context.params[flag]})
    flags.at_most_one(size=size, sizes=sizes)
    cutting = Cutting(context.params)
    if cutting and not (graphs or family or size):
        raise BadParameter("--split, --pieces and --starts cut maps, so they need --graphs or --family")
    flags.only_with("audit", audit, budget=budget)
    names, exports = [name for name in policies or [] if name != "greedy"], export or []
    methods = listed_methods(method or [])
    if twice := methods.keys() & {*names, "greedy"}:
        raise BadParameter(f"{twice.pop()} names both a policy and a method; call the method something else")
    for path in exports:
        export_format(path)
    if plot:
        plot_dir = plot_dir or flags.unused_path(Path(), "figures")
    read = [split(word)[0] for words in (names, *methods.values()) for word in words]
    figures = [plot_dir / file for files in FIGURES.values() for file in files if plot_dir]
    flags.check_outputs([*exports, *figures], graphs, read)
    load = Loader(shield, slack, lower_bound)
    rows: dict[str, Any] = {name: load.row(name, best_seed) for name in names}
    rows |= {name: load.method(name, words, best_seed) for name, words in methods.items()}

    instances, title = _graphs(context.params, cutting)
    if not (policies or methods):
        general = isinstance(next(iter(instances)), tadpole_gym.Graph)
        rows = {name: load.policy(name) for name in (ON_GENERAL_GRAPHS if general else DEFAULT_POLICIES)}
    with progress_of_work() as progress:
        table = tadpole_gym.compare(
            {load.name(name): row for name, row in rows.items()},
            instances,
            by=by or ("family" if sizes is None else "size"),
            against=[load.name(name) if name in rows else name for name in against] if against else None,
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
    data = table.data()
    if plot_dir:
        table.plot(plot_dir)
        data["notes"] += [f"Figures are in {plot_dir}."] * (not json)
    report(data, tadpole_gym.Report(data).tables(), json)
    if table._interrupted:
        raise Exit(130)
