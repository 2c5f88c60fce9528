"""`tadpole solve`: compute the best worst case and the best mean that any searcher can have."""

from __future__ import annotations

import math
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, NamedTuple

from typer import Option

from tadpole_cli import flags
from tadpole_cli.output_paths import check_outputs
from tadpole_cli.parsing import parse_numbers, parse_settings, parse_size

if TYPE_CHECKING:
    from tadpole_baselines import Solution
    from tadpole_gym.comparing.tables import Table


@dataclass(frozen=True)
class GameFlags:
    """The class of graphs on which to find the best worst case."""

    max_vertices: Annotated[
        int | None, Option("--max-vertices", "-n", help="The class's largest graph (default: 32).")
    ] = None
    weights: Annotated[str | None, Option(metavar="W,W,...", help="The class's weights (default: 1).")] = None
    cycles: flags.Cycles = False
    randomized: Annotated[bool, Option("--randomized", help="Add the best expected ratio.")] = False
    tolerance: Annotated[
        float | None,
        Option(help="Stop when its bounds are this close (default: 1e-6), or after about a minute's work."),
    ] = None
    out: Annotated[Path | None, Option(help="Save its hardest graphs in this .json or .jsonl file.")] = None

    @property
    def is_asked_for(self) -> bool:
        """Whether any flag asks for the best worst case."""
        return self.max_vertices is not None or self.weights is not None or self.cycles or self.randomized


@dataclass(frozen=True)
class MeanFlags:
    """The distribution of graphs on which to find the best mean."""

    family: Annotated[
        str | None, Option(help="unit or decoy (default: each), or a mix: unit,decoy or unit=3,decoy=1.")
    ] = None
    size: flags.Size = None
    shield: Annotated[float | None, Option(metavar="BOUND", help="The best mean inside a shield.")] = None

    @property
    def is_asked_for(self) -> bool:
        """Whether any flag asks for the best mean."""
        return bool(self.family or self.size) or self.shield is not None


class _Answer(NamedTuple):
    """The answer to one of the two questions, as fields of the JSON and as a table."""

    fields: dict[str, object]
    table: Table


def solve(game: GameFlags, mean: MeanFlags, json: flags.Json = False) -> None:
    """Compute the best worst case and the best mean that any searcher can have.

    --max-vertices, --weights, --cycles and --randomized ask for the first alone; --family, --size and
    --shield for the second.
    """
    from tadpole_cli.output import print_result, progress_bar
    from tadpole_gym.files.store import saved_format

    flags.only_with("randomized", game.randomized, out=game.out, tolerance=game.tolerance)
    if game.out:
        saved_format(game.out)
        check_outputs([game.out], input_file=None)

    solves_both = not (game.is_asked_for or mean.is_asked_for)
    answers = []
    with progress_bar() as bar:
        bar.add_task("solving", total=None, note="")
        if game.is_asked_for or solves_both:
            answers.append(_best_worst_case(game))
        if mean.is_asked_for or solves_both:
            answers.append(_best_means(mean))

    data: dict[str, object] = {}
    for answer in answers:
        data |= answer.fields
    print_result(data, [answer.table for answer in answers], json)


def _best_worst_case(game: GameFlags) -> _Answer:
    from tadpole_baselines import solve_game
    from tadpole_gym.auditing.classes import GraphClass
    from tadpole_gym.comparing.formatting import number
    from tadpole_gym.comparing.tables import Table

    weights = parse_numbers(game.weights or "1", float, "--weights")
    max_vertices = 32 if game.max_vertices is None else game.max_vertices
    graphs = GraphClass.of(max_vertices, weights, not game.cycles)

    randomized = None
    if game.randomized:
        tolerance = 1e-6 if game.tolerance is None else game.tolerance
        randomized = solve_game(
            graphs.max_vertices, graphs.weights, stem=graphs.stem, randomized=True, tolerance=tolerance
        )
    best = solve_game(graphs.max_vertices, graphs.weights, stem=graphs.stem)

    fields = {
        "max_vertices": graphs.max_vertices,
        "weights": graphs.weights,
        "stem": graphs.stem,
        "value": str(best.value),
        "ratio": float(best.value),
        "states": best.states,
    }
    table = Table(
        f"The best ratio of a searcher that is told the class: {graphs}",
        ["searcher", "value", "ratio", "states"],
        [["deterministic", str(best.value), number(float(best.value)), f"{best.states:,}"]],
    )
    answer = _Answer({"game": fields}, table)
    if randomized:
        _add_randomized_game(answer, randomized, game.out)
    return answer


def _add_randomized_game(answer: _Answer, solution: Solution[float], out: Path | None) -> None:
    """Add the best expected ratio to the answer, and save the hardest graphs if there is an `out`."""
    from tadpole_gym import save
    from tadpole_gym.comparing.formatting import number

    answer.fields["randomized"] = {
        "value": solution.value,
        "bounds": solution.bounds,
        "states": solution.states,
        "hardest": [{"graph": graph.to_dict(), "probability": share} for graph, share in solution.hardest],
    }

    assert solution.bounds  # a game's solution has them
    lower, upper = solution.bounds
    rounded_down = math.floor(lower * 1e5) / 1e5
    rounded_up = math.ceil(upper * 1e5) / 1e5
    value = f"{rounded_down:.5f} to {rounded_up:.5f}"
    answer.table.rows.append(["randomised", value, number(solution.value), f"{solution.states:,}"])

    notes = answer.table.notes
    notes.append("The randomised ratio is in expectation, on a graph that is fixed before the coins fall.")
    if out:
        save([graph for graph, _ in solution.hardest], out)
        notes.append(f"The hardest graphs are in {out}, likeliest first; --json has their probabilities.")


def _best_means(mean: MeanFlags) -> _Answer:
    from tadpole_baselines import solve_mean
    from tadpole_gym.comparing.formatting import number
    from tadpole_gym.comparing.tables import Table

    size_text = "8-32" if mean.size is None else mean.size
    size = parse_size(size_text)
    mixes = [mean.family] if mean.family else ["unit", "decoy"]

    means = []
    rows = []
    for mix in mixes:
        shares = _parse_shares(mix)
        best = solve_mean(shares, size, shield=mean.shield)
        means.append(
            {
                "family": mix,
                "size": size,
                "shield": mean.shield,
                "mean": best.value,
                "by_family": best.by_family,
            }
        )
        rows.append([mix, size_text, number(best.value)])
        if len(shares) > 1:
            for family, family_mean in best.by_family.items():
                rows.append([f"  its policy on {family}", "", number(family_mean)])

    title = "The best mean ratio of a searcher that is told the distribution"
    if mean.shield:
        title += ", inside the shield"
    return _Answer({"means": means}, Table(title, ["family", "size", "mean"], rows))


def _parse_shares(mix: str) -> dict[str, float]:
    """Each family's share, from text like "unit=3,decoy". A family without a number has the share 1."""
    pairs = [part if "=" in part else f"{part}=1" for part in mix.split(",")]
    return parse_settings(pairs)
