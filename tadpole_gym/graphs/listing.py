"""What a reader returns: plain edges and all that they carry, before any of it is taken for a weight."""

import math
import re
from collections import Counter
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from decimal import Decimal
from numbers import Integral, Real
from typing import Any, Literal

from tadpole_gym.checks import label

Weight = str | Literal[False] | None
"""The name of the column or attribute with the weights, False for none, or None to find out."""

SEVERAL_NUMBERS = "<several numbers>"
"""What a column holds for an edge whose attribute is a list of numbers."""
UNWEIGHTED = "unweighted, so each edge is 1"
ASK_FOR_WEIGHTS = (
    "name the weights with weight=NAME or --weight NAME, "
    "or say that there are none with weight=False or --unweighted"
)


_COORDINATES = (("x", "y"), ("lon", "lat"), ("longitude", "latitude"))
_LABELS = ("name", "label", "shared name")
_IN_DEGREES = re.compile(
    r"(?i)epsg:+(4326|4269|4258)\b|\+proj=(longlat|latlong|lonlat|latlon)\b|crs:?84|^\s*(4326|wgs[ _]?84)\s*$"
    r"|^\s*geog(cs|crs)\["
)

_LONGEST_CRS = 10_000  # characters that are searched


def is_in_degrees(crs: str) -> bool:
    """Whether a coordinate reference system, as OSMnx or pyproj spell it, has longitudes and latitudes."""
    return bool(_IN_DEGREES.search(crs[:_LONGEST_CRS]))


def _only_element(value: object) -> object:
    """The element of a list, an array or a tensor that has just one. Any other value stays as it is."""
    if hasattr(value, "tolist"):
        value = value.tolist()
    while isinstance(value, list | tuple) and len(value) == 1:
        (value,) = value
    return value


def _as_text(value: object) -> str:
    """An attribute of any type as text, with a number's every digit.

    Of what is neither number nor text only the type is given: writing out a street's geometry takes long.
    """
    if type(value) is float:
        return repr(value)
    if not isinstance(value, Real):
        value = _only_element(value)
    if value is None:
        return ""
    if isinstance(value, str | Integral):
        return str(value)
    if isinstance(value, Real | Decimal):
        return repr(float(value))
    if isinstance(value, list | tuple) and value and all(isinstance(one, Real) for one in value):
        return SEVERAL_NUMBERS
    return f"<{type(value).__name__}>"


@dataclass
class Listing:
    """One graph as its file lists it. Vertices go by the file's own keys."""

    noun: str = "attribute"
    """What the file calls something that its edges carry."""
    vertices: list[str] = field(default_factory=list)
    """The vertices that are listed apart from the edges."""
    edges: list[tuple[str, str]] = field(default_factory=list)
    lines: list[int] = field(default_factory=list)
    """Each edge's line, if the reader knows it."""
    columns: dict[str, dict[int, str]] = field(default_factory=dict)
    """What the edges carry, as text: by its name, and then by the edge's index."""
    defaults: dict[str, str] = field(default_factory=dict)
    """By a column's name, the text of the edges that have no entry in it."""
    declared: set[str] = field(default_factory=set)
    """The columns that the file's form marks as the weights, whatever their name."""
    point_is_decimal: bool = True
    """Whether the file's form says that the point in 1.234 is a decimal mark."""
    labels: dict[str, str] = field(default_factory=dict)
    """The names that people see in the tool that wrote the file."""
    keys_first: bool = False
    """Whether a start's name is looked up among the keys before the labels."""
    ids: dict[str, int] = field(default_factory=dict)
    """Each vertex's ID by its key, if the file gives IDs."""
    start: str | None = None
    """The start that the file names, if any."""
    points: dict[str, tuple[float, float]] = field(default_factory=dict)
    """Each vertex's (x, y) by its key, if the file gives coordinates."""
    unweighted: bool = False
    """Whether the format says that no column holds weights."""
    unlisted: set[str] = field(default_factory=set)
    """Those of `vertices` that the reader added, since only edges name them."""
    is_guessed: bool = False
    """Whether nothing in the file or the options names the columns with the ends."""
    remarks: list[str] = field(default_factory=list)
    """What the reader decided."""

    def add_attributes(self, attributes: Iterable[tuple[object, object]]) -> None:
        """Note the latest edge's attributes, which are pairs (name, value)."""
        for name, value in attributes:
            text = value if type(value) is str else _as_text(value)
            if text:
                self.columns.setdefault(str(name), {})[len(self.edges) - 1] = text

    def remark_on_ends(self, one: str, two: str) -> None:
        """Say, as the first remark, which two columns hold the edges' ends."""
        self.remarks.insert(0, f"ends from the columns {label(one)!r} and {label(two)!r}")

    def read_points(self, vertices: Mapping[str, Mapping[str, Any]], in_degrees: bool = False) -> None:
        """Take each vertex's coordinates from its attributes. Of several pairs, the last valid one counts."""
        for key, attributes in vertices.items():
            by_lower_name = {str(name).lower(): value for name, value in attributes.items()}
            pairs = [by_lower_name["pos"]] if "pos" in by_lower_name else []
            pairs += [(by_lower_name[x], by_lower_name.get(y)) for x, y in _COORDINATES if x in by_lower_name]
            for pair in pairs:
                if isinstance(pair, str):  # as Graphviz writes it: "1.5,2!"
                    pair = pair.rstrip("!").split(",")
                with suppress(TypeError, ValueError, OverflowError):
                    x, y = pair
                    self.points[key] = float(x), float(y)
        if in_degrees:
            self.scale_longitudes()

    def read_labels(self, vertices: Mapping[str, Mapping[str, Any]]) -> None:
        """Take each vertex's label from its attributes. One that is shared gets the vertex's key added."""
        labels = {}
        for key, attributes in vertices.items():
            by_lower_name = {
                str(name).lower(): value for name, value in attributes.items() if value is not None
            }
            texts = (str(by_lower_name[name]).strip() for name in _LABELS if name in by_lower_name)
            labels[key] = next(filter(None, texts), key)  # the first that is not empty, or else the key
        counts = Counter(labels.values())
        self.labels = {key: text if counts[text] == 1 else f"{text} ({key})" for key, text in labels.items()}

    def scale_longitudes(self) -> None:
        """Give points that are longitudes and latitudes the right proportions for a map."""
        latitudes = [y for _, y in self.points.values() if abs(y) <= 90]  # degrees
        if not latitudes:
            return
        scale = math.cos(math.radians(sum(latitudes) / len(latitudes)))
        self.remarks.append(f"longitudes scaled by {scale:.3g}, for a map's proportions")
        self.points = {key: (x * scale, y) for key, (x, y) in self.points.items()}

    def place(self, edge: int) -> str:
        """Where an edge stands, for a message: "line 7", or else "the edge a-b"."""
        return f"line {self.lines[edge]}" if self.lines else f"the edge {self.edge_name(edge)}"

    def edge_name(self, edge: int) -> str:
        """An edge by the labels of its ends, for a message: "a-b"."""
        return "-".join(label(self.labels.get(end, end)) for end in self.edges[edge])
