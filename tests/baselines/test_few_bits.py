"""The baseline `advice`, against the rules and the theorems of docs/few-bits.md."""

import numpy as np
import on_paper
import pytest
from on_paper import rugged_graphs, small_packs

from helpers import SLOW
from tadpole_baselines import advice, make
from tadpole_baselines.advised.few_bits.scheme import FewBits
from tadpole_baselines.beyond_the_paper import TIGHT_FOR_BITS
from tadpole_gym import Tadpole, TadpoleAdversary, TadpoleError, compare, evaluate, generate, run
from tadpole_gym.graphs.pack import Pack
from tadpole_gym.measuring.many_graphs import score

RATIOS = {1: 11 / 6, 2: 4 / 3, 3: 1.2212, 4: 1.0791, 5: 1.0020, 6: 1.000002}


class OneCode(FewBits):
    """The searcher that one code names."""

    def __init__(self, bits, code):
        super().__init__(bits)
        self.code = f"{code:0{bits}b}"

    def advise_batch(self, pack):
        return [self.code] * len(pack)


def assert_follows(searcher, graph, visits, cost):
    """Shortcuts keep the order of the visits, and never cost more."""
    result = run(searcher, graph)
    assert list(dict.fromkeys(result.walk)) == visits, graph
    assert result.cost <= cost, graph


@pytest.mark.parametrize("bit", [0, 1])
def test_one_and_two_bits_walk_as_their_rules_on_paper(bit):
    for graph in rugged_graphs(150):
        assert_follows(OneCode(1, bit), graph, *on_paper.with_bans(graph, bit))
        assert_follows(OneCode(2, bit), graph, *on_paper.with_bans(graph, bit, bans=False))
        assert_follows(OneCode(2, 2 + bit), graph, *on_paper.with_colours(graph, bit))


@pytest.mark.parametrize(("bits", "period"), [(3, 2), (4, 4)])
@pytest.mark.parametrize("count", [40, pytest.param(150, marks=SLOW)])
def test_more_bits_walk_as_their_rule_on_paper(bits, period, count):
    q = 2 * make("advice", bits=bits).bound - 1
    for graph in rugged_graphs(count):
        for checked in range(period):
            visits, cost, stem_place = on_paper.with_checks(graph, checked, period, q)
            assert_follows(OneCode(bits, 2 + 3 * checked + stem_place), graph, visits, cost)


@pytest.mark.parametrize("bits", [1, 2, 3, 4, 5])
def test_the_oracle_names_the_cheapest_code(bits):
    graphs = rugged_graphs(1500) + generate("heavy-edge", count=200)
    each = [evaluate(OneCode(bits, code), graphs).ratios for code in range(2**bits)]
    assert evaluate(make("advice", bits=bits), graphs).ratios == pytest.approx(
        np.min(each, axis=0), rel=1e-11
    )


@pytest.mark.parametrize("bits", RATIOS)
@pytest.mark.parametrize("max_vertices", [6, pytest.param(8, marks=SLOW)])
def test_the_bound_holds_on_every_small_graph(bits, max_vertices):
    searcher = make("advice", bits=bits)
    assert RATIOS[bits] - 1e-4 < searcher.bound <= RATIOS[bits]
    for pack in [*small_packs(max_vertices), Pack.of(rugged_graphs(1500))]:
        assert score(searcher, pack, np.zeros(len(pack), np.uint64)).ratios.max() <= searcher.bound + 1e-12


@pytest.mark.parametrize("bits", TIGHT_FOR_BITS)
def test_the_bound_is_tight(bits):
    assert run(make("advice", bits=bits), TIGHT_FOR_BITS[bits]).ratio == pytest.approx(RATIOS[bits], abs=1e-4)


@pytest.mark.parametrize("bits", [1, 2, 3, 7, 8, 62])
def test_the_oracle_gives_exactly_its_bits_alone_and_in_a_batch(bits):
    graphs = rugged_graphs(40)
    searcher = make("advice", bits=bits)
    given = searcher.advise_batch(Pack.of(graphs))
    assert given == [advice("advice", graph, bits=bits) for graph in graphs]
    assert {len(code) for code in given} == {bits}
    assert [run(searcher, graph).ratio for graph in graphs] == evaluate(searcher, graphs).ratios.tolist()


def test_scaling_the_weights_changes_no_play():
    graphs = rugged_graphs(500)
    scaled = [Tadpole(np.multiply(g.cycle, 0.1), np.multiply(g.stem, 0.1), g.start, g.ids) for g in graphs]
    for searcher in (make("golden"), *(make("advice", bits=bits) for bits in (1, 2, 3))):
        assert evaluate(searcher, scaled).ratios == pytest.approx(evaluate(searcher, graphs).ratios)


def test_misuse_is_named():
    for bits in (0, 63, 1.5, "two"):
        with pytest.raises(TadpoleError, match="bits"):
            make("advice", bits=bits)
    for bits in ("", "0", "012", "2a"):
        with pytest.raises(TadpoleError, match="takes a string of 2 bits"):
            make("advice").reset(0, bits)
    with pytest.raises(TadpoleError, match="needs advice"):
        run(make("advice"), TadpoleAdversary(4))
    with pytest.raises(TadpoleError, match="only tadpoles"):
        run(make("advice"), generate("roads")[0])
    with pytest.raises(TadpoleError, match="only tadpoles"):
        advice("advice", generate("roads")[0])


def test_a_table_does_not_round_a_bound_to_the_optimum():
    table = str(compare({"six": make("advice", bits=6), "best": make("advice-optimal")}, generate(count=3)))
    assert table.count("1.0000019") == 1
