"""Play one policy on many graphs: in one compiled batch if the policy allows, else one by one."""

from collections import deque
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from tadpole_gym.exploration.actions import action_array
from tadpole_gym.exploration.engine import Engine
from tadpole_gym.exploration.games import game_of
from tadpole_gym.graphs.pack import AnyPack, packed
from tadpole_gym.measuring.one_graph import play, turn
from tadpole_gym.policies.draws import Draw
from tadpole_gym.policies.greedy import Greedy
from tadpole_gym.policies.searcher import Searcher


class Scores(NamedTuple):
    ratios: np.ndarray
    steps: int
    interventions: int


def batch_steps(searcher: Searcher, pack: AnyPack) -> Iterator[Engine]:
    """The engine at the beginning and after each step, for a searcher that is reset.

    It is quickest with the largest graphs first, since the searcher is asked up to the last unfinished row.
    """
    engine = game_of(pack).engine.of(pack, searcher.actions, searcher.width, searcher.needs_trail)
    yield engine
    if type(searcher) is Greedy:
        engine.play_greedily()
        return
    for active in engine.unfinished():
        views = engine.knowledge(active).with_actions(searcher.actions)
        engine.step(action_array(searcher.act_batch(views), active, views.limit))
        yield engine


def playable_pack(searcher: Searcher, pack: AnyPack) -> AnyPack:
    """The graphs in the form that the searcher needs, if it can play them."""
    game = searcher._game_on(pack)
    return pack if game is game_of(pack) else packed([game.adopted(graph) for graph in pack.listed()])


def _score_by_parts(drawn: Draw, pack: AnyPack, seeds: np.ndarray) -> Scores:
    picks, ratios, steps, interventions = drawn.picks(seeds), np.empty(len(pack)), 0, 0
    for at in np.unique(picks).tolist():
        own = score(drawn.parts[at], pack.take(rows := np.flatnonzero(picks == at)), seeds[rows])
        ratios[rows], steps, interventions = own.ratios, steps + own.steps, interventions + own.interventions
    return Scores(ratios, steps, interventions)


def score(searcher: Searcher, pack: AnyPack, seeds: np.ndarray) -> Scores:
    """The ratio on each graph of `pack`, where the searcher has the matching seed."""
    pack = playable_pack(searcher, pack)
    if searcher._draw:
        return _score_by_parts(searcher._draw, pack, seeds)
    if not searcher.batched:
        results = [play(searcher, pack.graph_at(row), seed) for row, seed in enumerate(seeds.tolist())]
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
    ratios[order] = engine.ratios
    return Scores(ratios, int(engine.counts("steps").sum()), interventions)
