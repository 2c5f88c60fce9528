"""What a user may say about a file."""

import os
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from tadpole_gym.checks import choice, show
from tadpole_gym.errors import TadpoleError
from tadpole_gym.files.atomic import PathLike
from tadpole_gym.graphs.listing import Weight

TABLES = ("edge-list", "matrix", "named-matrix", "bare-matrix")
JSONS = ("json", "node-link-by-id", "node-link-by-position")
OTHER_FORMATS = {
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
"""Each value of the option `format`, and what messages call it."""


def how_to_state(format: str) -> str:
    return f"format={format!r} or --format {format}"


@dataclass(frozen=True)
class Reading:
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
            choice(self.format, "format", (*TABLES, *JSONS, *OTHER_FORMATS))
        if self.decimal is not None:
            choice(self.decimal, "decimal mark", (".", ","))
        if not (self.weight is None or self.weight is False or isinstance(self.weight, str)):
            raise TadpoleError(
                f"weight must be the name of a column or an attribute, or False, not {show(self.weight)}"
            )
        ends = self.ends
        if ends is not None and not (
            isinstance(ends, list | tuple) and len({*map(str, ends)}) == len(ends) == 2
        ):
            raise TadpoleError(f"ends must be the names of two columns, not {show(ends)}")
        for name in ("counts", "header", "merge_names"):
            if not isinstance(getattr(self, name), bool | None):
                raise TadpoleError(f"{name} must be True or False, not {show(getattr(self, name))}")
        if not (self.coordinates is False or isinstance(self.coordinates, str | os.PathLike | None)):
            raise TadpoleError(f"coordinates must be a path or False, not {show(self.coordinates)}")

    @property
    def names_of_ends(self) -> list[str]:
        return [str(end).strip() for end in self.ends or ()]

    def only(self, kind: str, *allowed: str) -> None:
        """Refuse the options that belong to other formats than this `kind`."""
        homes = dict.fromkeys(("ends", "counts", "header"), "edge lists") | {"coordinates": "DIMACS and TNTP"}
        for name, home in homes.items():
            if name not in allowed and getattr(self, name):
                raise TadpoleError(f"{name} is an option for {home}, and this is {kind}")
