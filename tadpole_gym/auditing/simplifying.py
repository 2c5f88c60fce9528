"""Make a found graph small and readable while its ratio holds."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import partial
from itertools import islice
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from tadpole_gym.auditing.kinds import is_in_class
from tadpole_gym.auditing.population import id_ranks
from tadpole_gym.auditing.rounding import rescaled_weights, rounder_weights
from tadpole_gym.errors import TadpoleError
from tadpole_gym.graphs.graph import Edge, Graph, unchecked_graph
from tadpole_gym.graphs.tadpole import AnyGraph, Tadpole
from tadpole_gym.kernels.general.disjoint_sets import is_connected

TOLERANCE = 2e-4
"""The share of its ratio that a graph may lose."""

_BATCH = 32  # candidates that are played at once

RatiosOf = Callable[[Sequence[AnyGraph]], np.ndarray]
"""A function that plays some graphs, and returns the ratio on each."""

_GraphT = TypeVar("_GraphT", bound=AnyGraph)


class _Simplifier(Generic[_GraphT]):
    """Holds the simplest graph so far. It plays the first graph, and then at most `tries` candidates."""

    def __init__(self, graph: _GraphT, ratios_of: RatiosOf, tries: int) -> None:
        self._graph = graph
        self._ratios_of = ratios_of
        self._tries_left = tries
        self._least_ratio = float(ratios_of([graph])[0]) * (1.0 - TOLERANCE)

    def descend(self, candidates_for: Callable[[_GraphT], Iterator[_GraphT]]) -> Iterator[_GraphT]:
        """Move to the first candidate whose ratio holds, again and again. Yields after each batch."""
        candidates = candidates_for(self._graph)
        while batch := list(islice(candidates, min(self._tries_left, _BATCH))):
            self._tries_left -= len(batch)
            holding = np.flatnonzero(self._ratios_of(batch) >= self._least_ratio)
            if len(holding):
                self._graph = batch[holding[0]]
                candidates = candidates_for(self._graph)
            yield self._graph


# Tadpoles and cycles.


class _Draft(NamedTuple):
    """The parts of a tadpole, which may not make a valid one."""

    weights: list[float]
    """The cycle's, and then the stem's."""
    cycle_size: int
    start: int
    ids: list[int]


def simplify_tadpole(graph: Tadpole, ratios_of: RatiosOf, tries: int) -> Iterator[Tadpole]:
    """Ever simpler tadpoles with nearly this one's ratio. At most `tries` candidates are played."""
    simplifier = _Simplifier(graph, ratios_of, tries)
    for change in (_without_a_vertex, _with_rounder_weights, _without_a_vertex, _with_plainer_numbers):
        yield from simplifier.descend(partial(_changed_tadpoles, change))


def with_plain_ids(graph: Tadpole, ratios_of: RatiosOf) -> Tadpole:
    """The graph with the default IDs if they give the same ratio, and else with IDs from 0 up."""
    default = Tadpole(graph.cycle, graph.stem, graph.start)
    ranked = Tadpole(graph.cycle, graph.stem, graph.start, id_ranks(graph.ids))
    difference = np.ptp(ratios_of([default, ranked]))
    return default if difference == 0.0 else ranked


def _changed_tadpoles(change: Callable[[_Draft], Iterator[_Draft]], graph: Tadpole) -> Iterator[Tadpole]:
    """The valid tadpoles that a change makes of this one."""
    draft = _Draft([*graph.cycle, *graph.stem], len(graph.cycle), graph.start, list(graph.ids))
    for weights, cycle_size, start, ids in change(draft):
        with suppress(TadpoleError):  # the optimum fell to 0
            yield Tadpole(weights[:cycle_size], weights[cycle_size:], start, id_ranks(ids))


def _without_a_vertex(draft: _Draft) -> Iterator[_Draft]:
    """Leave out a vertex other than the junction and the start: merge its edges, or drop one of them."""
    weights, cycle_size, start, ids = draft
    stem_size = len(weights) - cycle_size
    for vertex in range(1, len(weights)):
        on_cycle = vertex < cycle_size
        is_needed = cycle_size == 3 if on_cycle else stem_size == 1
        if vertex == start or is_needed:
            continue

        edge = vertex - 1 if on_cycle else vertex  # the one that leads to the vertex
        its_weights = weights[edge : edge + 2]
        if len(its_weights) == 2:
            replacements = [[sum(its_weights)], its_weights[:1], its_weights[1:]]
        else:  # it is the stem's end
            replacements = [[]]

        for replacement in replacements:
            yield _Draft(
                weights=weights[:edge] + replacement + weights[edge + 2 :],
                cycle_size=cycle_size - 1 if on_cycle else cycle_size,
                start=start - 1 if vertex < start else start,
                ids=ids[:vertex] + ids[vertex + 1 :],
            )


def _with_rounder_weights(draft: _Draft) -> Iterator[_Draft]:
    for weights in rounder_weights(draft.weights):
        yield draft._replace(weights=weights)


def _with_plainer_numbers(draft: _Draft) -> Iterator[_Draft]:
    """Take the lightest weight as the unit, or take the default IDs."""
    for weights in rescaled_weights(draft.weights):
        yield draft._replace(weights=weights)
    if draft.ids != sorted(draft.ids):
        yield draft._replace(ids=sorted(draft.ids))


# General graphs.


def simplify_general_graph(graph: Graph, kind: str, ratios_of: RatiosOf, tries: int) -> Iterator[Graph]:
    """Ever simpler graphs of this kind with nearly this one's ratio. At most `tries` others are played."""
    return _Simplifier(graph, ratios_of, tries).descend(partial(_simpler_graphs, kind))


def _simpler_graphs(kind: str, graph: Graph) -> Iterator[Graph]:
    """The graphs of this kind that one change makes of this one."""
    for edges, start in _simpler_edges(graph):
        simpler = _connected_graph(edges, start, graph.ids)
        if simpler is not None and is_in_class(simpler, kind, graph.n) and simpler.optimum > 0.0:
            yield simpler


def _simpler_edges(graph: Graph) -> Iterator[tuple[list[Edge], int]]:
    """The edges and the start, with one edge contracted or dropped, or with rounder weights."""
    edges = list(graph.edges)
    for number, (u, v, _) in enumerate(edges):
        others = edges[:number] + edges[number + 1 :]
        merged = {v: u}
        contracted = [(merged.get(x, x), merged.get(y, y), weight) for x, y, weight in others]
        yield contracted, merged.get(graph.start, graph.start)
        yield others, graph.start

    for weights in rounder_weights([weight for _, _, weight in edges]):
        reweighed = [(u, v, weight) for (u, v, _), weight in zip(edges, weights, strict=True)]
        yield reweighed, graph.start


def _connected_graph(edges: list[Edge], start: int, ids: Sequence[int]) -> Graph | None:
    """The graph on the vertices that these edges have, or None if it is not connected.

    Loops are left out, and of parallel edges the last one's weight counts.
    """
    weight_of = {(min(u, v), max(u, v)): weight for u, v, weight in edges if u != v}
    if not weight_of:
        return None
    vertices = sorted({vertex for pair in weight_of for vertex in pair})
    number_of = {vertex: number for number, vertex in enumerate(vertices)}
    ends = np.array([[number_of[u] for u, _ in weight_of], [number_of[v] for _, v in weight_of]])
    if not is_connected(len(vertices), ends):
        return None

    weights = np.array(list(weight_of.values()))
    ranks = id_ranks([ids[vertex] for vertex in vertices])
    return unchecked_graph(number_of.get(start, 0), ends, weights, ranks)
