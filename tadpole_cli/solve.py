"""`tadpole solve`."""

from typing import Annotated, Any

from typer import Option

from tadpole_cli import arguments as flags


def solve(
    max_vertices: Annotated[
        int | None, Option("--max-vertices", "-n", help="The class's largest graph (default: 32).")
    ] = None,
    weights: Annotated[
        str | None, Option(metavar="W,W,...", help="The class's weights (default: 1).")
    ] = None,
    cycles: flags.Cycles = False,
    family: Annotated[str | None, Option(help="unit or decoy (default: both).")] = None,
    size: flags.Size = None,
    json: flags.Json = False,
) -> None:
    """Compute the best worst case and the best mean that any searcher can have.

    --max-vertices, --weights and --cycles ask for the first alone; --family and --size for the second.
    """
    from tadpole_baselines import solve_game, solve_mean
    from tadpole_baselines.solvers.mean import FINITE_FAMILIES
    from tadpole_cli.output import progress_bar, report
    from tadpole_gym.auditing.classes import GraphClass
    from tadpole_gym.comparing.tables import Table, number

    asks_game, asks_mean = max_vertices is not None or weights is not None or cycles, bool(family or size)
    data: dict[str, Any] = {}
    tables = []
    with progress_bar() as bar:
        bar.add_task("solving", total=None, note="")
        if asks_game or not asks_mean:
            values = flags.parse_numbers(weights or "1", float, "--weights")
            graphs = GraphClass.of(32 if max_vertices is None else max_vertices, values, not cycles)
            game = solve_game(graphs.max_vertices, graphs.weights, stem=graphs.stem)
            data["game"] = vars(graphs) | {
                "value": str(game.value),
                "ratio": float(game.value),
                "states": game.states,
            }
            row = [str(graphs), str(game.value), number(float(game.value)), f"{game.states:,}"]
            title = "The best competitive ratio of a deterministic searcher that is told the class"
            tables.append(Table(title, ["class", "value", "ratio", "states"], [row]))
        if asks_mean or not asks_game:
            sizes = flags.parse_size(size)
            means = {
                name: solve_mean(name, sizes).value for name in ([family] if family else FINITE_FAMILIES)
            }
            data["means"] = [{"family": name, "size": sizes, "mean": mean} for name, mean in means.items()]
            rows = [[name, size or "8-32", number(mean)] for name, mean in means.items()]
            tables.append(
                Table(
                    "The best mean ratio of a searcher that is told the family",
                    ["family", "size", "mean"],
                    rows,
                )
            )
    report(data, tables, json)
