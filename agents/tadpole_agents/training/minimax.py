"""The rollout learner for the worst case: a policy that samples, against an adversary that weighs graphs.

The adversary has two pools. One holds every graph with unit weights. The other holds graphs with real
weights: it takes in what the audit finds, and replaces its easier half by mutations of its hardest.
It keeps an estimate of each graph's expected ratio, from plays at every update. The network descends on
the ratios of graphs that are drawn in proportion to exp(ratio / temperature), which is a smooth maximum.
Estimates must keep up with the network, or the two chase each other in circles. The other environments
play fresh graphs, which keeps the mean low.
"""

from collections.abc import Callable
from pathlib import Path

import numpy as np
from scipy.special import log_softmax, softmax

from tadpole_agents.recipe import Recipe
from tadpole_agents.training.by_rollouts import RolloutLearner
from tadpole_gym import Tadpole, generate
from tadpole_gym.auditing.classes import GraphClass
from tadpole_gym.auditing.tadpole_population import TadpolePopulation
from tadpole_gym.exploration.engine import Engine
from tadpole_gym.exploration.games import game_of
from tadpole_gym.graphs.families import families, smallest
from tadpole_gym.graphs.pack import Pack

_MEMORY = 0.97  # the share of an estimate that outlasts one more play
_FIRST_PLAYS = 16


def _started(pack: Pack, rows: np.ndarray, rng: np.random.Generator) -> Engine:
    engine = game_of(pack).engine.of(pack.take(rows))
    engine.seed(engine.rows, rng.integers(2**63, size=len(rows)))
    return engine


class MinimaxLearner(RolloutLearner):
    samples = True

    def __init__(self, recipe: Recipe, seed: int, checkpoint: Path | None) -> None:
        super().__init__(recipe, seed, checkpoint)
        size, stem, arrays = self.options.interface.max_vertices, self.options.stem, self.net.arrays
        unit = GraphClass.of(size, [1], stem)
        self._unit = Pack.of([graph for chunk in unit.chunks(2**20) for graph in unit.pack(*chunk).listed()])
        if not checkpoint:
            names = [name for name in families(stem) if smallest(name) <= size]
            each = int(self.settings["pool"]) // len(names) + 1
            some = [
                graph
                for name in names
                for graph in generate(name, (max(4, smallest(name)), size), count=each, seed=seed, stem=stem)
            ]
            self._keep(TadpolePopulation.of(some, size))
            arrays |= {
                "unit_ratios": np.ones(len(self._unit)),
                "pool_ratios": np.ones(len(some)),
            }

    def _mean_ratios(
        self, pack: Pack, rows: np.ndarray, rng: np.random.Generator
    ) -> tuple[np.ndarray, np.ndarray]:
        """Play these graphs. Returns each graph's mean ratio, and its number of plays."""
        engine, plays = _started(pack, rows, rng), np.bincount(rows, minlength=len(pack))
        self.play(engine, learning=False)
        totals = np.bincount(rows, engine.ratios, len(pack))
        return totals / np.maximum(plays, 1), plays

    def _drawn(self, ratios: np.ndarray, count: int, warmth: float, rng: np.random.Generator) -> np.ndarray:
        temperature = warmth * self.settings["temperature"] * (1 + 2 * self.left)
        return rng.choice(len(ratios), count, p=softmax(ratios / temperature))

    def _hard_episodes(self, pack: Pack, ratios: np.ndarray, rng: np.random.Generator) -> Engine:
        """Refresh some estimates, the highest most often, and begin episodes on graphs drawn by them."""
        count = self.recipe.adversarial_envs // 2 + 1
        rows = np.concatenate(
            [self._drawn(ratios, 3 * count, 1.5, rng), rng.integers(len(pack), size=len(pack) // 32 + 1)]
        )
        means, plays = self._mean_ratios(pack, rows, rng)
        ratios += (1 - _MEMORY**plays) * (means - ratios)
        return _started(pack, self._drawn(ratios, count, 1.0, rng), rng)

    def _breed(self, found: list[Tadpole], rng: np.random.Generator) -> None:
        ratios = self.net.arrays["pool_ratios"]
        easy = np.argsort(ratios, kind="stable")[: len(ratios) // 2]
        children = self._pool.take(self._drawn(ratios, len(easy), 2.0, rng))
        for _ in range(2):
            children = children.mutated(np.arange(len(children)), rng)
        if found := [graph for graph in found if graph.n <= children.weights.shape[1]][-len(easy) :]:
            children.put(np.arange(len(found)), TadpolePopulation.of(found, children.weights.shape[1]))
        self._pool.put(easy, children)
        ratios[easy] = self._mean_ratios(self._pool.pack(), np.repeat(easy, _FIRST_PLAYS), rng)[0][easy]

    def learn(self, steps: int, seed: int, tick: Callable[[int], None]) -> None:
        rng, end, settings = np.random.default_rng(seed), self.steps + steps, self.settings
        dealers, found = (
            self.dealers(self.recipe.parts(), rng),
            list(map(Tadpole.from_dict, self.state["hard"])),
        )
        while self.steps < end:
            self._breed(found, rng)
            found, arrays = [], self.net.arrays
            pools = (self._unit, arrays["unit_ratios"]), (self._pool.pack(), arrays["pool_ratios"])
            for _ in range(int(settings["turn"])):
                engines = [self._hard_episodes(*pool, rng) for pool in pools]
                self.improve([self.play(engine) for engine in (*engines, *self.dealt(dealers))], rng)
                if self.steps >= end:
                    break
            tick(self.steps)

    def slope(self, scores: np.ndarray, ratios: np.ndarray) -> np.ndarray:
        """The gradient of the expected ratio, less a bonus for entropy that keeps rare actions alive."""
        allowed = ~np.isnan(ratios)
        logarithms = log_softmax(np.where(allowed, scores, -1e4), axis=1)
        chances = np.exp(logarithms)
        losses = np.where(allowed, ratios + self.settings["entropy"] * self.left * logarithms, 0.0)
        return np.asarray(chances * (losses - (chances * losses).sum(axis=1, keepdims=True)) / len(scores))
