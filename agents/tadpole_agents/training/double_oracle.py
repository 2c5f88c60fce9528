"""The double oracle method, for a mixture of linear rules with a low worst expected ratio.

It is a game between rules and graphs, in which each side adds its best responses to the other. Both are found
by search, so they are approximate. Each turn has three steps.

1. The audit searches the tadpoles of one size. Every graph that it reports joins the pool for good.
2. Random changes improve some of the mixture's rules against the pool's hardest graphs, which gives new
   rules. Blurred copies of those graphs keep a rule from merely slipping past their near ties.
3. A linear program weighs the rules for the least worst ratio on the pool, with a mean below greedy's.

The last turns add no rules, so that the audit has seen those that stay.
"""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
from scipy.optimize import linprog
from scipy.special import logsumexp

from tadpole_agents.hyperparameters import DoubleOracleSettings
from tadpole_agents.recipe import Recipe
from tadpole_agents.training.learner import ReportSteps
from tadpole_agents.training.numpy_learner import NumpyLearner
from tadpole_gym import Searcher, Tadpole
from tadpole_gym.auditing.climbing import SearchSetup
from tadpole_gym.auditing.tadpole_population import TadpolePopulation
from tadpole_gym.auditing.tadpole_search import TadpoleStage, search_tadpoles
from tadpole_gym.exploration.shield import level_of
from tadpole_gym.exploration.tadpoles.engine import TadpoleEngine
from tadpole_gym.graphs.pack import Pack
from tadpole_gym.graphs.stream import Stream
from tadpole_gym.kernels.tadpoles.linear_rules import RANKINGS, SHAPE
from tadpole_gym.measuring.workers import Workers
from tadpole_gym.policies.linear_rule import RuleMixture, ranked_rule
from tadpole_gym.policies.player import player_of
from tadpole_gym.policies.shield import as_searcher
from tadpole_gym.seeding import derive_seed

_SETTLING_SHARE = 0.15  # of the steps, at the end, in which no rules are added

# Step 2.
_NEW_RULES = 2  # in a turn
_HARDEST_GRAPHS = 200
_BLURS = (0.015, 0.05, 0.15)  # for each copy of those graphs, the deviation of its weights' logarithms
_ORDINARY_GRAPHS = 600
_LARGEST_SHARE = 0.2  # of the mixture, that a new rule is to take over
_CHANGED_SHARES = (0.03, 0.1)  # of a rule's factors, in one random change
_CHANGE_DEVIATIONS = (0.05, 0.15, 0.4)

# Step 3.
_SPARE_RULES = 16  # so many of the latest stay without a weight, and may get one again
_EXCESS_PRICE = 20.0  # of a mean that misses its margin
_LEAST_WEIGHT = 1e-9


def _solve_game(ratios: np.ndarray, excesses: np.ndarray) -> np.ndarray:
    """The weights w of the rules, from a linear program in w, the worst ratio t and the overshoot s.

    Minimise t + price · s, where w · ratios ≤ t on each graph, w · excesses ≤ s, Σ w = 1, and all are ≥ 0.
    """
    rules, graphs = ratios.shape
    costs = [*np.zeros(rules), 1, _EXCESS_PRICE]
    worst_case_limits = np.column_stack([ratios.T, -np.ones(graphs), np.zeros(graphs)])
    mean_limit = [*excesses, 0, -1]
    total_weight = [*np.ones(rules), 0, 0]
    solution = linprog(
        costs,
        A_ub=np.vstack([worst_case_limits, mean_limit]),
        b_ub=np.zeros(graphs + 1),
        A_eq=[total_weight],
        b_eq=[1],
    )
    return np.asarray(solution.x[:rules])


def minimax_weights(ratios: np.ndarray, excesses: np.ndarray, max_rules: int) -> np.ndarray:
    """The rules' weights for the least worst ratio, such that the weighted `excesses` are at most 0.

    `ratios` is (rules, graphs). While more than `max_rules` have a weight, the lightest of them is barred.
    """
    candidates = np.arange(len(ratios))
    while True:
        weights = _solve_game(ratios[candidates], excesses[candidates])
        is_used = weights > _LEAST_WEIGHT
        used = np.count_nonzero(is_used)
        if used <= max_rules:
            break
        heaviest_first = np.argsort(-weights, kind="stable")
        candidates = candidates[heaviest_first[: used - 1]]

    all_weights = np.zeros(len(ratios))
    all_weights[candidates[is_used]] = weights[is_used]
    return all_weights


def _with_blurred_copies(graphs: TadpolePopulation, rng: np.random.Generator) -> TadpolePopulation:
    """The graphs themselves, and then a copy of them for each of the `_BLURS`."""
    deviations = np.repeat([0.0, *_BLURS], len(graphs))
    copies = graphs.take(np.arange(len(deviations)) % len(graphs))
    copies.weights *= np.exp(deviations[:, None] * rng.normal(size=copies.weights.shape))
    return copies


def _randomly_changed(rule: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """A copy of the rule, with normal noise on a few of its factors."""
    mask = rng.random(SHAPE) < rng.choice(_CHANGED_SHARES)
    noise = rng.normal(0.0, rng.choice(_CHANGE_DEVIATIONS), SHAPE)
    return np.asarray(rule + mask * noise)


def _joined(first: TadpolePopulation, second: TadpolePopulation) -> TadpolePopulation:
    columns = {name: np.concatenate([column, vars(second)[name]]) for name, column in vars(first).items()}
    return TadpolePopulation(**columns)


class DoubleOracleLearner(NumpyLearner):
    """The learner of `double-oracle`. Its arrays `rules` and `weights` are the mixture.

    Its `steps` count those of all plays, the audits' included.
    """

    keeps_its_latest = True  # an earlier mixture that validates better has only met a luckier audit

    def __init__(self, recipe: Recipe, seed: int, checkpoint: Path | None) -> None:
        super().__init__(recipe, checkpoint)
        self.settings = DoubleOracleSettings.of(recipe.hyperparameters)
        self._max_vertices = self.options.interface.max_vertices
        graphs = self._draw_ordinary_graphs(derive_seed("ordinary graphs", seed))
        self._ordinary = Pack.of(graphs)
        if not checkpoint:
            self.arrays["rules"] = np.array([ranked_rule(beta) for beta in (0.0, 0.3, 0.6, 0.9)])
            self.arrays["weights"] = np.array([0, 1, 1, 1]) / 3
            self.state["turns"] = 0
            self.pool = TadpolePopulation.of(graphs[:1], self._max_vertices)

    def _draw_ordinary_graphs(self, seed: int) -> list[Tadpole]:
        """The graphs of the recipe's `env` on which the mean is to stay below greedy's."""
        stream = Stream(seed)
        generator = np.random.default_rng(seed)
        graphs = []
        for _ in range(self.recipe.validation_graphs):
            graph = self.options.source.next(stream, generator)
            assert isinstance(graph, Tadpole)  # the recipe allows no other environment
            graphs.append(graph)
        return graphs

    def learn(self, steps: int, seed: int, report_steps: ReportSteps) -> None:
        rng = np.random.default_rng(seed)
        end = self.steps + steps
        excesses = self._excesses(self.arrays["rules"])
        while True:
            is_settling = self.steps >= (1 - _SETTLING_SHARE) * self.recipe.steps
            self._audit(rng)
            hard = TadpoleEngine.of(_with_blurred_copies(self._hardest(), rng).pack())
            new_rules = self._best_responses(0 if is_settling else _NEW_RULES, hard, excesses, rng)
            excesses = self._reweigh(new_rules, hard, excesses)

            self.state["turns"] += 1
            report_steps(self.steps)
            if self.steps >= end:
                return

    def _ratios(self, rules: Sequence[np.ndarray] | np.ndarray, engine: TadpoleEngine) -> np.ndarray:
        """Each rule's expected ratio on each of the engine's graphs. The plays count as steps."""
        ratios = np.zeros((len(rules), len(engine.rows)))
        for index, rule in enumerate(rules):
            for ranks in RANKINGS:
                engine.play_by_rule(rule, ranks, self.options.shield)
                ratios[index] += engine.ratios / len(RANKINGS)
        self.state["steps"] += len(rules) * len(RANKINGS) * int(engine.counts("n").sum())
        return ratios

    def _mixture(self) -> tuple[np.ndarray, np.ndarray]:
        """The rules that have a weight, and their weights."""
        is_used = self.arrays["weights"] > 0
        return self.arrays["rules"][is_used], self.arrays["weights"][is_used]

    def _mixture_ratios(self, engine: TadpoleEngine) -> np.ndarray:
        """The mixture's expected ratio on each of the engine's graphs."""
        rules, weights = self._mixture()
        return np.asarray(weights @ self._ratios(rules, engine))

    def _excesses(self, rules: np.ndarray) -> np.ndarray:
        """By how much each rule's mean on the ordinary graphs misses its margin below greedy's."""
        greedy = np.zeros(SHAPE)
        means = self._ratios([greedy, *rules], TadpoleEngine.of(self._ordinary)).mean(axis=1)
        return np.asarray(means[1:] - means[0] + self.settings.margin)

    def _hardest(self) -> TadpolePopulation:
        """The pool's graphs on which the mixture does worst."""
        ratios = self._mixture_ratios(TadpoleEngine.of(self.pool.pack()))
        return self.pool.take(np.argsort(-ratios, kind="stable")[:_HARDEST_GRAPHS])

    def _audit(self, rng: np.random.Generator) -> None:
        """Step 1. Passes through the sizes take turns: from the pool's hardest graphs, and afresh."""
        sizes = self.recipe.adversarial_sizes
        passes, position = divmod(self.state["turns"], len(sizes))
        size = min(sizes[position], self._max_vertices)
        policy = as_searcher(self.policy())
        hardest = self._hardest().pack().listed()
        given = [graph for graph in hardest if graph.n <= size] if passes % 2 == 0 else []

        budget = self.recipe.adversarial_budget
        seed = int(rng.integers(2**63))
        setup = SearchSetup(policy, samples=1, seed=seed, workers=Workers(1, None))
        stage = TadpoleStage(size, stem=True, budget=budget)
        findings = list(search_tadpoles(setup, stage, given))

        distinct = list(dict.fromkeys(finding.graph for finding in findings))
        self.pool = _joined(self.pool, TadpolePopulation.of(distinct, self._max_vertices))

        draw = player_of(policy).draw
        assert draw
        episodes = sum(finding.episodes for finding in findings)
        self.state["steps"] += episodes * size * len(draw.parts)  # the audit's episode plays every part

    def _best_responses(
        self, count: int, hard: TadpoleEngine, excesses: np.ndarray, rng: np.random.Generator
    ) -> np.ndarray:
        """Step 2: `count` new rules. Their mean counts more if the mixture has no room in its margin."""
        margin_is_tight = self.arrays["weights"] @ excesses > -1e-3
        mean_price = 3.0 if margin_is_tight else 0.5
        mixture_ratios = self._mixture_ratios(hard)
        rules = [self._best_response(hard, mixture_ratios, mean_price, rng) for _ in range(count)]
        return np.reshape(rules, (-1, *SHAPE))

    def _best_response(
        self, hard: TadpoleEngine, mixture_ratios: np.ndarray, mean_price: float, rng: np.random.Generator
    ) -> np.ndarray:
        """A rule to take over some weight from one of the mixture, found by hill climbing from that one."""
        weights = self.arrays["weights"]
        parent = rng.choice(len(weights), p=weights)
        best: np.ndarray = self.arrays["rules"][parent]
        share = min(weights[parent], _LARGEST_SHARE)
        temperature = self.settings.temperature
        sample = rng.choice(len(self._ordinary), _ORDINARY_GRAPHS)
        ordinary = TadpoleEngine.of(self._ordinary.take(sample))
        without_share = mixture_ratios - share * self._ratios([best], hard)[0]

        def loss(rule: np.ndarray) -> float:
            hard_ratios = without_share + share * self._ratios([rule], hard)[0]
            smooth_maximum = temperature * logsumexp(hard_ratios / temperature)
            mean = self._ratios([rule], ordinary).mean()
            return float(smooth_maximum + mean_price * share * mean)

        best_loss = loss(best)
        for _ in range(self.settings.tries):
            candidate = _randomly_changed(best, rng)
            candidate_loss = loss(candidate)
            if candidate_loss < best_loss:
                best = candidate
                best_loss = candidate_loss
        return best

    def _reweigh(self, new_rules: np.ndarray, hard: TadpoleEngine, excesses: np.ndarray) -> np.ndarray:
        """Step 3, with the `new_rules` added and old unused ones dropped. Returns the rules' new excesses."""
        old_count = len(excesses)
        is_recent = np.arange(old_count) >= old_count + len(new_rules) - _SPARE_RULES
        stays = (self.arrays["weights"] > 0) | is_recent
        rules = np.concatenate([self.arrays["rules"][stays], new_rules])
        excesses = np.concatenate([excesses[stays], self._excesses(new_rules)])

        pool = TadpoleEngine.of(self.pool.pack())
        ratios = np.hstack([self._ratios(rules, pool), self._ratios(rules, hard)])
        weights = minimax_weights(ratios, excesses, self.settings.rules)
        self.arrays["rules"] = rules
        self.arrays["weights"] = weights / weights.sum()
        return excesses

    def policy(self) -> Searcher:
        rules, weights = self._mixture()
        mixture = RuleMixture(rules, weights, self.recipe.algorithm)
        mixture.trained_shield = level_of(self.options.shield)
        return mixture
