"""The orders of vertices that `Follow`'s oracle predicts: the best known, a user's, and spoiled ones."""

from collections.abc import Iterable

import numpy as np

from tadpole_gym import TadpoleError
from tadpole_gym.checks import real, whole
from tadpole_gym.exploration.general.engine import GeneralEngine
from tadpole_gym.graphs.either_kind import best_known_tour
from tadpole_gym.graphs.stream import Stream
from tadpole_gym.graphs.tadpole import AnyGraph
from tadpole_gym.seeding import derive_seed

_MAX_TRIES = 200
_CLOSE_ENOUGH = 0.02  # spoiling stops within this share of the error that is asked for


def best_known_order(graph: AnyGraph) -> list[int]:
    """The vertices in the order in which the best known tour first visits them."""
    return list(dict.fromkeys(best_known_tour(graph)))


def checked_order(order: Iterable[object], graph: AnyGraph) -> list[int]:
    """A user's order of numbers or names, as numbers. The start comes first, and each vertex just once."""
    number_of = {graph.name(vertex): vertex for vertex in range(graph.n)}
    numbers = [graph.start]
    for vertex in order:
        if not isinstance(vertex, str):
            numbers.append(whole(vertex, "a vertex of the order", 0, graph.n - 1))
        elif vertex in number_of:
            numbers.append(number_of[vertex])
        else:
            raise TadpoleError(f"the order has {vertex!r}, which is no vertex of the graph")

    missing = set(range(graph.n)) - set(numbers)
    if missing:
        raise TadpoleError(
            f"the order lacks {len(missing):,} of the graph's {graph.n:,} vertices, "
            f"such as {graph.name(min(missing))}"
        )
    return list(dict.fromkeys(numbers))


def checked_error(error: object) -> float:
    """A user's `error` for `spoiled_order`."""
    return real(error, "error", 0, 1e6)


def spoiled_order(graph: AnyGraph, order: list[int], error: float, seed: int) -> list[int]:
    """An order whose cost is about 1 + `error` times this one's, or the nearest to that which is found.

    Each try reverses some random stretches of the order. One that comes nearer without going too far is
    kept, and the next reverses twice as many. After any other there are fewer, and then shorter ones.
    """
    if not error:
        return order
    engine = GeneralEngine.alone(graph.to_graph().with_quick_bounds(), "frontier", 1, True)
    stream = Stream(derive_seed("predictions", seed))

    kept = np.array(order)  # the tries start from this
    kept_shortfall = error
    nearest = kept  # this may have gone too far
    nearest_miss = error
    original_cost = engine.cost_in_order(kept)

    reversals = 1
    longest = graph.n
    for _ in range(_MAX_TRIES):
        if nearest_miss <= _CLOSE_ENOUGH * error:
            break
        tried = _with_reversals(kept, reversals, longest, stream)
        shortfall = 1.0 + error - engine.cost_in_order(tried) / original_cost

        if abs(shortfall) < nearest_miss:
            nearest = tried
            nearest_miss = abs(shortfall)

        if 0 < shortfall < kept_shortfall:
            kept = tried
            kept_shortfall = shortfall
            reversals = min(2 * reversals, graph.n)
        elif reversals > 1:
            reversals = max(1, reversals // 4)
        elif shortfall < 0:
            longest = max(3, longest // 2)
    return list(nearest.tolist())


def _with_reversals(order: np.ndarray, count: int, longest: int, stream: Stream) -> np.ndarray:
    """The order with `count` stretches reversed, whose ends are at most `longest` apart. The start stays."""
    changed = order.copy()
    last = len(order) - 1
    for _ in range(count):
        one_end = stream.between(1, last)
        other_end = stream.between(max(1, one_end - longest), min(last, one_end + longest))
        low, high = sorted((one_end, other_end))
        changed[low : high + 1] = changed[low : high + 1][::-1]
    return changed
