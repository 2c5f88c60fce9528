"""`tadpole compare`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Context, Option

from tadpole_cli import arguments as flags

DEFAULT_POLICIES = ("dfs", "advice-2bit", "advice-optimal", "ppo", "ppo-robust")


def compare(
    context: Context,
    policies: Annotated[list[str] | None, Argument(help=flags.POLICY_HELP, show_default=False)] = None,
    suite: Annotated[str | None, Option(help="standard (the default), large or adversarial.")] = None,
    family: flags.Family = None,
    size: flags.Size = None,
    count: Annotated[int | None, Option(help="How many graphs of the family (default: 5000).")] = None,
    cycles: flags.Cycles = False,
    graphs: flags.Graphs = None,
    start: flags.Start = None,
    weight: flags.Weight = None,
    unweighted: flags.Unweighted = False,
    encoding: flags.Encoding = None,
    decimal: flags.Decimal = None,
    shield: flags.Shield = None,
    audit: Annotated[bool, Option("--audit", help="Add the worst ratio that a search finds.")] = False,
    max_vertices: Annotated[int, Option(help="The largest graph that --audit tries.")] = 32,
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

    With no policy named: DFS, both advice baselines and both shipped agents.
    """
    import tadpole_gym
    from tadpole_cli.audit import audit_data, audit_with_bar
    from tadpole_cli.comparison import Comparison
    from tadpole_cli.output import report
    from tadpole_gym.checks import choice, whole
    from tadpole_gym.graphs.families import Generated

    for flag, value in {"family": family, "size": size, "count": count, "cycles": cycles}.items():
        flags.at_most_one(suite=suite, graphs=graphs, **{flag: value})
    flags.only_with("audit", audit, budget=budget)
    for path in export or []:
        choice(path.suffix.lower(), "suffix for --export", (".csv", ".json", ".md", ".tex"))
    names = dict.fromkeys(["greedy", *(policies or DEFAULT_POLICIES)])
    if plot or plot_dir:
        plot_dir = plot_dir or flags.unused_path(Path(), "figures")
    figures = (
        [plot_dir / f"{name}.{kind}" for name in ("ratios", "adversary") for kind in ("pdf", "png")]
        if plot_dir
        else []
    )
    flags.check_outputs([*(export or []), *figures], graphs, names)
    loaded = [flags.load_policy(name, None if name == "greedy" else shield) for name in names]

    instances: list[tadpole_gym.Tadpole] | Generated
    if instances := flags.load_graphs(context.params):
        title, families = str(graphs), ["tadpoles" if graph.stem else "cycles" for graph in instances]
    elif family or size or cycles or count is not None:
        family, count = family or "mixed", whole(5000 if count is None else count, "--count", 1)
        instances = Generated(family, flags.parse_size(size), count, seed, not cycles)
        title, families = (
            f"{family} {'cycles' if cycles else 'tadpoles'}, size {size or '8-32'}",
            [family] * count,
        )
    else:
        suite = suite or "standard"
        instances, families, title = (
            tadpole_gym.suite(suite),
            tadpole_gym.suite_families(suite),
            f"the suite {suite}",
        )

    comparison = Comparison(f"{title} (graphs: {len(instances):,})", instances, families, seed, jobs, ray)
    comparison.add(loaded)
    if audit:
        only_cycles = not any(graph.stem for graph in instances)
        for row in comparison.rows:
            try:
                stem = not (only_cycles or row.policy.cycles_only)
                found = audit_with_bar(
                    row.policy, max_vertices, stem=stem, seed=seed, budget=budget, jobs=jobs, ray=ray
                )
            except tadpole_gym.UnsupportedGraphError as error:
                row.refusal = row.refusal or str(error)
                continue
            row.audit = audit_data(found)
            if found.interrupted:
                break
        comparison.notes.append(
            f"audited: the worst that a search found with at most {max_vertices} vertices; "
            "the true worst case may be higher."
        )
    for path in export or []:
        comparison.export(path)
    if plot_dir:
        comparison.plot(plot_dir)
        comparison.notes.append(f"Figures are in {plot_dir}.")
    report(comparison.data(), comparison.tables(), json)
