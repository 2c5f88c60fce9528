"""DIST and its randomised successor, against a recursion over their rules."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from reference import (
    EPS,
    SQRT3_RATIO,
    WILD,
    every_graph,
    graphs,
)
from tadpole_baselines import make
from tadpole_gym import (
    Tadpole,
    UnsupportedGraphError,
    audit,
    evaluate,
    generate,
    run,
)

any_cycles = graphs(stems=(0, 0)) | graphs(WILD, stems=(0, 0)) | graphs(st.floats(0.01, 1), 80, (0, 0))


def expected_cost(graph, chance_to_go_on):
    """The cost of a searcher on a cycle that starts at vertex 0, over all outcomes of its coins."""

    def cost(weights, ahead, behind, x):
        """It has walked `ahead` edges on its own arm, which begins `weights`, and `behind` on the other."""
        a = sum(weights[:ahead])
        b = weights[ahead]
        d = sum(weights[-behind - 1 :])
        if ahead + behind == len(weights) - 2:  # one vertex is left: go there, and then home
            return x + min(b, a + d) + min(a + b, d)

        chance = chance_to_go_on(a, b, d, x)
        expected = 0.0
        if chance > 0:
            expected += chance * cost(weights, ahead + 1, behind, x + b)
        if chance < 1:
            expected += (1 - chance) * cost(weights[::-1], behind + 1, ahead, x + a + d)
        return expected

    weights = graph.cycle
    if (weights[-1], graph.ids[-1]) < (weights[0], graph.ids[1]):  # the lighter edge comes first
        weights = weights[::-1]
    return cost(weights, ahead=1, behind=0, x=weights[0])


def dist_rule(a, b, d, x):
    return 1 if b <= 3**0.5 * (a + d) - (x - a) else 0


def heavy_test_rule(a, b, d, x):
    return 1 if b <= 1.5 * a + d else a / (2 * (b - a - d))


def from_vertex_0(cycle):
    return Tadpole(cycle.cycle, ids=cycle.ids)


@given(any_cycles.map(from_vertex_0))
def test_dist_follows_its_rule_and_keeps_its_bound(graph):
    result = run(make("dist"), graph)
    assert result.cost == pytest.approx(expected_cost(graph, dist_rule))
    assert result.ratio <= SQRT3_RATIO + EPS


def test_rand_heavy_test_has_its_expected_cost():
    hard = [Tadpole([1, heavy, beyond, 1.0]) for heavy in (3, 4, 9) for beyond in (0.01, 6)]
    hard += generate("lognormal", 7, count=6, stem=False)
    for graph in map(from_vertex_0, hard):
        ratios = evaluate(make("rand-heavy-test"), [graph] * 4000).ratios
        expected = expected_cost(graph, heavy_test_rule) / graph.optimum
        assert ratios.mean() == pytest.approx(expected, abs=EPS + 4 * ratios.std() / 4000**0.5)


def test_the_heavy_test_rule_keeps_its_bound():
    cycles = every_graph(5, (0.01, 1, 2.6, 7), stem=False)
    assert max(expected_cost(cycle, heavy_test_rule) / cycle.optimum for cycle in cycles) <= 1.3143


@pytest.mark.parametrize("name", ["dist", "rand-heavy-test"])
def test_cycle_algorithms_refuse_every_tadpole(name):
    for graph in every_graph(6, [1]):
        with pytest.raises(UnsupportedGraphError, match=f"{name} plays only plain cycles"):
            run(make(name), graph)
    with pytest.raises(UnsupportedGraphError, match="stem=False"):
        audit(make(name), 8)
