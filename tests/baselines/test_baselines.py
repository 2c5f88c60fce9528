import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from reference import (
    EPS,
    SQRT3_RATIO,
    WILD,
    SlowSearcher,
    any_graphs,
    dijkstra,
    every_graph,
    graphs,
    tour_cost,
)
from tadpole_baselines import BASELINES, advice, make
from tadpole_gym import (
    CycleAdversary,
    Tadpole,
    TadpoleAdversary,
    TadpoleError,
    UnsupportedGraphError,
    audit,
    evaluate,
    generate,
    run,
)
from tadpole_gym.exploration.episode import Episode
from tadpole_gym.graphs.pack import Pack

any_cycles = graphs(stems=(0, 0)) | graphs(WILD, stems=(0, 0)) | graphs(st.floats(0.01, 1), 80, (0, 0))


@pytest.fixture(scope="module")
def small_graphs():
    """With n a power of two, every start, and the heavy edge at every place."""
    return [
        *every_graph(5, (0, 1, 3)),
        *every_graph(6, (1, 9)),
        *every_graph(9, (1,)),
        *every_graph(5, (0, 1, 2, 9), stem=False),
        *(
            Tadpole([1] * heavy + [99] + [1] * (size - heavy - 1), [1] * (8 - size), start, ids)
            for size in range(3, 9)
            for heavy in range(size)
            for start in range(8)
            for ids in (range(8), range(8, 0, -1))
        ),
    ]


def visit_order(policy, graph):
    return list(dict.fromkeys(run(policy, graph).walk))


def all_advice(name, graphs):
    return make(name).advise_batch(Pack.of(graphs))


def allowed_bits(graph):
    return math.ceil(math.log2(graph.n)) + bool(graph.stem)


def test_optimal_advice_on_every_small_graph(small_graphs):
    assert evaluate(make("advice-optimal"), small_graphs).worst == 1
    assert [len(bits) for bits in all_advice("advice-optimal", small_graphs)] == list(
        map(allowed_bits, small_graphs)
    )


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
    searcher, episode = make(name), Episode(graph)
    searcher.reset(0, advice(name, graph))
    while not episode.done:
        episode.step(searcher.act(episode.view))
    assert episode.view.cost == run(make(name), graph).cost


@given(graphs(st.floats(0.01, 1) | st.floats(1, 30), stems=(1, 5)))
def test_two_bits_pay_dists_cost_and_the_stem_twice(graph):
    size = len(graph.cycle)
    cycle = Tadpole(graph.cycle, (), graph.start if graph.start < size else 0, graph.ids[:size])
    assert run(make("advice-2bit"), graph).cost == pytest.approx(
        run(make("dist"), cycle).cost + 2 * sum(graph.stem)
    )


def test_dist_and_two_bits_reach_their_bound():
    built = run(make("dist"), CycleAdversary(300)).instance
    assert run(make("dist"), built).ratio > 1.36
    assert run(make("advice-2bit"), Tadpole(built.cycle, [0.01], built.start, [*built.ids, -1])).ratio > 1.36


def expected_cost(graph, chance_to_go_on):
    """A two-armed searcher on a cycle that starts at vertex 0, over all outcomes of its coins."""
    weights = graph.cycle
    if (weights[-1], graph.ids[-1]) < (weights[0], graph.ids[1]):
        weights = weights[::-1]

    def cost(weights, ahead, behind, x):
        a, b, d = sum(weights[:ahead]), weights[ahead], sum(weights[-behind - 1 :])
        if ahead + behind == len(weights) - 2:
            return x + min(b, a + d) + min(a + b, d)
        p = chance_to_go_on(a, b, d, x)
        on = p and p * cost(weights, ahead + 1, behind, x + b)
        return on + (1 - p and (1 - p) * cost(weights[::-1], behind + 1, ahead, x + a + d))

    return cost(weights, 1, 0, weights[0])


def heavy_test(a, b, d, x):
    return 1 if b <= 1.5 * a + d else a / (2 * (b - a - d))


@given(any_cycles)
def test_dist_follows_its_rule_and_keeps_its_bound(graph):
    graph = Tadpole(graph.cycle, ids=graph.ids)
    result = run(make("dist"), graph)
    assert result.cost == pytest.approx(
        expected_cost(graph, lambda a, b, d, x: b <= 3**0.5 * (a + d) - (x - a))
    )
    assert result.ratio <= SQRT3_RATIO + EPS


def test_rand_heavy_test_has_its_expected_cost():
    hard = [Tadpole([1, b, y, 1.0]) for b in (3, 4, 9) for y in (0.01, 6)] + generate(
        "lognormal", 7, count=6, stem=False
    )
    for graph in (Tadpole(graph.cycle, ids=graph.ids) for graph in hard):
        ratios = evaluate(make("rand-heavy-test"), [graph] * 4000).ratios
        expected = expected_cost(graph, heavy_test) / graph.optimum
        assert ratios.mean() == pytest.approx(expected, abs=EPS + 4 * ratios.std() / 4000**0.5)
    assert (
        max(expected_cost(g, heavy_test) / g.optimum for g in every_graph(5, (0.01, 1, 2.6, 7), False))
        <= 1.3143
    )


@given(graphs())
def test_dfs_visits_in_depth_first_order(graph):
    slow = SlowSearcher(graph)

    def explore(vertex):
        for other in sorted(
            slow.neighbours[vertex], key=lambda v: (slow.neighbours[vertex][v], slow.discovered.index(v))
        ):
            if other not in slow.visited:
                slow._arrive(other)
                explore(other)

    explore(graph.start)
    assert visit_order(make("dfs"), graph) == slow.visited


def published_blocking(graph, delta):
    """The recursion with its walks back. Returns the order of visits and the cost."""
    slow, blocked_by = SlowSearcher(graph), {}

    def unblocked():
        edges = [
            (u, v, w) for u in slow.visited for v, w in slow.neighbours[u].items() if v not in slow.visited
        ]
        for u, v, weight in edges:
            near = slow.distances(u)
            blockers = {y for _, y, lighter in edges if lighter < weight and near[y] <= (1 + delta) * weight}
            blocked_by.setdefault((u, v), set()).update(blockers)
            if not blockers:
                yield u, v, weight

    def explore(y):
        while ready := [edge for edge in unblocked() if edge[0] == y or y in blocked_by[edge[:2]]]:
            u, v, weight = min(
                ready, key=lambda edge: (edge[0] != y, edge[2], slow.discovered.index(edge[1]))
            )
            slow.cost += slow.distances(y)[u] + weight
            slow._arrive(v)
            explore(v)
            slow.cost += dijkstra(slow.neighbours, v, set(slow.visited))[y]

    explore(graph.start)
    return slow.visited, slow.cost


@given(graphs(), st.sampled_from([-0.5, 0, 2]))
def test_blocking_visits_in_the_published_order_and_pays_no_more(graph, delta):
    order, cost = published_blocking(graph, delta)
    assert visit_order(make("blocking", delta=delta), graph) == order
    assert run(make("blocking", delta=delta), graph).cost <= cost
    assert delta != -0.5 or cost <= 3 * graph.optimum


def test_random_is_uniform_and_seeded():
    graph = Tadpole([1, 2, 3], [4])
    firsts = [run(make("random"), graph, seed=seed).walk[1] for seed in range(900)]
    assert np.bincount(firsts)[1:] == pytest.approx([300] * 3, abs=50)
    assert firsts[:20] == [run(make("random"), graph, seed=seed).walk[1] for seed in range(20)]


@pytest.mark.parametrize("name", BASELINES)
def test_every_baseline_walks_a_real_tour(name):
    for graph in generate(count=40, stem=not make(name).cycles_only):
        result = run(make(name), graph)
        assert tour_cost(graph, result.walk) == pytest.approx(result.cost)


@pytest.mark.parametrize("name", ["dist", "rand-heavy-test"])
def test_cycle_algorithms_refuse_every_tadpole(name):
    for graph in every_graph(6, [1]):
        with pytest.raises(UnsupportedGraphError, match=f"{name} plays only plain cycles"):
            run(make(name), graph)
    with pytest.raises(UnsupportedGraphError, match="stem=False"):
        audit(make(name), 8)


def test_misuse_is_named():
    with pytest.raises(UnsupportedGraphError, match="needs advice"):
        run(make("advice-2bit"), TadpoleAdversary(4))
    with pytest.raises(TadpoleError, match="did you mean 'greedy'"):
        make("gredy")
    with pytest.raises(TadpoleError, match="no parameter 'delta'"):
        make("greedy", delta=1)
    with pytest.raises(TadpoleError, match="choose from advice-2bit"):
        advice("greedy", Tadpole([1, 1, 1]))
