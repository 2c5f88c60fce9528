"""The engine: many episodes in arrays, which every environment and every measurement steps."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple, Self

import numpy as np

from tadpole_gym.exploration.shield import Shield
from tadpole_gym.exploration.view import View
from tadpole_gym.exploration.views import Views
from tadpole_gym.graphs.tadpole import AnyGraph
from tadpole_gym.graphs.worlds import World
from tadpole_gym.kernels.network import Player, States
from tadpole_gym.kernels.outcomes import Outcome, Outcomes

NO_LIMIT = 2**31 - 1


class Rules(NamedTuple):
    """Those of a batch of environments."""

    shield: Shield | None
    reward: int
    limit: int
    """After so many steps, an episode is cut."""
    family: Any
    """The one that new episodes are drawn from, or None."""


Report = tuple[np.ndarray, Outcomes, np.ndarray]
"""Room for the features, which may be empty; for the outcomes, as zeros; and for the rows that are over."""


def widened(array: np.ndarray, width: int) -> np.ndarray:
    wider = np.zeros((len(array), max(width, array.shape[1])), array.dtype)
    wider[:, : array.shape[1]] = array
    return wider


class Engine(ABC):
    """A row for each episode, with its hidden graph and its searcher's knowledge in separate arrays.

    `width` is how many frontier actions its masks have, where the game leaves that open. Unless it keeps the
    `known_graph`, its `Views` may have only what the features need.
    """

    merges_states: bool
    """Whether plays with different pasts can be in one state, and so have the same `state_keys`."""
    needs_optima = True
    """A learner that compares costs can do without."""
    best_optima = False
    """Whether the graphs that it draws get the best bounds, and not only the quick ones."""

    def __init__(self, count: int, actions: str, width: int, known_graph: bool) -> None:
        self.rows, self.actions, self.width, self.known_graph = np.arange(count), actions, width, known_graph
        self.built: dict[int, AnyGraph] = {}
        """The graphs that adversaries in Python have finished, by row."""
        self._views: np.ndarray
        self._graphs: np.ndarray

    @classmethod
    def of(cls, pack: Any, actions: str = "frontier", width: int = 1, known_graph: bool = False) -> Self:
        """With a started episode on each graph of a pack."""
        engine = cls(len(pack), actions, width, known_graph)
        engine._load(pack)
        engine.start(engine.rows)
        return engine

    @abstractmethod
    def _load(self, pack: Any) -> None: ...

    @classmethod
    @abstractmethod
    def alone(cls, world: Any, actions: str, width: int, known_graph: bool) -> Self:
        """With one started episode."""

    # The world of each row's next episode.

    def seed(self, rows: Any, states: Any) -> None:
        """Set the random streams from which these rows draw."""
        self._graphs["stream"][rows] = states

    @abstractmethod
    def prepare(self, listed: Sequence[Any], vertices: int, edges: int) -> None:
        """From now on, rows `pick` from these graphs, or `draw` ones of up to this size."""

    @abstractmethod
    def pick(self, rows: np.ndarray) -> None: ...

    @abstractmethod
    def draw(self, rows: np.ndarray, family: Any) -> None: ...

    @abstractmethod
    def put(self, rows: np.ndarray, graphs: Sequence[Any]) -> None:
        """One graph for each row, or one for all."""

    @abstractmethod
    def world(self, row: int) -> World:
        """One that plays as a row's present world has."""

    # Playing.

    @abstractmethod
    def start(self, rows: np.ndarray) -> None:
        """Begin an episode in each of these rows, in the world that the row has."""

    def reserve_step(self) -> None:  # noqa: B027
        """Call this once before all rows `move`."""

    @abstractmethod
    def move(self, rows: np.ndarray, actions: np.ndarray, shield: Shield | None, limit: int) -> int:
        """Step a run of rows, but for those that are over. `actions` goes by row. Returns how many ended."""

    def step(self, actions: np.ndarray) -> None:
        """An action for each of the first rows."""
        self.reserve_step()
        self.move(self.rows[: len(actions)], actions, None, NO_LIMIT)

    def step_but_for(self, waiting: np.ndarray, actions: np.ndarray) -> None:
        """As `step`, while no episode is finished. Those whose flag in `waiting` is set stay as they are."""
        done = self.done
        done[:] = waiting
        self.step(actions)
        done[:] = False

    def unfinished(self) -> Iterator[int]:
        """Before each step of a new engine, how many of the first rows hold all unfinished episodes."""
        lengths = np.maximum.accumulate(self._graphs["n"][::-1])[::-1] - 1
        if self.actions == "frontier":  # an episode has n - 1 steps
            yield from np.searchsorted(-lengths, -np.arange(lengths[0])).tolist()
        while len(rows := np.flatnonzero(~self.done)):
            yield int(rows[-1]) + 1

    def play_greedily(self) -> None:
        """All episodes of a new engine, to their ends."""
        zeros = np.zeros_like(self.rows)
        for count in self.unfinished():
            self.step(zeros[:count])

    @abstractmethod
    def roll_out(self, player: Player, states: States) -> int:
        """Let a network finish all episodes. Returns how many of `states` it filled."""

    @abstractmethod
    def take(self, rows: np.ndarray) -> Self:
        """Copies of some rows on fixed graphs, which go on from where these stand."""

    # What policies and environments get.

    @abstractmethod
    def knowledge(self, count: int | None = None) -> Views:
        """What all searchers know, or the first `count`."""

    @abstractmethod
    def view(self) -> View:
        """What the searcher knows, in an engine that has only one."""

    def step_batch(
        self,
        rows: np.ndarray,
        actions: np.ndarray,
        ended: np.ndarray,
        deal: Callable[[np.ndarray], None],
        rules: Rules,
        report: Report,
    ) -> int:
        """`move` unless `actions` is empty, `deal` new episodes to the `ended` rows, and report on `rows`.

        Returns how many of their episodes are over.
        """
        if len(actions):
            self.move(rows, actions, rules.shield, rules.limit)
        if len(ended):
            deal(ended)
        return self._report(rows, rules, *report)

    @abstractmethod
    def _report(
        self, rows: np.ndarray, rules: Rules, features: np.ndarray, out: Outcomes, over: np.ndarray
    ) -> int: ...

    @abstractmethod
    def report_one(
        self, shield: Shield | None, reward: int, features: np.ndarray, mask: np.ndarray
    ) -> Outcome:
        """In an engine with one row. It writes the `mask`, and the `features` unless that array is empty."""

    # What only measuring and oracles may know.

    @abstractmethod
    def history(self, row: int, first: int = 0) -> list[int]:
        """The actions that a row's episode has taken, from step `first` on."""

    @abstractmethod
    def destinations(self, width: int) -> np.ndarray:
        """The graph's own number for the vertex of each of the first frontier actions."""

    @abstractmethod
    def vertices(self) -> list[int]:
        """The world's name for each vertex of the `view`."""

    @abstractmethod
    def _id_of(self, number: int) -> int:
        """The ID of a vertex of the `view`, on a fixed graph."""

    @abstractmethod
    def state_keys(self, owners: np.ndarray, paths: np.ndarray) -> np.ndarray:
        """A hash of each row's state, given which graph it is on and a hash of its actions."""

    @property
    @abstractmethod
    def capacity(self) -> int:
        """How many rows like these are worth holding at once."""

    @property
    def done(self) -> np.ndarray:
        return self._views["done"]

    @property
    def ratios(self) -> np.ndarray:
        """The costs so far over the optima."""
        return np.asarray(self._views["cost"] / self._graphs["optimum"])

    def counts(self, name: str) -> np.ndarray:
        """Each row's vertices "n", its "episode", that one's "steps", or how many a shield "overruled"."""
        return self._graphs[name]
