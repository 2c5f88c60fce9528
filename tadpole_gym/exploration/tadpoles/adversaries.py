"""The adversaries of an engine's rows. Built-in ones are compiled, and any other is asked from Python."""

import copy
from collections.abc import Callable
from typing import TypeGuard

import numpy as np

from tadpole_gym.graphs.adversaries import CycleAdversary, TadpoleAdversary
from tadpole_gym.graphs.worlds import Adversary, NumberedWorld, Recording, Referee
from tadpole_gym.kernels.rules import NONE
from tadpole_gym.kernels.tadpoles.adversaries import ASKED, FIXED, SCRIPT

BuiltInAdversary = TadpoleAdversary | CycleAdversary

_MAX_DEGREE = 3
_NO_EDGE = (0, 0.0)


def is_built_in(adversary: Adversary | None) -> TypeGuard[BuiltInAdversary]:
    """Whether the kernels can play an adversary. A subclass may answer otherwise, so it does not count."""
    return type(adversary) in (TadpoleAdversary, CycleAdversary)


class Adversaries:
    """The adversaries of `count` rows, any of which may also have a fixed graph."""

    def __init__(self, count: int) -> None:
        self.scripts = np.zeros(count, SCRIPT)
        """Each row's kind of world. Kernels and Python pass each other questions and answers here."""
        self.scripts["arm"] = NONE
        self.built_in: Adversary | None = None
        """The adversary of the rows that have a built-in one."""
        self.in_python: dict[int, Referee] = {}
        """By row, each other adversary, inside the object that checks and records its answers."""
        self.numbered: dict[int, NumberedWorld] = {}
        """By row, those same adversaries as worlds that answer in the searcher's numbers."""

    def begin_built_in(self, rows: np.ndarray, adversary: BuiltInAdversary) -> None:
        """Make a built-in adversary the next world of these rows."""
        self.built_in = adversary
        self.scripts["kind"][rows] = adversary.kind
        self.scripts["k"][rows] = adversary.k

    def begin_in_python(self, row: int, make: Callable[[], Adversary]) -> int:
        """Make an adversary the next world of a row. Returns how many vertices are known at the start.

        Only a row that has no adversary yet gets one from `make`.
        """
        adversary = self.in_python[row].adversary if row in self.in_python else make()
        self.in_python[row] = Referee(adversary)
        self.numbered[row] = NumberedWorld(self.in_python[row])
        self.scripts[row]["kind"] = ASKED
        return self.ask(row, 0)

    def ask(self, row: int, vertex: int) -> int:
        """Put a vertex's new edges into the row's script. Returns how many vertices are known then."""
        world = self.numbered[row]
        edges = world.visit(vertex)
        padded = edges + [_NO_EDGE] * (_MAX_DEGREE - len(edges))
        ends, weights = zip(*padded, strict=True)

        script = self.scripts[row]
        script["shown"] = len(edges)
        # Only the start can show three new edges, and the kernels know its neighbours to be 1, 2 and 3.
        script["ends"] = ends[:2]
        script["weights"] = weights
        return len(world.vertices)

    def world(self, row: int) -> Adversary | None:
        """An adversary that answers as a row's has, or None if the row has a fixed graph."""
        kind = self.scripts["kind"][row]
        if kind == FIXED:
            return None
        if kind == ASKED:
            return Recording(self.in_python[row])
        return copy.deepcopy(self.built_in)
