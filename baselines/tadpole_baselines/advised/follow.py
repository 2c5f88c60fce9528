"""Follow a predicted order of the vertices, as Eberle, Lindermayr, Megow, Nölke and Schlöter do."""

import heapq
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np

from tadpole_gym import Searcher, TadpoleError, View
from tadpole_gym.checks import listed, real, whole
from tadpole_gym.exploration.general.engine import GeneralEngine
from tadpole_gym.graphs.stream import Stream
from tadpole_gym.graphs.tadpole import AnyGraph
from tadpole_gym.seeding import derive_seed

_BITS = 64  # of an ID
_TRIES, _CLOSE = 200, 0.02  # the oracle stops within this share of the error that is asked for


def spoiled(graph: AnyGraph, order: Sequence[int], error: float, seed: int) -> list[int]:
    """An order whose cost is about 1 + `error` times this one's, or the nearest to that which is found.

    Each try reverses some random stretches of the order. One that comes nearer without going too far is
    kept, and the next reverses twice as many. After any other there are fewer, and then shorter ones.
    """
    engine = GeneralEngine.alone(graph.to_graph().with_quick_bounds(), "frontier", 1, True)
    best = kept = np.array(order)
    stream, cost = Stream(derive_seed("predictions", seed)), engine.cost_in_order(best)
    miss, lacking, moves, longest = error, error, 1, graph.n
    for _ in range(_TRIES):
        if miss <= _CLOSE * error:
            break
        tried = kept.copy()
        for _ in range(moves):
            one = stream.between(1, graph.n - 1)
            low, high = sorted((one, stream.between(max(1, one - longest), min(graph.n - 1, one + longest))))
            tried[low : high + 1] = tried[low : high + 1][::-1]
        own = 1.0 + error - engine.cost_in_order(tried) / cost
        best, miss = (tried, abs(own)) if abs(own) < miss else (best, miss)
        if 0 < own < lacking:
            kept, lacking, moves = tried, own, min(2 * moves, graph.n)
        else:
            moves, longest = max(1, moves // 4), max(3, longest // 2) if moves == 1 and own < 0 else longest
    return list(best.tolist())


def _checked(order: list[Any], graph: AnyGraph) -> list[int]:
    """A user's order as numbers, from the start on."""
    names = {graph.name(vertex): vertex for vertex in range(graph.n)}
    try:
        given = [
            names[v] if isinstance(v, str) else whole(v, "a vertex of the order", 0, graph.n - 1)
            for v in order
        ]
    except KeyError as error:
        raise TadpoleError(f"the order has {error}, which is no vertex of the graph") from None
    numbers = list(dict.fromkeys([graph.start, *given]))
    if missing := sorted(set(range(graph.n)) - set(numbers)):
        raise TadpoleError(
            f"the order lacks {len(missing):,} of the graph's {graph.n:,} vertices, "
            f"such as {graph.name(missing[0])}"
        )
    return numbers


class Follow(Searcher):
    """Go to the frontier vertex that comes first in the advice, which lists the vertices' IDs.

    The oracle takes `order`, or else the best known tour. With an `error`, it spoils that by `seed`.
    `order` lists numbers or names, or is a function from a graph to such a list. Of a vertex that it lists
    again, the first place counts.
    """

    name = "follow"
    needs_advice, tadpoles_only = True, False

    def __init__(
        self, error: float = 0.0, order: Iterable[Any] | Callable[..., Any] | None = None, seed: int = 0
    ) -> None:
        self.error, self._seed = real(error, "error", 0, 1e6), whole(seed, "seed")
        self._order = order if order is None or callable(order) else listed(order, "an order")

    def _predicted(self, graph: AnyGraph) -> list[int]:
        """What the oracle predicts for a graph, as the vertices' numbers."""
        if self._order is None:
            order = list(dict.fromkeys(graph._best_tour()))
        else:
            order = _checked(
                listed(self._order(graph), "an order") if callable(self._order) else self._order, graph
            )
        return spoiled(graph, order, self.error, self._seed) if self.error else order

    def advise(self, graph: AnyGraph) -> str:
        return "".join(f"{graph.ids[vertex] % 2**_BITS:0{_BITS}b}" for vertex in self._predicted(graph))

    def reset(self, seed: int, advice: str) -> None:
        self._places = {int(advice[at : at + _BITS], 2): at for at in range(0, len(advice), _BITS)}
        self._frontier, self._seen = list[tuple[int, int]](), 1

    def act(self, view: View) -> int:
        for vertex in range(self._seen, view.known):
            heapq.heappush(self._frontier, (self._places[view._id_of(vertex) % 2**_BITS], vertex))
        self._seen = view.known
        while view.is_visited(self._frontier[0][1]):
            heapq.heappop(self._frontier)
        return view.action_to(self._frontier[0][1])
