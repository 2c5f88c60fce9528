"""Play one policy on many graphs: in one compiled batch if the policy allows, else one by one."""

from typing import NamedTuple

import numpy as np

from tadpole_gym.exploration.actions import action_array
from tadpole_gym.exploration.view import Views
from tadpole_gym.graphs.pack import Pack
from tadpole_gym.kernels.knowledge import VIEW
from tadpole_gym.kernels.stepping import move_all, start_all
from tadpole_gym.measuring.one_graph import play, turn
from tadpole_gym.policies.searcher import Searcher


class Scores(NamedTuple):
    ratios: np.ndarray
    steps: int
    interventions: int


def score(searcher: Searcher, pack: Pack, seeds: np.ndarray) -> Scores:
    """The ratio on each graph of `pack`, where the searcher has the matching seed."""
    if not searcher.batched:
        results = [play(searcher, pack.tadpole(row), seed) for row, seed in enumerate(seeds.tolist())]
        return Scores(
            np.array([result.ratio for result in results]),
            sum(result.steps for result in results),
            sum(result.interventions for result in results),
        )
    # An episode has n - 1 steps. With the longest first, the unfinished ones are always a prefix.
    order = np.argsort(-pack.graphs["n"], kind="stable")
    graphs, views = pack.graphs.take(order), np.zeros(len(pack), VIEW)
    lengths = graphs["n"] - 1
    start_all(views, graphs, pack.weights, pack.ids)
    with turn(searcher):
        searcher.reset_batch(seeds[order])
        for active in np.searchsorted(-lengths, -np.arange(lengths[0])).tolist():
            actions = action_array(searcher.act_batch(Views(views[:active])), active)
            move_all(views[:active], graphs[:active], pack.weights, pack.ids, actions)
        interventions = searcher.interventions
    ratios = np.empty(len(pack))
    ratios[order] = views["cost"] / graphs["optimum"]
    return Scores(ratios, int(lengths.sum()), interventions)
