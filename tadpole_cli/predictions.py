"""`tadpole predictions`."""

from pathlib import Path
from typing import Annotated

from typer import BadParameter, Context, Option

from tadpole_cli import arguments as flags
from tadpole_cli.cutting import Cutting
from tadpole_cli.flag_groups import CUTTING, IMPORTING, READING, taking


@taking(READING, CUTTING, IMPORTING)
def predictions(
    context: Context,
    family: flags.Family = None,
    size: flags.Size = None,
    count: Annotated[int | None, Option(help="How many graphs of the family (default: 10).")] = None,
    graphs: flags.Graphs = None,
    start: flags.Start = None,
    errors: Annotated[
        str, Option(metavar="E,E,...", help="The errors to ask the oracle for.")
    ] = "0,0.1,0.25,0.5,1,2",
    lams: Annotated[str, Option(metavar="L,L,...", help="A curve of robustify for each λ.")] = "0.25,0.5,1",
    slacks: Annotated[str, Option(metavar="S,S,...", help="A curve of the shield for each slack.")] = "0.25",
    modified: Annotated[
        bool, Option("--modified/--theoretical", help="Which scheme of robustify (default: modified).")
    ] = True,
    out: Annotated[
        Path | None, Option(help="A .png, .svg or .pdf file (default: a new predictions.png).")
    ] = None,
    seed: flags.Seed = 0,
    json: flags.Json = False,
) -> None:
    """Draw cost against a prediction's error: for follow alone, robustified and shielded, beside greedy.

    Without --graphs or --family, it plays roads with 200 vertices.
    """
    from tadpole_baselines.predictions import cost_against_error
    from tadpole_cli.output import report
    from tadpole_gym import generate
    from tadpole_gym.checks import choice, whole
    from tadpole_gym.comparing.plots import save_curves
    from tadpole_gym.comparing.tables import Table, number, with_interval
    from tadpole_gym.drawing.style import STILLS
    from tadpole_gym.measuring.evaluation import mean_interval

    for flag, value in {"family": family, "size": size, "count": count}.items():
        flags.at_most_one(graphs=graphs, **{flag: value})
    out, cutting = out or flags.unused_path(Path(), "predictions", ".png"), Cutting(context.params)
    choice(out.suffix.lower(), "suffix for a figure", STILLS)
    flags.check_outputs([out], graphs, [])
    given = {"--errors": errors, "--lams": lams, "--slacks": slacks}
    numbers = [flags.parse_numbers(text, float, flag) for flag, text in given.items()]
    if not numbers[0]:
        raise BadParameter("--errors needs at least one number")
    sizes, count = (
        flags.parse_size(size, None if family else 200),
        whole(10 if count is None else count, "--count", 1),
    )
    played = cutting(
        flags.load_graphs(context.params) or generate(family or "roads", sizes, count=count, seed=seed)
    )
    points = cost_against_error(played, numbers[0], numbers[1], numbers[2], modified, seed)

    names = list(points[0].costs)
    curves = {name: [(point.error, float(point.costs[name].mean())) for point in points] for name in names}
    save_curves(curves, ("greedy", 1.0), out, "error of the prediction", "cost over greedy's")
    rows = [
        [f"{point.asked:g}", number(point.error, 3)]
        + [with_interval(float(own.mean()), mean_interval(own)) for own in point.costs.values()]
        for point in points
    ]
    notes = [
        "error: following's cost over its cost with the best known tour, less 1. It is the figure's x.",
        f"λ: the {'modified' if modified else 'theoretical'} scheme of robustify.",
        "shield: with the tree as its lower bound.",
        f"± gives 95% intervals over the graphs. The figure is in {out}.",
    ]
    data = [
        {
            "asked": point.asked,
            "error": point.error,
            "over_greedy": {n: c.tolist() for n, c in point.costs.items()},
        }
        for point in points
    ]
    report(
        data,
        [Table(f"Cost over greedy's (graphs: {len(played):,})", ["asked", "error", *names], rows, notes)],
        json,
    )
