"""`best_of` pays the least of its policies' costs, however it is played."""

import gymnasium as gym
import numpy as np
import pytest

from helpers import EdgeGreedy, Farthest, quirky
from tadpole_baselines import best_of, make, robustify, shield
from tadpole_gym import (
    FunctionPolicy,
    Searcher,
    TadpoleAdversary,
    TadpoleError,
    WrappedPolicy,
    audit,
    compare,
    evaluate,
    generate,
    run,
    teacher,
)


class Alternating(Searcher):
    """It has memory, and takes no batches."""

    def reset(self, seed, advice):
        assert advice == ""
        self.steps = 0

    def act(self, view):
        self.steps += 1
        return self.steps % 2


def counting():
    """A function with memory."""
    seen = []

    def act(observation):
        seen.append(observation)
        return len(seen) % 2

    return FunctionPolicy(act, reset=seen.clear)


TADPOLES = generate(count=60)
ROADS = generate("roads", count=25)
CASES = {
    "one": (lambda: [make("dfs")], TADPOLES),
    "batched": (lambda: [make("greedy"), make("blocking"), Farthest()], TADPOLES),
    "functions": (lambda: [quirky, shield(make("dfs")), make("greedy")], TADPOLES),
    "with memory": (lambda: [Alternating(), counting(), make("dfs")], TADPOLES),
    "edge actions": (lambda: [EdgeGreedy(), FunctionPolicy(quirky, actions="edge")], TADPOLES[:10]),
    "general": (lambda: [make("greedy"), make("dfs"), make("blocking"), Farthest()], ROADS),
    "converted": (lambda: [robustify(make("dfs")), make("greedy")], TADPOLES[:10]),
}


@pytest.mark.parametrize(("policies", "graphs"), CASES.values(), ids=CASES)
def test_it_pays_the_least_of_the_costs(policies, graphs):
    least = np.min([evaluate(policy, graphs).ratios for policy in policies()], axis=0)
    best = best_of(policies())
    assert evaluate(best, graphs).ratios == pytest.approx(least)
    assert [run(best, graph).ratio for graph in graphs[:10]] == pytest.approx(least[:10])


@pytest.mark.parametrize(("count", "bits"), [(1, 0), (2, 1), (3, 2), (4, 2), (5, 3)])
def test_its_oracle_gives_log_k_bits(count, bits):
    assert len(best_of([make("dfs")] * count).advise(TADPOLES[0])) == bits


def test_workers_and_teachers_play_it_alike():
    best = best_of([make("greedy"), make("blocking"), quirky])
    ratios = evaluate(best, TADPOLES).ratios
    assert evaluate(best, TADPOLES, jobs=2).ratios.tolist() == ratios.tolist()

    env = gym.make("Tadpole-v0")
    teach = teacher(best, env)
    for graph, ratio in zip(TADPOLES[:5], ratios, strict=False):
        _, info = env.reset(options={"instance": graph})
        while not info["ratio"]:
            *_, info = env.step(teach())
        assert info["ratio"] == ratio


def test_it_takes_a_model_that_needs_its_wrappers():
    from stable_baselines3 import PPO

    def wrap(env):
        return gym.wrappers.TransformAction(env, lambda action: 2 - action, None)

    wrapped = WrappedPolicy(PPO("MlpPolicy", wrap(gym.make("Tadpole-v0")), seed=0), wrap)
    each = np.array([evaluate(policy, TADPOLES[:20]).ratios for policy in (Farthest(), wrapped)])
    assert set(each.argmin(axis=0)) == {0, 1}
    assert (
        evaluate(best_of([Farthest(), wrapped]), TADPOLES[:20]).ratios.tolist() == each.min(axis=0).tolist()
    )


def test_its_bound_is_the_least_and_only_declared_if_it_rests_on_a_users_code():
    claimed = Farthest()
    claimed.bound = 1.99
    policies = {
        "ours": best_of([make("blocking"), make("greedy"), make("dfs")]),
        "claimed": best_of([make("greedy"), claimed]),
        "function": best_of([make("greedy"), quirky]),
    }
    table = compare(policies, TADPOLES)
    assert [(table[name].bound, table[name].bound_status) for name in policies] == [
        (2, "proven"),
        (1.99, "declared"),
        (2, "declared"),
    ]
    assert compare(policies, generate(count=9, stem=False))["ours"].bound == 1.5


class SecretlyRandom(Searcher):
    def reset(self, seed, advice):
        self.rng = np.random.default_rng(seed)

    def act(self, view):
        return self.rng.integers(3)


def test_a_policy_that_tosses_coins_without_saying_so_is_refused():
    rng = np.random.default_rng(0)
    for policy in (SecretlyRandom(), FunctionPolicy(lambda _: rng.integers(3), memory=False)):
        with pytest.raises(TadpoleError, match="plays differently twice"):
            evaluate(best_of([policy, make("greedy")]), TADPOLES)


def test_audits_take_it_on_both_kinds_of_graph():
    parts = [make("greedy"), make("dfs")]
    exact = audit(best_of(parts), 6, weights=[1, 4])
    searched = audit(best_of(parts), 7, kind="any", budget=2000)
    for found in (exact, searched):
        assert 1 < found.ratio == pytest.approx(min(run(part, found.instance).ratio for part in parts))
    assert exact.ratio <= audit(parts[0], 6, weights=[1, 4]).ratio


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: best_of([]), "not empty"),
        (lambda: best_of(make("dfs")), "policies of best_of"),
        (lambda: best_of([make("golden")]), "tosses coins"),
        (lambda: best_of([make("advice")]), "takes advice itself"),
        (lambda: best_of([make("dfs"), EdgeGreedy()]), "must share their graphs and actions"),
        (lambda: best_of([make("dist"), robustify(make("dfs"))]), "must share their graphs and actions"),
        (lambda: best_of([make("dfs")] * 3).reset(0, "11"), "name one of its policies"),
        (lambda: run(best_of([make("dfs")]), TadpoleAdversary(4)), "needs advice"),
        (lambda: run(best_of([make("dfs"), make("dist")]), TADPOLES[0]), "only plain cycles"),
        (lambda: run(best_of([make("dfs"), quirky]), ROADS[0]), "only tadpoles"),
    ],
)
def test_misuse_is_named(call, message):
    with pytest.raises(TadpoleError, match=message):
        call()
