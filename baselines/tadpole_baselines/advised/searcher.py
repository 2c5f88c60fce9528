"""What the advice algorithms share. An oracle finds its bits by playing its own searcher."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from tadpole_gym import Arm, Searcher, Tadpole, View
from tadpole_gym.graphs.pack import Pack
from tadpole_gym.kernels.jit import Record, inline
from tadpole_gym.kernels.rules import NONE
from tadpole_gym.measuring.batches import batch_steps


class Advised(Searcher):
    """A searcher that gets bits and the view, and never the graph. Subclasses define `advise_batch`."""

    needs_advice = batched = tadpoles_only = True

    def __init__(self, bits: str | None = None) -> None:
        """With `bits`, it is ready to `choose` in one episode."""
        if bits is not None:
            self.reset(0, bits)

    def choose(self, view: View) -> Arm:
        """The arm to take next. Ask once in each state."""
        return view.frontier[self.act(view.by_frontier())]

    def advise(self, graph: Tadpole) -> str:
        return self.advise_batch(Pack.of([graph]))[0]

    def take_advice(self, advice: Sequence[str]) -> None:
        self._numbers = np.array([int(bits, 2) for bits in advice])
        self._first_bits = np.array([bits[0] == "1" for bits in advice])

    def rehearse(self, pack: Pack) -> Iterator[Any]:
        """Play a twin with zeros for advice.

        Until a bit matters, a searcher plays alike whatever its value.
        """
        twin = type(self)()
        twin.reset_batch(np.zeros(len(pack), np.uint64))
        twin.take_advice(["0"] * len(pack))
        return batch_steps(twin, pack)

    def stem_edges(self, pack: Pack) -> np.ndarray:
        """The stem's place among the junction's new edges, for a start on a tadpole's cycle; else 0."""
        size, places = pack.graphs["cycle_size"], np.zeros(len(pack), np.int64)
        waiting = (pack.graphs["start"] < size) & (size < pack.graphs["n"])
        for engine in self.rehearse(pack) if waiting.any() else ():
            if len(rows := np.flatnonzero(waiting & engine.knowledge()["junction_seen"])):
                arms = (engine.true_arms()[1][rows] == size[rows, None]).argmax(axis=1)
                places[rows], waiting[rows] = (
                    np.where(pack.graphs["start"][rows] == 0, arms, arms == 2),
                    False,
                )
                if not waiting.any():
                    break
        return places


@inline
def new_arm(view: Record, place: int) -> int:
    """The arm of the junction's new edge in this place, once the junction is visited."""
    return place if view.home_arm == NONE else 2 if place else 1 - view.home_arm


@inline
def latest(view: Record, barred: int) -> int:
    """The arm that depth-first search takes, if it may not take `barred`. NONE if there is no other."""
    best = NONE
    for arm in range(3):
        if view.target[arm] == NONE or arm == barred:
            continue
        if best == NONE or (-view.stamp[arm], view.target[arm]) < (-view.stamp[best], view.target[best]):
            best = arm
    return best
