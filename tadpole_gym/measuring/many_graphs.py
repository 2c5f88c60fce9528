"""Play one policy on many graphs: in one compiled batch if the policy allows, else one by one."""

from collections import deque
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from tadpole_gym.exploration.actions import action_array
from tadpole_gym.exploration.engine import Engine
from tadpole_gym.graphs.pack import Pack
from tadpole_gym.measuring.one_graph import play, turn
from tadpole_gym.policies.searcher import Searcher


class Scores(NamedTuple):
    ratios: np.ndarray
    steps: int
    interventions: int


def batch_steps(searcher: Searcher, pack: Pack) -> Iterator[Engine]:
    """The engine at the beginning and after each step, for a searcher that is reset.

    It is quickest with the largest graphs first, since the searcher is asked up to the last unfinished row.
    """
    lengths = np.maximum.accumulate(pack.graphs["n"][::-1])[::-1] - 1
    engine = Engine(pack, int(lengths[0]) + 1, searcher.actions, searcher.needs_trail)
    engine.start(engine.rows)
    yield engine
    for active in _unfinished(engine, lengths):
        actions = action_array(searcher.act_batch(engine.knowledge(active)), active)
        engine.reserve_step()
        engine.move(engine.rows[:active], actions)
        yield engine


def _unfinished(engine: Engine, lengths: np.ndarray) -> Iterator[int]:
    """Before each step, how many of the first rows hold all unfinished episodes."""
    if not engine.by_edge:  # an episode has n - 1 steps
        yield from np.searchsorted(-lengths, -np.arange(lengths[0])).tolist()
    while len(rows := np.flatnonzero(~engine.views["done"])):
        yield int(rows[-1]) + 1


def score(searcher: Searcher, pack: Pack, seeds: np.ndarray) -> Scores:
    """The ratio on each graph of `pack`, where the searcher has the matching seed."""
    if not searcher.batched:
        results = [play(searcher, pack.tadpole(row), seed) for row, seed in enumerate(seeds.tolist())]
        return Scores(
            np.array([result.ratio for result in results]),
            sum(result.steps for result in results),
            sum(result.interventions for result in results),
        )
    order = np.argsort(-pack.graphs["n"], kind="stable")
    with turn(searcher):
        advice = searcher.advise_batch(pack.take(order)) if searcher.needs_advice else [""] * len(pack)
        searcher.reset_batch(seeds[order])
        searcher.take_advice(advice)
        engine = deque(batch_steps(searcher, pack.take(order)), maxlen=1)[0]
        interventions = searcher.interventions
    ratios = np.empty(len(pack))
    ratios[order] = engine.views["cost"] / engine.graphs["optimum"]
    return Scores(ratios, int(engine.graphs["steps"].sum()), interventions)
