"""A shield forbids the actions after which a competitive ratio could no longer be proven.

Each game's kernels have its test, and docs/shield.md has the proofs. This file has the record that says which
shield is meant. All our code holds that record, and converts it only at these borders:

| towards | a shield is | by |
|---|---|---|
| a policy's attributes, and `Views.masks` | a number: the bound, or 1 + the slack | `level`, `from_level` |
| an environment's options, and files | `shield`, `slack` and `lower_bound` | `shield_options.py` |
| a kernel | a number, whose sign tells the lower bound | `for_kernels` |
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, ClassVar, Self

from tadpole_gym.checks import real
from tadpole_gym.errors import TadpoleError


@dataclass(frozen=True, eq=False)
class Shield(ABC):
    """A `Bound` on tadpoles, or a `Slack` on general graphs. Where there is no shield, None stands."""

    value: float
    """The bound or the slack."""

    option: ClassVar[str]
    """The name of the option that takes the value."""
    default: ClassVar[float]
    """The value where a user gives none."""
    level_offset: ClassVar[float]
    """What `level` adds to the value."""

    def __eq__(self, other: object) -> bool:
        """Shields are compared by level, since a slack that comes from a level may be rounded otherwise."""
        return isinstance(other, Shield) and type(other) is type(self) and other.level == self.level

    def __hash__(self) -> int:
        return hash(self.level)

    @cached_property
    def level(self) -> Level:
        """The shield as one number, as users see it: the bound, or 1 + the slack. The lower, the tighter."""
        return Level(self)

    @classmethod
    def from_level(cls, level: float | None) -> Self | None:
        """The shield of this class that has `level`. None and 0 stand for no shield."""
        if not level:
            return None
        if isinstance(level, Level) and isinstance(level.shield, cls):
            return level.shield
        return cls(level - cls.level_offset)

    @property
    def counts_in_trees(self) -> bool:
        """Whether its lower bound on the optimum is a spanning tree of the known graph."""
        return False

    @property
    @abstractmethod
    def for_kernels(self) -> float:
        """The number by which its game's kernels take it. They take 0 for no shield."""


@dataclass(frozen=True, eq=False)
class Bound(Shield):
    """On tadpoles and cycles, the ratio stays within the value."""

    option = "shield"
    default = 2.0
    level_offset = 0.0

    def __post_init__(self) -> None:
        value = real(self.value, "a shield's bound")
        if value < 2.0:
            raise TadpoleError(
                f"a shield's bound must be at least 2, not {value:g}: "
                "by Theorem 1, no deterministic searcher can promise less on tadpoles"
            )
        object.__setattr__(self, "value", value)

    @cached_property
    def for_kernels(self) -> float:
        return self.value


@dataclass(frozen=True, eq=False)
class Slack(Shield):
    """On general graphs, the ratio stays within greedy's bound plus the value."""

    lower_bound: str = "lightest"
    """What the slack is a multiple of: "lightest", or "tree", which allows more and keeps the same ratio."""

    option = "slack"
    default = 1.0
    level_offset = 1.0

    def __post_init__(self) -> None:
        object.__setattr__(self, "value", real(self.value, "slack"))

    @property
    def counts_in_trees(self) -> bool:
        return self.lower_bound == "tree"

    @cached_property
    def for_kernels(self) -> float:
        """1 + the slack, with a minus sign for the tree."""
        level = float(self.level)
        return -level if self.counts_in_trees else level


class Level(float):
    """A shield where the public interface has a number: `Shielded.level`, `trained_shield`, `Views.masks`.

    A number cannot say which lower bound a slack has, so this one carries its `shield` along.
    """

    shield: Shield

    def __new__(cls, shield: Shield) -> Self:
        level = super().__new__(cls, shield.level_offset + shield.value)
        level.shield = shield
        return level

    def __reduce__(self) -> tuple[Any, ...]:
        return Level, (replace(self.shield),)  # a copy, without the cached level that points back here

    def __eq__(self, other: object) -> bool:
        if isinstance(other, Level) and self.shield.counts_in_trees != other.shield.counts_in_trees:
            return False
        return float(self) == other

    def __ne__(self, other: object) -> bool:
        return not self == other

    def __hash__(self) -> int:
        return hash(float(self))


def level_of(shield: Shield | None) -> Level | None:
    """A shield's `level`, or None for no shield."""
    return shield.level if shield else None


def for_kernels(shield: Shield | None) -> float:
    """A shield's number for the kernels, or 0 for no shield."""
    return shield.for_kernels if shield else 0.0


def tightest(*shields: Shield | None) -> Shield | None:
    """Of some shields of one game, the one that allows only what all others allow.

    Raises:
        TadpoleError: If none does.
    """
    given = [shield for shield in shields if shield]
    if not given:
        return None
    least = min(given, key=lambda shield: (float(shield.level), shield.counts_in_trees))
    if least.counts_in_trees and not all(shield.counts_in_trees for shield in given):
        raise TadpoleError(
            "a shield with lower_bound='tree' and one with a larger slack without it do not nest, since "
            "neither is tighter; take one off, as with load(name, shield=False), or in the command "
            "NAME:shield=false"
        )
    return least
