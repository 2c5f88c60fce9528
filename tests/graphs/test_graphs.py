"""Tadpoles, their optima, their families and their suites."""

import math
import pickle
import re
from collections import Counter

import numpy as np
import pytest
from hypothesis import given
from scipy import stats

import tadpole_baselines
import tadpole_gym
from reference import SMALL, WILD, any_graphs, graphs, held_karp, tour_cost
from tadpole_gym import Tadpole, TadpoleError, evaluate, generate, suite

GREEDY = tadpole_baselines.make("greedy")


def test_the_optimum_is_held_karp_on_both_shapes():
    found = generate("mixed", (4, 8), count=150) + generate("mixed", (4, 8), count=150, stem=False)
    shapes = Counter(graph.shape for graph in found)
    assert shapes[1] > 50
    assert shapes[2] > 50
    for graph in found:
        assert graph.optimum == pytest.approx(held_karp(graph), rel=1e-12)


@given(graphs(SMALL | WILD, longest=5, stems=(0, 2)))
def test_the_optimum_is_held_karp_with_zero_and_extreme_weights(graph):
    assert graph.optimum == pytest.approx(held_karp(graph), rel=1e-12, abs=0)


@given(any_graphs)
def test_the_optimal_tour_is_a_tour_that_costs_the_optimum(graph):
    assert tour_cost(graph, graph.optimal_tour()) == pytest.approx(graph.optimum, rel=1e-12, abs=0)


def test_a_tie_between_the_shapes_is_shape_1():
    assert Tadpole([1, 2, 3]).shape == 1
    assert Tadpole([1, 2, 3.5]).shape == 2


def test_a_graph_is_an_immutable_value():
    graph = Tadpole([1, 2, 3], [4], 2)
    same = Tadpole(np.array([1.0, 2, 3]), (4.0,), np.int64(2), range(4), names=list("abcd"))
    assert len({graph, same, pickle.loads(pickle.dumps(graph)), eval(repr(graph))}) == 1
    assert graph != Tadpole([1, 2, 3], [4], 2, [1, 0, 2, 3])
    with pytest.raises(AttributeError):
        graph.start = 1


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Tadpole([1, -2, 3]), "cycle edge 1 must be a finite, non-negative number, not -2"),
        (
            lambda: Tadpole([1, 2, 3], [math.nan]),
            "stem edge 0 must be a finite, non-negative number, not nan",
        ),
        (lambda: Tadpole([1, math.inf, 3]), "not inf"),
        (lambda: Tadpole([1, "2", 3]), "not '2'"),
        (lambda: Tadpole([1e308] * 3), "the limit is 1e+250"),
        (lambda: Tadpole([1, 2]), "at least 3 edges, not 2"),
        (lambda: Tadpole([0, 0, 5]), "must be positive"),
        (lambda: Tadpole([1, 2, 3], start=3), "start must be a whole number from 0 to 2, not 3"),
        (lambda: Tadpole([1, 2, 3], ids=[0, 0, 1]), "ids must all differ"),
        (lambda: Tadpole([1, 2, 3], ids=[0, 1]), "3 entries"),
        (lambda: Tadpole([1.0] * 1_000_001), "at most 1,000,000 vertices, not 1,000,001"),
        (lambda: generate(size=(32, 8)), "(32, 8) is reversed"),
        (lambda: generate(size=1_000_001), "from 4 to 1,000,000, not 1000001"),
        (lambda: generate("unifrom"), "'unifrom' (did you mean 'uniform'?); choose from unit,"),
        (lambda: generate("decoy", stem=False), "unknown family of cycles 'decoy'"),
        (lambda: generate("theorem-1", 5), "from 6 to 1,000,000, not 5"),
        (lambda: generate(seed=-1), "seed must be"),
        (lambda: suite("standrad"), "standard, large, adversarial"),
    ],
)
def test_bad_input_names_the_value_and_what_is_allowed(make, message):
    with pytest.raises(TadpoleError, match=re.escape(message)):
        make()


@pytest.mark.parametrize(
    ("family", "mean"),
    {
        "unit": 1.061,
        "uniform": 1.056,
        "lognormal": 1.057,
        "heavy-edge": 1.005,
        "decoy": 1.30,
        "mixed": 1.096,
    }.items(),
)
def test_greedy_has_the_mean_of_an_independent_implementation(family, mean):
    """Those means come from 20,000 graphs too, so the two samples may differ by a few standard errors."""
    result = evaluate(GREEDY, generate(family, count=20_000))
    standard_error = math.sqrt(2 / 20_000) * result.ratios.std()
    assert abs(result.mean - mean) < 0.0005 + 3.5 * standard_error


def test_weights_have_their_distributions():
    def weights(family):
        return np.concatenate([graph.cycle + graph.stem for graph in generate(family, count=1500)])

    assert stats.kstest(weights("uniform"), "uniform").pvalue > 0.001
    assert stats.kstest(np.log(weights("lognormal")) / 1.5, "norm").pvalue > 0.001
    heavy = [max(g.cycle) / (sum(g.cycle) - max(g.cycle)) for g in generate("heavy-edge", count=1500)]
    assert stats.kstest(heavy, stats.uniform(1, 2).cdf).pvalue > 0.001


def test_shapes_starts_and_ids_are_uniform():
    counts = Counter((len(g.cycle), g.start, g.ids) for g in generate("unit", 5, count=24_000))
    assert len(counts) == 2 * 5 * 120
    assert stats.chisquare(list(counts.values())).pvalue > 0.001


def test_a_decoy_has_a_short_stem_and_starts_far_from_it():
    decoys = generate("decoy", 24, count=1000)
    assert {len(graph.stem) for graph in decoys} == {1, 2, 3}
    assert {graph.start for graph in decoys if len(graph.cycle) == 21} == set(range(7, 15))


@pytest.mark.parametrize("family", [name for name in tadpole_gym.FAMILIES if name != "far-junction"])
def test_every_family_gives_valid_graphs_of_every_size(family):
    for n in range(6, 40):
        for graph in generate(family, n, count=5):
            checked = Tadpole.from_dict(graph.to_dict())
            assert graph.n == n
            assert graph.stem
            assert graph == checked
            assert graph.optimum == checked.optimum


def test_the_hard_families_are_hard():
    (trap,) = generate("greedy-trap", 103, stem=False)
    assert trap == Tadpole([1] * 100 + [102, 201, 1.0001])
    assert evaluate(GREEDY, trap).mean == pytest.approx(1.495, abs=0.001)
    assert evaluate(GREEDY, generate("greedy-trap", 1000)).mean > 1.99
    assert evaluate(GREEDY, generate("doubling", 16)).mean > 1.96
    assert evaluate(GREEDY, generate("theorem-1", 200, count=50)).mean > 1.6
    assert evaluate(tadpole_baselines.make("dfs"), generate("dfs-trap", count=50)).ratios.min() > 5


def test_suites_have_their_sizes_and_cannot_be_changed():
    assert {graph.n for graph in suite("standard")} == set(range(8, 33))
    assert all(64 <= graph.n <= 1024 for graph in suite("large"))
    suite("standard").clear()
    assert len(suite("standard")) == len(tadpole_gym.suite_families("standard")) == 10_000
