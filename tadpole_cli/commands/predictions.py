"""`tadpole predictions`: draw the cost of following a prediction against its error."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import BadParameter, Option

from tadpole_cli import flags
from tadpole_cli.cutting import CuttingFlags, MapCutter
from tadpole_cli.output_paths import check_outputs, unused_path
from tadpole_cli.parsing import parse_numbers, parse_optional_size
from tadpole_cli.reading import FileFlags

if TYPE_CHECKING:
    from tadpole_baselines.predictions import Point
    from tadpole_gym.comparing.tables import Table
    from tadpole_gym.graphs.tadpole import AnyGraph

_DEFAULT_SIZE = 200  # vertices, if no family is named
_DEFAULT_COUNT = 10


@dataclass(frozen=True, kw_only=True)
class SourceFlags:
    """Where the graphs come from: a family or a file."""

    family: flags.Family = None
    size: flags.Size = None
    count: Annotated[int | None, Option(help="How many graphs of the family (default: 10).")] = None
    file: FileFlags

    def check(self) -> None:
        """Refuse a family's flags beside a file."""
        flags.at_most_one(graphs=self.file.graphs, family=self.family)
        flags.at_most_one(graphs=self.file.graphs, size=self.size)
        flags.at_most_one(graphs=self.file.graphs, count=self.count)

    def make(self, seed: int) -> list[AnyGraph]:
        """The graphs that the flags ask for."""
        from tadpole_gym import generate
        from tadpole_gym.checks import whole

        size = parse_optional_size(self.size)
        if size is None and not self.family:
            size = _DEFAULT_SIZE
        count = _DEFAULT_COUNT if self.count is None else whole(self.count, "--count", low=1)
        return self.file.load() or generate(self.family or "roads", size, count=count, seed=seed)


@dataclass(frozen=True)
class CurveFlags:
    """Which curves to draw, and at which errors."""

    errors: Annotated[str, Option(metavar="E,E,...", help="The errors to ask the oracle for.")] = (
        "0,0.1,0.25,0.5,1,2"
    )
    lams: Annotated[str, Option(metavar="L,L,...", help="A curve of robustify for each λ.")] = "0.25,0.5,1"
    slacks: Annotated[str, Option(metavar="S,S,...", help="A curve of the shield for each slack.")] = "0.25"
    modified: Annotated[
        bool, Option("--modified/--theoretical", help="Which scheme of robustify (default: modified).")
    ] = True


def predictions(
    *,
    source: SourceFlags,
    cutting: CuttingFlags,
    curves: CurveFlags,
    out: Annotated[
        Path | None, Option(help="A .png, .svg or .pdf file (default: a new predictions.png).")
    ] = None,
    seed: flags.Seed = 0,
    json: flags.Json = False,
    modules: flags.Imports = None,
) -> None:
    """Draw cost against a prediction's error: for follow alone, robustified and shielded, beside greedy.

    Without --graphs or --family, it plays roads with 200 vertices.
    """
    from tadpole_baselines.predictions import cost_against_error
    from tadpole_cli.output import print_result
    from tadpole_gym.checks import choice
    from tadpole_gym.drawing.style import STILLS

    source.check()
    out = out or unused_path(Path(), "predictions", ".png")
    cutter = MapCutter(cutting, source.file.start, seed)
    choice(out.suffix.lower(), "suffix for a figure", STILLS)
    check_outputs([out], source.file.graphs)

    errors = parse_numbers(curves.errors, float, "--errors")
    lams = parse_numbers(curves.lams, float, "--lams")
    slacks = parse_numbers(curves.slacks, float, "--slacks")
    if not errors:
        raise BadParameter("--errors needs at least one number")

    graphs = cutter.cut(source.make(seed))
    points = cost_against_error(
        graphs, errors=errors, lams=lams, slacks=slacks, modified=curves.modified, seed=seed
    )
    _save_figure(points, out)
    table = _table(points, graph_count=len(graphs), modified=curves.modified, out=out)
    print_result([_point_fields(point) for point in points], [table], json)


def _save_figure(points: list[Point], out: Path) -> None:
    from tadpole_gym.comparing.plots import save_curves

    curves = {}
    for name in points[0].costs:
        curves[name] = [(point.error, float(point.costs[name].mean())) for point in points]
    save_curves(curves, level=("greedy", 1.0), path=out, x="error of the prediction", y="cost over greedy's")


def _table(points: list[Point], graph_count: int, modified: bool, out: Path) -> Table:
    from tadpole_gym.comparing.formatting import number, with_interval
    from tadpole_gym.comparing.tables import Table
    from tadpole_gym.measuring.evaluation import mean_interval

    columns = ["asked", "error", *points[0].costs]
    rows = []
    for point in points:
        means = [with_interval(float(costs.mean()), mean_interval(costs)) for costs in point.costs.values()]
        rows.append([f"{point.asked:g}", number(point.error, digits=3), *means])

    scheme = "modified" if modified else "theoretical"
    notes = [
        "error: following's cost over its cost with the best known tour, less 1. It is the figure's x.",
        f"λ: the {scheme} scheme of robustify.",
        "shield: with the tree as its lower bound.",
        f"± gives 95% intervals over the graphs. The figure is in {out}.",
    ]
    return Table(f"Cost over greedy's (graphs: {graph_count:,})", columns, rows, notes)


def _point_fields(point: Point) -> dict[str, object]:
    """A point as `--json` prints it."""
    over_greedy = {name: costs.tolist() for name, costs in point.costs.items()}
    return {"asked": point.asked, "error": point.error, "over_greedy": over_greedy}
