"""Where an engine's tadpoles lie in its flat arrays."""

import copy
from collections.abc import Sequence
from typing import Self

import numpy as np

from tadpole_gym.graphs.pack import Pack, tadpole_in_row
from tadpole_gym.graphs.tadpole import Tadpole
from tadpole_gym.kernels.tadpoles.families import draw_listed
from tadpole_gym.kernels.tadpoles.hidden import Hidden

_NO_GRAPHS = Pack.of([])
_SPARE_A_ROW = 64  # free entries that are added for each row, whenever the arrays are full


class Store:
    """The hidden tadpoles of an engine's rows. Each takes n entries of `weights` and `ids`, from its offset.

    The arrays begin with a reserved part: the listed graphs, or a place for each row to draw into. Graphs
    that come from Python go behind that. When the arrays are full, they are laid out anew, with only the
    graphs that are in play. A row whose n is 0 has no graph in the arrays.
    """

    def __init__(self, hidden: Hidden) -> None:
        self.hidden = hidden
        self._used = len(hidden.weights)  # the entries from here on are free
        self._listed: Sequence[Tadpole] = ()
        self._listed_pack = _NO_GRAPHS
        self._entries_a_row = 0
        self._reserved = 0  # how many entries the reserved part has
        self._named: dict[int, Tadpole] = {}  # by their offset, since the arrays hold no names

    def prepare(self, listed: Sequence[Tadpole], entries_a_row: int) -> None:
        """Fill the reserved part with the `listed` graphs, and with so many entries for each row."""
        self._listed = listed
        self._listed_pack = Pack.of(listed)
        self._entries_a_row = entries_a_row
        self._lay_out(spare=0)

    def _lay_out(self, spare: int) -> None:
        """Make new arrays: the reserved part, then the graphs in play, then `spare` free entries."""
        graphs, weights, ids = self.hidden
        listed = self._listed_pack
        reserved = len(listed.weights) + len(graphs) * self._entries_a_row

        # Rows may share a graph, which is then kept once.
        in_play = np.flatnonzero(graphs["n"])
        old_offsets, first_rows, graph_of_row = np.unique(
            graphs["offset"][in_play], return_index=True, return_inverse=True
        )
        sizes = graphs["n"][in_play][first_rows].astype(np.int64)
        starts = np.cumsum(sizes) - sizes
        # The old index of each entry that is kept: its index among the kept ones, plus its graph's shift.
        kept_entries = np.repeat(old_offsets - starts, sizes) + np.arange(sizes.sum())
        new_offsets = reserved + starts

        def laid_out(of_listed: np.ndarray, old: np.ndarray) -> np.ndarray:
            reserved_part = np.pad(of_listed, (0, reserved - len(of_listed)))
            return np.concatenate([reserved_part, old[kept_entries], np.zeros(spare, old.dtype)])

        self.hidden = Hidden(graphs, laid_out(listed.weights, weights), laid_out(listed.ids, ids))
        self._reserved = reserved
        self._used = reserved + len(kept_entries)
        graphs["offset"][in_play] = new_offsets[graph_of_row]

        moved = zip(old_offsets.tolist(), new_offsets.tolist(), strict=True)
        self._named = {new: self._named[old] for old, new in moved if old in self._named}
        self._note_names(listed.graphs["offset"], self._listed)

    def take(self, rows: np.ndarray) -> Self:
        """A store with copies of some rows. They share arrays: neither may draw before `stop_sharing`."""
        other = copy.copy(self)
        other.keep_copies_of(rows)
        return other

    def keep_copies_of(self, rows: np.ndarray) -> None:
        """In a shallow copy of one: replace all that goes by row with copies of these rows."""
        graphs, weights, ids = self.hidden
        self.hidden = Hidden(graphs.take(rows), weights, ids)
        self._used = len(weights)  # the free entries stay the original's

    def stop_sharing(self) -> None:
        """After `take`, give each row a place of its own to draw into.

        All else can stay shared, since `put` writes only free entries, and `_lay_out` makes new arrays.
        """
        if not self._entries_a_row:
            return
        graphs, weights, ids = self.hidden
        own_places = np.arange(len(graphs)) * self._entries_a_row
        if graphs["offset"].max() >= self._reserved:  # some graph came from Python
            self._lay_out(spare=0)
            np.copyto(graphs["offset"], own_places, where=graphs["n"] == 0)
            return

        old_rows = graphs["offset"] // self._entries_a_row

        def copied(array: np.ndarray) -> np.ndarray:
            by_row = array[: self._reserved].reshape(-1, self._entries_a_row)
            return np.ravel(by_row.take(old_rows, axis=0))

        self.hidden = Hidden(graphs, copied(weights), copied(ids))
        graphs["offset"] = own_places
        self._reserved = self._used = len(self.hidden.weights)
        self._named = {}

    def _note_names(self, offsets: np.ndarray, graphs: Sequence[Tadpole]) -> None:
        for offset, graph in zip(offsets.tolist(), graphs, strict=True):
            if graph.names:
                self._named[offset] = graph

    def pick(self, rows: np.ndarray) -> None:
        """Give each of these rows one of the listed graphs."""
        draw_listed(rows, self.hidden.graphs, self._listed_pack.graphs)

    def put(self, rows: np.ndarray, graphs: Sequence[Tadpole]) -> None:
        """Give these rows these graphs. That may replace the arrays in `hidden`."""
        pack = Pack.of(graphs)
        size = len(pack.weights)
        if self._used + size > len(self.hidden.weights):
            self._lay_out(spare=size + _SPARE_A_ROW * len(self.hidden.graphs))

        hidden = self.hidden
        first = self._used
        self._used += size
        hidden.weights[first : self._used] = pack.weights
        hidden.ids[first : self._used] = pack.ids

        pack.graphs["offset"] += first
        for field in ("offset", "optimum", "n", "cycle_size", "start"):
            hidden.graphs[field][rows] = pack.graphs[field]
        self._note_names(pack.graphs["offset"], graphs)

    def graph_at(self, row: int) -> Tadpole:
        """The tadpole that a row plays."""
        graphs, weights, ids = self.hidden
        named = self._named.get(int(graphs[row]["offset"]))
        return named or tadpole_in_row(graphs[row], weights, ids)
