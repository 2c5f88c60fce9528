"""Seeded graphs of a named family."""

from collections.abc import Iterator

import numpy as np

from tadpole_gym.checks import MAX_GRAPHS, MAX_HELD, MAX_PLAYED, Size, check_total, choice, size_range, whole
from tadpole_gym.errors import TadpoleError
from tadpole_gym.graphs.pack import stored
from tadpole_gym.graphs.stream import Stream
from tadpole_gym.graphs.tadpole import Tadpole
from tadpole_gym.kernels.sampling import FAMILIES as RANDOM_FAMILIES
from tadpole_gym.kernels.sampling import HARD_FAMILIES, draw_hard, draw_random

_FIRST = np.zeros(1, np.int64)

FAMILIES = (*RANDOM_FAMILIES, *HARD_FAMILIES)
DEFAULT_SIZE = (8, 32)

_NEED_A_STEM = ("decoy", "theorem-1")
_SMALLEST = {"theorem-1": 6}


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
        self.low, self.high = size_range(size, stem)
        self.stem = bool(stem)
        if self.low < smallest(name):
            raise TadpoleError(f"family {name!r} needs a size of at least {smallest(name)}, not {self.low}")
        self.is_hard, self.parameters = (
            name in HARD_FAMILIES,
            (FAMILIES.index(name), self.low, self.high, self.stem),
        )

    def __str__(self) -> str:
        size = f"{self.low}-{self.high}" if self.low < self.high else self.low
        return f"{self.name} {'tadpoles' if self.stem else 'cycles'}, size {size}"

    def fill(self, rows: np.ndarray, graphs: np.ndarray, weights: np.ndarray, ids: np.ndarray) -> None:
        """Each of these rows draws its next graph. The flat arrays have `high` entries a row."""
        draw = draw_hard if self.is_hard else draw_random
        draw(rows, graphs, weights, ids, *self.parameters)

    def draw(self, stream: Stream) -> Tadpole:
        weights, ids = np.empty(self.high), np.empty(self.high, np.int64)
        self.fill(_FIRST, stream.state, weights, ids)
        return stored(stream.state[0], weights, ids)


class Generated:
    """The graphs of `generate`, made anew at each pass, so that they need no memory."""

    def __init__(
        self, family: str, size: Size, count: int, seed: int, stem: bool, limit: int = MAX_PLAYED
    ) -> None:
        self.family, self._seed = Family(family, size, stem), whole(seed, "seed")
        self._count = whole(count, "count")
        check_total(self._count, (self.family.low + self.family.high) / 2, "graphs", MAX_GRAPHS, limit)

    def __len__(self) -> int:
        return self._count

    def __iter__(self) -> Iterator[Tadpole]:
        stream = Stream(self._seed)
        return (self.family.draw(stream) for _ in range(self._count))


def generate(
    family: str = "mixed", size: Size = DEFAULT_SIZE, *, count: int = 1, seed: int = 0, stem: bool = True
) -> list[Tadpole]:
    """`count` graphs of a family, with n = `size` or n in that inclusive range.

    A seed gives the same graphs on every platform and in every release: those that an environment
    with these options plays after `reset(seed=seed)`. `stem=False` gives plain cycles.
    """
    return list(Generated(family, size, count, seed, stem, MAX_HELD))
