"""Seeded graphs of a named family."""

import warnings
from collections.abc import Iterator
from typing import Any

import numpy as np

from tadpole_gym.checks import (
    MAX_EDGES,
    MAX_GRAPHS,
    MAX_HELD,
    MAX_PLAYED,
    Size,
    check_total,
    choice,
    size_range,
    whole,
)
from tadpole_gym.errors import TadpoleError
from tadpole_gym.graphs.graph import Graph
from tadpole_gym.graphs.own_families import FamilyFunction, draw_many, is_a_function
from tadpole_gym.graphs.pack import stored
from tadpole_gym.graphs.stream import Stream
from tadpole_gym.graphs.tadpole import Tadpole
from tadpole_gym.kernels.general import families as general
from tadpole_gym.kernels.tadpoles import families as tadpoles
from tadpole_gym.kernels.tadpoles.hidden import Hidden

_FIRST = np.zeros(1, np.int64)

FAMILIES = (*tadpoles.FAMILIES, *tadpoles.HARD_FAMILIES)
"""The families of tadpoles. All but "decoy" and "theorem-1" also give plain cycles."""
GRAPH_FAMILIES = general.FAMILIES
"""The families of general graphs."""
DEFAULT_SIZE = (8, 32)

_NEED_A_STEM = ("decoy", "theorem-1")
_GRAPH_SIZES = {
    "lollipop": (8, 20),
    "barbell": (8, 20),
    "wheel": (6, 12),
    "grid": (9, 20),
    "complete": (6, 12),
}
_GRAPH_SIZES |= {"rosenkrantz": (7, 15)}
_SMALLEST = {"theorem-1": 6, "barbell": 6}


def families(stem: bool) -> list[str]:
    """The names of the families of tadpoles, or of plain cycles."""
    return [name for name in FAMILIES if stem or name not in _NEED_A_STEM]


def smallest(family: str) -> int:
    """The fewest vertices that a family's construction needs, beyond those of any graph."""
    return _SMALLEST.get(family, 0)


class Family:
    """A distribution of graphs: a family's name, a range of sizes, and whether there is a stem."""

    def __init__(self, name: str, size: Size, stem: bool) -> None:
        self.name = choice(name, "family" if stem else "family of cycles", families(stem))
        self.low, self.high = size_range(size, stem, smallest(name))
        self.stem, self.most_edges, self.is_hard = bool(stem), self.high, name in tadpoles.HARD_FAMILIES
        self.parameters = tadpoles.Parameters(FAMILIES.index(name), self.low, self.high, self.stem)

    def __str__(self) -> str:
        size = f"{self.low}-{self.high}" if self.low < self.high else self.low
        return f"{self.name} {'tadpoles' if self.stem else 'cycles'}, size {size}"

    def fill(self, rows: np.ndarray, hidden: Hidden) -> None:
        """Each of these rows draws its next graph. The flat arrays have `high` entries a row."""
        (tadpoles.draw_hard if self.is_hard else tadpoles.draw_random)(rows, hidden, self.parameters)

    def draw(self, stream: Stream) -> Tadpole:
        weights, ids = np.empty(self.high), np.empty(self.high, np.int64)
        self.fill(_FIRST, Hidden(stream.state, weights, ids))
        return stored(stream.state[0], weights, ids)


class GraphFamily:
    """A distribution of general graphs. At its default sizes, every optimum is cheap to prove."""

    def __init__(self, name: str, size: Size | None) -> None:
        self.name, code = choice(name, "family of general graphs", GRAPH_FAMILIES), GRAPH_FAMILIES.index(name)
        self.low, self.high = size_range(
            _GRAPH_SIZES.get(name, (12, 24)) if size is None else size, least=smallest(name)
        )
        self.parameters = general.Parameters(code, self.low, self.high)
        self.most_edges = general.most_edges(code, self.high)
        if name == "rosenkrantz" and max(self.low, 7).bit_length() >= (self.high + 1).bit_length():
            raise TadpoleError(
                "family 'rosenkrantz' has the sizes 7, 15, 31, 63 and so on; give one, or a range"
            )
        if self.most_edges > MAX_EDGES:
            raise TadpoleError(
                f"family {name!r} of size {self.high:,} may pass the limit of {MAX_EDGES:,} edges"
            )

    def __str__(self) -> str:
        return f"{self.name}, size {self.low}" + f"-{self.high}" * (self.low < self.high)

    def draw(self, stream: Stream) -> Graph:
        draw = general.draw_roads if self.name == "roads" else general.draw_other
        return Graph._generated(*draw(stream.state, self.parameters))


class Generated:
    """The graphs of `generate`, made anew at each pass, so that they need no memory."""

    def __init__(
        self, family: str, size: Size | None, count: int, seed: int, stem: bool, limit: int = MAX_PLAYED
    ) -> None:
        if choice(family, "family", (*FAMILIES, *GRAPH_FAMILIES)) in GRAPH_FAMILIES and not stem:
            raise TadpoleError(f"plain cycles come from the families of tadpoles, not from {family!r}")
        self.family = (
            GraphFamily(family, size)
            if family in GRAPH_FAMILIES
            else Family(family, DEFAULT_SIZE if size is None else size, stem)
        )
        self._seed, self._count = whole(seed, "seed"), whole(count, "count")
        room = (
            self.family.most_edges
            if isinstance(self.family, GraphFamily)
            else (self.family.low + self.family.high) / 2
        )
        check_total(self._count, "graphs", MAX_GRAPHS, room, str(self.family), limit)

    @property
    def room_when_kept(self) -> int:
        """What one of its graphs takes in a list, in the unit of `check_total`."""
        return (8 if isinstance(self.family, GraphFamily) else 1) * self.family.most_edges

    def __len__(self) -> int:
        return self._count

    def __iter__(self) -> Iterator[Any]:
        stream = Stream(self._seed)
        return (self.family.draw(stream)._traced(self.family.name) for _ in range(self._count))


def generate(
    family: str | FamilyFunction = "mixed",
    size: Size | None = None,
    *,
    count: int = 1,
    seed: int = 0,
    stem: bool = True,
) -> list[Any]:
    """Draw graphs of a family.

    A seed gives the same graphs on every platform and in every release: those that an environment with these
    options plays after `reset(seed=seed)`.

    Args:
        family: One of `FAMILIES` or `GRAPH_FAMILIES`. Or your own function from a NumPy generator to a graph,
            as itself or as "module:function".
        size: The number of vertices, or an inclusive range (low, high). By default it is 8 to 32 for
            tadpoles, and each general family has its own. A function chooses its sizes itself.
        count: How many graphs.
        seed: A whole number from 0.
        stem: False gives plain cycles.

    Returns:
        A list of `Tadpole`s, or for a general family of `Graph`s.

    Raises:
        TadpoleError: For an unknown family, a size that it cannot have, or more than 10⁸ vertices in all.
    """
    if is_a_function(family):
        if size is not None:
            warnings.warn("a family function chooses its sizes itself, so size has no effect", stacklevel=2)
        return draw_many(family, count, seed, stem)
    assert not callable(family)
    return list(Generated(family, size, count, seed, stem, MAX_HELD))
