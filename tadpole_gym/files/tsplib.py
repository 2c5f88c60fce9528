"""The symmetric problems of Reinelt's TSPLIB, as complete graphs with its own rounding of distances."""

import math
import re
from collections.abc import Callable
from itertools import combinations

from tadpole_gym.checks import choice, show
from tadpole_gym.errors import TadpoleError
from tadpole_gym.files.listing import Listing

MAX_CITIES = 2000  # so that the edges stay within their limit

Point = list[float]


def _degrees(value: float) -> float:
    """From DDD.MM, with the minutes after the point."""
    return int(value) + 5.0 * (value - int(value)) / 3.0


def _geographic(a: Point, b: Point) -> int:
    (lat_a, lon_a), (lat_b, lon_b) = (
        [3.141592 * _degrees(value) / 180.0 for value in point] for point in (a, b)
    )
    q1, q2, q3 = math.cos(lon_a - lon_b), math.cos(lat_a - lat_b), math.cos(lat_a + lat_b)
    return int(6378.388 * math.acos(min(1.0, 0.5 * ((1.0 + q1) * q2 - (1.0 - q1) * q3))) + 1.0)


_METRICS: dict[str, Callable[[Point, Point], int]] = {
    "EUC": lambda a, b: int(math.dist(a, b) + 0.5),
    "CEIL": lambda a, b: math.ceil(math.dist(a, b)),
    "MAN": lambda a, b: int(sum(abs(x - y) for x, y in zip(a, b, strict=True)) + 0.5),
    "MAX": lambda a, b: max(int(abs(x - y) + 0.5) for x, y in zip(a, b, strict=True)),
    "ATT": lambda a, b: math.ceil(math.sqrt(sum((x - y) ** 2 for x, y in zip(a, b, strict=True)) / 10.0)),
    "GEO": _geographic,
}
_TYPES = ("EXPLICIT", "EUC_2D", "EUC_3D", "CEIL_2D", "MAN_2D", "MAN_3D", "MAX_2D", "MAX_3D", "ATT", "GEO")
_FORMATS = (
    "FULL_MATRIX",
    *(f"{a}{b}_{c}" for a in ("UPPER", "LOWER") for b in ("", "_DIAG") for c in ("ROW", "COL")),
)


def _explicit(n: int, form: str, numbers: list[str]) -> list[tuple[int, int, str]]:
    upper, diagonal = form.startswith("UPPER") == form.endswith("ROW"), "DIAG" in form
    full = form == "FULL_MATRIX"
    cells = [(i, j) for i in range(n) for j in range(n) if full or (diagonal if i == j else (i < j) == upper)]
    if len(cells) != len(numbers):
        raise TadpoleError(f"a {form} of {n} cities has {len(cells):,} numbers, not {len(numbers):,}")
    return [(i, j, number) for (i, j), number in zip(cells, numbers, strict=True) if i != j]


def read_tsplib(text: str) -> Listing:
    head, *rest = re.split(r"(?m)^[ \t]*([A-Z_]+_SECTION|EOF)[ \t:]*$", text)
    fields = {
        key.strip(): value.strip() for key, _, value in (line.partition(":") for line in head.split("\n"))
    }
    sections = {name: body.split() for name, body in zip(rest[::2], rest[1::2], strict=True)}
    if fields.get("TYPE", "TSP").split()[:1] != ["TSP"] or "EDGE_DATA_SECTION" in sections:
        raise TadpoleError(
            f"of TSPLIB, only complete symmetric problems are read, not {show(fields.get('TYPE'))}"
        )
    if (
        not re.fullmatch(r"[0-9]{1,4}", size := fields.get("DIMENSION", ""))
        or not 2 <= int(size) <= MAX_CITIES
    ):
        raise TadpoleError(f"its DIMENSION must be from 2 to {MAX_CITIES:,}, not {show(size)}")
    n, kind = int(size), choice(fields.get("EDGE_WEIGHT_TYPE"), "EDGE_WEIGHT_TYPE", _TYPES)
    numbers = sections.get("NODE_COORD_SECTION") or sections.get("DISPLAY_DATA_SECTION", [])
    names, points, width = [str(city) for city in range(1, n + 1)], [], 4 if kind.endswith("3D") else 3
    try:
        if numbers or kind != "EXPLICIT":
            if len(numbers) != n * width:
                raise ValueError(f"{n} cities need {n * width:,} numbers, not {len(numbers):,}")
            names, points = (
                numbers[::width],
                [list(map(float, numbers[at + 1 : at + width])) for at in range(0, n * width, width)],
            )
        if kind != "EXPLICIT":
            metric = _METRICS[kind.partition("_")[0]]
            edges = [(i, j, str(metric(points[i], points[j]))) for i, j in combinations(range(n), 2)]
        places = [(_degrees(p[1]), _degrees(p[0])) if kind == "GEO" else (p[0], p[1]) for p in points]
    except (ValueError, OverflowError) as error:
        raise TadpoleError(f"its coordinates cannot be read ({str(error)[:80]})") from None
    if kind == "EXPLICIT":
        form = choice(fields.get("EDGE_WEIGHT_FORMAT"), "EDGE_WEIGHT_FORMAT", _FORMATS)
        edges = _explicit(n, form, sections.get("EDGE_WEIGHT_SECTION", []))
    listing = Listing(
        "TSPLIB type", names, [(names[i], names[j]) for i, j, _ in edges], declared={kind}, multigraph=False
    )
    listing.columns[kind], listing.points = (
        dict(enumerate(edge[2] for edge in edges)),
        dict(zip(names, places, strict=False)),
    )
    if kind == "GEO":
        listing.from_degrees()
    return listing
