"""What a reader returns: plain edges and all that they carry, before any of it is taken for a weight."""

import math
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from decimal import Decimal
from numbers import Integral, Real
from typing import Any, Literal

from tadpole_gym.checks import label, with_alternatives
from tadpole_gym.errors import TadpoleError
from tadpole_gym.graphs.field_checks import normal_form
from tadpole_gym.graphs.numerals import is_numeral, read_weights
from tadpole_gym.graphs.origin import Caution, counted

Weight = str | Literal[False] | None
"""The name of the column or attribute with the weights, False for none, or None to find out."""

WEIGHT_WORDS = frozenset({"weight", "weights", "w", "cost", "length", "distance", "dist", "value"})
_ID_WORDS = re.compile(
    r"(edge|link|row|line|networkx)?(key|index|idx|no|nr|num|number)?|(unnamed|level)[0-9]*"
    r"|(edge|link|row|object|osm|way|su|uu|[efgou])?id|seq|from|to|source|target"
)
_ENDS_IN_ID = re.compile(r"[\W_](?i:id|key)$|[a-z](Id|ID)$")

_NO_WEIGHTS = re.compile(r"(?i)(?<![a-z])(time_?stamp|unix_?ts|date|year|type|class|category)$")
_COORDINATES = (("x", "y"), ("lon", "lat"), ("longitude", "latitude"))

_SEVERAL_NUMBERS = "<several numbers>"
_IN_DEGREES = re.compile(
    r"(?i)epsg:+(4326|4269|4258)\b|\+proj=(longlat|latlong|lonlat|latlon)\b|crs:?84|^\s*(4326|wgs[ _]?84)\s*$"
    r"|^\s*geog(cs|crs)\["
)

UNWEIGHTED = "unweighted, so each edge is 1"
ASK = (
    "name the weights with weight=NAME or --weight NAME, "
    "or say that there are none with weight=False or --unweighted"
)


def word(heading: str) -> str:
    """A heading without case, punctuation or a unit in brackets."""
    return re.sub(r"[\W_]", "", re.split(r"[(\[]", normal_form("NFKC", heading).lower())[0])


def is_in_degrees(crs: str) -> bool:
    """Whether a coordinate reference system, as OSMnx or pyproj spell it, has longitudes and latitudes."""
    return bool(_IN_DEGREES.search(crs[:10_000]))


def is_row_identifier(heading: str) -> bool:
    """Whether a heading names a row number, an edge's own ID or a multigraph's key."""
    return bool(_ID_WORDS.fullmatch(word(heading)))


def is_identifier(heading: str) -> bool:
    """Whether it names such a thing, or the ID of anything else."""
    return bool(is_row_identifier(heading) or _ENDS_IN_ID.search(heading.strip()))


def _only_element(value: Any) -> Any:
    """That of a list, an array or a tensor with just one. Any other value stays as it is."""
    if hasattr(value, "tolist") and not isinstance(value, Real):
        value = value.tolist()
    while isinstance(value, list | tuple) and len(value) == 1:
        (value,) = value
    return value


def _text(value: Any) -> str:
    """A value of any type, with a number's every digit. Writing out a street's geometry would take long."""
    if type(value) is float:
        return repr(value)
    if not isinstance(value, Real):
        value = _only_element(value)
    if value is None or isinstance(value, str | Integral):
        return "" if value is None else str(value)
    if isinstance(value, Real | Decimal):
        return repr(float(value))
    if isinstance(value, list | tuple) and value and all(isinstance(one, Real) for one in value):
        return _SEVERAL_NUMBERS
    return f"<{type(value).__name__}>"


@dataclass
class Listing:
    """One graph as its file lists it. Vertices go by the file's own keys."""

    noun: str = "attribute"
    """What the file calls something that its edges carry."""
    vertices: list[str] = field(default_factory=list)
    """Those that are listed apart from the edges."""
    edges: list[tuple[str, str]] = field(default_factory=list)
    lines: list[int] = field(default_factory=list)
    """Each edge's line, if the reader knows it."""
    columns: dict[str, dict[int, str]] = field(default_factory=dict)
    """By name, and then by the edge's index."""
    defaults: dict[str, str] = field(default_factory=dict)
    declared: set[str] = field(default_factory=set)
    """The columns that the file's form marks as the weights, whatever their name."""
    point_is_decimal: bool = True
    labels: dict[str, str] = field(default_factory=dict)
    """The names that people see in the tool that wrote the file."""
    keys_first: bool = False
    """Whether a start's name is looked up among the keys before the labels."""
    ids: dict[str, int] = field(default_factory=dict)
    start: str | None = None
    points: dict[str, tuple[float, float]] = field(default_factory=dict)
    unweighted: bool = False
    """Whether the format says that no column holds weights."""
    unlisted: set[str] = field(default_factory=set)
    """Those of `vertices` that the reader added, since only edges name them."""
    is_guessed: bool = False
    """Whether nothing in the file or the options names the columns with the ends."""
    remarks: list[str] = field(default_factory=list)
    """What the reader decided."""

    def carry(self, values: Iterable[tuple[Any, Any]]) -> None:
        """Note the latest edge's attributes."""
        for name, value in values:
            if text := value if type(value) is str else _text(value):
                self.columns.setdefault(str(name), {})[len(self.edges) - 1] = text

    def say_ends(self, one: str, two: str) -> None:
        self.remarks.insert(0, f"ends from the columns {label(one)!r} and {label(two)!r}")

    def place_vertices(self, attributes: Mapping[str, Mapping[str, Any]], in_degrees: bool = False) -> None:
        """Take each vertex's coordinates from its attributes."""
        for key, own in attributes.items():
            lower = {str(name).lower(): value for name, value in own.items()}
            pairs: list[Any] = [(lower[x], lower.get(y)) for x, y in _COORDINATES if x in lower]
            for pair in [lower["pos"], *pairs] if "pos" in lower else pairs:
                with suppress(TypeError, ValueError, OverflowError):
                    x, y = pair.rstrip("!").split(",") if isinstance(pair, str) else pair
                    self.points[key] = float(x), float(y)
        if in_degrees:
            self.from_degrees()

    def name_vertices(self, attributes: Mapping[str, Mapping[str, Any]]) -> None:
        """Take each vertex's label from its attributes. One that is shared gets the vertex's key added."""
        found = {}
        for key, own in attributes.items():
            lower = {str(name).lower(): value for name, value in own.items() if value is not None}
            names = (str(lower[name]).strip() for name in ("name", "label", "shared name") if name in lower)
            found[key] = next(filter(None, names), key)
        counts = Counter(found.values())
        self.labels = {key: name if counts[name] == 1 else f"{name} ({key})" for key, name in found.items()}

    def from_degrees(self) -> None:
        """The points are longitudes and latitudes: give a map of them the right proportions."""
        latitudes = [y for _, y in self.points.values() if abs(y) <= 90]
        scale = math.cos(math.radians(sum(latitudes) / len(latitudes))) if latitudes else 1.0
        self.remarks += [f"longitudes scaled by {scale:.3g}, for a map's proportions"] * bool(latitudes)
        self.points = {key: (x * scale, y) for key, (x, y) in self.points.items()}

    def place(self, edge: int) -> str:
        """Where an edge stands, for a message."""
        return f"line {self.lines[edge]}" if self.lines else f"the edge {self._ends(edge)}"

    def _ends(self, edge: int) -> str:
        return "-".join(label(self.labels.get(end, end)) for end in self.edges[edge])

    def _values(self, name: str) -> Iterable[str]:
        return [*self.columns.get(name, {}).values(), *filter(None, [self.defaults.get(name)])]

    def _weight_column(self, asked: Weight) -> str | None:
        names = list(dict.fromkeys([*self.columns, *self.defaults]))
        if asked is False or (asked is None and self.unweighted):
            return None
        if asked is not None:
            alike = [name for name in names if asked.casefold() in (name.casefold(), word(name))]
            if asked in names or len(alike) == 1:
                return asked if asked in names else alike[0]
            others = with_alternatives(asked, [label(name) for name in names[:8]]) if names else repr(asked)
            raise TadpoleError(f"the edges have no {self.noun} {others}")
        for words in ({"weight"}, WEIGHT_WORDS):
            if candidates := [name for name in names if word(name) in words]:
                break
        else:
            numeric = [
                name
                for name in names
                if not is_identifier(name) and any(map(_has_number, self._values(name)))
            ]
            candidates = [name for name in names if name in self.declared] or numeric
            if len(candidates) == 1 and not self._is_sure(candidates[0]):
                raise TadpoleError(
                    f"the edges have numbers in the {self.noun} {label(candidates[0])!r}; {ASK}"
                )
        if len(candidates) > 1:
            some = ", ".join(map(label, candidates[:4]))
            raise TadpoleError(f"several {self.noun}s may be the weight ({some}); {ASK}")
        return candidates[0] if candidates else None

    def _is_sure(self, name: str) -> bool:
        """Whether the only numbers on the edges are weights. A count from 0 or a date may not be."""
        counts = all(value == str(edge) for edge, value in self.columns.get(name, {}).items())
        return not (counts or _NO_WEIGHTS.search(name)) and (
            self.noun == "column" or name in self.declared or word(name) in ("label", "edgelabel")
        )

    def _on_unused_numbers(self) -> Iterator[str]:
        for name, cells in self.columns.items():
            if not is_identifier(name) and _SEVERAL_NUMBERS in cells.values():
                yield Caution(
                    f"the {self.noun} {label(name)!r} has several numbers for an edge, and is not used"
                )

    def weights(self, asked: Weight, decimal: str | None) -> tuple[Sequence[float], list[str]]:
        """Each edge's weight, and the remarks on where those came from."""
        name = self._weight_column(asked)
        if name is None:
            return [1.0] * len(self.edges), [
                UNWEIGHTED,
                *(self._on_unused_numbers() if asked is None else ()),
            ]
        column, default = self.columns.get(name, {}), self.defaults.get(name, "")
        texts = [column.get(edge, default) for edge in range(len(self.edges))]
        if not self.lines and "" in texts:
            raise TadpoleError(
                f"the weight of {self._ends(texts.index(''))} is missing, but others have {label(name)!r}"
            )
        weights, mark = read_weights(texts, self.place, decimal, self.point_is_decimal)
        if min(weights, default=0.0) < 0.0:
            edge = next(edge for edge, weight in enumerate(weights) if weight < 0.0)
            raise TadpoleError(
                f"{self.place(edge)}: the weight of {self._ends(edge)} must be a finite, non-negative "
                f"number, not {weights[edge]:g}; weight=False or --unweighted ignores the weights"
            )
        remarks = [f"weights from the {self.noun} {label(name)!r}" + ", with a decimal comma" * (mark == ",")]
        if asked is None and name == "edge_attr":  # PyTorch Geometric's name for features of any kind
            remarks = [Caution(f"{remarks[0]} (weight=False takes none)")]
        if default and (defaulted := len(texts) - len(column)):
            remarks.append(f"its default, {label(default)}, for {counted(defaulted, 'edge')}")
        return weights, remarks


def _has_number(text: str) -> bool:
    """A number, perhaps with a unit or a currency."""
    return is_numeral(text) or bool(re.fullmatch(r"[$€£]?\s*[0-9][0-9.,]*\s?[^\W\d]{0,3}\.?[$€£]?", text))
