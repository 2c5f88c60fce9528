"""`golden` and the family `far-junction`, against the two theorems of docs/golden.md."""

import math
from collections import Counter

import numpy as np
import on_paper
import pytest
from on_paper import rugged_graphs, small_packs
from scipy import stats

from helpers import SLOW
from tadpole_baselines import make, mixture, solve_mean
from tadpole_cli.main import main
from tadpole_gym import Tadpole, TadpoleAdversary, TadpoleError, audit, compare, evaluate, generate, run
from tadpole_gym.measuring.many_graphs import score
from tadpole_gym.policies.player import player_of

PHI = (1 + math.sqrt(5)) / 2
SIDES = player_of(make("golden")).draw.parts


def both_plays(pack):
    return np.array([score(side, pack, np.zeros(len(pack), np.uint64)).ratios for side in SIDES])


@pytest.mark.parametrize("coin", [0, 1])
def test_it_walks_as_the_rule_on_paper(coin):
    graphs = rugged_graphs(250)
    for graph, ratio in zip(graphs, evaluate(SIDES[coin], graphs).ratios, strict=True):
        visits, cost = on_paper.golden(graph, coin)
        result = run(SIDES[coin], graph)
        assert (list(dict.fromkeys(result.walk)), result.cost) == (visits, cost), graph
        assert ratio == result.ratio


@pytest.mark.parametrize("max_vertices", [6, pytest.param(8, marks=SLOW)])
def test_the_bounds_hold_on_every_small_graph(max_vertices):
    for pack in small_packs(max_vertices):
        plays = both_plays(pack)
        assert plays.max() <= 2
        assert plays.mean(axis=0).max() <= PHI

        # The coin matters only from a start on the cycle, away from the junction.
        on_the_cycle = (pack.graphs["start"] > 0) & (pack.graphs["start"] < pack.graphs["cycle_size"])
        assert plays[:, ~on_the_cycle].max(initial=1) <= PHI


def test_the_bound_is_tight():
    path = [2.0**power for power in range(-20, 0)]
    graph = Tadpole([*path, 0.99999 * math.sqrt(5), 2e-6, 2e-6], [2e-6])
    assert [run(side, graph).ratio for side in SIDES] == pytest.approx([PHI, PHI], abs=1e-4)


def test_one_side_of_the_coin_alone_gives_only_2():
    for side in SIDES:
        assert 1.98 < run(side, TadpoleAdversary(200)).ratio <= 2


def test_the_coin_is_fair_and_follows_the_seed():
    graph = Tadpole([1] * 12, [1], start=6)
    ratios = evaluate(make("golden"), [graph] * 2000, seed=3).ratios
    counts = Counter(ratios.tolist())
    assert counts.keys() == {run(side, graph).ratio for side in SIDES}
    assert stats.binomtest(min(counts.values()), 2000).pvalue > 0.001
    assert run(make("golden"), graph, seed=3).ratio == ratios[0]


def test_tables_audits_and_mixtures_take_its_bound_as_an_expectation():
    row = compare({"golden": make("golden")}, generate(count=50))["golden"]
    assert (row.bound, row.bound_status) == (PHI, "proven")
    found = audit(make("golden"), 8, weights=[1])
    assert found.exact
    assert found.ratio == np.mean([run(side, found.instance).ratio for side in SIDES])
    mixed = mixture([make("golden"), make("greedy")])
    assert (mixed.bound, mixed.bound_is_expected) == (pytest.approx(1 + PHI / 2), True)


def stem_probabilities(n):
    """Those of the proof, for the stems of 1 to n edges, and its B."""
    g = [(n - x) / (n + x) for x in range(n + 1)]
    masses = np.array([(g[j - 1] - g[j]) * (2 * (n + 2) + 2 * j) for j in range(1, n + 1)])
    return masses / masses.sum(), masses.sum()


@pytest.mark.parametrize("size", [7, 16, 18])
def test_far_junction_is_the_distribution_of_the_proof(size):
    n = (size - 4) // 3
    graphs = generate("far-junction", size, count=4000)
    assert {(graph.cycle, graph.start) for graph in graphs} == {((1,) * (2 * n + 4), n + 2)}
    assert all(graph == Tadpole.from_dict(graph.to_dict()) for graph in graphs[:50])
    assert all(graph.optimum == 2 * n + 4 + 2 * sum(graph.stem) for graph in graphs)

    stems = np.bincount([len(graph.stem) for graph in graphs], minlength=n + 1)[1:]
    assert n == 1 or stats.chisquare(stems, 4000 * stem_probabilities(n)[0]).pvalue > 0.001

    # The IDs are uniform on 1 to 3N at every vertex, so they tell nothing of the stem.
    for vertex in (0, n + 2, -1):
        ids = np.bincount([graph.ids[vertex] for graph in graphs])
        assert (len(ids), ids[0]) == (3 * (n + 2) + 1, 0)
        assert stats.chisquare(ids[1:]).pvalue > 0.001


@pytest.mark.parametrize("n", [1, 2, 4])
def test_no_searcher_beats_the_lower_bound_on_far_junction(n):
    best = solve_mean("far-junction", 3 * n + 4)
    assert best.value >= 1 + n / stem_probabilities(n)[1] - 1e-12

    played = evaluate(best.policy, generate("far-junction", 3 * n + 4, count=4000))
    assert played.mean == pytest.approx(best.value, abs=played.interval[1] - played.interval[0])


def test_far_junction_needs_a_stem_and_seven_vertices():
    with pytest.raises(TadpoleError, match="family of cycles"):
        generate("far-junction", stem=False)
    with pytest.raises(TadpoleError, match="7"):
        generate("far-junction", 6)


def test_the_command_does_not_group_far_junction_by_size(capsys):
    assert main(["compare", "golden", "--family", "far-junction", "--sizes", "8-32"]) == 2
    assert "one --size at a time" in capsys.readouterr().err
