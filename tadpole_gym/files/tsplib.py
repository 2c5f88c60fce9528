"""The symmetric problems and the Hamiltonian cycle problems of TSPLIB, by Reinelt's "TSPLIB 95".

Distances follow its formulas operation by operation, since another order can round to another integer.
"""

import math
import operator
import re
from collections.abc import Callable, Iterable
from functools import reduce
from itertools import combinations, product

from tadpole_gym.checks import choice, show
from tadpole_gym.errors import TadpoleError
from tadpole_gym.files.numbered import numbered_vertices, parse_count, parse_vertex
from tadpole_gym.graphs.edge_set import ROUNDING
from tadpole_gym.graphs.listing import Listing

MAX_CITIES = 2000  # so that the edges stay within their limit

_PI = 3.141592  # rounded as in "TSPLIB 95"
_EARTH_RADIUS = 6378.388  # km

Point = list[float]
WeightedEdge = tuple[int, int, str]
"""Two cities, counted from 0, and their distance as text."""

_LONGEST_CAUSE = 80  # characters of Python's message that an error repeats


def _degrees(value: float) -> float:
    """The degrees in a value DDD.MM, which has the minutes after the point.

    The description rounds the degrees here, but the published optima come from cutting the minutes off.
    """
    return int(value) + 5.0 * (value - int(value)) / 3.0  # 5/3 is 100/60: .30 is half a degree


def _geographic(a: Point, b: Point) -> int:
    """The distance in kilometres on TSPLIB's idealised sphere. The names q1 to q3 are the description's."""
    lat_a, lon_a = [_PI * _degrees(value) / 180.0 for value in a]
    lat_b, lon_b = [_PI * _degrees(value) / 180.0 for value in b]
    q1 = math.cos(lon_a - lon_b)
    q2 = math.cos(lat_a - lat_b)
    q3 = math.cos(lat_a + lat_b)
    return int(_EARTH_RADIUS * math.acos(min(1.0, 0.5 * ((1.0 + q1) * q2 - (1.0 - q1) * q3))) + 1.0)


def _plain_sum(values: Iterable[float]) -> float:
    """The sum from left to right. Python's own `sum` is more exact from version 3.12 on."""
    return reduce(operator.add, values)


def _squared_distance(a: Point, b: Point) -> float:
    return _plain_sum((x - y) * (x - y) for x, y in zip(a, b, strict=True))


# int(x + 0.5) is TSPLIB's rounding to the nearest integer. ATT is its pseudo-Euclidean distance.
_METRICS: dict[str, Callable[[Point, Point], int]] = {
    "EUC": lambda a, b: int(math.sqrt(_squared_distance(a, b)) + 0.5),
    "CEIL": lambda a, b: math.ceil(math.sqrt(_squared_distance(a, b))),
    "MAN": lambda a, b: int(_plain_sum(abs(x - y) for x, y in zip(a, b, strict=True)) + 0.5),
    "MAX": lambda a, b: max(int(abs(x - y) + 0.5) for x, y in zip(a, b, strict=True)),
    "ATT": lambda a, b: math.ceil(math.sqrt(_squared_distance(a, b) / 10.0)),
    "GEO": _geographic,
}
_WEIGHT_TYPES = (
    "EXPLICIT",
    "EUC_2D",
    "EUC_3D",
    "CEIL_2D",
    "MAN_2D",
    "MAN_3D",
    "MAX_2D",
    "MAX_3D",
    "ATT",
    "GEO",
)
_MATRIX_FORMATS = (
    "FULL_MATRIX",
    "UPPER_ROW",
    "UPPER_COL",
    "UPPER_DIAG_ROW",
    "UPPER_DIAG_COL",
    "LOWER_ROW",
    "LOWER_COL",
    "LOWER_DIAG_ROW",
    "LOWER_DIAG_COL",
)


def _are_close(one: str, other: str) -> bool:
    try:
        return math.isclose(float(one), float(other), rel_tol=ROUNDING)
    except ValueError:
        return False


def _matrix_cells(n: int, matrix_format: str) -> list[tuple[int, int]]:
    """The row and the column of each number, in the order of the file."""
    if matrix_format == "FULL_MATRIX":
        return list(product(range(n), range(n)))
    # A triangle by columns lists the same numbers as the opposite triangle by rows.
    is_upper = matrix_format.startswith("UPPER") == matrix_format.endswith("ROW")
    gap = 0 if "DIAG" in matrix_format else 1
    if is_upper:
        return [(i, j) for i in range(n) for j in range(i + gap, n)]
    return [(i, j) for i in range(n) for j in range(i + 1 - gap)]


def _explicit_edges(n: int, matrix_format: str, numbers: list[str]) -> list[WeightedEdge]:
    cells = _matrix_cells(n, matrix_format)
    if len(cells) != len(numbers):
        raise TadpoleError(
            f"a {matrix_format} of {n} cities has {len(cells):,} numbers, not {len(numbers):,}"
        )
    if matrix_format == "FULL_MATRIX":
        for i, j in cells:
            forwards = numbers[i * n + j]
            backwards = numbers[j * n + i]
            if forwards != backwards and not _are_close(forwards, backwards):
                raise TadpoleError(
                    f"its type is symmetric, but its matrix gives {i + 1}-{j + 1} a second weight: "
                    f"{show(backwards)} after {show(forwards)}"
                )
    return [(i, j, number) for (i, j), number in zip(cells, numbers, strict=True) if i != j]


def _metric_edges(points: list[Point], weight_type: str) -> list[WeightedEdge]:
    metric = _METRICS[weight_type.partition("_")[0]]
    return [(i, j, str(metric(points[i], points[j]))) for i, j in combinations(range(len(points)), 2)]


def _cities(n: int, weight_type: str, numbers: list[str]) -> tuple[list[str], list[Point]]:
    """The cities' names and points, from a section of coordinates. An explicit matrix needs no points."""
    if weight_type == "EXPLICIT" and not numbers:
        return numbered_vertices(n), []
    width = 4 if weight_type.endswith("3D") else 3  # a name, and the coordinates
    if len(numbers) != n * width:
        raise ValueError(f"{n} cities need {n * width:,} numbers, not {len(numbers):,}")
    points = [list(map(float, numbers[first + 1 : first + width])) for first in range(0, n * width, width)]
    return numbers[::width], points


def _drawn_at(point: Point, weight_type: str) -> tuple[float, float]:
    """A city's x and y in a picture."""
    if weight_type == "GEO":
        latitude, longitude = point
        return _degrees(longitude), _degrees(latitude)
    return point[0], point[1]


def _read_tsp(fields: dict[str, str], sections: dict[str, list[str]]) -> Listing:
    """The complete graph of a travelling salesman problem."""
    if "EDGE_DATA_SECTION" in sections:
        raise TadpoleError(
            "of TSPLIB's type TSP, only complete graphs are read, and this has an EDGE_DATA_SECTION"
        )
    dimension = fields.get("DIMENSION", "")
    if not (re.fullmatch(r"[0-9]{1,4}", dimension) and 2 <= int(dimension) <= MAX_CITIES):
        raise TadpoleError(f"its DIMENSION must be from 2 to {MAX_CITIES:,}, not {show(dimension)}")
    n = int(dimension)
    weight_type = choice(fields.get("EDGE_WEIGHT_TYPE"), "EDGE_WEIGHT_TYPE", _WEIGHT_TYPES)

    coordinates = sections.get("NODE_COORD_SECTION") or sections.get("DISPLAY_DATA_SECTION", [])
    try:
        names, points = _cities(n, weight_type, coordinates)
        if weight_type != "EXPLICIT":
            edges = _metric_edges(points, weight_type)
        places = [_drawn_at(point, weight_type) for point in points]
    except (ValueError, OverflowError) as error:
        raise TadpoleError(f"its coordinates cannot be read ({str(error)[:_LONGEST_CAUSE]})") from None
    if weight_type == "EXPLICIT":
        matrix_format = choice(fields.get("EDGE_WEIGHT_FORMAT"), "EDGE_WEIGHT_FORMAT", _MATRIX_FORMATS)
        edges = _explicit_edges(n, matrix_format, sections.get("EDGE_WEIGHT_SECTION", []))

    listing = Listing(noun="TSPLIB type", vertices=names, declared={weight_type})
    listing.edges = [(names[i], names[j]) for i, j, _ in edges]
    listing.columns[weight_type] = dict(enumerate(distance for _, _, distance in edges))
    listing.points = dict(zip(names, places, strict=False))
    if weight_type == "GEO":
        listing.scale_longitudes()
    return listing


def _read_hcp(fields: dict[str, str], sections: dict[str, list[str]]) -> Listing:
    """The unweighted graph of a Hamiltonian cycle problem."""
    n = parse_count(fields.get("DIMENSION", ""), "its DIMENSION")
    listing = Listing(noun="TSPLIB type", vertices=numbered_vertices(n))
    edge_format = choice(
        fields.get("EDGE_DATA_FORMAT", "EDGE_LIST"), "EDGE_DATA_FORMAT", ("EDGE_LIST", "ADJ_LIST")
    )

    words = sections.get("EDGE_DATA_SECTION", [])
    lists: list[list[str]] = [[]]  # in the file, each list ends with -1
    for word in words:
        if word == "-1":
            lists.append([])
        else:
            lists[-1].append(parse_vertex(word, listing.vertices, "EDGE_DATA_SECTION"))

    is_closed = len(lists) > 1 and not lists[-1]
    if edge_format == "ADJ_LIST":  # the last vertex's -1 is followed by the section's own
        is_closed = is_closed and not lists[-2]
    if not (is_closed or "EOF" in sections):
        raise TadpoleError("it is cut off: it needs an EDGE_DATA_SECTION that ends with -1")

    if edge_format == "ADJ_LIST":
        for vertex, *neighbours in filter(None, lists):
            listing.edges += [(vertex, neighbour) for neighbour in neighbours]
        return listing
    ends, *later_lists = lists
    if len(ends) % 2 or any(later_lists):
        raise TadpoleError("its EDGE_LIST must be pairs of vertices, with one -1 at the end")
    listing.edges = list(zip(ends[::2], ends[1::2], strict=True))
    return listing


def read_tsplib(text: str) -> Listing:
    """Read a TSPLIB file: lines of `KEY : value`, and then sections of numbers."""
    head, *rest = re.split(r"(?m)^[ \t]*([A-Z_]+_SECTION|FIXED_EDGES|EOF)[ \t:]*$", text)
    fields = {}
    for line in head.split("\n"):
        key, _, value = line.partition(":")
        fields[key.strip()] = value.strip()
    sections = {name: body.split() for name, body in zip(rest[::2], rest[1::2], strict=True)}

    type_words = fields.get("TYPE", "TSP").split()
    problem = type_words[0] if type_words else ""
    if problem == "TSP":
        listing = _read_tsp(fields, sections)
    elif problem == "HCP":
        listing = _read_hcp(fields, sections)
    else:
        raise TadpoleError(f"of TSPLIB, the types TSP and HCP are read, not {show(problem)}")

    if any(name.startswith("FIXED_EDGES") for name in sections):
        listing.remarks.append("its fixed edges are edges like any other")
    return listing
