"""The expected ratios that an audit computes for a policy that states its probabilities."""

import numpy as np
import pytest

from reference import EPS, every_graph
from tadpole_baselines import make, shield
from tadpole_gym import FunctionPolicy, Tadpole, TadpoleError, audit, evaluate, generate, run
from tadpole_gym.exploration.episode import Episode
from tadpole_gym.graphs.pack import GraphPack, Pack
from tadpole_gym.measuring.expectation import expect


def quirky_chances(observations, masks):
    """Probabilities with no pattern, and with some weight on illegal actions."""
    sums = observations.astype(np.float64).round(3).sum(axis=1)
    shares = 1 + np.sin(sums[:, None] * [97, 13, 31])
    return shares / shares.sum(axis=1, keepdims=True)


def general_chances(observations, masks):
    """Probabilities with no pattern, for the three nearest frontier vertices of a general graph."""
    sums = observations.astype(np.float64).sum(axis=1)
    shares = 1.2 + np.sin(sums[:, None] * [97, 13, 31])
    return shares / shares.sum(axis=1, keepdims=True)


QUIRKY = FunctionPolicy(quirky_chances, batched=True, masked=True, probabilities=True)
QUIRKY_GENERAL = FunctionPolicy(general_chances, choices=3, batched=True, masked=True, probabilities=True)


def by_recursion(policy, graph, actions=()):
    """The expected ratio after these actions, as a sum over every play, with no merging of states."""
    episode = Episode(graph, width=3 if "general_chances" in policy.name else graph.n)
    for action in actions:
        episode.step(action)
    if episode.done:
        return episode.view.cost / graph.optimum

    views = episode.view.as_batch()
    stated = policy.probabilities(views, views.masks())[0]
    chances = list(stated[: episode.choices])
    chances[0] += stated[episode.choices :].sum()  # an illegal action acts as 0

    expected = 0.0
    for action, chance in enumerate(chances):
        if chance:
            expected += chance * by_recursion(policy, graph, (*actions, action))
    return expected


@pytest.mark.parametrize(
    "policy",
    [make("random"), make("harmonic"), QUIRKY, shield(QUIRKY), shield(make("random"))],
    ids=lambda policy: policy.name,
)
def test_expectations_are_the_sum_over_all_plays_and_the_mean_of_real_ones(policy):
    graphs = generate("unit", 9, count=3) + generate(size=7, count=4)
    computed = expect(policy, Pack.of(graphs), 1000)
    assert computed.exact.all()
    assert computed.ratios == pytest.approx([by_recursion(policy, graph) for graph in graphs], rel=1e-9)

    ratios = evaluate(policy, graphs * 4000).ratios.reshape(4000, -1)
    standard_errors = ratios.std(axis=0) / 4000**0.5
    assert (abs(ratios.mean(axis=0) - computed.ratios) <= 4 * standard_errors + EPS).all()
    assert [run(policy, graphs[0], seed=3).ratio] == evaluate(policy, graphs[:1], seed=3).ratios.tolist()


@pytest.mark.parametrize(
    "policy",
    [make("random"), QUIRKY_GENERAL, shield(QUIRKY_GENERAL, slack=0.2), shield(make("random"), slack=0.2)],
    ids=lambda policy: policy.name,
)
def test_expectations_on_general_graphs_are_the_sum_over_all_plays_and_the_mean_of_real_ones(policy):
    graphs = generate("roads", 6, count=2) + generate("complete", 5) + generate("tree", (4, 7), count=2)
    computed = expect(policy, GraphPack(graphs), 1000)
    assert computed.exact.all()
    assert computed.ratios == pytest.approx([by_recursion(policy, graph) for graph in graphs], rel=1e-9)

    ratios = evaluate(policy, graphs * 1000).ratios.reshape(1000, -1)
    standard_errors = computed.deviations / 1000**0.5
    assert (abs(ratios.mean(axis=0) - computed.ratios) <= 4 * standard_errors + 1e-9).all()

    worst = audit(policy, 5, kind="any", budget=500)
    assert worst.interval == (worst.ratio, worst.ratio)
    assert worst.ratio == pytest.approx(by_recursion(policy, worst.instance))


@pytest.mark.parametrize(("policy", "stem"), [(shield(QUIRKY), True), (make("rand-heavy-test"), False)])
def test_stated_probabilities_make_the_audit_exact(policy, stem):
    found = audit(policy, 4, weights=[1, 9], stem=stem)
    worst = max(by_recursion(policy, graph) for graph in every_graph(4, [1, 9], stem))
    assert found.exact
    assert found.interval == (found.ratio, found.ratio)
    assert found.ratio == pytest.approx(worst)


def test_too_many_states_are_sampled_and_said_to_be():
    pack = Pack.of(generate("uniform", 12, count=200))
    whole = expect(make("random"), pack, 2**17)
    thinned = expect(make("random"), pack, 32)
    assert whole.exact.all()
    assert thinned.exact.mean() < 0.2
    assert thinned.ratios.mean() == pytest.approx(whole.ratios.mean(), abs=0.02)


def test_too_many_plays_on_a_general_graph_are_sampled_without_bias():
    pack = GraphPack(generate("complete", 7, count=60))
    whole = expect(make("random"), pack, 1000)
    thinned = expect(make("random"), pack, 32)
    assert whole.exact.all()
    assert not thinned.exact.any()
    assert thinned.ratios.mean() == pytest.approx(whole.ratios.mean(), abs=0.05)


def test_harmonic_follows_its_rule():
    views = Episode(Tadpole([1, 9, 1.2], [1.1])).view.as_batch()
    shares = np.array([1, 1.1, 1.2]) ** -2.0 * views.masks(2)[0]
    assert np.count_nonzero(shares) > 1
    stated = make("harmonic", power=2).probabilities(views, views.masks())[0]
    assert stated == pytest.approx(shares / shares.sum())


@pytest.mark.parametrize(
    ("answer", "message"), [([0.5, 0.2, 0.2], "add up to 1"), (1, "expected 3 probabilities")]
)
def test_bad_probabilities_are_named(answer, message):
    with pytest.raises(TadpoleError, match=message):
        run(FunctionPolicy(lambda _: answer, probabilities=True), Tadpole([1, 1, 1]))
