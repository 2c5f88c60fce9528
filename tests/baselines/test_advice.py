"""The algorithms with advice, against Theorems 3, 4 and 5."""

import math
from itertools import product

import pytest
from hypothesis import given
from hypothesis import strategies as st

from reference import (
    EPS,
    SQRT3_RATIO,
    any_graphs,
    every_graph,
    graphs,
)
from tadpole_baselines import advice, make
from tadpole_gym import (
    CycleAdversary,
    Tadpole,
    evaluate,
    run,
)
from tadpole_gym.exploration.episode import Episode
from tadpole_gym.graphs.pack import Pack


def with_one_heavy_edge():
    """With n a power of two, every cycle size and start, and the heavy edge at every place."""
    for size, start, ids in product(range(3, 9), range(8), (range(8), range(8, 0, -1))):
        for heavy in range(size):
            cycle = [1] * size
            cycle[heavy] = 99
            yield Tadpole(cycle, [1] * (8 - size), start, ids)


@pytest.fixture(scope="module")
def small_graphs():
    return [
        *every_graph(5, (0, 1, 3)),
        *every_graph(6, (1, 9)),
        *every_graph(9, (1,)),
        *every_graph(5, (0, 1, 2, 9), stem=False),
        *with_one_heavy_edge(),
    ]


def all_advice(name, graphs):
    return make(name).advise_batch(Pack.of(graphs))


def allowed_bits(graph):
    log_n = math.ceil(math.log2(graph.n))
    return log_n + 1 if graph.stem else log_n


def test_optimal_advice_on_every_small_graph(small_graphs):
    assert evaluate(make("advice-optimal"), small_graphs).worst == 1
    lengths = [len(bits) for bits in all_advice("advice-optimal", small_graphs)]
    assert lengths == [allowed_bits(graph) for graph in small_graphs]


def test_two_bits_and_dist_on_every_small_graph(small_graphs):
    assert evaluate(make("advice-2bit"), small_graphs).worst <= SQRT3_RATIO
    assert set(all_advice("advice-2bit", small_graphs)) == {"00", "01", "10"}
    assert evaluate(make("dist"), every_graph(6, (0, 1, 2, 5), stem=False)).worst <= SQRT3_RATIO


@given(any_graphs)
def test_the_advice_bounds_on_any_graph(graph):
    assert run(make("advice-optimal"), graph).ratio == pytest.approx(1)
    assert run(make("optimal"), graph).ratio == pytest.approx(1)
    assert len(advice("advice-optimal", graph)) == allowed_bits(graph)
    assert run(make("advice-2bit"), graph).ratio <= SQRT3_RATIO + EPS


@given(any_graphs, st.sampled_from(["advice-2bit", "advice-optimal"]))
def test_a_searcher_that_never_met_the_oracle_needs_only_the_bits(graph, name):
    searcher = make(name)
    episode = Episode(graph)
    searcher.reset(0, advice(name, graph))
    while not episode.done:
        episode.step(searcher.act(episode.view))
    assert episode.view.cost == run(make(name), graph).cost


@given(graphs(st.floats(0.01, 1) | st.floats(1, 30), stems=(1, 5)))
def test_two_bits_pay_dists_cost_and_the_stem_twice(graph):
    size = len(graph.cycle)
    entry = graph.start if graph.start < size else 0
    cycle = Tadpole(graph.cycle, (), entry, graph.ids[:size])
    expected = run(make("dist"), cycle).cost + 2 * sum(graph.stem)
    assert run(make("advice-2bit"), graph).cost == pytest.approx(expected)


def test_dist_and_two_bits_reach_their_bound():
    built = run(make("dist"), CycleAdversary(300)).instance
    assert run(make("dist"), built).ratio > 1.36
    with_a_stem = Tadpole(built.cycle, [0.01], built.start, [*built.ids, -1])
    assert run(make("advice-2bit"), with_a_stem).ratio > 1.36
