"""The options of `load`: what a user may say about a file."""

import os
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import Literal

from tadpole_gym.checks import choice, show
from tadpole_gym.errors import TadpoleError
from tadpole_gym.files.atomic import PathLike
from tadpole_gym.graphs.listing import Weight

TABLE_FORMATS = ("edge-list", "matrix", "named-matrix", "bare-matrix")
JSON_FORMATS = ("json", "node-link-by-id", "node-link-by-position")
FORMAT_NAMES = {
    "dimacs": "DIMACS",
    "gexf": "GEXF",
    "gml": "GML",
    "graphml": "GraphML",
    "konect": "KONECT",
    "matrix-market": "Matrix Market",
    "movingai": "MovingAI",
    "networkx": "NetworkX's edge list",
    "pajek": "Pajek",
    "sumo": "SUMO",
    "tntp": "TNTP",
    "tsplib": "TSPLIB",
}
"""The other values of the option `format`, and what messages call them."""

_FORMATS_OF_OPTIONS = {
    "ends": "edge lists",
    "counts": "edge lists",
    "header": "edge lists",
    "coordinates": "DIMACS and TNTP",
}
"""The options that only some formats have, and what messages call those formats."""


def how_to_state(format: str) -> str:
    """How a user states this format, in Python and on the command line."""
    return f"format={format!r} or --format {format}"


def _are_two_columns(ends: object) -> bool:
    return isinstance(ends, list | tuple) and len(ends) == 2 and str(ends[0]) != str(ends[1])


@dataclass(frozen=True)
class LoadOptions:
    """The options of `load`, which describes them."""

    start: str | int | None = None
    weight: Weight = None
    encoding: str | None = None
    decimal: str | None = None
    largest: bool = False
    ends: Sequence[str | int] | None = None
    counts: bool | None = None
    merge_names: bool | None = None
    coordinates: PathLike | Literal[False] | None = None
    format: str | None = None
    header: bool | None = None

    def __post_init__(self) -> None:
        if self.format is not None:
            choice(self.format, "format", (*TABLE_FORMATS, *JSON_FORMATS, *FORMAT_NAMES))
        if self.decimal is not None:
            choice(self.decimal, "decimal mark", (".", ","))
        if not (self.weight is None or self.weight is False or isinstance(self.weight, str)):
            raise TadpoleError(
                f"weight must be the name of a column or an attribute, or False, not {show(self.weight)}"
            )
        if self.ends is not None and not _are_two_columns(self.ends):
            raise TadpoleError(f"ends must be the names of two columns, not {show(self.ends)}")
        for name in ("counts", "header", "merge_names"):
            if not isinstance(getattr(self, name), bool | None):
                raise TadpoleError(f"{name} must be True or False, not {show(getattr(self, name))}")
        if not (self.coordinates is False or isinstance(self.coordinates, str | os.PathLike | None)):
            raise TadpoleError(f"coordinates must be a path or False, not {show(self.coordinates)}")

    @property
    def names_of_ends(self) -> list[str]:
        """The option `ends` as text, or an empty list if it is not given."""
        return [str(end).strip() for end in self.ends or ()]

    def refuse_unused(self, format_name: str, used: Collection[str] = ()) -> None:
        """Raise if an option of other formats is given. `used` names those that this format has."""
        for option, formats in _FORMATS_OF_OPTIONS.items():
            if option not in used and getattr(self, option):
                raise TadpoleError(f"{option} is an option for {formats}, and this is {format_name}")
