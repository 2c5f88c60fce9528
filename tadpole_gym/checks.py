"""Argument checks whose messages name the value and what is allowed."""

import difflib
import importlib
import math
import numbers
import reprlib
from collections.abc import Collection, Hashable, Iterable, Mapping, Sequence, Set
from typing import Any

import numpy as np

from tadpole_gym.errors import TadpoleError

MAX_VERTICES = 1_000_000
MAX_EDGES = 2_000_000
MAX_GRAPHS = 10_000_000
MAX_ENVS = 1_000_000
MAX_WORKERS = 1024
MAX_HELD = 100_000_000
"""Vertices in memory at once: in a list of graphs, or in the environments of a batch."""
MAX_PLAYED = 1_000_000_000
"""Vertices of all graphs that are made and played piece by piece."""

Size = int | Sequence[int]
"""A number of vertices, or an inclusive range (low, high) of them."""


def show(value: object) -> str:
    """A value as it appears in a message: on one line, and short."""
    if isinstance(value, np.generic):
        value = value.item()
    text = " ".join(reprlib.repr(value).split())
    return text if len(text) <= 100 else text[:97] + "..."


def label(vertex: Hashable) -> str:
    """A vertex as it appears in a message."""
    text = str(vertex)
    if not text.isprintable():
        text = repr(text)
    return text if len(text) <= 40 else text[:37] + "..."


def whole(value: object, name: str, low: int = 0, high: int | None = None) -> int:
    """`value` as an int, if it is a whole number from `low` to `high`."""
    if isinstance(value, int | np.integer) and not isinstance(value, bool):
        number = int(value)
        if number >= low and (high is None or number <= high):
            return number
    allowed = f"of at least {low:,}" if high is None else f"from {low:,} to {high:,}"
    raise TadpoleError(f"{name} must be a whole number {allowed}, not {show(value)}")


def real(value: object, name: str, low: float = 0.0, high: float = math.inf) -> float:
    """`value` as a float, if it is a finite number from `low` to `high`."""
    if isinstance(value, numbers.Real) and not isinstance(value, bool):
        try:
            number = float(value)
        except OverflowError:
            number = math.inf
        if low <= number <= high and number < math.inf:
            return number + 0.0  # turns -0.0 into 0.0
    allowed = ", non-negative number" if low == 0 else f" number of at least {low:g}"
    if high < math.inf:
        allowed += f", at most {high:g}"
    raise TadpoleError(f"{name} must be a finite{allowed}, not {show(value)}")


def listed(values: object, name: str) -> list[Any]:
    """`values` as a list, if they are not empty and have an order, unlike a set or a dict."""
    is_unordered = isinstance(values, str | Set | Mapping)
    is_scalar_array = getattr(values, "ndim", 1) == 0
    if isinstance(values, Iterable) and not is_unordered and not is_scalar_array:
        items = list(values)
        if items:
            return items
    raise TadpoleError(f"{name} must be a list that is not empty, not {show(values)}")


def choice(value: object, name: str, allowed: Collection[str]) -> str:
    """`value`, if it is one of `allowed`."""
    if isinstance(value, str) and value in allowed:
        return value
    raise TadpoleError(f"unknown {name} {with_alternatives(value, allowed)}")


def with_alternatives(value: object, allowed: Collection[str]) -> str:
    """A wrong word, followed by the nearest right one and by all of them."""
    folded = {word.casefold(): word for word in allowed}
    close = difflib.get_close_matches(str(value).casefold(), folded, n=1)
    hint = f" (did you mean {folded[close[0]]!r}?)" if close else ""
    return f"{show(value)}{hint}; choose from {', '.join(allowed)}"


def size_range(size: object, stem: bool = True, least: int = 0) -> tuple[int, int]:
    """`size`, a number of vertices or an inclusive range of them, as a pair (low, high).

    A tadpole has at least 4 vertices, and a graph without a `stem` 3. `least` may raise that minimum.
    """
    pair = tuple(size) if isinstance(size, list | tuple) else (size, size)
    if len(pair) != 2 or isinstance(size, str):
        raise TadpoleError(f"size must be a number of vertices or a pair (low, high), not {show(size)}")
    minimum = max(least, 4 if stem else 3)
    low = whole(pair[0], "size", minimum, MAX_VERTICES)
    high = whole(pair[1], "size", minimum, MAX_VERTICES)
    if low > high:
        raise TadpoleError(f"size ({low}, {high}) is reversed; give the smaller number first")
    return low, high


def check_total(count: int, what: str, most: int, room: float, of: str, most_room: int = MAX_HELD) -> None:
    """Refuse a number of graphs, environments or the like that is too large.

    Args:
        count: How many are asked for.
        what: Their name in the message, such as "graphs".
        most: The limit on their number.
        room: The memory or work that each takes, counted in vertices of a tadpole.
        of: Their graphs in the user's own terms, for the message.
        most_room: The limit on the room of all of them together.
    """
    if count > most:
        raise TadpoleError(f"{count:,} {what} are too many; the limit is {most:,}")
    if count * room > most_room:
        raise TadpoleError(
            f"{count:,} {what} ({of}) are too many; take at most {int(most_room // room):,} of that size"
        )


def imported(reference: str) -> Any:
    """The object that `module:attribute` names."""
    module, _, path = reference.partition(":")
    try:
        found: Any = importlib.import_module(module)
        for attribute in path.split("."):
            found = getattr(found, attribute)
    except (ImportError, AttributeError, ValueError, TypeError) as error:
        raise TadpoleError(f"cannot import {reference!r} as module:attribute: {error}") from error
    return found
