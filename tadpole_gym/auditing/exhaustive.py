"""The exact audit: play every graph of a finite class."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

from tadpole_gym.auditing.classes import GraphClass
from tadpole_gym.auditing.scoring import expected_ratios, memoized
from tadpole_gym.errors import TadpoleError
from tadpole_gym.measuring.expectation import expect
from tadpole_gym.measuring.shipping import ShippedSearcher
from tadpole_gym.measuring.workers import Workers
from tadpole_gym.policies.searcher import Searcher

MAX_STEPS = {True: 2_000_000_000, False: 50_000_000}
"""For batched searchers, and for the others. Either is a matter of minutes, not of hours."""

MAX_STATES = 1_000_000_000
"""Of all plays of all graphs, for exact expectations. That is about a quarter of an hour."""
WIDEST = 2**17
"""The most states of one graph at a time."""


class Step(NamedTuple):
    """A piece of an audit: its worst ratio, on which graph, and how many episodes it used."""

    ratio: float
    graph: Any
    episodes: int
    sampled: bool = False


def can_expect(searcher: Searcher, graphs: GraphClass) -> bool:
    """Whether exact expectations are affordable, judging by some graphs of each size."""
    states = 0.0
    for n in graphs.sizes if searcher._has_expectation else ():
        found = expect(searcher, graphs.spread(n, 6), WIDEST)
        states += found.states / len(found.exact) * graphs.count(n)
        if not found.exact.all() or states * (50 if searcher.one_at_a_time else 1) > MAX_STATES:
            return False
    return searcher._has_expectation


def episodes_needed(searcher: Searcher, graphs: GraphClass, samples: int) -> int:
    """How many episodes the audit plays. A class that is too large is refused."""
    episodes = steps = 0
    for n in graphs.sizes:
        episodes += graphs.count(n) * samples
        steps += graphs.count(n) * samples * n
        if steps > MAX_STEPS[searcher.batched]:
            most = graphs.max_vertices
            layouts = (2 * most**2 if graphs.stem else 1) * (most / 3 if len(graphs.weights) == 1 else 1)
            digits = math.log10(layouts) + most * math.log10(len(graphs.weights))
            smaller = f"max_vertices={n - 1}, " if n > graphs.sizes[0] else ""
            raise TadpoleError(
                f"the {graphs} are about 10^{digits:.0f} graphs, too many for an exact audit "
                f"of {searcher.name}; try {smaller}fewer weights, or no weights, which searches instead"
            )
    return episodes


def _worst_of(
    shipped: ShippedSearcher, graphs: GraphClass, chunk: tuple[int, int, int], samples: int, seed: int
) -> Step:
    pack, episodes = graphs.pack(*chunk), (chunk[2] - chunk[1]) * samples
    if not len(pack):
        return Step(0.0, None, episodes)
    searcher, sampled = shipped.open(), samples > 1
    if searcher._has_expectation and not sampled:
        ratios, exact, *_ = expect(searcher, pack, WIDEST, seed)
        sampled = not exact.all()
    else:
        ratios = expected_ratios(searcher if sampled else memoized(searcher), pack, samples, seed)
    worst = int(ratios.argmax())
    return Step(float(ratios[worst]), pack.graph_at(worst), episodes, sampled)


def exhaust(
    searcher: Searcher, graphs: GraphClass, samples: int, seed: int, workers: Workers
) -> Iterator[Step]:
    """The worst graph of each part of the class, with the smallest graphs first."""
    vertices = (2**18 if searcher.batched and not searcher._has_expectation else 2**14) // samples
    shipped = ShippedSearcher(searcher, workers, graphs.probes())
    tasks = ((shipped, graphs, chunk, samples, seed) for chunk in graphs.chunks(vertices))
    return workers.map(_worst_of, tasks)
