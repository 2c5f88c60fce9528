"""A policy's ratio as an audit sees it: one episode if it is deterministic, else a mean."""

import numpy as np

from tadpole_gym.exploration.observations import Interface
from tadpole_gym.exploration.view import Views
from tadpole_gym.graphs.families import generate
from tadpole_gym.graphs.pack import AnyPack, Pack
from tadpole_gym.measuring.expectation import expect
from tadpole_gym.measuring.many_graphs import score
from tadpole_gym.measuring.one_graph import episode_seeds
from tadpole_gym.policies.observer import FunctionPolicy, Observer
from tadpole_gym.policies.searcher import Searcher
from tadpole_gym.seeding import derive_seed


def is_randomized(searcher: Searcher, probes: AnyPack) -> bool:
    """Whether a searcher says so, or plays the same graphs differently the second time."""
    if searcher.randomized:
        return True
    first, second = (score(searcher, probes, episode_seeds(seed, len(probes))).ratios for seed in (0, 1))
    return not np.array_equal(first, second)


def mixed_probes(max_vertices: int, stem: bool) -> Pack:
    size = (4 if stem else 3, min(max_vertices, 32))
    return Pack.of(generate("mixed", size, count=200, seed=derive_seed("audit probes"), stem=stem))


def expected_ratios(searcher: Searcher, pack: AnyPack, samples: int, seed: int) -> np.ndarray:
    """Each graph's mean ratio over the same `samples` seeds, or by following twice as many states."""
    if searcher.states_probabilities and isinstance(pack, Pack):
        return expect(searcher, pack, 2 * samples, seed).ratios
    rows = np.repeat(np.arange(len(pack)), samples)
    ratios = score(searcher, pack.take(rows), np.tile(episode_seeds(seed, samples), len(pack))).ratios
    return np.asarray(ratios.reshape(len(pack), samples).mean(axis=1))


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
    if isinstance(searcher, FunctionPolicy) and searcher.one_at_a_time and searcher.interface == Interface():
        return _Memo(searcher)
    return searcher
