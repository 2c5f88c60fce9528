"""Policies that draw once for each episode."""

from itertools import permutations

import gymnasium as gym
import numpy as np
import pytest

from helpers import Farthest
from reference import SlowSearcher, every_graph
from tadpole_agents import load
from tadpole_baselines import Shielded, make, mixture, robustify, shield
from tadpole_gym import (
    FunctionPolicy,
    TadpoleAdversary,
    TadpoleError,
    UnsupportedGraphError,
    audit,
    evaluate,
    generate,
    run,
    teacher,
)
from tadpole_gym.graphs.pack import packed
from tadpole_gym.kernels.tadpoles.linear_rules import SHAPE
from tadpole_gym.measuring.expectation import expect
from tadpole_gym.policies.linear_rule import RuleMixture
from tadpole_gym.policies.player import player_of

TADPOLES, ROADS = generate("lognormal", (6, 11), count=40), generate("roads", 9, count=12)
KINDS = {"tadpoles": (TADPOLES, {"bound": 2.0}), "general": (ROADS, {"slack": 0.1})}
every_kind = pytest.mark.parametrize(("graphs", "guard"), KINDS.values(), ids=KINDS)


def last_allowed(observation, mask):
    return int(np.flatnonzero(mask)[-1])


def parts_for(graphs):
    function = FunctionPolicy(last_allowed, masked=True, choices=4 if graphs is ROADS else None)
    return [make("blocking"), Farthest(), make("optimal"), function]


def expected(policy, graphs):
    found = expect(policy, packed(graphs), 10**4)
    assert found.exact.all()
    return found.ratios


@every_kind
def test_the_expected_ratio_is_the_weighted_mean_also_when_nested_and_shielded(graphs, guard):
    parts = parts_for(graphs)
    nested = mixture([mixture(parts[:2], [1, 3]), *parts[2:], make("random")], [4, 2, 2, 2])
    for around in (lambda policy: policy, lambda policy: shield(policy, **guard)):
        each = [
            *(evaluate(around(part), graphs).ratios for part in parts),
            expected(around(make("random")), graphs),
        ]
        assert expected(around(nested), graphs) == pytest.approx([0.1, 0.3, 0.2, 0.2, 0.2] @ np.array(each))


@every_kind
def test_each_episode_is_one_parts_as_often_as_its_weight_says(graphs, guard):
    parts = [make("dfs"), Farthest(), make("optimal")]
    graph = next(graph for graph in graphs if len({run(part, graph).ratio for part in parts}) == 3)
    own, policy = [run(part, graph).ratio for part in parts], mixture(parts, [1, 2, 7])
    ratios = evaluate(policy, [graph] * 600, seed=3).ratios
    assert [np.mean(ratios == ratio) for ratio in own] == pytest.approx([0.1, 0.2, 0.7], abs=0.05)
    assert run(policy, graph, seed=3).ratio == ratios[0]


@every_kind
@pytest.mark.parametrize("batched", [False, True])
def test_a_teacher_teaches_what_is_measured(graphs, guard, batched):
    parts = [make("dfs"), make("random"), make("greedy")] if batched else parts_for(graphs)
    policy, graph = Shielded(mixture(parts), **guard), graphs[1]
    options = {"choices": 9} if graphs is ROADS else {}
    envs = gym.make_vec("GraphExploration-v0" if options else "Tadpole-v0", 12, instances=[graph], **options)
    envs.reset(seed=0)
    teach = teacher(policy, envs, seed=5)
    info = [envs.step(teach())[4] for _ in range(graph.n - 1)][-1]
    result = evaluate(policy, [graph] * 12, seed=5)
    assert info["ratio"] == pytest.approx(result.ratios)
    assert result.intervention_rate > 0


def test_a_batchs_rows_do_not_share_a_guards_state_around_a_function():
    policy = robustify(parts_for(ROADS)[-1])
    envs = gym.make_vec("GraphExploration-v0", 4, instances=ROADS, choices=9)
    envs.reset(seed=0)
    graphs, teach = [envs.batch.engine.world(row) for row in range(4)], teacher(policy, envs)
    info = [envs.step(teach())[4] for _ in range(8)][-1]
    assert info["ratio"] == pytest.approx(evaluate(policy, graphs).ratios)


def test_workers_play_it_alike_and_robustify_guards_each_part():
    parts = [make("hdfs"), Farthest()]
    policy = robustify(mixture(parts), 0.5)
    assert evaluate(policy, ROADS, jobs=2).ratios.tolist() == evaluate(policy, ROADS).ratios.tolist()
    each = [evaluate(robustify(part, 0.5), ROADS).ratios for part in parts]
    assert expected(policy, ROADS) == pytest.approx(np.mean(each, axis=0))


def test_audits_give_its_exact_expectation():
    parts, graphs = [make("greedy"), make("dfs")], list(every_graph(5, (1, 3)))
    policy = mixture(parts, [3, 1])

    def mean(some):
        return [0.75, 0.25] @ np.array([evaluate(part, some).ratios for part in parts])

    found = audit(policy, 5, weights=[1, 3])
    assert (found.exact, found.ratio) == (True, pytest.approx(mean(graphs).max()))
    for kind in (None, "unicyclic"):
        found = audit(policy, 6, kind=kind, budget=2000)
        assert found.interval == (found.ratio, found.ratio) == pytest.approx([mean([found.instance])[0]] * 2)


def test_its_bound_follows_from_its_parts():
    def promise(*arguments):
        policy = mixture(*arguments)
        return policy.bound, policy.bound_is_expected

    greedy, optimal = make("greedy"), make("optimal")
    assert promise([greedy, optimal], [1, 3]) == (1.25, True)
    assert promise([greedy, shield(make("dfs"))]) == (2, False)
    assert promise([greedy, make("dfs")])[0] is None
    assert promise([shield(greedy), make("dfs")], [1, 0]) == (2, False)
    assert mixture([greedy, optimal]).bound_on(generate("roads", 16)[0]) == (2.5 + 1) / 2


def test_what_is_no_mixture_is_refused():
    greedy, coin = make("greedy"), np.random.default_rng(0)
    for arguments, message in (
        ([[]], "not empty"),
        ([greedy], "must be a list"),
        ([[greedy], [1, 2]], "a weight for each"),
        ([[greedy, greedy], {3, 1}], "must be a list"),
        ([[greedy], np.array(3)], "must be a list"),
        ([[greedy], [0]], "not only zeros"),
        ([[greedy], [-1]], "non-negative"),
        ([[load("ppo"), load("explorer")]], "must share their graphs"),
    ):
        with pytest.raises(TadpoleError, match=message):
            mixture(*arguments)
    for name, world in (("advice-2bit", ROADS[0]), ("dist", TADPOLES[0]), ("follow", TadpoleAdversary(4))):
        with pytest.raises(UnsupportedGraphError, match=name):
            run(mixture([greedy, make(name)], [1e9, 1]), world)
    with pytest.raises(UnsupportedGraphError, match="only plain cycles"):
        evaluate(shield(mixture([greedy, make("dist")], [1e9, 1])), TADPOLES)
    with pytest.raises(TadpoleError, match="plays differently twice"):
        audit(mixture([greedy, FunctionPolicy(lambda _: coin.integers(2), memory=False)]), 8, budget=2000)


def slow_ranked(graph, beta, ranks):
    slow, arms = SlowSearcher(graph), {}
    while frontier := slow.frontier():
        edges = [(u, v, w) for u in slow.visited for v, w in slow.neighbours[u].items()]
        action, degrees = 0, {len(slow.neighbours[vertex]) for vertex in slow.visited}
        if len(frontier) == 3 and 3 in degrees and 1 not in degrees:
            targets = [slow.discovered[number] for _, number in frontier]
            anchors = {v: u for u, v, _ in edges if v in targets}
            arms = arms or dict(zip(targets, ranks, strict=True))
            arms |= {v: arms[anchors[v]] for v in targets if v not in arms}
            walked = sum(w for u, v, w in edges if v in slow.visited) / 2
            action = min(range(3), key=lambda a: frontier[a][0] + beta * arms[targets[a]] * walked)
        slow.step(action)
    return slow.cost / graph.optimum


def test_ranked_is_the_slow_references():
    slow = [
        np.mean([slow_ranked(graph, 0.6, ranks) for ranks in permutations(range(3))]) for graph in TADPOLES
    ]
    assert expected(make("ranked"), TADPOLES) == pytest.approx(slow)
    assert slow != pytest.approx(evaluate(make("greedy"), TADPOLES).ratios)


@pytest.mark.parametrize("bound", [None, 2.0])
def test_a_rule_plays_alike_in_one_kernel_and_step_by_step(bound):
    policy = RuleMixture([np.random.default_rng(0).normal(0, 2, SHAPE)], [1.0], "rule")
    policy, graphs = (
        shield(policy, bound) if bound else policy,
        [*generate(count=200), *generate(count=9, stem=False)],
    )
    each = np.array([evaluate(part, graphs).ratios for part in player_of(policy).draw.parts])
    assert expected(policy, graphs).tolist() == pytest.approx(each.mean(axis=0))
    assert [run(player_of(policy).draw.parts[0], graph).ratio for graph in graphs[:20]] == each[
        0, :20
    ].tolist()
    assert (each.max() <= 2) == bool(bound)
