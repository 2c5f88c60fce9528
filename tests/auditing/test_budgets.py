"""What audits of tadpoles and of general graphs have in common."""

import numpy as np
import pytest

from tadpole_agents import load
from tadpole_baselines import Shielded, make, shield
from tadpole_gym import FunctionPolicy, Searcher, TadpoleError, audit, evaluate, generate
from tadpole_gym.auditing import climbing as climber
from tadpole_gym.exploration.episode import Episode
from tadpole_gym.graphs.pack import GraphPack
from tadpole_gym.measuring.expectation import expect

every_kind = pytest.mark.parametrize("kind", [None, "tree", "any"])


class Counts(Searcher):
    batched, episodes = True, 0

    def __init__(self, coins):
        self.rng, self.randomized = coins and np.random.default_rng(0), coins == "declared"

    def reset_batch(self, seeds):
        self.episodes += len(seeds)

    def act_batch(self, views):
        return self.rng.integers(2, size=len(views)) if self.rng else np.zeros(len(views), int)


@every_kind
@pytest.mark.parametrize("budget", [100, 250, 1000, 7000])
@pytest.mark.parametrize("coins", [None, "declared", "undeclared"])
def test_the_budget_counts_every_episode(kind, budget, coins):
    policy = Counts(coins)
    assert audit(policy, 10, kind=kind, budget=budget).episodes == policy.episodes <= budget


def test_an_exact_audit_counts_them_too_and_keeps_to_a_budget():
    policy = Counts(None)
    assert audit(policy, 6, weights=[1, 2], budget=10_000).episodes == policy.episodes
    with pytest.raises(TadpoleError, match="the budget is 1,000"):
        audit(policy, 6, weights=[1, 2], budget=1000)


@pytest.mark.parametrize("kind", [None, "tree"])
def test_each_generation_has_fresh_coins(kind, monkeypatch):
    seeds, original = [], climber.expected_ratios
    monkeypatch.setattr(
        climber, "expected_ratios", lambda *given: seeds.append(given[-1]) or original(*given)
    )
    audit(Counts("declared"), 5, kind=kind, budget=30_000)
    climbing = seeds[1:]  # parents and children share the coins of their generation
    assert len(climbing) > 8
    assert climbing[::2] == climbing[1::2] == list(dict.fromkeys(climbing))


def chances(observations, masks):
    shares = 1.2 + np.sin(observations.astype(np.float64).sum(axis=1)[:, None] * [97, 13, 31])
    return shares / shares.sum(axis=1, keepdims=True)


CHANCY = FunctionPolicy(chances, choices=3, batched=True, masked=True, probabilities=True)


def by_recursion(policy, graph, actions=()):
    episode = Episode(graph, width=3 if "chances" in policy.name else graph.n)
    for action in actions:
        episode.step(action)
    if episode.done:
        return episode.view.cost / graph.optimum
    views = episode.view.as_batch()
    shares = policy.probabilities(views, views.masks())[0]
    shares = [shares[0] + shares[episode.choices :].sum(), *shares[1 : episode.choices]]
    return sum(p * by_recursion(policy, graph, (*actions, action)) for action, p in enumerate(shares) if p)


@pytest.mark.parametrize(
    "policy",
    [make("random"), CHANCY, shield(CHANCY, slack=0.2), shield(make("random"), slack=0.2)],
    ids=lambda policy: policy.name,
)
def test_expectations_on_general_graphs_are_the_sum_over_all_plays_and_the_mean_of_real_ones(policy):
    graphs = generate("roads", 6, count=2) + generate("complete", 5) + generate("tree", (4, 7), count=2)
    found = expect(policy, GraphPack(graphs), 1000)
    assert found.exact.all()
    assert found.ratios == pytest.approx([by_recursion(policy, graph) for graph in graphs], rel=1e-9)
    ratios = evaluate(policy, graphs * 1000).ratios.reshape(1000, -1)
    assert (abs(ratios.mean(axis=0) - found.ratios) <= 4 * found.deviations / 1000**0.5 + 1e-9).all()
    worst = audit(policy, 5, kind="any", budget=500)
    assert worst.interval == (worst.ratio, worst.ratio)
    assert worst.ratio == pytest.approx(by_recursion(policy, worst.instance))


def test_too_many_plays_on_a_general_graph_are_sampled_without_bias():
    pack = GraphPack(generate("complete", 7, count=60))
    whole, thinned = (expect(make("random"), pack, limit) for limit in (1000, 32))
    assert (whole.exact.all(), thinned.exact.any()) == (True, False)
    assert thinned.ratios.mean() == pytest.approx(whole.ratios.mean(), abs=0.05)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: shield(load("explorer"), bound="x"), "bound must be a finite"),
        (lambda: shield(load("explorer"), bound=2.0), "for general graphs"),
        (lambda: shield(make("dfs"), bound=0.1, slack=1), "at least 2"),
        (lambda: shield(make("dfs"), bound=2.0, slack=1), "both were given"),
        (lambda: Shielded(make("dfs"), 3.0, 1.0), "both were given"),
        (lambda: load("explorer", shield=3.0), "for general graphs"),
        (lambda: load("explorer", shield=False, slack=1.0), "contradict"),
        (lambda: load("ppo", slack=1.0), "takes a bound"),
        (lambda: load("ppo", shield="x"), "bound must be a finite"),
        (lambda: load("ppo", actions="edge"), "only go with a .zip"),
    ],
)
def test_no_argument_of_a_shield_is_ignored(call, message):
    with pytest.raises(TadpoleError, match=message):
        call()


def test_a_looser_shield_says_that_it_changes_nothing():
    with pytest.warns(UserWarning, match="stays inside its own, tighter shield"):
        assert shield(load("ppo-robust"), 9).bound == 2
    assert load("ppo-robust", shield=9).bound == 9


@pytest.mark.parametrize("stem", [True, False])
def test_a_budget_beyond_the_default_also_anneals_tadpoles_and_finds_no_less(stem, monkeypatch):
    monkeypatch.setattr("tadpole_gym.auditing.tadpole_search.default_budget", lambda *_: 10_000)
    heats, original, policy = [], climber._climb, Counts(None)
    monkeypatch.setattr(climber, "_climb", lambda *given: heats.append(given[2][0]) or original(*given))
    short = audit(policy, 9, stem=stem, budget=10_000)
    assert not any(heats)
    long = audit(policy, 9, stem=stem, budget=20_000)
    assert any(heats)
    assert long.episodes == policy.episodes - short.episodes <= 20_000
    assert long.ratio >= short.ratio * (1 - 2e-4)
    assert bool(long.instance.stem) == stem


@pytest.mark.parametrize("kind", ["tree", "any"])
def test_a_few_lucky_plays_do_not_shrink_a_bad_graph_away(kind):
    policy = Counts("declared")
    bad = audit(policy, 9, kind=kind, budget=40_000)
    for seed in range(8):
        found = audit(policy, 9, kind=kind, budget=500, seed=seed, start_from=bad.instance)
        assert found.ratio > 0.5 * (1 + bad.ratio)


def test_a_search_of_larger_tadpoles_starts_from_the_smaller_ones_worst(monkeypatch):
    monkeypatch.setattr("tadpole_gym.auditing.plans._LEAST_RUNG", 1000)
    small, large = (audit(make("ranked"), n, budget=budget) for n, budget in ((32, 8000), (128, 16_000)))
    assert large.ratio >= small.ratio * (1 - 4e-4)
    assert large.episodes <= 16_000
