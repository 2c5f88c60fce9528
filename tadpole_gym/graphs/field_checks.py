"""Checks of what a graph is made from."""

import unicodedata
import warnings
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Literal

import numpy as np

from tadpole_gym.checks import real, show, whole
from tadpole_gym.errors import TadpoleError
from tadpole_gym.graphs.sparse import parts_of

MAX_WEIGHT = 1e250
"""Above this a long walk's cost could overflow."""
TINY = 1e-280
"""Lengths below this come close to the least float, where products are rounded coarsely."""


def has_a_tiny_tour(n: int, ends: np.ndarray, weights: np.ndarray) -> bool:
    """Whether edges that are lighter than `TINY`, and not all 0, connect a graph."""
    tiny = weights < TINY
    return bool(weights[tiny].any() and not parts_of(n, *ends[:, tiny]).any())


def warn_of_a_tiny_tour() -> None:
    warnings.warn(
        f"the optimal tour's edges weigh less than {TINY:g}. Ratios are right, but observations may be 0, "
        "and rounding may cost a policy its proven bound; multiply all weights by a constant",
        stacklevel=3,
    )


def as_tuple(values: Any, name: str) -> tuple[Any, ...]:
    if isinstance(values, np.ndarray):
        values = values.tolist()
    if isinstance(values, str | bytes | Mapping) or not isinstance(values, Iterable):
        raise TadpoleError(f"{name} must be a list, not {show(values)}")
    return tuple(values)


def still_to_visit(position: Any, unvisited: Any, n: int) -> set[int]:
    """The unvisited vertices of `best_next`, once both of its arguments are checked."""
    whole(position, "position", 0, n - 1)
    if not (vertices := as_tuple(unvisited, "unvisited")):
        raise TadpoleError("unvisited is empty, so there is no next vertex")
    return {whole(vertex, "an unvisited vertex", 0, n - 1) for vertex in vertices}


def weights(values: tuple[Any, ...], part: str) -> tuple[float, ...]:
    def checked(index: int, value: Any) -> float:
        weight = real(value, f"the weight of {part} edge {index}")
        if weight > MAX_WEIGHT:
            raise TadpoleError(f"{part} edge {index} weighs {weight:g}; the limit is {MAX_WEIGHT:g}")
        return weight

    return tuple(
        value if type(value) is float and 0.0 < value <= MAX_WEIGHT else checked(index, value)
        for index, value in enumerate(values)
    )


def labels(values: Any, name: str, n: int) -> tuple[Any, ...]:
    found = as_tuple(values, name)
    if len(found) != n:
        raise TadpoleError(f"{name} must have {n} entries, one a vertex, not {len(found)}")
    if name == "names":
        found = tuple(map(str, found))
    else:
        found = tuple(whole(value, "an ID", -(2**63), 2**63 - 1) for value in found)
    if len(set(found)) != n:
        raise TadpoleError(f"{name} must all differ, but are {show(found)}")
    return found


def points(values: Any, n: int) -> tuple[tuple[float, ...], ...] | None:
    try:
        array = np.zeros((n, 2)) if values is None else np.array(values, np.float64)
    except (TypeError, ValueError, OverflowError):
        array = np.zeros(0)
    if array.shape != (n, 2) or not np.isfinite(array).all():
        raise TadpoleError(f"points must be {n} pairs of finite numbers, not {show(values)}")
    return None if values is None else tuple(map(tuple, array.tolist()))


def fields(data: Any, names: Sequence[str]) -> dict[str, Any]:
    """A graph's fields, of which the first is required."""
    if not isinstance(data, Mapping) or names[0] not in data:
        raise TadpoleError(
            f"a graph must be a Tadpole, a Graph or a mapping with a {names[0]!r}, not {show(data)}"
        )
    for key in data:
        if key not in names:
            raise TadpoleError(f"a graph has no field {show(key)}; its fields are {', '.join(names)}")
    return dict(data)


def sizes_in_words(sizes: Sequence[int]) -> str:
    some = ", ".join(f"{size:,}" for size in sorted(sizes, reverse=True)[:6]) + ", ..." * (len(sizes) > 6)
    return f"it has {'two' if len(sizes) == 2 else f'{len(sizes):,}'} components, whose sizes are {some}"


def normal_form(form: Literal["NFC", "NFKC"], text: str) -> str:
    """A text too long for a name stays as it is, since ordering its accents takes quadratic time."""
    return text if len(text) > 1000 else unicodedata.normalize(form, text)
