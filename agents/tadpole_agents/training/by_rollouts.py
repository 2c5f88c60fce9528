"""Rollout policy iteration (Tesauro and Galperin; Lagoudakis and Parr), with common random numbers.

A return depends far more on the graph than on the action, so most of PPO's signal is noise. The
simulator removes it:

1. Play fresh graphs with the present network: its best action, or now and then a random allowed one.
2. Keep some of the states that offer a choice. From each, try every allowed action, and let the network
   finish on the same hidden graph. That gives each action's ratio Q.
3. Descend on Σ max(0, Q[a] - Q[b]) · softplus(score[a] - score[b]), over pairs of actions.

On a large graph, two whole plays differ mostly by chance. There a `horizon` stops step 2's plays early, and
what is left counts as `rest` times the lightest tree that joins it.

The network sees only observations, so it learns the action that is best in expectation. A plain policy
gradient on the same Q falls into greedy: its softmax saturates before the rare states are learned.
"""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from scipy.special import expit

from tadpole_agents.network import Network, compiled, network_ends, network_inputs
from tadpole_agents.recipe import Recipe
from tadpole_agents.training.array_learner import ArrayLearner
from tadpole_agents.training.gradients import TrainableNetwork
from tadpole_gym import Searcher
from tadpole_gym.envs.dealer import Dealer
from tadpole_gym.exploration.engine import Engine
from tadpole_gym.exploration.shield import for_kernels, level_of
from tadpole_gym.kernels.network import Player, States
from tadpole_gym.seeding import derive_seed


def pairwise_slope(scores: np.ndarray, ratios: np.ndarray) -> np.ndarray:
    """The gradient of step 3's loss."""
    regret = np.fmax(ratios[:, :, None] - ratios[:, None, :], 0.0)
    push = regret * expit(scores[:, :, None] - scores[:, None, :])
    return np.asarray((push.sum(axis=2) - push.sum(axis=1)) / len(scores))


class RolloutLearner(ArrayLearner):
    """Its steps are those of the played episodes. The rollouts take a few times as many."""

    samples = False
    """Whether its policy draws its actions."""

    def __init__(self, recipe: Recipe, seed: int, checkpoint: Path | None) -> None:
        super().__init__(recipe, checkpoint)
        inputs, outputs = network_ends(self.options.interface)
        self.net = TrainableNetwork(
            [inputs, *recipe.hidden, outputs], np.random.default_rng(derive_seed("model", seed))
        )
        self.net.arrays = self.arrays = self.arrays or self.net.arrays

    def learn(self, steps: int, seed: int, tick: Callable[[int], None]) -> None:
        rng, end = np.random.default_rng(seed), self.steps + steps
        dealers = self.dealers(self.recipe.sources(self.state["hard"]), rng)
        while self.steps < end:
            self.improve([self.play(engine) for engine in self.dealt(dealers)], rng)
            tick(self.steps)

    def dealers(self, sources: list[tuple[int, dict[str, Any]]], rng: np.random.Generator) -> list[Dealer]:
        dealers = [Dealer(count, self.recipe.options(given)) for count, given in sources]
        for dealer in dealers:
            rows, dealer.engine.needs_optima = dealer.engine.rows.tolist(), False
            dealer.seed(rows, rng.integers(2**63, size=len(rows)).tolist())
        return dealers

    @staticmethod
    def dealt(dealers: list[Dealer]) -> list[Engine]:
        for dealer in dealers:
            dealer.deal(dealer.engine.rows)
        return [dealer.engine for dealer in dealers]

    def play(self, engine: Engine, learning: bool = True) -> States:
        """Steps 1 and 2, on an engine's started episodes. Unless it is `learning`, it only plays."""
        kept, wander = (float(self.settings[name] * learning) for name in ("states", "random_actions"))
        room = int(2 * kept * len(engine.rows)) + 64
        states = States(self.options.interface.blank(room), np.empty((room, engine.width)))
        net, shield = compiled(self.net.layers(), "relu"), for_kernels(self.options.shield)
        local = self.options.interface.observation == "local"
        early = int(self.settings.get("horizon", 0)), float(self.settings.get("rest", 0))
        count = engine.roll_out(Player(net, shield, self.samples, kept, wander, local, *early), states)
        self.state["steps"] += (int(engine.counts("n").sum()) - len(engine.rows)) * learning
        return States(states.features[:count], states.ratios[:count])

    def improve(self, parts: list[States], rng: np.random.Generator) -> None:
        """Step 3."""
        features, ratios = map(np.concatenate, zip(*parts, strict=True))
        self.net.standardise_once(network_inputs(self.options.interface, features))
        for rows in np.array_split(rng.permutation(len(ratios)), self.settings["minibatches"]):
            if len(rows):
                self.net.descend(
                    network_inputs(self.options.interface, features[rows]),
                    partial(self.slope, ratios=ratios[rows]),
                    self.settings["learning_rate"] * self.left,
                )

    @property
    def left(self) -> float:
        """The share of the rates that annealing leaves."""
        return max(0.0, 1.0 - self.steps / self.recipe.steps) if self.recipe.anneal else 1.0

    def slope(self, scores: np.ndarray, ratios: np.ndarray) -> np.ndarray:
        return pairwise_slope(scores.reshape(ratios.shape), ratios).reshape(scores.shape)

    def policy(self) -> Searcher:
        network = Network(
            self.net.layers(), "relu", self.options.interface, True, self.recipe.algorithm, not self.samples
        )
        network.trained_shield = level_of(self.options.shield)
        return network
