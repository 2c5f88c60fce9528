"""Deals each row of a batch's engine its next world."""

import copy
from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any

import numpy as np
from gymnasium.utils import seeding

from tadpole_gym.envs.options import Options
from tadpole_gym.exploration.engine import Engine
from tadpole_gym.exploration.general_engine import GeneralEngine
from tadpole_gym.graphs.adversaries import CycleAdversary, TadpoleAdversary
from tadpole_gym.graphs.families import GraphFamily
from tadpole_gym.graphs.pack import Pack, stored
from tadpole_gym.graphs.stream import Stream
from tadpole_gym.graphs.tadpole import Tadpole
from tadpole_gym.graphs.worlds import Recording, Referee, World
from tadpole_gym.kernels.adversaries import ASKED, FIXED
from tadpole_gym.kernels.general.stepping import draw_all
from tadpole_gym.kernels.sampling import GRAPH, draw_listed
from tadpole_gym.kernels.stream import draw_between
from tadpole_gym.seeding import stream_state


class Dealer(ABC):
    """Each row has a random stream for the built-in sources, and a generator for a user's function."""

    compiled: bool
    """Whether no user's code is needed, so that threads may deal side by side."""

    def __init__(self, engine: Any, options: Options) -> None:
        self.engine, self.options = engine, options
        self._seeds: list[int | None] = [None] * len(engine.rows)
        self._generators: dict[int, np.random.Generator] = {}
        self.use(options)

    def seed(self, rows: Sequence[int], seeds: Sequence[int]) -> None:
        self.engine.graphs["stream"][rows] = np.array([stream_state(seed) for seed in seeds], np.uint64)
        for row, seed in zip(rows, seeds, strict=True):
            self._seeds[row] = int(seed)
            self._generators.pop(row, None)

    def _generator(self, row: int) -> np.random.Generator:
        if row not in self._generators:
            self._generators[row] = seeding.np_random(self._seeds[row])[0]
        return self._generators[row]

    @abstractmethod
    def use(self, options: Options) -> None:
        """Deal from this source from now on."""

    @abstractmethod
    def deal(self, rows: np.ndarray, graph: Any = None) -> None:
        """Begin a new episode in these rows, on `graph` or in the source's next worlds."""

    @abstractmethod
    def world(self, row: int) -> World:
        """One that plays as a row's present world has."""


class TadpoleDealer(Dealer):
    """The engine's flat arrays begin with the source's own part: its list of graphs, or a place for each row.

    Graphs that come from Python go behind it. When the arrays are full, they are laid out anew.
    """

    def __init__(self, count: int, options: Options) -> None:
        nothing, interface = (
            Pack(np.zeros(count, GRAPH), np.zeros(0), np.zeros(0, np.int64)),
            options.interface,
        )
        self._named: dict[int, Tadpole] = {}  # by their offset, since the arrays hold no names
        super().__init__(
            Engine(nothing, 3, interface.actions, interface.observation == "graph", options.adaptive), options
        )

    def use(self, options: Options) -> None:
        self.options, adversary = options, options.adversary
        self._built_in = adversary if type(adversary) in (TadpoleAdversary, CycleAdversary) else None
        self.compiled = not (options.function or (adversary and not self._built_in))
        self.engine.make_room(options.interface.max_vertices)
        self._pool = Pack.of(options.instances)
        self._lay_out(0)

    def _lay_out(self, spare: int) -> None:
        engine, pool, family = self.engine, self._pool, self.options.family
        places = family.high if family else getattr(self._built_in, "k", -3) + 3
        own = len(pool.weights) + len(engine.rows) * places
        live = np.flatnonzero((engine.graphs["episode"] > 0) & (engine.scripts["kind"] == FIXED))
        offsets, first, inverse = np.unique(
            engine.graphs["offset"][live], return_index=True, return_inverse=True
        )
        sizes = engine.graphs["n"][live][first].astype(np.int64)
        starts = np.cumsum(sizes) - sizes
        kept = np.repeat(offsets - starts, sizes) + np.arange(sizes.sum())
        engine.weights, engine.ids = (
            np.concatenate([np.pad(listed, (0, own - len(listed))), old[kept], np.zeros(spare, old.dtype)])
            for listed, old in ((pool.weights, engine.weights), (pool.ids, engine.ids))
        )
        engine.graphs["offset"][live], self._used = own + starts[inverse], own + len(kept)
        moved = zip(offsets.tolist(), (own + starts).tolist(), strict=True)
        self._named = {new: self._named[old] for old, new in moved if old in self._named}
        self._note_names(pool.graphs["offset"], self.options.instances)

    def _note_names(self, offsets: np.ndarray, graphs: Sequence[Tadpole]) -> None:
        self._named |= {
            offset: graph for offset, graph in zip(offsets.tolist(), graphs, strict=True) if graph.names
        }

    def _put(self, rows: np.ndarray, graphs: Sequence[Tadpole]) -> None:
        """One graph for each row, or one for all."""
        engine, pack = self.engine, Pack.of(graphs)
        if self._used + len(pack.weights) > len(engine.weights):
            self._lay_out(len(pack.weights) + 64 * len(engine.rows))
        place = slice(self._used, self._used + len(pack.weights))
        engine.weights[place], engine.ids[place], self._used = pack.weights, pack.ids, place.stop
        pack.graphs["offset"] += place.start
        for field in ("offset", "optimum", "n", "cycle_size", "start"):
            engine.graphs[field][rows] = pack.graphs[field]
        engine.scripts["kind"][rows] = FIXED
        engine.make_room(int(pack.graphs["n"].max()))
        self._note_names(pack.graphs["offset"], graphs)

    def deal(self, rows: np.ndarray, graph: Tadpole | None = None) -> None:
        engine, options = self.engine, self.options
        if graph:
            self._put(rows, [graph])
        elif options.family:
            options.family.fill(rows, engine.graphs, engine.weights, engine.ids)
        elif options.instances:
            draw_listed(rows, engine.graphs, self._pool.graphs)
        elif options.function:
            self._put(rows, [options.call_function(self._generator(row)) for row in rows.tolist()])
        elif isinstance(self._built_in, TadpoleAdversary | CycleAdversary):
            engine.scripts["kind"][rows], engine.scripts["k"][rows] = self._built_in.kind, self._built_in.k
        else:
            for row in rows.tolist():
                own = engine.interviews.get(row)
                engine.seat(
                    row,
                    own.world.adversary
                    if own and isinstance(own.world, Referee)
                    else options.make_adversary(),
                )
        engine.start(rows)

    def world(self, row: int) -> World:
        engine, kind = self.engine, self.engine.scripts["kind"][row]
        if kind == FIXED:
            graph = engine.graphs[row]
            return self._named.get(int(graph["offset"])) or stored(graph, engine.weights, engine.ids)
        referee = engine.interviews[row].world if kind == ASKED else None
        return Recording(referee) if isinstance(referee, Referee) else copy.deepcopy(self._built_in)  # type: ignore[return-value]


class GeneralDealer(Dealer):
    solves = True
    """Whether a family's optima are computed. A learner that compares costs can do without."""

    def __init__(self, count: int, options: Options) -> None:
        self._worlds = np.empty(count, object)  # each row's graph, or the family that drew it
        super().__init__(GeneralEngine(count, options.interface.width), options)

    def use(self, options: Options) -> None:
        self.options, self.compiled = options, bool(options.family)
        if options.family:
            self.engine.make_room(options.family.high, options.family.most_edges)

    def deal(self, rows: np.ndarray, graph: Any = None) -> None:
        engine, options = self.engine, self.options
        if options.family and not graph:
            draw_all(rows, engine.hidden, *options.family.parameters, self.solves)  # type: ignore[call-arg]
            self._worlds[rows] = options.family
        for row in rows.tolist() if graph or not options.family else ():
            if graph or options.function:
                self._worlds[row] = graph or options.call_function(self._generator(row))
            else:
                self._worlds[row] = options.instances[
                    draw_between(engine.graphs[row:], 0, len(options.instances) - 1)
                ]
            engine.put(row, self._worlds[row])
        engine.start(rows)

    def world(self, row: int) -> World:
        if not isinstance(world := self._worlds[row], GraphFamily):
            return world  # type: ignore[no-any-return]
        stream = Stream(0)
        stream.state["stream"] = self.engine.graphs["drawn_from"][row]
        return world.draw(stream).with_quick_bounds()


def dealer_for(count: int, options: Options) -> Dealer:
    return GeneralDealer(count, options) if options.interface.general else TadpoleDealer(count, options)
