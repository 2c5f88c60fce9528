"""A policy gradient on the worst expected ratio: a network that samples, against an adversary of graphs.

The adversary has two pools. One holds every graph with unit weights, and the other graphs with real weights.
It keeps an estimate of each graph's expected ratio. Each update has three steps.

1. Play some graphs of each pool, the hardest most often, to refresh their estimates. Estimates must keep up
   with the network, or the two chase each other in circles.
2. Draw graphs in proportion to exp(ratio / temperature), which is a smooth maximum. The other environments
   play fresh graphs, which keeps the mean low.
3. Find each action's ratio by rollouts, as `by_rollouts` does, and descend on the expected ratio.

After every `turn` updates, the pool with real weights replaces its easier half by mutations of its hardest
graphs. Once in a round, it also takes in what the audit has found.
"""

from pathlib import Path

import numpy as np
from scipy.special import log_softmax, softmax

from tadpole_agents.hyperparameters import WorstCaseGradientSettings
from tadpole_agents.recipe import Recipe
from tadpole_agents.training.by_rollouts import RolloutLearner, start_episodes
from tadpole_agents.training.learner import ReportSteps
from tadpole_gym import Tadpole, generate
from tadpole_gym.auditing.classes import GraphClass
from tadpole_gym.auditing.tadpole_population import TadpolePopulation
from tadpole_gym.exploration.engine import Engine
from tadpole_gym.exploration.games import game_of
from tadpole_gym.graphs.families import min_vertices, starting_families
from tadpole_gym.graphs.pack import Pack

_MEMORY = 0.97  # the share of an estimate that outlasts one more play
_FIRST_PLAYS = 16  # that give a new graph its estimate
_MUTATIONS = 2  # between a new graph and its parent
_FORBIDDEN_SCORE = -1e4  # of an action that is not allowed

# Factors on the temperature, for the graphs whose estimates are refreshed, and for the parents of new ones.
_REFRESHING_HEAT = 1.5
_BREEDING_HEAT = 2.0


def _unit_graphs(max_vertices: int, stem: bool) -> Pack:
    """Every tadpole with unit weights and at most so many vertices, or without `stem` every such cycle."""
    graph_class = GraphClass.of(max_vertices, [1], stem)
    graphs = []
    for chunk in graph_class.chunks(2**20):
        graphs += graph_class.pack(*chunk).listed()
    return Pack.of(graphs)


def _first_pool(count: int, max_vertices: int, stem: bool, seed: int) -> TadpolePopulation:
    """A little more than `count` graphs, equally many of each family that fits."""
    names = starting_families(stem, max_vertices)
    each = count // len(names) + 1
    graphs: list[Tadpole] = []
    for name in names:
        sizes = (max(4, min_vertices(name)), max_vertices)
        graphs += generate(name, sizes, count=each, seed=seed, stem=stem)
    return TadpolePopulation.of(graphs, max_vertices)


def _episodes_on(pack: Pack, indices: np.ndarray, rng: np.random.Generator) -> Engine:
    """An engine with a started episode on each of these graphs of the pack."""
    engine = game_of(pack).engine.of(pack.take(indices))
    engine.seed(engine.rows, rng.integers(2**63, size=len(indices)))
    return engine


class WorstCaseGradientLearner(RolloutLearner):
    """The learner of `worst-case-gradient`.

    Its arrays `unit_ratios` and `pool_ratios` are the estimates for the adversary's two pools.
    """

    settings_class = WorstCaseGradientSettings
    settings: WorstCaseGradientSettings
    samples = True

    def __init__(self, recipe: Recipe, seed: int, checkpoint: Path | None) -> None:
        super().__init__(recipe, seed, checkpoint)
        max_vertices = self.options.interface.max_vertices
        self._unit_graphs = _unit_graphs(max_vertices, self.options.stem)
        if not checkpoint:
            self.pool = _first_pool(self.settings.pool, max_vertices, self.options.stem, seed)
            self.arrays["unit_ratios"] = np.ones(len(self._unit_graphs))
            self.arrays["pool_ratios"] = np.ones(len(self.pool))

    def learn(self, steps: int, seed: int, report_steps: ReportSteps) -> None:
        rng = np.random.default_rng(seed)
        end = self.steps + steps
        supplies = self._seeded_supplies(self.recipe.parts(), rng)
        found = [Tadpole.from_dict(graph) for graph in self.state["hard"]]
        while self.steps < end:
            self._renew_pool(found, rng)
            found = []

            pool = self.pool.pack()
            for _ in range(self.settings.turn):
                engines = [
                    self._hard_episodes(self._unit_graphs, self.arrays["unit_ratios"], rng),
                    self._hard_episodes(pool, self.arrays["pool_ratios"], rng),
                    *start_episodes(supplies),
                ]
                self._update([self.play(engine) for engine in engines], rng)
                if self.steps >= end:
                    break
            report_steps(self.steps)

    def _draw_hard(
        self, estimates: np.ndarray, count: int, rng: np.random.Generator, heat: float = 1.0
    ) -> np.ndarray:
        """The indices of `count` graphs, drawn by the softmax of their estimated ratios."""
        temperature = heat * self.settings.temperature * (1 + 2 * self._annealing)
        return rng.choice(len(estimates), count, p=softmax(estimates / temperature))

    def _measure(
        self, pack: Pack, indices: np.ndarray, rng: np.random.Generator
    ) -> tuple[np.ndarray, np.ndarray]:
        """Play these graphs without learning. Returns the mean ratio and the plays of each in the pack."""
        engine = _episodes_on(pack, indices, rng)
        self._play_tadpoles(engine, kept_states=0.0, random_actions=0.0)
        plays = np.bincount(indices, minlength=len(pack))
        totals = np.bincount(indices, weights=engine.ratios, minlength=len(pack))
        return totals / np.maximum(plays, 1), plays

    def _hard_episodes(self, pack: Pack, estimates: np.ndarray, rng: np.random.Generator) -> Engine:
        """Steps 1 and 2 for one pool: refresh some `estimates` in place, and start episodes by them."""
        envs = self.recipe.adversarial_envs // 2 + 1
        hard = self._draw_hard(estimates, 3 * envs, rng, _REFRESHING_HEAT)
        uniform = rng.integers(len(pack), size=len(pack) // 32 + 1)
        means, plays = self._measure(pack, np.concatenate([hard, uniform]), rng)
        estimates += (1 - _MEMORY**plays) * (means - estimates)
        return _episodes_on(pack, self._draw_hard(estimates, envs, rng), rng)

    def _renew_pool(self, found: list[Tadpole], rng: np.random.Generator) -> None:
        """Replace the pool's easier half by the graphs that the audit `found`, and by mutations."""
        estimates = self.arrays["pool_ratios"]
        easy = np.argsort(estimates, kind="stable")[: len(estimates) // 2]
        children = self.pool.take(self._draw_hard(estimates, len(easy), rng, _BREEDING_HEAT))
        for _ in range(_MUTATIONS):
            children = children.mutated(np.arange(len(children)), rng)

        max_vertices = children.weights.shape[1]
        fitting = [graph for graph in found if graph.n <= max_vertices]
        latest = fitting[-len(easy) :]
        if latest:
            children.put(np.arange(len(latest)), TadpolePopulation.of(latest, max_vertices))

        self.pool.put(easy, children)
        means, _ = self._measure(self.pool.pack(), np.repeat(easy, _FIRST_PLAYS), rng)
        estimates[easy] = means[easy]

    def _loss_gradient(self, scores: np.ndarray, ratios: np.ndarray) -> np.ndarray:
        """The gradient of the expected ratio, less a bonus for entropy that keeps rare actions alive."""
        allowed = ~np.isnan(ratios)
        log_probabilities = log_softmax(np.where(allowed, scores, _FORBIDDEN_SCORE), axis=1)
        probabilities = np.exp(log_probabilities)
        entropy_weight = self.settings.entropy * self._annealing
        losses = np.where(allowed, ratios + entropy_weight * log_probabilities, 0.0)
        expected_loss = (probabilities * losses).sum(axis=1, keepdims=True)
        return np.asarray(probabilities * (losses - expected_loss) / len(scores))
