"""Play one policy on many graphs: in one compiled batch if the policy allows, else one by one."""

import warnings

import numpy as np

from tadpole_gym.exploration.games import game_of
from tadpole_gym.graphs.pack import AnyPack, packed
from tadpole_gym.measuring.batches import CannotWaitError, Scores, score_in_one_batch
from tadpole_gym.measuring.one_graph import play, turn
from tadpole_gym.policies.draws import Draw
from tadpole_gym.policies.searcher import Searcher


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
    if searcher.batched:
        try:
            with turn(searcher):
                return score_in_one_batch(searcher, pack, seeds)
        except CannotWaitError as error:
            warnings.warn(
                f"{searcher.name} raised {type(error.__cause__).__name__} when it was asked again about an "
                "episode that waits at its last step, so it plays one episode at a time, which is slower",
                stacklevel=2,
            )
    results = [play(searcher, pack.graph_at(row), seed) for row, seed in enumerate(seeds.tolist())]
    return Scores(
        np.array([result.ratio for result in results]),
        sum(result.steps for result in results),
        sum(result.interventions for result in results),
    )
