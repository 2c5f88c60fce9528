"""`tadpole show`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Context, Option

from tadpole_cli import arguments as flags
from tadpole_cli.flag_groups import IMPORTING, READING, taking
from tadpole_cli.policies import POLICY_HELP, Loader

_LONGEST_WALK = 60  # that the table spells out


@taking(READING, IMPORTING)
def show(
    context: Context,
    policies: Annotated[list[str], Argument(help=POLICY_HELP)],
    out: Annotated[
        Path | None, Option(help="A .gif, .png, .svg or .pdf file (default: a new show.gif).")
    ] = None,
    family: flags.Family = None,
    size: flags.Size = None,
    cycles: flags.Cycles = False,
    graphs: flags.Graphs = None,
    index: flags.Index = 0,
    start: flags.Start = None,
    adversary: flags.Against = None,
    audit: Annotated[
        bool, Option("--audit", help="The first policy's worst graph, up to --size vertices.")
    ] = False,
    optimal: Annotated[bool, Option("--optimal", help="Draw the optimal tour too.")] = False,
    shield: flags.Shield = None,
    slack: flags.Slack = None,
    lower_bound: flags.LowerBound = None,
    seed: flags.Seed = 0,
    json: flags.Json = False,
) -> None:
    """Draw policies side by side on one graph."""
    from tadpole_cli.audit import audit_with_bar
    from tadpole_cli.output import report
    from tadpole_gym.checks import size_range
    from tadpole_gym.comparing.tables import Table, number, origin_notes
    from tadpole_gym.drawing.replay import picture_format, save_replay

    flags.at_most_one(audit=audit, graphs=graphs, adversary=adversary, family=family)
    out = out or flags.unused_path(Path(), "show", ".gif")
    picture_format(out)
    flags.check_outputs([out], graphs, policies)
    searchers = [Loader(shield, slack, lower_bound).policy(name) for name in policies]
    cycles = cycles or any(searcher.cycles_only for searcher in searchers)
    world = flags.one_world(flags.load_graphs(context.params), index, adversary, family, size, cycles, seed)
    if audit:
        most = size_range(flags.parse_size(size, 16), not cycles)[1]
        world = audit_with_bar(searchers[0], most, stem=not cycles, seed=seed).instance
    if optimal:
        flags.at_most_one(optimal=optimal, adversary=adversary)
        searchers.append(Loader().policy("optimal"))
    results = save_replay(searchers, world, out, seed=seed)

    data, rows = [], []
    for searcher, result in zip(searchers, results, strict=True):
        walk = result.named_walk
        data.append(
            {
                "policy": searcher.name,
                "cost": result.cost,
                "optimum": result.optimum,
                "ratio": result.ratio,
                "exact": result.exact,
                "walk": walk,
            }
        )
        text = " ".join(walk if len(walk) <= _LONGEST_WALK else [*walk[:5], "..."])
        rows.append(
            [
                searcher.name,
                text,
                f"{result.cost:.6g}",
                "≥ " * (not result.exact) + f"{result.optimum:.6g}",
                "≤ " * (not result.exact) + number(result.ratio),
            ]
        )
    notes = origin_notes({searcher.name: searcher.origin for searcher in searchers})
    columns = ["policy", "walk", "cost", "optimum", "ratio"]
    report(data, [Table(f"Wrote {out}", columns, rows, notes, labels=2)], json)
