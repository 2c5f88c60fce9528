"""Flags that several commands share, and what turns their text into objects."""

from __future__ import annotations

import json
import re
import sys
from collections.abc import Iterable, Mapping
from fractions import Fraction
from itertools import count
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer
from typer import Option

if TYPE_CHECKING:
    from tadpole_gym.graphs.worlds import World

Json = Annotated[bool, Option("--json", help="Print JSON instead of a table.")]
Seed = Annotated[int, Option(help="Seed for the graphs, and for randomised policies.")]
Jobs = Annotated[int, Option(help="Local processes to use. Results do not depend on it.")]
Ray = Annotated[str | None, Option(metavar="ADDRESS", help="Use the Ray cluster at this address.")]
Shield = Annotated[float | None, Option(metavar="BOUND", help="Put each policy inside a shield (2 or more).")]
Slack = Annotated[
    float | None, Option(help="Put each policy inside the shield for general graphs, with this slack.")
]
LowerBound = Annotated[
    str | None, Option(help="With --slack: lightest (the default), or tree, which overrules less often.")
]
Family = Annotated[
    str | None,
    Option(help="A family of graphs, such as mixed, decoy or roads, or module:function."),
]
Size = Annotated[str | None, Option(metavar="N|LOW-HIGH", help="Vertices in a graph of the family.")]
Cycles = Annotated[bool, Option("--cycles", help="Plain cycles instead of tadpoles.")]
Graphs = Annotated[
    Path | None,
    Option(
        "--graphs",
        "--graph",
        help="A file: JSON, an edge list, a matrix, GraphML, GML, GEXF, Pajek, TSPLIB, DIMACS, "
        "Matrix Market, TNTP, KONECT, SUMO or MovingAI, perhaps as .gz or .bz2.",
    ),
]
Start = Annotated[str | None, Option(help="The name of the start in the file's graphs.")]
Index = Annotated[int, Option(help="Which graph of the file, from 0.")]
Against = Annotated[
    int | None, Option("--adversary", metavar="K", help="The adaptive adversary with this k.")
]


def parse_size(text: str | None, default: int | list[int] | None = None) -> Any:
    """A number or a range, from "20", "8-32" or "8,32"."""
    if text is None:
        return default
    if not (found := re.fullmatch(r"\s*(\d{1,18})(?:\s*(?:-|,|:|\.\.)\s*(\d{1,18}))?\s*", text)):
        raise typer.BadParameter(f"{text!r} is not a size; write a number like 20, or a range like 8-32")
    return [int(found[1]), int(found[2])] if found[2] else int(found[1])


def parse_sizes(text: str) -> list[int]:
    """From "8,12,20", or from "8-100", which doubles: 8, 16, 32, 64 and 100."""
    from tadpole_gym.checks import size_range

    if re.fullmatch(r"\s*\d+\s*-\s*\d+\s*", text):
        low, high = size_range(parse_size(text), stem=False)
        return [*(low << times for times in range(((high - 1) // low).bit_length())), high]
    if sizes := sorted(set(parse_numbers(text, int, "--sizes"))):
        return sizes
    raise typer.BadParameter("--sizes needs a range like 8-512, or numbers like 8,12,20")


def parse_numbers(text: str, kind: type[int] | type[float], flag: str) -> list[Any]:
    try:
        return [kind(part) for part in text.replace(",", " ").split()]
    except ValueError:
        raise typer.BadParameter(f"{flag} takes numbers like 1,2,3, not {text!r}") from None


def parse_settings(pairs: Iterable[str]) -> dict[str, Any]:
    """From "name=value" pairs. A value is JSON if it can be, and else text."""
    settings = {}
    for pair in pairs:
        name, equals, value = pair.partition("=")
        if not equals:
            raise typer.BadParameter(f"{pair!r} is not of the form name=value")
        try:
            settings[name] = json.loads(value)
        except ValueError:
            settings[name] = value
    return settings


def prefer_modules_here() -> None:
    """A module that a user names is sought in the working folder first, as `python -m` would."""
    if sys.path[:1] != [here := str(Path.cwd())]:
        sys.path.insert(0, here)


def at_most_one(**given: object) -> None:
    """Refuse flags that exclude each other."""
    if len(names := [name for name, value in given.items() if value is not None and value is not False]) > 1:
        raise typer.BadParameter(f"--{names[0]} and --{names[1]} exclude each other".replace("_", "-"))


def only_with(flag: str, value: object, **given: object) -> None:
    """Refuse flags that would be ignored, because another one is missing."""
    for name, dependent in given.items():
        if dependent is not None and dependent is not False and not value:
            raise typer.BadParameter(f"--{name.replace('_', '-')} only goes with --{flag}")


def unused_path(folder: Path, stem: str, suffix: str = "") -> Path:
    """A path that does not exist yet."""
    stem = re.sub(r"[^\w.]+", "-", stem).strip("-.")
    paths = (folder / f"{stem}{f'-{number}' if number > 1 else ''}{suffix}" for number in count(1))
    return next(path for path in paths if not path.exists())


def parse_count(text: str) -> int:
    """A whole number, which may be written like 1e5."""
    if (
        re.fullmatch(r"\s*[-+]?\d[\d_]*(\.\d+)?([eE]\+?\d\d?)?\s*", str(text))
        and (number := Fraction(text)).denominator == 1
    ):
        return int(number)
    raise typer.BadParameter(f"{text!r} is no whole number, such as 100000 or 1e5")


def reading_options(given: Mapping[str, Any], flag: str, files: object) -> dict[str, Any]:
    """The options of `load` that a command's flags give, for the `files` of its `flag`."""
    names = ("start", "weight", "encoding", "decimal", "largest", "ends", "counts", "merge_names")
    options = {name: given.get(name) for name in (*names, "coordinates", "format", "header")}
    negated = {"no_counts": given["counts"] is False, "keep_names": given["merge_names"] is False}
    negated |= {"no_header": given["header"] is False}
    negated |= {name: given[name] for name in ("unweighted", "no_coordinates")}
    only_with(flag, files, **options, **negated)
    at_most_one(weight=given["weight"], unweighted=given["unweighted"])
    at_most_one(coordinates=given["coordinates"], no_coordinates=given["no_coordinates"])
    options["largest"] = given["largest"] or None
    options["coordinates"] = (
        False if given["no_coordinates"] else given["coordinates"] and str(given["coordinates"])
    )
    options |= {"weight": False} if given["unweighted"] else {}
    options["ends"] = None if given["ends"] is None else given["ends"].split(",")
    return {name: value for name, value in options.items() if value is not None}


def load_graphs(given: Mapping[str, Any]) -> list[Any]:
    """The graphs of a command's `--graphs`, or none without that flag. It says what it read."""
    options = reading_options(given, "graphs", given["graphs"])
    return read_aloud(given["graphs"], **options) if given["graphs"] else []


def read_aloud(path: Path | str, **options: Any) -> list[Any]:
    """A file's graphs. Standard error gets what was read."""
    from tadpole_gym.files.store import read, summary

    graphs = read(path, **options)
    print(f"read {path}: {summary(graphs)}", file=sys.stderr)
    return graphs


def check_outputs(outputs: Iterable[Path], graphs: Path | None, policies: Iterable[str]) -> None:
    """Before the work starts: each output can be written, and is no file that the command reads."""
    from tadpole_gym.files.atomic import check_writable

    inputs = [graphs] if graphs else []
    for policy in map(Path, policies):
        inputs += [policy, *policy.glob("run.json"), *policy.glob("agent.*"), *policy.glob("seed-*/agent.*")]
    for output in outputs:
        check_writable(output)
        if output.exists() and any(file.exists() and output.samefile(file) for file in inputs):
            raise typer.BadParameter(f"{output} is a file that this command reads; write to another")


def one_world(
    graphs: list[World],
    index: int,
    adversary: int | None,
    family: str | None,
    size: str | None,
    cycles: bool,
    seed: int,
) -> World:
    """The world for `show` and `play`: a file's graph, an adversary, or a graph of a family."""
    from tadpole_gym import GRAPH_FAMILIES, CycleAdversary, TadpoleAdversary, generate
    from tadpole_gym.checks import whole
    from tadpole_gym.graphs.own_families import is_a_function

    at_most_one(graphs=graphs or None, adversary=adversary, family=family)
    at_most_one(graphs=graphs or None, adversary=adversary, size=size)
    if graphs:
        return graphs[whole(index, "--index", 0, len(graphs) - 1)]
    if adversary is not None:
        return (CycleAdversary if cycles else TadpoleAdversary)(adversary)
    drawn: World = generate(
        family or "mixed",
        parse_size(size, None if family in GRAPH_FAMILIES or is_a_function(family) else [8, 16]),
        seed=seed,
        stem=not cycles,
    )[0]
    return drawn
