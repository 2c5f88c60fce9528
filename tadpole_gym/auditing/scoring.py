"""A policy's ratio as an audit sees it: one episode if it is deterministic, else a mean."""

import numpy as np

from tadpole_gym.errors import TadpoleError
from tadpole_gym.exploration.views import Views
from tadpole_gym.graphs.pack import AnyPack
from tadpole_gym.measuring.expectation import expect
from tadpole_gym.measuring.many_graphs import score
from tadpole_gym.measuring.one_graph import check_memory, episode_seeds
from tadpole_gym.policies.function import FunctionPolicy
from tadpole_gym.policies.observer import Observer
from tadpole_gym.policies.searcher import Searcher


def expected_ratios(searcher: Searcher, pack: AnyPack, samples: int, seed: int) -> np.ndarray:
    """Each graph's mean ratio over the same `samples` seeds, or by following twice as many states."""
    if searcher._has_expectation:
        return expect(searcher, pack, 2 * samples, seed).ratios
    rows = np.repeat(np.arange(len(pack)), samples)
    ratios = score(searcher, pack.take(rows), np.tile(episode_seeds(seed, samples), len(pack))).ratios
    return np.asarray(ratios.reshape(len(pack), samples).mean(axis=1))


class Scorer:
    """Plays a searcher for an audit with this `seed`, and counts the episodes."""

    def __init__(self, searcher: Searcher, seed: int) -> None:
        self.searcher, self.seed, self.episodes = searcher, seed, 0

    def plays(self, pack: AnyPack, seed: int) -> np.ndarray:
        """The ratio of one episode on each graph."""
        self.episodes += len(pack)
        return score(self.searcher, pack, episode_seeds(seed, len(pack))).ratios

    def means(self, pack: AnyPack, samples: int, seed: int) -> np.ndarray:
        self.episodes += len(pack) * samples
        return expected_ratios(self.searcher, pack, samples, seed)

    def examine(self, probes: AnyPack) -> bool:
        """Check for memory, and return whether it is randomised: it says so, or plays differently twice."""
        check_memory(self.searcher, probes.listed())
        for part in self.searcher._draw.parts if self.searcher._draw else ():
            if not part.randomized and not part._linear_rule and Scorer(part, self.seed).examine(probes):
                raise TadpoleError(
                    f"{part.name}, a part of {self.searcher.name}, plays differently twice; declare it, as "
                    "with FunctionPolicy(..., randomized=True)"
                )
        return self.searcher.randomized or not np.array_equal(self.plays(probes, 0), self.plays(probes, 1))


class _Memo(Observer):
    """Asks a function once for each observation of a batch: once a fork of its decision tree."""

    def __init__(self, policy: FunctionPolicy) -> None:
        super().__init__(policy.interface, policy.name)
        self._policy = policy

    def act_batch(self, views: Views) -> np.ndarray:
        actions, rows = np.zeros(len(views), np.int64), np.flatnonzero(views["choices"] > 1)
        if len(rows):
            actions[rows] = super().act_batch(views.take(rows))
        return actions

    def choose(self, observations: np.ndarray, masks: np.ndarray) -> np.ndarray:
        keys = observations.view(f"V{observations.strides[0]}").ravel().tolist()
        first_row: dict[bytes, int] = {}
        firsts = [first_row.setdefault(key, row) for row, key in enumerate(keys)]
        rows, inverse = np.unique(firsts, return_inverse=True)
        return np.asarray(self._policy.choose(observations[rows], masks[rows])[inverse])


def memoized(searcher: Searcher) -> Searcher:
    """A deterministic searcher, made faster on graphs that begin alike, if it is a slow function."""
    if isinstance(searcher, FunctionPolicy) and searcher.one_at_a_time and searcher.memoryless:
        return _Memo(searcher) if searcher.interface.is_default else searcher
    return searcher
