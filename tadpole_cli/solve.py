"""`tadpole solve`."""

from __future__ import annotations

import math
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from tadpole_cli import arguments as flags

if TYPE_CHECKING:
    from tadpole_gym.auditing.classes import GraphClass
    from tadpole_gym.comparing.tables import Table


def _games(
    graphs: GraphClass, randomized: bool, tolerance: float, out: Path | None, data: dict[str, Any]
) -> Table:
    from tadpole_baselines import solve_game
    from tadpole_gym import save
    from tadpole_gym.comparing.tables import Table, number

    settings: dict[str, Any] = {
        "max_vertices": graphs.max_vertices,
        "weights": graphs.weights,
        "stem": graphs.stem,
    }
    mixed = solve_game(**settings, randomized=True, tolerance=tolerance) if randomized else None
    game = solve_game(**settings)
    data["game"] = settings | {"value": str(game.value), "ratio": float(game.value), "states": game.states}
    rows = [["deterministic", str(game.value), number(float(game.value)), f"{game.states:,}"]]
    table = Table(
        f"The best ratio of a searcher that is told the class: {graphs}",
        ["searcher", "value", "ratio", "states"],
        rows,
    )
    if mixed and mixed.bounds:
        hardest = [{"graph": graph.to_dict(), "probability": share} for graph, share in mixed.hardest]
        data["randomized"] = {
            "value": mixed.value,
            "bounds": mixed.bounds,
            "states": mixed.states,
            "hardest": hardest,
        }
        low, high = math.floor(mixed.bounds[0] * 1e5) / 1e5, math.ceil(mixed.bounds[1] * 1e5) / 1e5
        rows.append(["randomised", f"{low:.5f} to {high:.5f}", number(mixed.value), f"{mixed.states:,}"])
        table.notes.append(
            "The randomised ratio is in expectation, on a graph that is fixed before the coins fall."
        )
        if out:
            save([graph for graph, _ in mixed.hardest], out)
            table.notes.append(
                f"The hardest graphs are in {out}, likeliest first; --json has their probabilities."
            )
    return table


def _means(family: str | None, size: str | None, shield: float | None, data: dict[str, Any]) -> Table:
    from tadpole_baselines import solve_mean
    from tadpole_baselines.solvers.mean import FINITE_FAMILIES
    from tadpole_gym.comparing.tables import Table, number

    sizes, rows, data["means"] = flags.parse_size(size, [8, 32]), [], []
    for text in [family] if family else FINITE_FAMILIES:
        shares = flags.parse_settings(part if "=" in part else f"{part}=1" for part in text.split(","))
        best = solve_mean(shares, sizes, shield=shield)
        data["means"].append(
            {"family": text, "size": sizes, "shield": shield, "mean": best.value, "by_family": best.by_family}
        )
        rows.append([text, size or "8-32", number(best.value)])
        rows += [
            [f"  its policy on {name}", "", number(mean)]
            for name, mean in best.by_family.items()
            if len(shares) > 1
        ]
    title = "The best mean ratio of a searcher that is told the distribution" + ", inside the shield" * bool(
        shield
    )
    return Table(title, ["family", "size", "mean"], rows)


def solve(
    max_vertices: Annotated[
        int | None, Option("--max-vertices", "-n", help="The class's largest graph (default: 32).")
    ] = None,
    weights: Annotated[
        str | None, Option(metavar="W,W,...", help="The class's weights (default: 1).")
    ] = None,
    cycles: flags.Cycles = False,
    randomized: Annotated[bool, Option("--randomized", help="Add the best expected ratio.")] = False,
    tolerance: Annotated[
        float | None,
        Option(help="Stop when its bounds are this close (default: 1e-6), or after about a minute's work."),
    ] = None,
    out: Annotated[Path | None, Option(help="Save its hardest graphs in this .json or .jsonl file.")] = None,
    family: Annotated[
        str | None, Option(help="unit or decoy (default: each), or a mix: unit,decoy or unit=3,decoy=1.")
    ] = None,
    size: flags.Size = None,
    shield: Annotated[float | None, Option(metavar="BOUND", help="The best mean inside a shield.")] = None,
    json: flags.Json = False,
) -> None:
    """Compute the best worst case and the best mean that any searcher can have.

    --max-vertices, --weights, --cycles and --randomized ask for the first alone; --family, --size and
    --shield for the second.
    """
    from tadpole_cli.output import progress_bar, report
    from tadpole_gym.auditing.classes import GraphClass
    from tadpole_gym.files.store import saved_format

    flags.only_with("randomized", randomized, out=out, tolerance=tolerance)
    if out:
        saved_format(out)
        flags.check_outputs([out], None, [])
    asks_game = max_vertices is not None or weights is not None or cycles or randomized
    asks_mean = bool(family or size) or shield is not None
    data: dict[str, Any] = {}
    tables = []
    with progress_bar() as bar:
        bar.add_task("solving", total=None, note="")
        if asks_game or not asks_mean:
            values = flags.parse_numbers(weights or "1", float, "--weights")
            graphs = GraphClass.of(32 if max_vertices is None else max_vertices, values, not cycles)
            tables.append(_games(graphs, randomized, 1e-6 if tolerance is None else tolerance, out, data))
        if asks_mean or not asks_game:
            tables.append(_means(family, size, shield, data))
    report(data, tables, json)
