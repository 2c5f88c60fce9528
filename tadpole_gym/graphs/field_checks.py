"""Checks of the arguments of `Tadpole` and `Graph`. Most return the value as the graph stores it."""

import unicodedata
import warnings
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Literal

import numpy as np

from tadpole_gym.checks import MAX_EDGES, MAX_VERTICES, real, show, whole
from tadpole_gym.errors import TadpoleError
from tadpole_gym.graphs.sparse import component_labels, is_connected

MAX_WEIGHT = 1e250
"""Above this a long walk's cost could overflow."""
TINY = 1e-280
"""Lengths below this come close to the least float, where products are rounded coarsely."""

_LISTED_SIZES = 6  # of components, in an error
_LONGEST_NAME = 1000  # characters


def has_a_tiny_tour(n: int, ends: np.ndarray, weights: np.ndarray) -> bool:
    """Whether edges that are lighter than `TINY`, and not all 0, connect a graph."""
    tiny = weights < TINY
    return bool(weights[tiny].any() and is_connected(n, *ends[:, tiny]))


def warn_of_a_tiny_tour() -> None:
    """Warn the caller of a graph's constructor that its weights are too light to compute with."""
    warnings.warn(
        f"the optimal tour's edges weigh less than {TINY:g}. Ratios are right, but observations may be 0, "
        "and rounding may cost a policy its proven bound; multiply all weights by a constant",
        stacklevel=3,
    )


def as_tuple(values: object, name: str) -> tuple[Any, ...]:
    """`values` as a tuple, if they are an array or an iterable other than text or a mapping."""
    if isinstance(values, np.ndarray):
        values = values.tolist()
    if isinstance(values, str | bytes | Mapping) or not isinstance(values, Iterable):
        raise TadpoleError(f"{name} must be a list, not {show(values)}")
    return tuple(values)


def still_to_visit(position: object, unvisited: object, n: int) -> set[int]:
    """The unvisited vertices of `best_next`, once both of its arguments are checked."""
    whole(position, "position", low=0, high=n - 1)
    vertices = as_tuple(unvisited, "unvisited")
    if not vertices:
        raise TadpoleError("unvisited is empty, so there is no next vertex")
    return {whole(vertex, "an unvisited vertex", 0, n - 1) for vertex in vertices}


def weights(values: tuple[object, ...], part: str) -> tuple[float, ...]:
    """Weights as floats from 0 to `MAX_WEIGHT`. `part` says in a message whose they are, such as "stem"."""

    def checked(index: int, value: object) -> float:
        weight = real(value, f"the weight of {part} edge {index}")
        if weight > MAX_WEIGHT:
            raise TadpoleError(f"{part} edge {index} weighs {weight:g}; the limit is {MAX_WEIGHT:g}")
        return weight

    # For speed, a positive float within the limit skips the full check.
    return tuple(
        value if type(value) is float and 0.0 < value <= MAX_WEIGHT else checked(index, value)
        for index, value in enumerate(values)
    )


def edges(values: object) -> tuple[np.ndarray, np.ndarray]:
    """A `Graph`'s ends, in two rows, and its weights. They are sorted by the ends, the lesser end first."""
    triples = as_tuple(values, "edges")
    if not 0 < len(triples) <= MAX_EDGES:
        raise TadpoleError(f"a graph needs from 1 to {MAX_EDGES:,} edges, not {len(triples):,}")
    try:
        u, v, w = zip(*triples, strict=True)
    except (TypeError, ValueError):
        raise TadpoleError(
            f"each edge must be a triple (u, v, weight), but they are {show(triples)}"
        ) from None

    vertices = [whole(end, "a vertex", 0, MAX_VERTICES - 1) for end in u + v]
    ends = np.sort(np.reshape(vertices, (2, -1)), axis=0)
    order = np.lexsort(ends[::-1])  # reversed, since lexsort's last key is the primary one
    ends = np.ascontiguousarray(ends[:, order])
    edge_weights = np.array(weights(w, "the graph's"))[order]

    _check_simple(ends)
    _check_has_a_ratio(ends, edge_weights)
    return ends, edge_weights


def _check_simple(ends: np.ndarray) -> None:
    """Refuse a loop, or an edge that is given twice. The edges must be sorted."""
    loops = ends[0, ends[0] == ends[1]]
    if len(loops):
        raise TadpoleError(f"an edge joins {loops[0]} to itself")
    repeated = np.flatnonzero(~np.diff(ends).any(axis=0))
    if len(repeated):
        u, v = ends[:, repeated[0]]
        raise TadpoleError(f"the edge {u}-{v} is given twice")


def _check_has_a_ratio(ends: np.ndarray, weights: np.ndarray) -> None:
    """Refuse a graph that has no tour, or one that costs 0."""
    n = ends.max() + 1
    components = component_labels(n, *ends)
    if components.any():  # some label is not 0, so there are several components
        sizes = np.bincount(components).tolist()
        raise TadpoleError(f"the graph is not connected: {sizes_in_words(sizes)}")
    if not weights.all() and is_connected(n, *ends[:, weights == 0]):
        raise TadpoleError("the optimal tour costs 0, so no ratio is defined; it must be positive")


def ids(values: object, n: int) -> tuple[int, ...]:
    """A different 64-bit whole number for each of n vertices."""
    entries = _one_a_vertex(values, "ids", n)
    numbers = tuple(whole(entry, "an ID", -(2**63), 2**63 - 1) for entry in entries)
    _check_distinct(numbers, "ids")
    return numbers


def names(values: object, n: int) -> tuple[str, ...]:
    """A different text for each of n vertices."""
    texts = tuple(map(str, _one_a_vertex(values, "names", n)))
    _check_distinct(texts, "names")
    return texts


def _one_a_vertex(values: object, name: str, n: int) -> tuple[object, ...]:
    entries = as_tuple(values, name)
    if len(entries) != n:
        raise TadpoleError(f"{name} must have {n} entries, one a vertex, not {len(entries)}")
    return entries


def _check_distinct(entries: tuple[object, ...], name: str) -> None:
    if len(set(entries)) != len(entries):
        raise TadpoleError(f"{name} must all differ, but are {show(entries)}")


def points(values: object, n: int) -> tuple[tuple[float, ...], ...]:
    """A finite (x, y) for each of n vertices."""
    try:
        array = np.array(values, np.float64)
    except (TypeError, ValueError, OverflowError):
        array = None
    if array is None or array.shape != (n, 2) or not np.isfinite(array).all():
        raise TadpoleError(f"points must be {n} pairs of finite numbers, not {show(values)}")
    return tuple(map(tuple, array.tolist()))


def fields(data: object, names: Sequence[str]) -> dict[str, Any]:
    """The argument of `from_dict`, if it has the first of these field `names` and no unknown field."""
    if not isinstance(data, Mapping) or names[0] not in data:
        raise TadpoleError(
            f"a graph must be a Tadpole, a Graph or a mapping with a {names[0]!r}, not {show(data)}"
        )
    for key in data:
        if key not in names:
            raise TadpoleError(f"a graph has no field {show(key)}; its fields are {', '.join(names)}")
    return dict(data)


def sizes_in_words(sizes: Sequence[int]) -> str:
    """The sizes of a graph's components, for the message that it is not connected."""
    count = "two" if len(sizes) == 2 else f"{len(sizes):,}"
    largest = ", ".join(f"{size:,}" for size in sorted(sizes, reverse=True)[:_LISTED_SIZES])
    if len(sizes) > _LISTED_SIZES:
        largest += ", ..."
    return f"it has {count} components, whose sizes are {largest}"


def normal_form(form: Literal["NFC", "NFKC"], text: str) -> str:
    """A text in a Unicode normal form.

    One too long for a name stays as it is, since ordering its accents takes quadratic time.
    """
    return text if len(text) > _LONGEST_NAME else unicodedata.normalize(form, text)
