"""Make a found graph small and readable while its ratio holds."""

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from itertools import islice
from typing import Any

import numpy as np

from tadpole_gym.errors import TadpoleError
from tadpole_gym.graphs.tadpole import Tadpole

TOLERANCE = 2e-4
"""The share of its ratio that a graph may lose."""

_Parts = tuple[list[float], int, int, list[int]]  # the weights, the cycle's size, the start, the IDs


def _rounded(weight: float, digits: int) -> list[float]:
    """The nearest number with this many digits, and its two neighbours."""
    mantissa, exponent = f"{weight:.{digits - 1}e}".replace(".", "").split("e")
    return [float(f"{max(int(mantissa) + step, 1)}e{int(exponent) - digits + 1}") for step in (0, -1, 1)]


def _digits(weight: float) -> int:
    return next(digits for digits in range(1, 18) if weight == 0.0 or _rounded(weight, digits)[0] == weight)


def _smaller(weights: list[float], size: int, start: int, ids: list[int]) -> Iterator[_Parts]:
    """The graph without one vertex, with its edges merged or with one of them dropped."""
    for vertex in range(1, len(weights)):
        if vertex == start or (size == 3 if vertex < size else len(weights) == size + 1):
            continue
        edge = vertex - (vertex < size)
        pair = weights[edge : edge + 2]
        for kept in [[sum(pair)], pair[:1], pair[1:]] if len(pair) == 2 else [[]]:
            fewer = weights[:edge] + kept + weights[edge + 2 :]
            yield fewer, size - (vertex < size), start - (vertex < start), ids[:vertex] + ids[vertex + 1 :]


def rounder(weights: list[float], size: int, start: int, ids: list[int]) -> Iterator[_Parts]:
    """The graph with fewer digits: in all weights at once, at a scale where one is 1, or in one weight."""
    total = sum(map(_digits, weights))
    units = sorted({weight for weight in weights if weight > 0.0})[:8]
    for digits in range(1, 8):
        for unit in [*units, 1.0]:
            scaled = [weight and _rounded(weight / unit, digits)[0] for weight in weights]
            if sum(map(_digits, scaled)) < total:
                yield scaled, size, start, ids
    for edge, weight in enumerate(weights):
        for digits in range(1, min(_digits(weight), 8)):
            for near in _rounded(weight, digits):
                yield [*weights[:edge], near, *weights[edge + 1 :]], size, start, ids


def _plainer(weights: list[float], size: int, start: int, ids: list[int]) -> Iterator[_Parts]:
    """The graph with its lightest weight as the unit, if that takes no more digits, or with default IDs."""
    unit = min(weight for weight in weights if weight > 0.0)
    for scale in (unit, 10.0 ** math.floor(math.log10(unit))):
        scaled = [weight and _rounded(weight / scale, 12)[0] for weight in weights]
        if scale != 1.0 and sum(map(_digits, scaled)) <= sum(map(_digits, weights)):
            yield scaled, size, start, ids
    if ids != sorted(ids):
        yield weights, size, start, sorted(ids)


def _graphs(candidates: Iterator[_Parts]) -> Iterator[Tadpole]:
    for weights, size, start, ids in candidates:
        with suppress(TadpoleError):  # the optimum fell to 0
            yield Tadpole(weights[:size], weights[size:], start, np.argsort(np.argsort(ids)))


def with_plain_ids(graph: Tadpole, ratios_of: Callable[[list[Tadpole]], np.ndarray]) -> Tadpole:
    """The graph with the default IDs if they give the same ratio, and else with IDs from 0 up."""
    plain = Tadpole(graph.cycle, graph.stem, graph.start)
    ranked = Tadpole(graph.cycle, graph.stem, graph.start, np.argsort(np.argsort(graph.ids)))
    return plain if np.ptp(ratios_of([plain, ranked])) == 0.0 else ranked


def simplified(
    graph: Any,
    simpler: Callable[[Any], Iterator[Any]],
    ratios_of: Callable[[list[Any]], np.ndarray],
    floor: float,
    budget: int,
) -> Iterator[tuple[Any, int]]:
    """Take the first `simpler` graph whose ratio holds, again and again.

    Each comes with the number tried for it.
    """
    candidates = simpler(graph)
    while tried := list(islice(candidates, max(0, min(budget, 32)))):
        budget -= len(tried)
        if len(holding := np.flatnonzero(ratios_of(tried) >= floor)):
            graph = tried[holding[0]]
            candidates = simpler(graph)
        yield graph, len(tried)


def _by(simplify: Callable[..., Iterator[_Parts]], graph: Tadpole) -> Iterator[Tadpole]:
    return _graphs(simplify([*graph.cycle, *graph.stem], len(graph.cycle), graph.start, list(graph.ids)))


def shrink(
    graph: Tadpole, ratios_of: Callable[[list[Tadpole]], np.ndarray], budget: int
) -> Iterator[tuple[Tadpole, int]]:
    """Ever simpler graphs, each with the number of graphs tried for it: `budget` in all at most."""
    floor = float(ratios_of([graph])[0]) * (1.0 - TOLERANCE)
    for simplify in (_smaller, rounder, _smaller, _plainer):
        for simpler, tried in simplified(graph, partial(_by, simplify), ratios_of, floor, budget):
            graph, budget = simpler, budget - tried
            yield graph, tried
