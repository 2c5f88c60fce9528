"""A policy's ratio as an audit sees it: one episode if it is deterministic, else a mean."""

import numpy as np

from tadpole_gym.errors import TadpoleError
from tadpole_gym.graphs.pack import AnyPack
from tadpole_gym.measuring.expectation import expect
from tadpole_gym.measuring.many_graphs import score
from tadpole_gym.measuring.one_graph import check_memory, episode_seeds
from tadpole_gym.policies.player import player_of
from tadpole_gym.policies.searcher import Searcher


def expected_ratios(searcher: Searcher, pack: AnyPack, samples: int, seed: int) -> np.ndarray:
    """Each graph's mean ratio over the same `samples` seeds, or by following twice as many states."""
    if player_of(searcher).has_expectation:
        return expect(searcher, pack, 2 * samples, seed).ratios
    copies = pack.take(np.repeat(np.arange(len(pack)), samples))
    seeds = np.tile(episode_seeds(seed, samples), len(pack))
    ratios = score(searcher, copies, seeds).ratios
    return np.asarray(ratios.reshape(len(pack), samples).mean(axis=1))


class Scorer:
    """Plays a searcher for an audit with this `seed`, and counts the episodes."""

    def __init__(self, searcher: Searcher, seed: int) -> None:
        self.searcher = searcher
        self.seed = seed
        self.episodes = 0

    def play_once(self, pack: AnyPack, seed: int) -> np.ndarray:
        """The ratio of one episode on each graph."""
        self.episodes += len(pack)
        return score(self.searcher, pack, episode_seeds(seed, len(pack))).ratios

    def mean_ratios(self, pack: AnyPack, samples: int, seed: int) -> np.ndarray:
        """Each graph's expected ratio, at the cost of `samples` episodes."""
        self.episodes += len(pack) * samples
        return expected_ratios(self.searcher, pack, samples, seed)

    def is_randomized(self, probes: AnyPack) -> bool:
        """Whether the searcher says that it is randomised, or plays the probes differently twice.

        It is first checked for memory, and a mixture's parts for randomness that they do not declare.
        """
        check_memory(self.searcher, probes.listed())
        self._check_parts(probes)
        if self.searcher.randomized:
            return True
        first = self.play_once(probes, seed=0)
        second = self.play_once(probes, seed=1)
        return not np.array_equal(first, second)

    def _check_parts(self, probes: AnyPack) -> None:
        draw = player_of(self.searcher).draw
        if draw is None:
            return
        for part in draw.parts:
            if part.randomized or player_of(part).linear_rule:
                continue
            if Scorer(part, self.seed).is_randomized(probes):
                raise TadpoleError(
                    f"{part.name}, a part of {self.searcher.name}, plays differently twice; declare it, as "
                    "with FunctionPolicy(..., randomized=True)"
                )
