"""The expected ratio of a searcher that states its probabilities, by following all its plays at once.

Plays that reach the same state are merged. Where a graph has more states at a time than a limit, the
unlikely ones are sampled, and its result is an estimate.
"""

from typing import NamedTuple

import numpy as np

from tadpole_gym.exploration.engine import Engine
from tadpole_gym.graphs.pack import Pack
from tadpole_gym.kernels.merging import fill_state_keys
from tadpole_gym.kernels.stream import toss_coins
from tadpole_gym.measuring.one_graph import turn
from tadpole_gym.policies.searcher import Searcher

_AT_ONCE = 2**15  # states; more are split by graph


class Expectations(NamedTuple):
    ratios: np.ndarray
    exact: np.ndarray
    states: int
    """How many were followed in all."""


def _merged(
    engine: Engine, owners: np.ndarray, chances: np.ndarray, limit: int, seed: int
) -> tuple[np.ndarray, ...]:
    """One row for each unfinished state, its probability, and which graphs were sampled."""
    keys, live = np.empty(len(owners), np.uint64), np.flatnonzero(~engine.views["done"])
    fill_state_keys(engine.views, engine.graphs, owners, keys)
    keys, first, state = np.unique(keys[live], return_index=True, return_inverse=True)
    rows, chances = live[first], np.bincount(state, chances[live], len(keys))
    counts = np.bincount(owners[rows], minlength=1)
    crowded = counts > limit
    if crowded.any():  # Duffield, Lund and Thorup's priority sampling, which leaves every sum unbiased
        coins, firsts = np.empty(len(rows)), np.cumsum(counts) - counts
        toss_coins(keys, np.full(len(rows), seed % 2**62), coins)
        priorities, floors = chances / (1.0 - coins), np.zeros(len(counts))
        floors[crowded] = priorities[np.lexsort((-priorities, owners[rows]))][firsts[crowded] + limit]
        kept = priorities > (floor := floors[owners[rows]])
        rows, chances = rows[kept], np.maximum(chances, floor)[kept]
    return rows, chances, np.flatnonzero(crowded)


def expect(searcher: Searcher, pack: Pack, limit: int, seed: int = 0) -> Expectations:
    """Each graph's expected ratio, with at most `limit` states of it at a time."""
    count, states = len(pack), 0
    totals, masses, exact = np.zeros(count), np.zeros(count), np.ones(count, np.bool_)
    engine = Engine(
        pack.take(np.arange(count)), int(pack.graphs["n"].max()), "frontier", searcher.needs_trail
    )
    engine.start(engine.rows)
    waiting = [(engine, engine.rows, np.ones(count))]
    while waiting:
        engine, owners, chances = waiting.pop()
        if len(owners) > _AT_ONCE and (middle := (owners.min() + owners.max()) // 2) < owners.max():
            halves = np.flatnonzero(owners <= middle), np.flatnonzero(owners > middle)
            waiting += [(engine.take(rows), owners[rows], chances[rows]) for rows in halves]
            continue
        views, states = engine.knowledge(), states + len(owners)
        with turn(searcher):
            probabilities = searcher.probabilities(views, views.masks())
        rows, actions = map(np.ascontiguousarray, np.nonzero(probabilities))
        engine, owners, chances = (
            engine.take(rows),
            owners[rows],
            chances[rows] * probabilities[rows, actions],
        )
        engine.reserve_step()
        engine.move(engine.rows, actions)
        if len(ended := np.flatnonzero(engine.views["done"])):
            totals += np.bincount(owners[ended], chances[ended] * engine.views["cost"][ended], count)
            masses += np.bincount(owners[ended], chances[ended], count)
        rows, chances, sampled = _merged(engine, owners, chances, limit, seed)
        exact[sampled] = False
        if len(rows):
            waiting.append((engine.take(rows), owners[rows], chances))
    return Expectations(totals / masses / pack.graphs["optimum"], exact, states)
