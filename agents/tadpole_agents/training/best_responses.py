"""A mixture of linear rules for the worst case, grown by best responses to what the audit finds.

Each turn has three steps.

1. The audit searches the tadpoles of one size. Every graph that it reports joins the pool for good.
2. Random changes improve some of the mixture's rules against the pool's hardest graphs, which gives new
   rules. Blurred copies of those graphs keep a rule from merely slipping past their near ties.
3. A linear program weighs the rules for the least worst ratio on the pool, with a mean below greedy's.

The last turns add no rules, so that the audit has seen those that stay.
"""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from scipy.optimize import linprog
from scipy.special import logsumexp

from tadpole_agents.recipe import Recipe
from tadpole_agents.training.array_learner import ArrayLearner
from tadpole_gym import Searcher
from tadpole_gym.auditing.tadpole_population import TadpolePopulation
from tadpole_gym.auditing.tadpole_search import search
from tadpole_gym.exploration.shield import level_of
from tadpole_gym.exploration.tadpoles.engine import TadpoleEngine
from tadpole_gym.graphs.pack import Pack
from tadpole_gym.graphs.stream import Stream
from tadpole_gym.kernels.tadpoles.linear_rules import RANKINGS, SHAPE
from tadpole_gym.measuring.workers import Workers
from tadpole_gym.policies.linear_rule import RuleMixture, ranked_rule
from tadpole_gym.policies.shield import as_searcher
from tadpole_gym.seeding import derive_seed

_HARDEST, _BLURS = 200, (0.015, 0.05, 0.15)  # graphs of step 2, and the deviations of their copies' weights
_SAMPLE = 600  # ordinary graphs of step 2
_SPARE = 16  # of the latest rules, which step 3 may take up again
_SETTLING = 0.15  # the share of the steps that adds no rules
_PRICE = 20.0  # in step 3, of a mean that misses its margin


def least_worst(ratios: np.ndarray, excesses: np.ndarray, most: int) -> np.ndarray:
    """Weights for rules with these ratios on each graph, such that the weighted `excesses` are at most 0.

    While more than `most` have a weight, the lightest of them is barred.
    """
    rules = np.arange(len(ratios))
    while True:
        count, graphs = len(rules), ratios.shape[1]
        limits = np.r_[
            np.c_[ratios[rules].T, -np.ones(graphs), np.zeros(graphs)], [[*excesses[rules], 0, -1]]
        ]
        costs, total = [*np.zeros(count), 1, _PRICE], [[*np.ones(count), 0, 0]]
        shares = linprog(costs, limits, np.zeros(graphs + 1), total, [1]).x[:count]
        if (used := int((shares > 1e-9).sum())) <= most:
            return np.bincount(rules, shares * (shares > 1e-9), len(ratios))
        rules = rules[np.argsort(-shares, kind="stable")[: used - 1]]


class MixtureLearner(ArrayLearner):
    keeps_its_latest = True  # an earlier one that validates better has only met a luckier audit

    def __init__(self, recipe: Recipe, seed: int, checkpoint: Path | None) -> None:
        super().__init__(recipe, checkpoint)
        own = derive_seed("ordinary graphs", seed)
        stream, generator = Stream(own), np.random.default_rng(own)
        graphs: list[Any] = [
            self.options.source.next(stream, generator) for _ in range(recipe.validation_graphs)
        ]
        self._ordinary, self._size = Pack.of(graphs), self.options.interface.max_vertices
        if not checkpoint:
            self.arrays["rules"] = np.array([ranked_rule(beta) for beta in (0.0, 0.3, 0.6, 0.9)])
            self.arrays["weights"], self.state["turns"] = np.array([0, 1, 1, 1]) / 3, 0
            self._keep(TadpolePopulation.of(graphs[:1], self._size))

    def _ratios(self, rules: Any, engine: TadpoleEngine) -> np.ndarray:
        """Each rule's expected ratio on each graph."""
        ratios = np.zeros((len(rules), len(engine.rows)))
        for at, rule in enumerate(rules):
            for ranks in RANKINGS:
                engine.play_by_rule(rule, ranks, self.options.shield)
                ratios[at] += engine.ratios / len(RANKINGS)
        self.state["steps"] += len(rules) * len(RANKINGS) * int(engine.counts("n").sum())
        return ratios

    def _mixed(self, engine: TadpoleEngine) -> np.ndarray:
        used = self.arrays["weights"] > 0
        return np.asarray(self.arrays["weights"][used] @ self._ratios(self.arrays["rules"][used], engine))

    def _excesses(self, rules: Any) -> np.ndarray:
        """By how much each one's mean misses its margin below greedy's."""
        greedy, *means = self._ratios([np.zeros(SHAPE), *rules], TadpoleEngine.of(self._ordinary)).mean(
            axis=1
        )
        return np.asarray(np.array(means) - greedy + self.settings["margin"])

    def _hardest(self) -> TadpolePopulation:
        ratios = self._mixed(TadpoleEngine.of(self._pool.pack()))
        return self._pool.take(np.argsort(-ratios, kind="stable")[:_HARDEST])

    def _audit(self, rng: np.random.Generator) -> None:
        """Step 1. Each size is searched now from the pool's hardest graphs, and now afresh."""
        passes, at = divmod(self.state["turns"], len(self.recipe.adversarial_sizes))
        size, policy = min(self.recipe.adversarial_sizes[at], self._size), as_searcher(self.policy())
        given = [graph for graph in self._hardest().pack().listed() if graph.n <= size and passes % 2 == 0]
        budget, seed = self.recipe.adversarial_budget, int(rng.integers(2**63))
        steps = list(
            search(policy, size, True, given, budget, 1, seed, Workers(1, None), annealed=budget // 2)
        )
        found = vars(TadpolePopulation.of(list(dict.fromkeys(step.graph for step in steps)), self._size))
        self._keep(
            TadpolePopulation(**{k: np.concatenate([own, found[k]]) for k, own in vars(self._pool).items()})
        )
        self.state["steps"] += sum(step.episodes for step in steps) * size * len(policy._draw.parts)

    def _response(
        self, hard: TadpoleEngine, mixed: np.ndarray, price: float, rng: np.random.Generator
    ) -> Any:
        """Step 2: a rule to take over some weight from one of the mixture. The mean counts `price` times."""
        at = rng.choice(len(self.arrays["weights"]), p=self.arrays["weights"])
        rule, share, heat = (
            self.arrays["rules"][at],
            min(self.arrays["weights"][at], 0.2),
            self.settings["temperature"],
        )
        ordinary = TadpoleEngine.of(self._ordinary.take(rng.choice(len(self._ordinary), _SAMPLE)))
        others = mixed - share * self._ratios([rule], hard)[0]

        def loss(tried: np.ndarray) -> float:
            worst = heat * logsumexp((others + share * self._ratios([tried], hard)[0]) / heat)
            return float(worst + price * share * self._ratios([tried], ordinary).mean())

        least = loss(rule)
        for _ in range(self.settings["tries"]):
            changed = rng.random(SHAPE) < rng.choice([0.03, 0.1])
            tried = rule + changed * rng.normal(0.0, rng.choice([0.05, 0.15, 0.4]), SHAPE)
            least, rule = (own, tried) if (own := loss(tried)) < least else (least, rule)
        return rule

    def learn(self, steps: int, seed: int, tick: Callable[[int], None]) -> None:
        rng, end, arrays = np.random.default_rng(seed), self.steps + steps, self.arrays
        excesses = self._excesses(arrays["rules"])
        while True:
            grows = self.steps < (1 - _SETTLING) * self.recipe.steps
            self._audit(rng)
            hardest = self._hardest()
            blurs = np.repeat([0.0, *_BLURS], len(hardest))[:, None]
            graphs = hardest.take(np.arange(len(blurs)) % len(hardest))
            graphs.weights *= np.exp(blurs * rng.normal(size=graphs.weights.shape))
            hard, price = (
                TadpoleEngine.of(graphs.pack()),
                3.0 if arrays["weights"] @ excesses > -1e-3 else 0.5,
            )
            mixed = self._mixed(hard)
            new = np.reshape(
                [self._response(hard, mixed, price, rng) for _ in range(2 * grows)], (-1, *SHAPE)
            )

            kept = (arrays["weights"] > 0) | (np.arange(len(excesses)) >= len(excesses) + len(new) - _SPARE)
            rules, excesses = np.r_[arrays["rules"][kept], new], np.r_[excesses[kept], self._excesses(new)]
            ratios = np.c_[
                self._ratios(rules, TadpoleEngine.of(self._pool.pack())), self._ratios(rules, hard)
            ]
            weights = least_worst(ratios, excesses, self.settings["rules"])
            arrays["rules"], arrays["weights"] = rules, weights / weights.sum()
            self.state["turns"] += 1
            tick(self.steps)
            if self.steps >= end:
                return

    def policy(self) -> Searcher:
        used = self.arrays["weights"] > 0
        mixture = RuleMixture(self.arrays["rules"][used], self.arrays["weights"][used], self.recipe.algorithm)
        mixture.trained_shield = level_of(self.options.shield)
        return mixture
