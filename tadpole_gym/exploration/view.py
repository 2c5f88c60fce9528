"""What the searcher knows: all that observations, masks and online algorithms may read."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from tadpole_gym.exploration.routes import Routes
from tadpole_gym.kernels.features import FEATURES, describe_all, describe_one
from tadpole_gym.kernels.knowledge import NONE, VIEW
from tadpole_gym.kernels.shield import fill_masks
from tadpole_gym.kernels.single import arms_one


class Arm(NamedTuple):
    """A frontier edge, from the visited vertex `anchor` to the unvisited `vertex`."""

    vertex: int
    anchor: int
    weight: float
    distance: float
    """From the searcher to `vertex`, over this edge."""
    home: float
    """From the start to `anchor`."""
    reach: float
    """From the junction to `anchor`, or from the start until the junction is visited."""
    age: int
    """How many vertices were visited after `anchor`."""
    holds_start: bool
    """Whether the junction is visited, and the start lies between it and this edge."""


def read_only(array: np.ndarray) -> np.ndarray:
    """A copy that refuses writes. Even one that is forced changes nothing."""
    copy = array.copy()
    copy.flags.writeable = False
    return copy


class Log(Sequence[Any]):
    """A list that can only be read."""

    def __init__(self, entries: list[Any]) -> None:
        self._entries = entries

    def __len__(self) -> int:
        return len(self._entries)

    def __getitem__(self, index: Any) -> Any:
        return self._entries[index]


class View:
    """One searcher's knowledge. Vertices are numbered in the order of discovery: the start is 0.

    Nothing that it gives out can change the episode.
    """

    __slots__ = ("_cost", "_edges", "_moves", "_position", "_record", "_routes")

    def __init__(self) -> None:
        self._record = np.zeros(1, VIEW)
        self._edges: list[tuple[int, int, float]] = []
        self._moves: list[tuple[int, int]] = []
        self._cost = 0.0
        self._position = 0
        self._routes = Routes(self._edges, self._moves)

    @property
    def record(self) -> np.ndarray:
        return read_only(self._record)

    @property
    def edges(self) -> Sequence[tuple[int, int, float]]:
        """The known edges as (visited vertex, neighbour, weight), in the order of discovery."""
        return Log(self._edges)

    @property
    def moves(self) -> Sequence[tuple[int, int]]:
        """The last edge of each move so far."""
        return Log(self._moves)

    @property
    def cost(self) -> float:
        return self._cost

    @property
    def position(self) -> int:
        return self._position

    @property
    def _paths(self) -> Routes:
        self._routes.catch_up()
        return self._routes

    @property
    def visited(self) -> int:
        """How many vertices are visited."""
        return int(self._record["visited"][0])

    def as_batch(self) -> Views:
        """This view as a batch of one."""
        return Views(self._record)

    @property
    def known(self) -> int:
        """How many vertices are known."""
        return int(self._record["known"][0])

    @property
    def junction_seen(self) -> bool:
        return bool(self._record["junction_seen"][0])

    @property
    def stem_end_seen(self) -> bool:
        return bool(self._record["end_arm"][0] != NONE)

    @property
    def cycle_closed(self) -> bool:
        """Whether every edge of the cycle is known."""
        return bool(self._record["cycle_closed"][0])

    @property
    def frontier(self) -> list[Arm]:
        """The frontier vertices, nearest first: frontier action a goes to `frontier[a].vertex`."""
        choices, arms = arms_one(self._record)
        return list(map(Arm._make, arms[:choices]))

    @property
    def boundary(self) -> list[Arm]:
        """All frontier edges. Two of them lead to one vertex when they close the cycle."""
        return [Arm._make(arm) for arm in arms_one(self._record)[1] if arm[0] != NONE]

    def action_to(self, vertex: int) -> int:
        """The frontier action that visits a frontier vertex."""
        return [arm[0] for arm in arms_one(self._record)[1]].index(vertex)

    def is_visited(self, vertex: int) -> bool:
        return vertex in self._paths.parent

    def neighbours(self, vertex: int) -> list[tuple[int, float]]:
        """A vertex's known edges as (neighbour, weight). At the searcher, edge action a takes entry a."""
        return sorted(self._paths.neighbours[vertex].items())

    def distance(self, u: int, v: int) -> float:
        """The distance from the visited vertex `u` to the known vertex `v`, over visited vertices."""
        routes = self._paths
        if v in routes.parent:
            return routes.distance(u, v)
        return min(routes.distance(u, anchor) + weight for anchor, weight in routes.neighbours[v].items())

    def route(self, arm: Arm | None) -> Iterator[int]:
        """The vertices that the searcher passes on its way to an arm's vertex, or home for None."""
        if arm is None:
            return self._paths.route(self.position, 0)
        return chain(self._paths.route(self.position, arm.anchor), [arm.vertex])

    def walk(self) -> list[int]:
        """The walk so far, edge by edge."""
        return self._paths.walk(self.position)

    def features(self) -> np.ndarray:
        """The `features` observation for frontier actions."""
        out = np.empty(FEATURES, np.float32)
        describe_one(self._record, out)
        return out


class Views:
    """Many searchers' knowledge, for policies that choose frontier actions in batches.

    `views[field]` is a fresh array with a row a searcher. `tadpole_gym.kernels.knowledge.VIEW` lists
    the fields.
    """

    def __init__(self, records: np.ndarray) -> None:
        self._records = records

    @property
    def records(self) -> np.ndarray:
        return read_only(self._records)

    def __len__(self) -> int:
        return len(self._records)

    def __getitem__(self, field: str) -> np.ndarray:
        return self._records[field].copy()

    def by_action(self, field: str) -> np.ndarray:
        """A field of the arms, with a column an action. Columns of illegal actions mean nothing."""
        return np.take_along_axis(self._records[field], self._records["order"], axis=1)

    def take(self, rows: np.ndarray) -> Views:
        return Views(self._records.take(rows))

    def features(self) -> np.ndarray:
        out = np.empty((len(self), FEATURES), np.float32)
        describe_all(self._records, out)
        return out

    def masks(self, shield: float | None = None) -> np.ndarray:
        """The legal actions, or those that a shield with this bound allows."""
        out = np.empty((len(self), 3), np.bool_)
        fill_masks(self._records, shield or 0.0, out)
        return out
