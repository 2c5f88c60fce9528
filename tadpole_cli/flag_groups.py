"""Groups of flags that several commands take, and read from their context's `params`."""

import inspect
from collections.abc import Callable
from functools import wraps
from importlib import import_module
from pathlib import Path
from typing import Annotated, Any, get_args, get_type_hints

from typer import BadParameter, Option

from tadpole_cli.arguments import prefer_modules_here


def _import(modules: list[str] | None) -> list[str] | None:
    for module in modules or []:
        prefer_modules_here()
        try:
            import_module(module.removesuffix(".py"))
        except (ImportError, ValueError, TypeError) as error:
            raise BadParameter(f"cannot import {module!r}: {error}") from error
    return modules


IMPORTING: dict[str, Any] = {
    "modules": Annotated[
        list[str] | None,
        Option(
            "--import",
            metavar="MODULE",
            callback=_import,
            help="Import your module first, such as one that registers an observation. Repeatable.",
        ),
    ]
}

READING: dict[str, Any] = {
    "format": Annotated[
        str | None,
        Option(metavar="NAME", help="The file's format, such as edge-list, bare-matrix or named-matrix."),
    ],
    "weight": Annotated[
        str | None, Option(metavar="NAME", help="The file's column or attribute with the weights.")
    ],
    "unweighted": Annotated[bool, Option("--unweighted", help="Give every edge of the file the weight 1.")],
    "largest": Annotated[
        bool, Option("--largest", help="Keep the largest part of a graph that is not connected.")
    ],
    "encoding": Annotated[str | None, Option(help="The file's encoding, if it is not found by itself.")],
    "decimal": Annotated[
        str | None, Option(help="The file's decimal mark, '.' or ',', if that is ambiguous.")
    ],
    "ends": Annotated[str | None, Option(metavar="A,B", help="The file's two columns with the edges' ends.")],
    "header": Annotated[
        bool | None, Option("--header/--no-header", help="Whether the edge list has a header.")
    ],
    "counts": Annotated[
        bool | None,
        Option("--counts/--no-counts", help="Whether the file's first line counts vertices and edges."),
    ],
    "merge_names": Annotated[
        bool | None,
        Option(
            "--merge-names/--keep-names", help="Whether names that differ only in case or spacing are one."
        ),
    ],
    "coordinates": Annotated[Path | None, Option(help="The file with a DIMACS or TNTP graph's coordinates.")],
    "no_coordinates": Annotated[bool, Option("--no-coordinates", help="Do not look for that file.")],
}
"""How to read a file of graphs."""

CUTTING: dict[str, Any] = {
    "split": Annotated[
        str | None, Option(metavar="A,B,...", help="Split each graph into regions with these shares.")
    ],
    "region": Annotated[int | None, Option(help="Which region of the split to take, from 0.")],
    "split_seed": Annotated[
        int | None, Option(help="Seed for the split (default: 0). --seed does not change it.")
    ],
    "pieces": Annotated[int | None, Option(help="Cut so many pieces from each graph or region.")],
    "piece_size": Annotated[str | None, Option(metavar="N|LOW-HIGH", help="Vertices in a piece.")],
    "starts": Annotated[int | None, Option(help="Take each graph, region or piece from so many starts.")],
}
"""How to cut maps."""


def taking(*groups: dict[str, Any]) -> Callable[[Callable[..., None]], Callable[..., None]]:
    """Add these flags to a command. One that is left out is None, or False if it is a plain switch."""
    added = {name: kind for group in groups for name, kind in group.items()}

    def extend(command: Callable[..., None]) -> Callable[..., None]:
        @wraps(command)
        def extended(**given: Any) -> None:
            command(**{name: value for name, value in given.items() if name not in added})

        hints = get_type_hints(command, include_extras=True) | added
        defaults = {name: own.default for name, own in inspect.signature(command).parameters.items()}
        defaults |= {name: False if get_args(kind)[0] is bool else None for name, kind in added.items()}
        parameters = [
            inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=default, annotation=hints[name])
            for name, default in defaults.items()
        ]
        vars(extended)["__signature__"], extended.__annotations__ = inspect.Signature(parameters), hints
        return extended

    return extend
