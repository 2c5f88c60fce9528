"""The expected ratio of a searcher that states its probabilities, by following all its plays at once.

On tadpoles, plays that reach the same state are merged. On general graphs none are, since observations
there show the order of past visits. Where a graph has more states at a time than a limit, the unlikely
ones are sampled, and its result is an estimate. A searcher that draws one of several has the mean of theirs.
"""

from typing import Any, NamedTuple

import numpy as np

from tadpole_gym.exploration.engine import Engine
from tadpole_gym.exploration.games import game_of
from tadpole_gym.graphs.pack import AnyPack
from tadpole_gym.kernels.stream import toss_coins
from tadpole_gym.measuring.many_graphs import playable_pack, score
from tadpole_gym.measuring.one_graph import turn
from tadpole_gym.policies.draws import Draw
from tadpole_gym.policies.searcher import Searcher

_AT_ONCE = 2**15  # states; more are split by graph


class Expectations(NamedTuple):
    ratios: np.ndarray
    exact: np.ndarray
    states: int
    """How many were followed in all."""
    deviations: np.ndarray
    """The standard deviation of a single play's ratio."""


class _States(NamedTuple):
    """A row of `engine` for each entry of the arrays."""

    engine: Engine
    owners: np.ndarray
    """Which graph each is on."""
    chances: np.ndarray
    paths: np.ndarray
    """A hash of the actions that led there."""

    def take(self, rows: np.ndarray) -> "_States":
        return _States(self.engine.take(rows), self.owners[rows], self.chances[rows], self.paths[rows])


def _thinned(
    keys: np.ndarray, owners: np.ndarray, chances: np.ndarray, limit: int, seed: int
) -> tuple[np.ndarray, ...]:
    """Which states stay, their probabilities, and which graphs were sampled.

    This is Duffield, Lund and Thorup's priority sampling, which leaves every sum unbiased.
    """
    counts = np.bincount(owners, minlength=1)
    if not (crowded := counts > limit).any():
        return np.arange(len(keys)), chances, np.flatnonzero(crowded)
    coins, firsts = np.empty(len(keys)), np.cumsum(counts) - counts
    toss_coins(keys, np.full(len(keys), seed % 2**62), coins)
    priorities, floors = chances / (1.0 - coins), np.zeros(len(counts))
    floors[crowded] = priorities[np.lexsort((-priorities, owners))][firsts[crowded] + limit]
    kept = np.flatnonzero(priorities > (floor := floors[owners]))
    return kept, np.maximum(chances, floor)[kept], np.flatnonzero(crowded)


def _merged(states: _States, limit: int, seed: int) -> tuple[_States, np.ndarray]:
    """One for each unfinished state, and which graphs were sampled."""
    engine, owners = states.engine, states.owners
    keys, live = engine.state_keys(owners, states.paths), np.flatnonzero(~engine.done)
    keys, first, state = np.unique(keys[live], return_index=True, return_inverse=True)
    rows, chances = live[first], np.bincount(state, states.chances[live], len(keys))
    kept, chances, sampled = _thinned(keys, owners[rows], chances, limit, seed)
    return states.take(rows[kept])._replace(chances=chances), sampled


def _probabilities(searcher: Searcher, engine: Engine) -> np.ndarray:
    views = engine.knowledge()
    if searcher._whole_frontier:
        views = views.with_width(int(views["choices"].max()))
    with turn(searcher):
        probabilities = np.array(searcher.probabilities(views, views.masks()), np.float64)
    illegal = np.arange(probabilities.shape[1]) >= views["choices"][:, None]  # such an action acts as 0
    probabilities[:, 0] += (probabilities * illegal).sum(axis=1)
    probabilities[illegal] = 0.0
    return probabilities


def _of_parts(drawn: Draw, pack: AnyPack, limit: int, seed: int) -> Expectations:
    moments, exact, states = np.zeros((2, len(pack))), np.ones(len(pack), np.bool_), 0
    engine: Any = None
    for part, weight in zip(*drawn, strict=True):
        spread, followed = np.zeros(()), int(pack.graphs["n"].sum())
        if part.randomized:
            ratios, its_exact, followed, spread = expect(part, pack, limit, seed)
            exact &= its_exact
        elif rule := part._linear_rule:
            engine = engine or game_of(pack).engine.of(pack)
            engine.play_by_rule(*rule)
            ratios = engine.ratios
        else:
            ratios = score(part, pack, np.zeros(len(pack), np.uint64)).ratios
        moments, states = moments + weight * np.array([ratios, ratios**2 + spread**2]), states + followed
    return Expectations(moments[0], exact, states, np.sqrt(np.maximum(moments[1] - moments[0] ** 2, 0.0)))


def expect(searcher: Searcher, pack: AnyPack, limit: int, seed: int = 0) -> Expectations:
    """Each graph's expected ratio, with at most `limit` states of it at a time."""
    pack, count, followed = playable_pack(searcher, pack), len(pack), 0
    if searcher._draw:
        return _of_parts(searcher._draw, pack, limit, seed)
    moments, exact = np.zeros((3, count)), np.ones(count, np.bool_)
    engine = game_of(pack).engine.of(pack, "frontier", searcher.width, searcher.needs_trail)
    limit, at_once = min(limit, engine.capacity), min(_AT_ONCE, engine.capacity // 8)
    waiting = [_States(engine, engine.rows, np.ones(count), np.zeros(count, np.uint64))]
    while waiting:
        engine, owners, chances, paths = states = waiting.pop()
        if len(owners) > at_once and (middle := (owners.min() + owners.max()) // 2) < owners.max():
            waiting += [states.take(np.flatnonzero(half)) for half in (owners <= middle, owners > middle)]
            continue
        probabilities, followed = _probabilities(searcher, engine), followed + len(owners)
        rows, actions = map(np.ascontiguousarray, np.nonzero(probabilities))
        chances = chances[rows] * probabilities[rows, actions]
        paths = paths[rows] * np.uint64(1_000_003) + actions.astype(np.uint64) + np.uint64(1)
        if not engine.merges_states:  # so the sampling need not wait for the step
            kept, chances, sampled = _thinned(paths, owners[rows], chances, limit, seed)
            rows, actions, paths = rows[kept], actions[kept], paths[kept]
        engine, owners, chances, _ = states = _States(engine.take(rows), owners[rows], chances, paths)
        engine.step(actions)
        if len(ended := np.flatnonzero(engine.done)):
            ratios = engine.ratios[ended]
            moments += [np.bincount(owners[ended], chances[ended] * ratios**k, count) for k in range(3)]
        if engine.merges_states:
            states, sampled = _merged(states, limit, seed)
        elif len(ended):
            states = states.take(np.flatnonzero(~engine.done))
        exact[sampled] = False
        if len(states.owners):
            waiting.append(states)
    means, squares = moments[1:] / moments[0]
    return Expectations(means, exact, followed, np.sqrt(np.maximum(squares - means**2, 0.0)))
