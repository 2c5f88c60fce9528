"""How audits of tadpoles and of general graphs spend their episodes."""

import numpy as np
import pytest

from helpers import SLOW
from tadpole_baselines import make
from tadpole_gym import Searcher, TadpoleError, audit
from tadpole_gym.auditing import climbing
from tadpole_gym.auditing.scoring import expected_ratios

every_kind = pytest.mark.parametrize("kind", [None, "tree", "any"])


class CountsEpisodes(Searcher):
    """Greedy if `coins` is None. If they are "declared" or "undeclared", it takes one of the two nearest."""

    batched = True

    def __init__(self, coins):
        self.rng = np.random.default_rng(0) if coins else None
        self.randomized = coins == "declared"
        self.episodes = 0

    def reset_batch(self, seeds):
        self.episodes += len(seeds)

    def act_batch(self, views):
        return self.rng.integers(2, size=len(views)) if self.rng else np.zeros(len(views), int)


@every_kind
@pytest.mark.parametrize("budget", [100, 250, 1000, 7000])
@pytest.mark.parametrize("coins", [None, "declared", "undeclared"])
def test_the_budget_counts_every_episode(kind, budget, coins):
    policy = CountsEpisodes(coins)
    assert audit(policy, 10, kind=kind, budget=budget).episodes == policy.episodes <= budget


def test_an_exact_audit_counts_them_too_and_keeps_to_a_budget():
    policy = CountsEpisodes(None)
    assert audit(policy, 6, weights=[1, 2], budget=10_000).episodes == policy.episodes
    with pytest.raises(TadpoleError, match="the budget is 1,000"):
        audit(policy, 6, weights=[1, 2], budget=1000)


@pytest.mark.parametrize("kind", [None, "tree"])
def test_each_generation_has_fresh_coins(kind, monkeypatch):
    seeds = []

    def noting_the_seed(searcher, pack, samples, seed):
        seeds.append(seed)
        return expected_ratios(searcher, pack, samples, seed)

    monkeypatch.setattr(climbing, "expected_ratios", noting_the_seed)
    audit(CountsEpisodes("declared"), 5, kind=kind, budget=30_000)

    # After the starting graphs, each generation plays its climbers and then their mutants.
    of_climbers = seeds[1::2]
    of_mutants = seeds[2::2]
    assert len(of_climbers) > 4
    assert of_climbers == of_mutants
    assert len(set(of_climbers)) == len(of_climbers)


@pytest.mark.parametrize("stem", [True, False])
def test_a_large_budget_anneals_tadpoles_and_counts_those_episodes(stem, monkeypatch):
    temperatures = []
    climb_one_round = climbing._climb_one_round

    def noting_the_temperature(shipped, island, round_):
        temperatures.append(round_.temperatures[0])
        return climb_one_round(shipped, island, round_)

    monkeypatch.setattr("tadpole_gym.auditing.tadpole_search._MIN_ANNEALED_EPISODES", 3000)
    monkeypatch.setattr(climbing, "_climb_one_round", noting_the_temperature)
    policy = CountsEpisodes(None)
    short = audit(policy, 9, stem=stem, budget=3000)
    assert not any(temperatures)

    long = audit(policy, 9, stem=stem, budget=6000)
    assert any(temperatures)
    assert long.episodes == policy.episodes - short.episodes <= 6000
    assert bool(long.instance.stem) == stem


@pytest.mark.parametrize("kind", ["tree", "any"])
def test_a_few_lucky_plays_do_not_shrink_a_bad_graph_away(kind):
    policy = CountsEpisodes("declared")
    bad = audit(policy, 9, kind=kind, budget=40_000)
    for seed in range(8):
        found = audit(policy, 9, kind=kind, budget=500, seed=seed, start_from=bad.instance)
        assert found.ratio > 0.5 * (1 + bad.ratio)


@SLOW
def test_a_search_of_larger_tadpoles_starts_from_the_smaller_ones_worst(monkeypatch):
    monkeypatch.setattr("tadpole_gym.auditing.plans._MIN_GRAPHS_PER_TADPOLE_STAGE", 1000)
    small = audit(make("ranked"), 32, budget=8000)
    large = audit(make("ranked"), 128, budget=16_000)
    assert large.ratio >= small.ratio * (1 - 4e-4)
    assert large.episodes <= 16_000
